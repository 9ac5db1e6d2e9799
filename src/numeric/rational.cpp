#include "numeric/rational.hpp"
#include "numeric/mpfr_caches.hpp"

#include <mpfr.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdlib>
#include <utility>
#include <vector>

namespace bicert::numeric {
namespace {

bool all_digits(std::string_view text) {
  return std::all_of(text.begin(), text.end(), [](char c) { return c >= '0' && c <= '9'; });
}

/// Removes a leading sign, and tells whether it was a minus.
bool take_sign(std::string_view& text) {
  const bool negative = text.starts_with('-');
  if (negative || text.starts_with('+')) text.remove_prefix(1);
  return negative;
}

std::optional<long> parse_exponent(std::string_view text) {
  const bool negative = take_sign(text);
  long value = 0;
  if (!all_digits(text) ||
      std::from_chars(text.data(), text.data() + text.size(), value).ec != std::errc{} ||
      value > max_decimal_exponent) {
    return std::nullopt;
  }
  return negative ? -value : value;
}

std::optional<Rational> parse_decimal(std::string_view text) {
  const bool negative = take_sign(text);
  long exponent = 0;
  if (const std::size_t e = text.find_first_of("eE"); e != std::string_view::npos) {
    const std::optional<long> written = parse_exponent(text.substr(e + 1));
    if (!written) return std::nullopt;
    exponent = *written;
    text = text.substr(0, e);
  }
  std::string digits(text);
  if (const std::size_t point = digits.find('.'); point != std::string::npos) {
    digits.erase(point, 1);
    exponent -= static_cast<long>(digits.size() - point);
  }
  if (digits.empty() || !all_digits(digits)) return std::nullopt;
  Rational value{mpz_class(digits, 10)};
  if (exponent != 0) value *= power(10, exponent);
  if (negative) value = -value;
  return value;
}

mpz_class floor_of(const Rational& value) {
  mpz_class result;
  mpz_fdiv_q(result.get_mpz_t(), value.get_num_mpz_t(), value.get_den_mpz_t());
  return result;
}

/// Writes d.ddd * 10^exponent, without an exponent if that is short.
std::string place_point(std::string digits, long exponent) {
  digits.erase(digits.find_last_not_of('0') + 1);
  const auto count = static_cast<long>(digits.size());
  if (exponent < -5 || exponent > 20) {
    if (count > 1) digits.insert(1, ".");
    return digits + "e" + std::to_string(exponent);
  }
  if (exponent < 0) return "0." + std::string(-exponent - 1, '0') + digits;
  if (count <= exponent + 1) return digits + std::string(exponent + 1 - count, '0');
  return digits.insert(exponent + 1, ".");
}

std::optional<mpz_class> exact_root(const mpz_class& value, unsigned long degree) {
  mpz_class root;
  if (mpz_root(root.get_mpz_t(), value.get_mpz_t(), degree) == 0) return std::nullopt;
  return root;
}

}  // namespace

Rational fraction(long numerator, long denominator) {
  Rational value(numerator, denominator);
  value.canonicalize();
  return value;
}

std::optional<Rational> parse_rational(std::string_view text) {
  if (text.size() > max_number_length) return std::nullopt;
  const std::size_t slash = text.find('/');
  if (slash == std::string_view::npos) return parse_decimal(text);
  const std::optional<Rational> numerator = parse_decimal(text.substr(0, slash));
  const std::optional<Rational> denominator = parse_decimal(text.substr(slash + 1));
  if (!numerator || !denominator || *denominator == 0) return std::nullopt;
  return Rational(*numerator / *denominator);
}

std::string to_fraction(const Rational& value) { return value.get_str(); }

std::string to_decimal(const Rational& value, int digits, Rounding rounding) {
  if (value == 0) return "0";
  const long places = std::max(digits, 1);
  if (is_integer(value) && std::cmp_less_equal(mpz_sizeinbase(value.get_num_mpz_t(), 10), places)) {
    const std::string text = value.get_num().get_str().substr(value < 0 ? 1 : 0);
    return (value < 0 ? "-" : "") + place_point(text, static_cast<long>(text.size()) - 1);
  }
  // The lengths put the last place too low, if anything; it rises until the quotient fits.
  long last_place = static_cast<long>(mpz_sizeinbase(value.get_num_mpz_t(), 10)) -
                    static_cast<long>(mpz_sizeinbase(value.get_den_mpz_t(), 10)) - places - 1;
  mpz_class top = value.get_num();
  mpz_class bottom = value.get_den();
  mpz_class whole;
  mpz_ui_pow_ui(whole.get_mpz_t(), 10, std::labs(last_place));
  (last_place < 0 ? top : bottom) *= whole;
  mpz_class limit;
  mpz_ui_pow_ui(limit.get_mpz_t(), 10, places);
  for (limit *= bottom; mpz_cmpabs(top.get_mpz_t(), limit.get_mpz_t()) >= 0; ++last_place) {
    bottom *= 10;
    limit *= 10;
  }
  if (rounding == Rounding::nearest) {
    top = 2 * top + bottom;
    bottom *= 2;
  }
  (rounding == Rounding::up ? mpz_cdiv_q : mpz_fdiv_q)(whole.get_mpz_t(), top.get_mpz_t(),
                                                       bottom.get_mpz_t());
  whole = abs(whole);
  const std::string text = whole.get_str();
  return (value < 0 ? "-" : "") +
         place_point(text, last_place + static_cast<long>(text.size()) - 1);
}

double to_double(const Rational& value, Rounding rounding) {
  const auto is_double = [](const mpz_class& whole) {
    constexpr mp_limb_t limit = mp_limb_t{1} << 53U;
    return mpz_size(whole.get_mpz_t()) <= 1 && mpz_getlimbn(whole.get_mpz_t(), 0) < limit;
  };
  if (is_double(value.get_num()) && is_double(value.get_den())) {
    const auto top = static_cast<double>(value.get_num().get_si());
    const auto bottom = static_cast<double>(value.get_den().get_si());
    const double nearest = top / bottom;
    if (rounding == Rounding::nearest || bottom == 1) return nearest;
    const double excess = std::fma(nearest, bottom, -top);  // exact, as every remainder is
    if (rounding == Rounding::down ? excess <= 0 : excess >= 0) return nearest;
    return std::nextafter(nearest, rounding == Rounding::down ? -HUGE_VAL : HUGE_VAL);
  }
  // Round to odd at 64 bits first: a second rounding of that is as good as a single one.
  free_mpfr_caches_with_thread();
  MPFR_DECL_INIT(wide, 64);
  if (mpfr_set_q(wide, value.get_mpq_t(), MPFR_RNDZ) != 0 && mpfr_min_prec(wide) < 64) {
    value > 0 ? mpfr_nextabove(wide) : mpfr_nextbelow(wide);
  }
  return mpfr_get_d(wide, rounding == Rounding::down ? MPFR_RNDD
                          : rounding == Rounding::up ? MPFR_RNDU
                                                     : MPFR_RNDN);
}

Rational shortest_decimal(double value) {
  std::array<char, 40> text{};
  const char* end =
      std::to_chars(text.data(), text.data() + text.size(), value, std::chars_format::scientific)
          .ptr;
  return parse_decimal({text.data(), end}).value();
}

std::size_t bit_size(const Rational& value) {
  return mpz_sizeinbase(value.get_num_mpz_t(), 2) + mpz_sizeinbase(value.get_den_mpz_t(), 2);
}

bool is_integer(const Rational& value) { return value.get_den() == 1; }

Rational power(const Rational& base, long exponent) {
  Rational result;
  const auto count = static_cast<unsigned long>(std::labs(exponent));
  mpz_pow_ui(result.get_num_mpz_t(), base.get_num_mpz_t(), count);
  mpz_pow_ui(result.get_den_mpz_t(), base.get_den_mpz_t(), count);
  if (exponent < 0) result = 1 / result;
  return result;
}

std::optional<Rational> exact_power(const Rational& base, const Rational& exponent,
                                    std::size_t max_bits) {
  if (exponent == 0 || base == 1) return Rational(1);
  if (base == 0) return exponent > 0 ? std::optional<Rational>(0) : std::nullopt;
  if (base < 0 && !is_integer(exponent)) return std::nullopt;
  if (base == -1) return Rational(mpz_odd_p(exponent.get_num_mpz_t()) != 0 ? -1 : 1);
  if (Rational(abs(exponent) * (bit_size(base) - 1)) > max_bits) return std::nullopt;
  if (is_integer(exponent)) return power(base, exponent.get_num().get_si());
  if (exponent.get_den() > bit_size(base)) return std::nullopt;
  const std::optional<mpz_class> top = exact_root(base.get_num(), exponent.get_den().get_ui());
  const std::optional<mpz_class> bottom = exact_root(base.get_den(), exponent.get_den().get_ui());
  if (!top || !bottom) return std::nullopt;
  return power(Rational(*top, *bottom), exponent.get_num().get_si());
}

Rational simplest_between(const Rational& low, const Rational& high) {
  if (low <= 0 && high >= 0) return 0;
  const bool negative = high < 0;
  Rational a = negative ? Rational(-high) : low;
  Rational b = negative ? Rational(-low) : high;
  // Expand both ends while their continued fractions agree, keeping the last two convergents.
  mpz_class p = 1, q = 0, p_before = 0, q_before = 1;
  for (;;) {
    mpz_class term = floor_of(a);
    const bool last = term == a || term + 1 <= b;
    if (last && term != a) ++term;
    p_before += term * p;
    q_before += term * q;
    p.swap(p_before);
    q.swap(q_before);
    if (last) return {negative ? mpz_class(-p) : p, q};
    const Rational next = 1 / (b - term);
    b = 1 / (a - term);
    a = next;
  }
}

}  // namespace bicert::numeric
