#include "verify/tree/number.hpp"

#include <fmt/format.h>

#include <bit>
#include <cmath>
#include <limits>
#include <numeric>
#include <utility>

namespace bicert::verifier::tree {
namespace {

__extension__ using Wide = __int128;
constexpr std::int64_t largest_short = std::numeric_limits<std::int64_t>::max();
static_assert(sizeof(long) == sizeof(std::int64_t), "GMP's long is the short numbers' type");

bool is_short_size(Wide value) { return -largest_short <= value && value <= largest_short; }

mpz_class long_whole(Wide value) {
  mpz_class whole = static_cast<long>(value >> 64U);  // rounds down, so the low word is added
  whole <<= 64U;
  whole += static_cast<unsigned long>(value);
  return whole;
}

}  // namespace

Number::Number(std::int64_t whole) : numerator_(whole) {
  if (!is_short_size(whole)) *this = Number(Rational(whole));
}

Number::Number(const Rational& value) {
  if (value.get_num().fits_slong_p() && value.get_den().fits_slong_p() &&
      is_short_size(value.get_num().get_si())) {
    numerator_ = value.get_num().get_si();
    denominator_ = value.get_den().get_si();
  } else {
    big_ = std::make_shared<const Rational>(value);
  }
}

Number Number::from_double(double value) {
  constexpr double limit = 0x1p62, fine = 0x1p30;
  if (std::abs(value) < limit && value == std::trunc(value))
    return static_cast<std::int64_t>(value);
  const double scaled = value * fine;  // exact, or infinite
  if (std::abs(scaled) < limit && scaled == std::trunc(scaled)) {
    return quotient(static_cast<std::int64_t>(scaled), static_cast<std::int64_t>(fine));
  }
  return Rational(value);
}

Number Number::quotient(Wide numerator, Wide denominator) {
  if (!is_short_size(numerator) || !is_short_size(denominator)) {
    Rational value(long_whole(numerator), long_whole(denominator));
    value.canonicalize();
    return value;
  }
  Number result;
  result.numerator_ = static_cast<std::int64_t>(numerator);
  result.denominator_ = static_cast<std::int64_t>(denominator);
  if (denominator == 1) return result;
  const std::int64_t divisor = std::gcd(result.numerator_, result.denominator_);
  result.numerator_ /= divisor;
  result.denominator_ /= divisor;
  return result;
}

Rational Number::rational() const { return big_ ? *big_ : Rational(numerator_, denominator_); }

std::size_t Number::bits() const {
  if (big_) return numeric::bit_size(*big_);
  return std::bit_width(static_cast<std::uint64_t>(std::abs(numerator_))) +
         std::bit_width(static_cast<std::uint64_t>(denominator_));
}

Number Number::floor() const {
  if (!big_) return numerator_ / denominator_ - (numerator_ % denominator_ < 0 ? 1 : 0);
  Rational whole;
  mpz_fdiv_q(whole.get_num_mpz_t(), big_->get_num_mpz_t(), big_->get_den_mpz_t());
  return whole;
}

void Number::write(std::string& text) const {
  const auto put = [&](std::int64_t whole) {
    const fmt::format_int digits(whole);
    text.append(digits.data(), digits.size());
  };
  if (big_) {
    text += big_->get_str();
    return;
  }
  put(numerator_);
  if (denominator_ == 1) return;
  text += '/';
  put(denominator_);
}

Number Number::operator-() const {
  if (big_) return Rational(-*big_);
  Number negative = *this;
  negative.numerator_ = -numerator_;
  return negative;
}

// Products of two short numbers are below 2^126, so no sum of two overflows.
Number operator+(const Number& a, const Number& b) {
  if (a.big_ || b.big_) return Rational(a.rational() + b.rational());
  if (a.denominator_ == b.denominator_) {
    return Number::quotient(Wide{a.numerator_} + b.numerator_, a.denominator_);
  }
  return Number::quotient(Wide{a.numerator_} * b.denominator_ + Wide{b.numerator_} * a.denominator_,
                          Wide{a.denominator_} * b.denominator_);
}

Number operator*(const Number& a, const Number& b) {
  if (a.big_ || b.big_) return Rational(a.rational() * b.rational());
  return Number::quotient(Wide{a.numerator_} * b.numerator_, Wide{a.denominator_} * b.denominator_);
}

Number operator/(const Number& a, const Number& b) {
  if (a.big_ || b.big_) return Rational(a.rational() / b.rational());
  return Number::quotient(Wide{a.numerator_} * b.denominator_ * b.sign(),
                          Wide{a.denominator_} * std::abs(b.numerator_));
}

std::strong_ordering operator<=>(const Number& a, const Number& b) {
  if (a.big_ || b.big_) return cmp(a.rational(), b.rational()) <=> 0;
  return Wide{a.numerator_} * b.denominator_ <=> Wide{b.numerator_} * a.denominator_;
}

void Total::add_long(const Number& a, const Number& b) {
  thread_local Rational first, second, product;  // they keep their memory
  const auto loaded = [](const Number& number, Rational& spare) -> const Rational& {
    if (number.big_) return *number.big_;
    mpq_set_si(spare.get_mpq_t(), number.numerator_, number.denominator_);
    return spare;
  };
  const Rational& s = loaded(a, first);
  const Rational& t = loaded(b, second);
  if (!long_) long_ = std::make_unique<Long>();
  has_long_ = true;
  if (s.get_den() == 1 && t.get_den() == 1) {
    mpz_addmul(long_->whole.get_mpz_t(), s.get_num_mpz_t(), t.get_num_mpz_t());
    return;
  }
  product = s * t;
  if (product.get_den() == 1) {
    long_->whole += product.get_num();
  } else {
    long_->rest += product;
  }
}

Number Total::take() {
  const Wide whole = std::exchange(short_, 0);
  if (!std::exchange(has_long_, false)) return Number::quotient(whole, 1);
  if (is_short_size(whole)) {
    long_->whole += static_cast<long>(whole);
  } else {
    long_->whole += long_whole(whole);
  }
  long_->rest += long_->whole;
  Number sum(long_->rest);
  long_->whole = 0;
  long_->rest = 0;
  return sum;
}

}  // namespace bicert::verifier::tree
