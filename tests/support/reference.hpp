// The elementary functions straight from MPFR, as the reference for the project's own arithmetic.
#pragma once

#include <mpfr.h>

#include <cmath>

#include "numeric/function.hpp"

namespace bicert::test {

/// A number of 600 bits, or NaN where a function is undefined.
class Reference {
 public:
  explicit Reference(double value = 0) {
    mpfr_init2(value_, 600);
    mpfr_set_d(value_, value, MPFR_RNDN);
  }
  Reference(const Reference& other) : Reference() { mpfr_set(value_, other.value_, MPFR_RNDN); }
  Reference& operator=(Reference other) {
    mpfr_swap(value_, other.value_);
    return *this;
  }
  ~Reference() { mpfr_clear(value_); }

  /// The result of `operation(result, rounding)`.
  template <class Operation>
  static Reference of(Operation operation, mpfr_rnd_t rounding = MPFR_RNDN) {
    Reference result;
    operation(result.value_, rounding);
    return result;
  }

  mpfr_srcptr get() const { return value_; }
  bool defined() const { return mpfr_nan_p(value_) == 0; }
  double approximate() const { return mpfr_get_d(value_, MPFR_RNDN); }

 private:
  mpfr_t value_;
};

inline int evaluate(numeric::Unary f, mpfr_ptr r, mpfr_srcptr a, mpfr_rnd_t rounding) {
  using enum numeric::Unary;
  if (mpfr_nan_p(a) || (f == log && mpfr_zero_p(a))) return mpfr_set_d(r, NAN, rounding);
  if (f == sign) return mpfr_set_si(r, mpfr_sgn(a), rounding);
  const auto function = f == exp    ? mpfr_exp
                        : f == log  ? mpfr_log
                        : f == sqrt ? mpfr_sqrt
                        : f == sin  ? mpfr_sin
                        : f == cos  ? mpfr_cos
                        : f == tan  ? mpfr_tan
                        : f == atan ? mpfr_atan
                        : f == tanh ? mpfr_tanh
                                    : mpfr_abs;
  return function(r, a, rounding);
}

inline int evaluate(numeric::Binary f, mpfr_ptr r, mpfr_srcptr a, mpfr_srcptr b,
                    mpfr_rnd_t rounding) {
  using enum numeric::Binary;
  if (mpfr_nan_p(a) || mpfr_nan_p(b) || (f == divide && mpfr_zero_p(b)) ||
      (f == power && (mpfr_sgn(a) < 0 || (mpfr_zero_p(a) && mpfr_sgn(b) < 0)))) {
    return mpfr_set_d(r, NAN, rounding);
  }
  const auto function = f == multiply ? mpfr_mul
                        : f == divide ? mpfr_div
                        : f == power  ? mpfr_pow
                        : f == min    ? mpfr_min
                                      : mpfr_max;
  return function(r, a, b, rounding);
}

inline int evaluate_power(mpfr_ptr r, mpfr_srcptr a, int exponent, mpfr_rnd_t rounding) {
  const bool undefined = mpfr_nan_p(a) || (mpfr_zero_p(a) && exponent < 0);
  return undefined ? mpfr_set_d(r, NAN, rounding) : mpfr_pow_si(r, a, exponent, rounding);
}

}  // namespace bicert::test
