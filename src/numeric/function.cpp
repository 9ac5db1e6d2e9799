#include "numeric/function.hpp"

namespace bicert::numeric {

std::optional<Rational> exact_value(Unary function, const Rational& a) {
  const auto only_if = [](bool condition, int value) {
    return condition ? std::optional<Rational>(value) : std::nullopt;
  };
  switch (function) {
    case Unary::exp:
    case Unary::cos:
      return only_if(a == 0, 1);
    case Unary::log:
      return only_if(a == 1, 0);
    case Unary::sin:
    case Unary::tan:
    case Unary::atan:
    case Unary::tanh:
      return only_if(a == 0, 0);
    case Unary::sqrt:
      return exact_power(a, fraction(1, 2), max_exact_bits);
    case Unary::abs:
      return Rational(abs(a));
    case Unary::sign:
      return Rational(sgn(a));
  }
  return std::nullopt;
}

std::optional<Rational> exact_value(Binary function, const Rational& a, const Rational& b) {
  const bool fits = bit_size(a) + bit_size(b) <= max_exact_bits;
  switch (function) {
    case Binary::multiply:
      return fits ? std::optional<Rational>(a * b) : std::nullopt;
    case Binary::divide:
      return fits && b != 0 ? std::optional<Rational>(a / b) : std::nullopt;
    case Binary::power:
      return a >= 0 ? exact_power(a, b, max_exact_bits) : std::nullopt;
    case Binary::min:
      return a < b ? a : b;
    case Binary::max:
      return a < b ? b : a;
  }
  return std::nullopt;
}

}  // namespace bicert::numeric
