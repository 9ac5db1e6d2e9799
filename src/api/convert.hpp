// From the solver's exact numbers to the plain structs of a result.
#pragma once

#include "api/internal.hpp"

namespace bicert {

Verdicts convert(const verifier::Verdicts& verdicts);

/// An iterate that nothing was proved about, with the digits of its arithmetic.
Point convert(const Model& model, const solver::ZeroResult& run);

/// An exact point with its objectives, enclosure and verdicts. With `digits`, the numbers have that
/// many, and otherwise those of a double.
Point convert(const Model& model, const solver::Certified& certified, int digits = 0);

/// The exact point if there is one, with the residual of the run that led to it unless the verifier
/// has its own; and else the run's last iterate.
Point convert(const Model& model, const solver::ZeroResult& run,
              const std::optional<solver::Certified>& certified, int digits);

/// An objective in the sense written, from its value as minimized.
inline double as_written(const model::Level& level, double minimized) {
  return level.maximize ? -minimized : minimized;
}

/// Sets the norm of Phi^lambda at a point that has `zero`.
void set_residual(Point& point, const numeric::Rational& residual);

/// Sets `run`, adds the notices and, if asked, sets the trace.
void describe_run(Result& result, const solver::ZeroResult& run, bool trace);

/// Sets `options`, `pessimistic` and `slack`.
void state_problem(Result& result, const Options& options);

/// Sets `interrupted`, and makes the reasons name that cause instead of the time limit.
void note_interruption(Result& result);

/// A result with no point yet, that says what was asked.
Result blank_result(const Model& model, const Options& options);

}  // namespace bicert
