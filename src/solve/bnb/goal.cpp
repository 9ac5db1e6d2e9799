#include "solve/bnb/goal.hpp"

namespace bicert::solver::bnb {
namespace {

/// Relative to F: how far above the best value found its exact version may be.
constexpr double cutoff_margin = 1e-7;
/// The rest of the gap is left for the difference between the incumbent and its exact version.
constexpr double gap_share = 0.9;
/// A bound that is this share of a step above a whole value is rounded up to the next.
constexpr double least_step_share = 1e-4;

}  // namespace

double Goal::threshold() const {
  if (exact || std::isinf(best)) return best;
  return best -
         std::max(gap_share * std::min(gap * scale(), absolute_gap), value_accuracy * scale());
}

double Goal::closing_value() const {
  const double plain = threshold() - (exact ? value_accuracy * scale() : 0);
  return std::min(plain, best - step + std::max(least_step_share * step, value_accuracy * scale()));
}

double Goal::cutoff() const {
  const double margin = cutoff_margin * scale();
  return step > 2 * margin ? best - margin : best + margin;
}

}  // namespace bicert::solver::bnb
