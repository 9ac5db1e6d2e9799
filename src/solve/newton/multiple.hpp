// A Boost.Multiprecision number on MPFR whose precision is chosen at run time, for each thread.
//
// Boost 1.74 keeps the precision of its own `mpfr_float` in one global, which threads would
// overwrite. Here a new number takes the precision of the innermost WorkingPrecision on its thread.
#pragma once

#include <mpfr.h>
#include <boost/multiprecision/number.hpp>

#include <string>
#include <utility>

#include "solve/newton/engine.hpp"
#include "solve/newton/scalars.hpp"

namespace bicert::solver {

class WorkingPrecision {
 public:
  explicit WorkingPrecision(int digits, const numeric::Deadline* deadline = nullptr)
      : saved_(bits_), saved_deadline_(std::exchange(deadline_, deadline)) {
    bits_ = static_cast<mpfr_prec_t>(std::ceil(digits * M_LN10 / M_LN2)) + 1;
  }
  ~WorkingPrecision() {
    bits_ = saved_;
    deadline_ = saved_deadline_;
  }
  WorkingPrecision(const WorkingPrecision&) = delete;
  WorkingPrecision& operator=(const WorkingPrecision&) = delete;

  static mpfr_prec_t bits() { return bits_; }
  /// One pass over a model can take minutes at thousands of digits, so it looks at the clock
  /// itself.
  static void check_time() {
    if (deadline_ != nullptr && deadline_->expired()) throw OutOfTime();
  }

 private:
  static inline thread_local mpfr_prec_t bits_ = 128;
  static inline thread_local const numeric::Deadline* deadline_ = nullptr;
  mpfr_prec_t saved_;
  const numeric::Deadline* saved_deadline_;
};

namespace backend {

/// Meets Boost's requirements on a backend, with the `eval_` functions below.
struct Mpfr {
  using signed_types = boost::mpl::list<long, long long>;
  using unsigned_types = boost::mpl::list<unsigned long, unsigned long long>;
  using float_types = boost::mpl::list<double, long double>;
  using exponent_type = long;

  Mpfr() {
    mpfr_init2(data, WorkingPrecision::bits());
    mpfr_set_zero(data, 1);
  }
  Mpfr(const Mpfr& other) : Mpfr() { mpfr_set(data, other.data, MPFR_RNDN); }
  ~Mpfr() { mpfr_clear(data); }

  Mpfr& operator=(const Mpfr& other) {
    if (this != &other) mpfr_set(data, other.data, MPFR_RNDN);
    return *this;
  }
  template <class Number>
  requires std::is_arithmetic_v<Number> Mpfr& operator=(Number value) {
    if constexpr (std::is_floating_point_v<Number>) {
      mpfr_set_d(data, static_cast<double>(value), MPFR_RNDN);
    } else if constexpr (std::is_signed_v<Number>) {
      mpfr_set_si(data, value, MPFR_RNDN);
    } else {
      mpfr_set_ui(data, value, MPFR_RNDN);
    }
    return *this;
  }

  void swap(Mpfr& other) noexcept { mpfr_swap(data, other.data); }
  void negate() { mpfr_neg(data, data, MPFR_RNDN); }
  int compare(const Mpfr& other) const { return mpfr_cmp(data, other.data); }
  int compare(double value) const { return mpfr_cmp_d(data, value); }
  int compare(long value) const { return mpfr_cmp_si(data, value); }

  mpfr_t data;
};

using In = const Mpfr&;
inline void eval_add(Mpfr& r, In a, In b) { mpfr_add(r.data, a.data, b.data, MPFR_RNDN); }
inline void eval_subtract(Mpfr& r, In a, In b) { mpfr_sub(r.data, a.data, b.data, MPFR_RNDN); }
inline void eval_multiply(Mpfr& r, In a, In b) { mpfr_mul(r.data, a.data, b.data, MPFR_RNDN); }
inline void eval_divide(Mpfr& r, In a, In b) { mpfr_div(r.data, a.data, b.data, MPFR_RNDN); }
inline void eval_pow(Mpfr& r, In a, In b) { mpfr_pow(r.data, a.data, b.data, MPFR_RNDN); }
inline void eval_add(Mpfr& r, In a) { eval_add(r, r, a); }
inline void eval_subtract(Mpfr& r, In a) { eval_subtract(r, r, a); }
inline void eval_multiply(Mpfr& r, In a) { eval_multiply(r, r, a); }
inline void eval_divide(Mpfr& r, In a) { eval_divide(r, r, a); }
inline void eval_abs(Mpfr& r, In a) { mpfr_abs(r.data, a.data, MPFR_RNDN); }
inline void eval_sqrt(Mpfr& r, In a) { mpfr_sqrt(r.data, a.data, MPFR_RNDN); }
inline void eval_exp(Mpfr& r, In a) { mpfr_exp(r.data, a.data, MPFR_RNDN); }
inline void eval_log(Mpfr& r, In a) { mpfr_log(r.data, a.data, MPFR_RNDN); }
inline void eval_atan(Mpfr& r, In a) { mpfr_atan(r.data, a.data, MPFR_RNDN); }
inline void eval_tanh(Mpfr& r, In a) { mpfr_tanh(r.data, a.data, MPFR_RNDN); }

/// NaN once the spacing of the numbers is far above the period: reducing an argument such as
/// exp(1e8) would take minutes, for a result without meaning.
template <class Function>
void periodic(Function function, Mpfr& r, In a) {
  if (mpfr_regular_p(a.data) && mpfr_get_exp(a.data) > mpfr_get_prec(a.data) + 16'384) {
    mpfr_set_nan(r.data);
  } else {
    function(r.data, a.data, MPFR_RNDN);
  }
}
inline void eval_sin(Mpfr& r, In a) { periodic(mpfr_sin, r, a); }
inline void eval_cos(Mpfr& r, In a) { periodic(mpfr_cos, r, a); }
inline void eval_tan(Mpfr& r, In a) { periodic(mpfr_tan, r, a); }

inline void eval_convert_to(double* r, In a) { *r = mpfr_get_d(a.data, MPFR_RNDN); }
inline int eval_fpclassify(In a) {
  if (mpfr_number_p(a.data) == 0) return mpfr_nan_p(a.data) ? FP_NAN : FP_INFINITE;
  return mpfr_zero_p(a.data) ? FP_ZERO : FP_NORMAL;
}

}  // namespace backend
}  // namespace bicert::solver

template <>
struct boost::multiprecision::number_category<bicert::solver::backend::Mpfr>
    : boost::mpl::int_<number_kind_floating_point> {};

namespace bicert::solver {

using Multiple = boost::multiprecision::number<backend::Mpfr, boost::multiprecision::et_off>;

template <>
struct Arithmetic<Multiple> {
  static Multiple epsilon() {
    Multiple result;
    mpfr_set_si_2exp(result.backend().data, 1, 1 - WorkingPrecision::bits(), MPFR_RNDN);
    return result;
  }

  /// Below 2^-400000, which is less than every tolerance, the rational would only be long: it is 0.
  static numeric::Rational exact(const Multiple& value) {
    const mpfr_srcptr data = value.backend().data;
    numeric::Rational result;
    if (mpfr_regular_p(data) && mpfr_get_exp(data) > -400'000) mpfr_get_q(result.get_mpq_t(), data);
    return result;
  }
};

}  // namespace bicert::solver

template <>
struct bicert::numeric::Scalar<bicert::solver::Multiple> : FloatFunctions<solver::Multiple> {
  static solver::Multiple from_rational(const Rational& value) {
    solver::Multiple result;
    mpfr_set_q(result.backend().data, value.get_mpq_t(), MPFR_RNDN);
    return result;
  }
  static void check_time() { solver::WorkingPrecision::check_time(); }
  static solver::Multiple pi() {
    solver::Multiple result;
    mpfr_const_pi(result.backend().data, MPFR_RNDN);
    return result;
  }
};
