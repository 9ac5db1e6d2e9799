// The steps that bound the objective at a node: from below by the LP, and from above by the
// incumbent.
#pragma once

#include "solve/bnb/context.hpp"

namespace bicert::solver::bnb {

/// The duals, as a bound on the column that stands for the objective: the target, or the whole
/// number of its steps.
struct ObjectiveDuals {
  Weights weights;
  int column;
  double slope = 1, offset = 0;  ///< of the objective, in that column
};
ObjectiveDuals objective_duals(const Context& at);

/// Raises the node's bound to the value of its LP, by the duals.
void prove_lp_bound(Context& at);

/// Sets aside the points that are no better than the incumbent, by a branch whose first child is a
/// leaf. Returns that leaf's bound, or infinity if there is nothing to set aside.
double apply_cutoff(Context& at);

}  // namespace bicert::solver::bnb
