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

/// A part of `box` around the anchor on which no feasible point has a lower objective.
std::optional<Box> exclusion_box(Follower& follower, const Anchor& anchor, const Box& box,
                                 Budget& budget);

}  // namespace bicert::verifier
