// Directed rounding of doubles without leaving round-to-nearest.
//
// Switching the processor's rounding mode is unsound in optimized code, because the compiler reuses
// and folds results across the switch. Here each operation is done once, to nearest; an error-free
// transform gives the sign of its error; and the result moves one place if it fell on the wrong
// side. Exact results stay exact. proofs/arithmetic.md has the argument.
#pragma once

#include <bit>
#include <cmath>
#include <cstdint>
#include <limits>

#include "numeric/environment.hpp"

namespace bicert::numeric {

/// A rounding policy for Boost.Interval.
struct NearestRounding {
  using unprotected_rounding = NearestRounding;

  /// Below this size the error of a product or quotient may itself underflow.
  static constexpr double tiny = 0x1p-900;
  static constexpr double largest = std::numeric_limits<double>::max();

  /// The next double above a finite `a`.
  static double next_up(double a) {
    if (a == 0) return std::numeric_limits<double>::denorm_min();
    return std::bit_cast<double>(std::bit_cast<std::int64_t>(a) + (a > 0 ? 1 : -1));
  }

  static double add_up(double a, double b) {
    const double sum = a + b;
    if (std::isinf(sum)) return overflow_up(sum, a, b);
    const double error = std::abs(a) >= std::abs(b) ? b - (sum - a) : a - (sum - b);
    return error > 0 ? next_up(sum) : sum;
  }

  static double mul_up(double a, double b) {
    if (a == 0 || b == 0) return 0;
    const double product = a * b;
    if (std::isinf(product)) return overflow_up(product, a, b);
    if (std::abs(product) < tiny) return underflow_up(product);
    return std::fma(a, b, -product) > 0 ? next_up(product) : product;
  }

  /// `b` is not zero, and `a` and `b` are not both infinite.
  static double div_up(double a, double b) {
    if (a == 0 || std::isinf(b)) return 0;
    const double quotient = a / b;
    if (std::isinf(quotient)) return overflow_up(quotient, a, b);
    if (std::abs(quotient) < tiny || std::abs(a) < tiny) return underflow_up(quotient);
    const double remainder = std::fma(-quotient, b, a);
    return (b > 0 ? remainder > 0 : remainder < 0) ? next_up(quotient) : quotient;
  }

  static double sqrt_up(double a) {
    const double root = std::sqrt(a);
    if (a == 0 || std::isinf(a)) return root;
    return a < tiny || std::fma(root, root, -a) < 0 ? next_up(root) : root;
  }

  static double sqrt_down(double a) {
    const double root = std::sqrt(a);
    if (a == 0) return root;
    return a < tiny || std::fma(root, root, -a) > 0 ? -next_up(-root) : root;
  }

  static double add_down(double a, double b) { return -add_up(-a, -b); }
  static double sub_up(double a, double b) { return add_up(a, -b); }
  static double sub_down(double a, double b) { return -add_up(-a, b); }
  static double mul_down(double a, double b) { return -mul_up(-a, b); }
  static double div_down(double a, double b) { return -div_up(-a, b); }
  static double conv_down(double a) { return a; }
  static double conv_up(double a) { return a; }

 private:
  static double overflow_up(double result, double a, double b) {
    return result < 0 && std::isfinite(a) && std::isfinite(b) ? -largest : result;
  }

  /// A negative result that underflowed to -0 is already below zero.
  static double underflow_up(double result) {
    return result == 0 && std::signbit(result) ? 0 : next_up(result);
  }
};

}  // namespace bicert::numeric
