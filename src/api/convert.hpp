// From the solver's exact numbers to the plain structs of a result.
#pragma once

#include "api/internal.hpp"

namespace bicert {

Verdicts convert(const verifier::Verdicts& verdicts);

/// An iterate that nothing was proved about, with the digits of its arithmetic.
Point convert(const model::Problem& problem, const solver::ZeroResult& run);

/// An exact point with its objectives, enclosure and verdicts.
Point convert(const model::Problem& problem, const solver::Certified& certified);

/// An objective in the sense written, from its value as minimized.
inline double as_written(const model::Level& level, double minimized) {
  return level.maximize ? -minimized : minimized;
}

/// Sets the norm of Phi^lambda at a point that has `zero`.
void set_residual(Point& point, const numeric::Rational& residual);

/// Sets `run`, adds the notices and, if asked, sets the trace.
void describe_run(Result& result, const solver::ZeroResult& run, bool trace);

/// A result with no point yet, that says what was asked.
Result blank_result(const Model& model, const Options& options);

}  // namespace bicert
