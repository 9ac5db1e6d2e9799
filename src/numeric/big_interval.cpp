#include "numeric/big_interval.hpp"
#include "numeric/mpfr_caches.hpp"

#include <algorithm>
#include <utility>

namespace bicert::numeric {
namespace {

/// A rational bound on the given side of an endpoint, of bounded size.
std::optional<Rational> rational_bound(mpfr_srcptr end, int side) {
  constexpr auto limit = static_cast<mpfr_exp_t>(max_exact_bits / 4);
  if (mpfr_zero_p(end)) return Rational(0);
  const bool outward = mpfr_sgn(end) * side > 0;
  if (mpfr_inf_p(end) || mpfr_get_exp(end) > limit) {
    if (outward) return std::nullopt;
    return Rational(-side * power(2, limit - 1));
  }
  if (mpfr_get_exp(end) < -limit) return outward ? Rational(side * power(2, -limit)) : Rational(0);
  Rational value;
  mpfr_get_q(value.get_mpq_t(), end);
  return value;
}

/// The domain of a function that is defined from zero on, and smooth above it.
Domain from_zero_on(const BigInterval& a, bool defined_at_zero) {
  if (a.lower_sign() > 0) return Domain::smooth;
  if (a.upper_sign() < (defined_at_zero ? 0 : 1)) return Domain::empty;
  return a.lower_sign() == 0 && defined_at_zero ? Domain::defined : Domain::partial;
}

}  // namespace

BigInterval::BigInterval(int bits, Domain domain) : domain_(domain) {
  free_mpfr_caches_with_thread();
  mpfi_init2(value_, bits);
}

BigInterval::BigInterval(const Interval& value, int bits) : BigInterval(bits, value.domain()) {
  mpfi_interv_d(value_, value.lower(), value.upper());
}

BigInterval::BigInterval(const Rational& low, const Rational& high, int bits)
    : BigInterval(bits, Domain::smooth) {
  mpfi_interv_q(value_, low.get_mpq_t(), high.get_mpq_t());
}

BigInterval::BigInterval(const BigInterval& other) : BigInterval(other.bits(), other.domain_) {
  mpfi_set(value_, other.value_);
}

BigInterval::BigInterval(BigInterval&& other) noexcept
    : value_{other.value_[0]}, domain_(other.domain_), owner_(std::exchange(other.owner_, false)) {}

BigInterval& BigInterval::operator=(BigInterval other) noexcept {
  std::swap(value_[0], other.value_[0]);
  std::swap(owner_, other.owner_);
  domain_ = other.domain_;
  return *this;
}

BigInterval::~BigInterval() {
  if (owner_) mpfi_clear(value_);
}

BigInterval BigInterval::pi(int bits) {
  BigInterval result(bits, Domain::smooth);
  mpfi_const_pi(result.value_);
  return result;
}

std::optional<Rational> BigInterval::lower() const { return rational_bound(&value_->left, -1); }
std::optional<Rational> BigInterval::upper() const { return rational_bound(&value_->right, 1); }

Interval BigInterval::to_interval() const {
  return {mpfr_get_d(&value_->left, MPFR_RNDD), mpfr_get_d(&value_->right, MPFR_RNDU), domain_};
}

BigInterval BigInterval::midpoint() const {
  BigInterval result(bits(), domain_);
  BigInterval centre(bits(), domain_);
  mpfi_mid(&centre.value_->left, value_);
  mpfi_set_fr(result.value_, &centre.value_->left);
  return result.finish();
}

BigInterval BigInterval::result_of(const BigInterval& a, const BigInterval& b) {
  return {std::max(a.bits(), b.bits()), std::max(a.domain_, b.domain_)};
}

BigInterval&& BigInterval::finish(Domain own) {
  const auto is_infinite = [](mpfr_srcptr end, int side) {
    return mpfr_inf_p(end) && mpfr_sgn(end) * side > 0;
  };
  const bool invalid =
      mpfi_nan_p(value_) != 0 || is_infinite(&value_->left, 1) || is_infinite(&value_->right, -1);
  domain_ = std::max({domain_, own, invalid ? Domain::partial : Domain::smooth});
  if (invalid || domain_ == Domain::empty) mpfi_interv_d(value_, -infinity, infinity);
  // MPFI expects a zero lower end to be +0, and a zero upper end to be -0.
  if (mpfr_zero_p(&value_->left)) mpfr_set_zero(&value_->left, 1);
  if (mpfr_zero_p(&value_->right)) mpfr_set_zero(&value_->right, -1);
  return std::move(*this);
}

BigInterval BigInterval::nonnegative_part() const {
  BigInterval result = *this;
  if (lower_sign() < 0) mpfr_set_zero(&result.value_->left, 1);
  if (upper_sign() < 0) mpfr_set_zero(&result.value_->right, -1);
  return result;
}

/// So large that reducing it modulo pi would take long and tell nothing.
bool BigInterval::is_huge() const {
  const auto huge = [this](mpfr_srcptr end) {
    return mpfr_inf_p(end) || (!mpfr_zero_p(end) && mpfr_get_exp(end) > bits() + 1024);
  };
  return huge(&value_->left) || huge(&value_->right);
}

BigInterval operator-(const BigInterval& a) {
  BigInterval result = BigInterval::result_of(a, a);
  mpfi_neg(result.value_, a.value_);
  return result.finish();
}

BigInterval operator+(const BigInterval& a, const BigInterval& b) {
  BigInterval result = BigInterval::result_of(a, b);
  mpfi_add(result.value_, a.value_, b.value_);
  return result.finish();
}

BigInterval operator-(const BigInterval& a, const BigInterval& b) {
  BigInterval result = BigInterval::result_of(a, b);
  mpfi_sub(result.value_, a.value_, b.value_);
  return result.finish();
}

BigInterval operator*(const BigInterval& a, const BigInterval& b) {
  BigInterval result = BigInterval::result_of(a, b);
  mpfi_mul(result.value_, a.value_, b.value_);
  return result.finish();
}

BigInterval operator/(const BigInterval& a, const BigInterval& b) {
  BigInterval result = BigInterval::result_of(a, b);
  if (b.contains_zero()) {
    mpfi_interv_d(result.value_, -infinity, infinity);
    const bool only_zero = b.lower_sign() == 0 && b.upper_sign() == 0;
    return result.finish(only_zero ? Domain::empty : Domain::partial);
  }
  mpfi_div(result.value_, a.value_, b.value_);
  return result.finish();
}

BigInterval apply(Unary function, const BigInterval& a) {
  BigInterval result = BigInterval::result_of(a, a);
  const Domain kinked = a.contains_zero() ? Domain::defined : Domain::smooth;
  switch (function) {
    case Unary::exp:
      mpfi_exp(result.value_, a.value_);
      break;
    case Unary::log:
      mpfi_log(result.value_, a.nonnegative_part().value_);
      return result.finish(from_zero_on(a, false));
    case Unary::sqrt:
      mpfi_sqrt(result.value_, a.nonnegative_part().value_);
      return result.finish(from_zero_on(a, true));
    case Unary::sin:
      a.is_huge() ? mpfi_interv_si(result.value_, -1, 1) : mpfi_sin(result.value_, a.value_);
      break;
    case Unary::cos:
      a.is_huge() ? mpfi_interv_si(result.value_, -1, 1) : mpfi_cos(result.value_, a.value_);
      break;
    case Unary::tan:
      result = apply(Unary::sin, a) / apply(Unary::cos, a);
      break;
    case Unary::atan:
      mpfi_atan(result.value_, a.value_);
      break;
    case Unary::tanh:
      mpfi_tanh(result.value_, a.value_);
      break;
    case Unary::abs:
      mpfi_abs(result.value_, a.value_);
      return result.finish(kinked);
    case Unary::sign:
      mpfi_interv_si(result.value_, std::clamp(a.lower_sign(), -1, 1),
                     std::clamp(a.upper_sign(), -1, 1));
      return result.finish(kinked);
  }
  return result.finish();
}

/// base^exponent is monotone in each argument, so its extremes lie at the corners.
BigInterval BigInterval::power(const BigInterval& base, const BigInterval& exponent) {
  BigInterval result = result_of(base, exponent);
  BigInterval corner = result_of(base, exponent);
  const BigInterval clipped = base.nonnegative_part();
  BigInterval ends = clipped;
  mpfr_abs(&ends.value_->right, &clipped.value_->right, MPFR_RNDU);  // (-0)^-1 would be negative
  mpfr_set_inf(&result.value_->left, 1);
  mpfr_set_zero(&result.value_->right, 1);
  // The extremes are at corners. a^b rises with b where a >= 1, and with a where b > 0.
  const bool rises = exponent.lower_sign() > 0;
  const bool falls = exponent.upper_sign() < 0;
  for (const bool is_left : {true, false}) {
    mpfr_srcptr a = is_left ? &ends.value_->left : &ends.value_->right;
    mpfr_srcptr lowering = &exponent.value_->left;
    mpfr_srcptr raising = &exponent.value_->right;
    if (mpfr_cmp_ui(a, 1) < 0) std::swap(lowering, raising);
    if (!(is_left ? falls : rises)) {
      mpfr_pow(&corner.value_->left, a, lowering, MPFR_RNDD);
      mpfr_min(&result.value_->left, &result.value_->left, &corner.value_->left, MPFR_RNDD);
    }
    if (!(is_left ? rises : falls)) {
      mpfr_pow(&corner.value_->right, a, raising, MPFR_RNDU);
      mpfr_max(&result.value_->right, &result.value_->right, &corner.value_->right, MPFR_RNDU);
    }
  }
  Domain own = from_zero_on(base, exponent.upper_sign() >= 0);
  if (base.lower_sign() <= 0 && exponent.lower_sign() < 0) own = std::max(own, Domain::partial);
  return result.finish(own);
}

BigInterval apply(Binary function, const BigInterval& a, const BigInterval& b) {
  if (function == Binary::multiply) return a * b;
  if (function == Binary::divide) return a / b;
  if (function == Binary::power) return BigInterval::power(a, b);
  BigInterval result = BigInterval::result_of(a, b);
  const auto choose = function == Binary::min ? mpfr_min : mpfr_max;
  choose(&result.value_->left, &a.value_->left, &b.value_->left, MPFR_RNDD);
  choose(&result.value_->right, &a.value_->right, &b.value_->right, MPFR_RNDU);
  return result.finish((a - b).contains_zero() ? Domain::defined : Domain::smooth);
}

BigInterval integer_power(const BigInterval& a, int exponent) {
  if (exponent < 0) return BigInterval(Interval(1), a.bits()) / integer_power(a, -exponent);
  BigInterval result = BigInterval::result_of(a, a);
  exponent % 2 == 0 ? mpfi_abs(result.value_, a.value_) : mpfi_set(result.value_, a.value_);
  mpfr_pow_si(&result.value_->left, &result.value_->left, exponent, MPFR_RNDD);
  mpfr_pow_si(&result.value_->right, &result.value_->right, exponent, MPFR_RNDU);
  return result.finish();
}

BigInterval root(const BigInterval& a, int degree) {
  BigInterval result = BigInterval::result_of(a, a);
  mpfr_rootn_ui(&result.value_->left, &a.value_->left, degree, MPFR_RNDD);
  mpfr_rootn_ui(&result.value_->right, &a.value_->right, degree, MPFR_RNDU);
  return result.finish(from_zero_on(a, true));
}

}  // namespace bicert::numeric
