// The elementary functions that a model may use, shared by every scalar type.
#pragma once

#include <cstdint>
#include <optional>

#include "numeric/rational.hpp"

namespace bicert::numeric {

/// `sign` arises only as the derivative of abs, min and max; sign(0) is 0.
enum class Unary : std::uint8_t { exp, log, sqrt, sin, cos, tan, atan, tanh, abs, sign };

/// `power` needs a base >= 0, and a base > 0 under a negative exponent; 0^0 is 1.
enum class Binary : std::uint8_t { multiply, divide, power, min, max };

/// What is known of an expression on the whole set over which it was evaluated, best first. The
/// result of an operation is never better than its operands.
enum class Domain : std::uint8_t {
  smooth,   ///< infinitely differentiable on an open neighbourhood of the set
  defined,  ///< defined on the set, perhaps at a kink or at the edge of a domain
  partial,  ///< perhaps undefined somewhere; the enclosure covers the points where it is defined
  empty,    ///< defined nowhere on the set
};

/// Exact results stop at this many bits; past it a value stays symbolic or becomes an interval.
inline constexpr std::size_t max_exact_bits = 1U << 20U;

/// The value, when it is defined and known to be rational: exp(0), sqrt(4/9), abs(-2).
std::optional<Rational> exact_value(Unary function, const Rational& a);
std::optional<Rational> exact_value(Binary function, const Rational& a, const Rational& b);

}  // namespace bicert::numeric
