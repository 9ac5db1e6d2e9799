// The incumbent, and what it asks of a leaf.
#pragma once

#include "solve/bnb/relaxation.hpp"

namespace bicert::solver::bnb {

/// A feasible point, to rounding.
struct Incumbent {
  std::vector<double> values;  ///< of the relaxation's unknowns
  double value;
};

struct Goal {
  /// Null while there is none, or if only a value to beat is known.
  std::shared_ptr<const Incumbent> incumbent{};
  double best = infinity;
  double gap = 0;                  ///< relative
  double absolute_gap = infinity;  ///< it counts if it is smaller
  double step = 0;                 ///< between two values of the objective, if it has whole steps
  /// With a value, a leaf must reach it exactly, and no point is looked for.
  std::optional<Number> exact{};
  /// With `exact`: the point that has it, by column, as far as it is known.
  std::vector<std::optional<Number>> point{};

  double scale() const { return std::isfinite(best) ? std::max(1.0, std::abs(best)) : 1; }
  bool is_improved_by(double value) const {
    return value + value_accuracy * std::max(1.0, std::abs(value)) < best;
  }
  /// A leaf with this bound needs no more work.
  double threshold() const;
  /// An LP with this value gives such a bound.
  double closing_value() const;
  /// No point from here on is of interest, not even for an exact proof.
  double cutoff() const;
};

}  // namespace bicert::solver::bnb
