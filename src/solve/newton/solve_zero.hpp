// From a problem and a value of lambda to a zero of Phi^lambda with its verdicts: iterate, polish
// in quad, then refine in multiprecision and certify.
#pragma once

#include <optional>

#include "solve/newton/find_zero.hpp"
#include "solve/refine/certify.hpp"

namespace bicert::solver {

struct SolvedZero {
  ZeroResult run;
  /// The exact point and its verdicts. Empty without verification, or when the run has no point.
  std::optional<Certified> certified;
};

/// The steps after the iteration, for a run of `find_zero` or `find_zeros`. A run that did not
/// converge gets the verdicts on its best point.
SolvedZero certify_run(const ZeroSystem& system, ZeroResult run, const CertifyOptions& options);

/// The whole pipeline. `residual` is judged by the tolerance of `options`. Without `certify` no
/// exact or multiprecision work follows the iteration.
SolvedZero solve_zero(const ZeroSystem& system, const numeric::Rational& lambda,
                      const ZeroOptions& options, const std::optional<CertifyOptions>& certify);

}  // namespace bicert::solver
