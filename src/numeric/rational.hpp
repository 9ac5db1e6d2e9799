// Exact rational numbers, and their conversions to and from text and doubles.
#pragma once

#include <gmpxx.h>

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace bicert::numeric {

/// GMP's rational. Its operators return expression templates, so never hold a result in `auto`.
using Rational = mpq_class;

enum class Rounding { down, nearest, up };

/// The longest number that `parse_rational` reads, in characters, and its largest decimal exponent.
inline constexpr std::size_t max_number_length = 100'000;
inline constexpr long max_decimal_exponent = 100'000;

/// numerator / denominator in lowest terms.
Rational fraction(long numerator, long denominator);

/// Reads "-12", "0.1", "2e-30" or "1/3" exactly. Empty if malformed or past the limits above.
std::optional<Rational> parse_rational(std::string_view text);

/// "3/7" or "-2": text that `parse_rational` reads back exactly.
std::string to_fraction(const Rational& value);

/// A decimal with at most `digits` significant digits, rounded as asked.
std::string to_decimal(const Rational& value, int digits, Rounding rounding = Rounding::nearest);

/// The double next to `value` in the given direction; infinite past the range of doubles.
double to_double(const Rational& value, Rounding rounding = Rounding::nearest);

/// The shortest decimal that rounds to the finite `value`: 0.1 gives 1/10.
Rational shortest_decimal(double value);

/// The bits of the numerator and the denominator together.
std::size_t bit_size(const Rational& value);

bool is_integer(const Rational& value);

/// base^exponent. The base must not be zero when the exponent is negative.
Rational power(const Rational& base, long exponent);

/// base^exponent when that is defined, rational and at most `max_bits` long. A non-integer exponent
/// needs a base >= 0; 0^0 is 1.
std::optional<Rational> exact_power(const Rational& base, const Rational& exponent,
                                    std::size_t max_bits);

/// The rational with the smallest denominator in [low, high], by continued fractions.
Rational simplest_between(const Rational& low, const Rational& high);

}  // namespace bicert::numeric
