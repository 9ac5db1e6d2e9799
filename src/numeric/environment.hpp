// The floating-point environment that the intervals assume.
#pragma once

#include <cfenv>

#ifdef __FAST_MATH__
#error "bicert's intervals are unsound under -ffast-math"
#endif
#if defined(__FINITE_MATH_ONLY__) && __FINITE_MATH_ONLY__
#error "bicert's intervals are unsound under -ffinite-math-only"
#endif
#if defined(__ASSOCIATIVE_MATH__) || defined(__RECIPROCAL_MATH__)
#error "bicert's intervals are unsound under -funsafe-math-optimizations"
#endif

namespace bicert::numeric {

/// While it lives, this thread rounds to nearest, keeps subnormals and traps nothing. The caller's
/// environment comes back afterwards.
class DefaultEnvironment {
 public:
  DefaultEnvironment() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~DefaultEnvironment() { std::fesetenv(&saved_); }
  DefaultEnvironment(const DefaultEnvironment&) = delete;
  DefaultEnvironment& operator=(const DefaultEnvironment&) = delete;

 private:
  std::fenv_t saved_{};
};

}  // namespace bicert::numeric
