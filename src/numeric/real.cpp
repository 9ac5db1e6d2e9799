#include "numeric/real.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <tuple>

#include "numeric/invariant.hpp"

namespace bicert::numeric {
namespace {

int sign_of_end(double end) { return static_cast<int>(end > 0) - static_cast<int>(end < 0); }

std::optional<Rational> finite_end(double end) {
  return std::isfinite(end) ? std::optional<Rational>(end) : std::nullopt;
}

/// Whether both are rationals, and short enough for their sum or product to be kept as one.
bool stay_exact(const Real& a, const Real& b) {
  if (!a.is_exact() || !b.is_exact()) return false;
  const auto limbs = [](const Rational& r) {
    return mpz_size(r.get_num_mpz_t()) + mpz_size(r.get_den_mpz_t());
  };
  return (limbs(a.exact()) + limbs(b.exact())) * GMP_NUMB_BITS < max_exact_bits ||
         bit_size(a.exact()) + bit_size(b.exact()) <= max_exact_bits;
}

/// One operation. On whole numbers it spares GMP the search for common divisors.
template <class OnWhole, class OnFractions>
void combine(Rational& result, const Rational& a, const Rational& b, OnWhole on_whole,
             OnFractions on_fractions) {
  const auto is_whole = [](const Rational& r) {
    return mpz_size(r.get_den_mpz_t()) == 1 && mpz_getlimbn(r.get_den_mpz_t(), 0) == 1;
  };
  if (!is_whole(a) || !is_whole(b))
    return on_fractions(result.get_mpq_t(), a.get_mpq_t(), b.get_mpq_t());
  on_whole(result.get_num_mpz_t(), a.get_num_mpz_t(), b.get_num_mpz_t());
  result.get_den() = 1;
}

/// A function, a precision and an argument.
using Constant = std::tuple<Unary, int, Rational>;

/// A model's irrational data, such as sin(1/7), are met again in every pass over it. Each thread
/// computes them once for each precision, and starts afresh when they fill about 100 MB.
template <class Compute>
Real remembered(Constant constant, const Compute& compute) {
  constexpr std::size_t max_bits = 800'000'000;
  constexpr std::size_t overhead_bits = 2000;
  thread_local std::map<Constant, Real> known;
  thread_local std::size_t bits = 0;
  if (const auto entry = known.find(constant); entry != known.end()) return entry->second;
  const std::size_t own = overhead_bits + 2 * static_cast<std::size_t>(std::get<int>(constant)) +
                          bit_size(std::get<Rational>(constant));
  if (bits + own > max_bits) {
    known.clear();
    bits = 0;
  }
  bits += own;
  return known.emplace(std::move(constant), compute()).first->second;
}

}  // namespace

Real::Real(int value) : form_(value != 0 ? Form::rational : Form::zero) {
  if (value != 0) rational_ = SharedRational::made_by([&](Rational& own) { own = value; });
}

Real::Real(const Rational& value, int bits, Domain domain)
    : bits_(bits), domain_(domain), form_(sgn(value) != 0 ? Form::rational : Form::zero) {
  if (sgn(value) != 0) rational_ = SharedRational::made_by([&](Rational& own) { own = value; });
}

template <class Set>
Real Real::exactly(const Real& a, const Real& b, const Set& set) {
  Real result;
  result.bits_ = std::max(a.bits_, b.bits_);
  result.domain_ = std::max(a.domain_, b.domain_);
  result.rational_ = SharedRational::made_by(set);
  result.form_ = sgn(result.rational_.value()) != 0 ? Form::rational : Form::zero;
  return result;
}

Real::Real(const Interval& value, int bits)
    : lower_(value.lower()),
      upper_(value.upper()),
      bits_(bits),
      domain_(value.domain()),
      form_(value.is_zero() ? Form::zero : Form::doubles) {}

Real::Real(BigInterval value) : bits_(value.bits()), domain_(value.domain()) {
  if (value.lower_sign() == 0 && value.upper_sign() == 0) return;
  wide_ = std::make_shared<const BigInterval>(std::move(value));
  form_ = Form::wide;
}

Real Real::between(const Rational& low, const Rational& high, int bits) {
  if (bits > double_bits) return Real(BigInterval(low, high, bits));
  return Real(Interval(to_double(low, Rounding::down), to_double(high, Rounding::up)));
}

Real Real::pi(int bits) {
  return bits > double_bits ? Real(BigInterval::pi(bits)) : Real(Interval::pi());
}

const Rational& Real::exact() const {
  if (form_ == Form::rational) return rational_.value();
  static const Rational zero;
  require(form_ == Form::zero, "only a rational is read exactly");
  return zero;
}

int Real::lower_sign() const {
  if (form_ == Form::rational) return sgn(rational_.value());
  return form_ == Form::wide ? wide_->lower_sign() : sign_of_end(lower_);
}

int Real::upper_sign() const {
  if (form_ == Form::rational) return sgn(rational_.value());
  return form_ == Form::wide ? wide_->upper_sign() : sign_of_end(upper_);
}

std::optional<Rational> Real::lower() const {
  if (form_ == Form::doubles) return finite_end(lower_);
  return is_exact() ? exact() : wide_->lower();
}

std::optional<Rational> Real::upper() const {
  if (form_ == Form::doubles) return finite_end(upper_);
  return is_exact() ? exact() : wide_->upper();
}

Interval Real::to_interval() const {
  if (form_ == Form::zero || form_ == Form::doubles) return {lower_, upper_, domain_};
  const Interval bounds = form_ == Form::wide ? wide_->to_interval() : Interval(exact());
  return {bounds.lower(), bounds.upper(), domain_};
}

double Real::approximate() const {
  if (!is_defined()) return std::numeric_limits<double>::quiet_NaN();
  if (is_exact()) return form_ == Form::zero ? 0 : to_double(exact());
  const Interval bounds = to_interval();
  return bounds.is_bounded() ? bounds.midpoint() : bounds.lower() + bounds.upper();
}

Real Real::midpoint() const {
  if (form_ == Form::zero || !is_defined()) return *this;
  if (bits_ <= double_bits) return Real(Interval(approximate()));
  std::optional<BigInterval> storage;
  return Real(big(bits_, storage).midpoint());
}

std::string Real::to_string() const {
  if (domain_ == Domain::empty) return "undefined";
  if (is_exact() && bit_size(exact()) <= 256) return to_fraction(exact());
  const std::optional<Rational> low = lower();
  const std::optional<Rational> high = upper();
  return "[" + (low ? to_decimal(*low, 12, Rounding::down) : "-inf") + ", " +
         (high ? to_decimal(*high, 12, Rounding::up) : "inf") + "]";
}

Real Real::joined(const Real& other, Domain own) const {
  Real result = *this;
  result.bits_ = std::max(bits_, other.bits_);
  result.domain_ = std::max({domain_, other.domain_, own});
  return result;
}

const BigInterval& Real::big(int bits, std::optional<BigInterval>& storage) const {
  if (form_ == Form::wide) return *wide_;
  if (is_exact()) return storage.emplace(exact(), exact(), bits);
  return storage.emplace(to_interval(), bits);
}

template <class Operation>
Real Real::on_intervals(const Real& a, const Real& b, Operation operation) {
  const int bits = std::max(a.bits_, b.bits_);
  if (bits <= double_bits) return Real(operation(a.to_interval(), b.to_interval()));
  std::optional<BigInterval> first;
  std::optional<BigInterval> second;
  Real result(operation(a.big(bits, first), b.big(bits, second)));
  result.bits_ = bits;
  result.domain_ = std::max({result.domain_, a.domain_, b.domain_});
  return result;
}

Real operator-(const Real& a) {
  if (a.is_exact()) return Real::exactly(a, a, [&](Rational& own) { own = -a.exact(); });
  return Real::on_intervals(a, a, [](const auto& s, const auto&) { return -s; });
}

Real operator+(const Real& a, const Real& b) {
  if (a.form_ == Real::Form::zero) return b.joined(a);
  if (b.form_ == Real::Form::zero) return a.joined(b);
  if (stay_exact(a, b)) {
    return Real::exactly(
        a, b, [&](Rational& own) { combine(own, a.exact(), b.exact(), mpz_add, mpq_add); });
  }
  return Real::on_intervals(a, b, [](const auto& s, const auto& t) { return s + t; });
}

Real operator-(const Real& a, const Real& b) {
  if (stay_exact(a, b)) {
    return Real::exactly(
        a, b, [&](Rational& own) { combine(own, a.exact(), b.exact(), mpz_sub, mpq_sub); });
  }
  if (b.is_exact() || a.form_ == Real::Form::zero) return a + -b;
  return Real::on_intervals(a, b, [](const auto& s, const auto& t) { return s - t; });
}

Real operator*(const Real& a, const Real& b) { return apply(Binary::multiply, a, b); }
Real operator/(const Real& a, const Real& b) { return apply(Binary::divide, a, b); }

Real apply(Unary function, const Real& a) {
  if (a.is_exact()) {
    if (std::optional<Rational> value = exact_value(function, a.exact())) {
      const bool edge = a.exact() == 0 && (function == Unary::sqrt || function == Unary::abs ||
                                           function == Unary::sign);
      return Real(*value, a.bits_, std::max(a.domain_, edge ? Domain::defined : Domain::smooth));
    }
  }
  if (function == Unary::sign && a.is_nonzero()) return Real(a.is_positive() ? 1 : -1).joined(a);
  const auto enclose = [&] {
    return Real::on_intervals(a, a, [&](const auto& s, const auto&) { return apply(function, s); });
  };
  if (!a.is_exact() || !a.is_smooth()) return enclose();
  return remembered({function, a.bits_, a.exact()}, enclose);
}

Real apply(Binary function, const Real& a, const Real& b) {
  if (function == Binary::min || function == Binary::max) {
    const Real gap = function == Binary::max ? a - b : b - a;
    const Domain own = gap.is_nonzero() ? Domain::smooth : Domain::defined;
    if (gap.is_nonnegative()) return a.joined(b, own);
    if (gap.is_nonpositive()) return b.joined(a, own);
  } else if (function == Binary::multiply &&
             (a.form_ == Real::Form::zero || b.form_ == Real::Form::zero)) {
    return Real().joined(a).joined(b);
  } else if (function == Binary::multiply && stay_exact(a, b)) {
    return Real::exactly(
        a, b, [&](Rational& own) { combine(own, a.exact(), b.exact(), mpz_mul, mpq_mul); });
  } else if (function == Binary::divide && b.form_ != Real::Form::zero && stay_exact(a, b)) {
    return Real::exactly(a, b, [&](Rational& own) { own = a.exact() / b.exact(); });
  } else if (a.is_exact() && b.is_exact()) {
    if (std::optional<Rational> value = exact_value(function, a.exact(), b.exact())) {
      const bool edge = function == Binary::power && a.exact() == 0;
      return Real(*value, std::max(a.bits_, b.bits_),
                  std::max({a.domain_, b.domain_, edge ? Domain::defined : Domain::smooth}));
    }
  }
  return Real::on_intervals(a, b,
                            [&](const auto& s, const auto& t) { return apply(function, s, t); });
}

Real integer_power(const Real& a, int exponent) {
  if (exponent == 0) return Real(1).joined(a);
  if (a.is_exact()) {
    if (std::optional<Rational> value = exact_power(a.exact(), exponent, max_exact_bits)) {
      return Real(*value, a.bits_, a.domain_);
    }
  }
  return Real::on_intervals(a, a,
                            [&](const auto& s, const auto&) { return integer_power(s, exponent); });
}

}  // namespace bicert::numeric
