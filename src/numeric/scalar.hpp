// What an expression needs from a scalar type, with the version for floating-point types.
#pragma once

#include <cmath>
#include <limits>

#include "numeric/function.hpp"
#include "numeric/rational.hpp"

namespace bicert::numeric {

/// A scalar type T has +, - and *, and specializes this with the static functions
/// `from_rational`, `pi`, `apply` (unary and binary) and `integer_power`.
template <class T>
struct Scalar;

/// The functions for a floating-point type, found by argument-dependent lookup. Outside its domain
/// a function gives NaN, and a NaN operand always gives NaN.
template <class T>
struct FloatFunctions {
  static T undefined() { return T(std::numeric_limits<double>::quiet_NaN()); }

  static bool is_nan(const T& a) {
    using std::isnan;
    return isnan(a);
  }

  static T apply(Unary function, const T& a) {
    using std::abs, std::atan, std::cos, std::exp, std::log, std::sin, std::sqrt, std::tan;
    using std::tanh;
    if (is_nan(a)) return a;
    switch (function) {
      case Unary::exp:
        return exp(a);
      case Unary::log:
        return a > 0 ? T(log(a)) : undefined();
      case Unary::sqrt:
        return a >= 0 ? T(sqrt(a)) : undefined();
      case Unary::sin:
        return sin(a);
      case Unary::cos:
        return cos(a);
      case Unary::tan:
        return tan(a);
      case Unary::atan:
        return atan(a);
      case Unary::tanh:
        return tanh(a);
      case Unary::abs:
        return abs(a);
      case Unary::sign:
        return T(static_cast<int>(a > 0) - static_cast<int>(a < 0));
    }
    return undefined();
  }

  static T apply(Binary function, const T& a, const T& b) {
    using std::pow;
    if (is_nan(a) || is_nan(b)) return undefined();
    switch (function) {
      case Binary::multiply:
        return a * b;
      case Binary::divide:
        return b == 0 ? undefined() : T(a / b);
      case Binary::power:
        return a < 0 || (a == 0 && b < 0) ? undefined() : T(pow(a, b));
      case Binary::min:
        return b < a ? b : a;
      case Binary::max:
        return a < b ? b : a;
    }
    return undefined();
  }

  static T integer_power(const T& a, int exponent) {
    if (is_nan(a)) return a;
    T result(1);
    T square = a;
    for (long rest = exponent < 0 ? -static_cast<long>(exponent) : exponent; rest > 0; rest /= 2) {
      if (rest % 2 == 1) result *= square;
      if (rest > 1) square *= square;
    }
    return exponent < 0 ? apply(Binary::divide, T(1), result) : result;
  }
};

template <>
struct Scalar<double> : FloatFunctions<double> {
  static double from_rational(const Rational& value) { return to_double(value); }
  static double pi() { return M_PI; }
};

}  // namespace bicert::numeric
