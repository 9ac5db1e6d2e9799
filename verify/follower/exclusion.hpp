// Boxes in which no feasible point beats a given KKT point of the follower.
// proofs/branch-and-bound.md
#pragma once

#include <optional>

#include "verify/follower/follower.hpp"
#include "verify/follower/multipliers.hpp"

namespace bicert::verifier {

/// A feasible reply with its multipliers. Degenerate ones leave the objective out.
struct Anchor {
  Reply reply;
  std::vector<Real> weights;
  bool degenerate = false;
};

/// Whether the Lagrangian is convex on `box` term by term. The box holds the anchor.
bool is_minimizer_by_convexity(Follower& follower, const Anchor& anchor, const Box& box);

/// The same on the part of the follower's box that is no worse than the anchor, and with each
/// variable at its bound that the objective only pushes there.
bool is_minimizer_on_face(Follower& follower, const Anchor& anchor);

/// Whether no feasible point of `part` has a lower objective than the anchor; with `strict`,
/// whether every other one has a higher objective.
bool excludes(Follower& follower, const Anchor& anchor, const Box& part, bool strict,
              Budget& budget);

Box hull_with_anchor(Follower& follower, const Anchor& anchor, Box box);

/// The variables that occur in the objective or in a row that `excludes` uses.
std::vector<bool> variables_in_play(Follower& follower, const Anchor& anchor);

}  // namespace bicert::verifier
