// Bounding an unbounded feasible set by the growth of the follower's functions.
// proofs/branch-and-bound.md
#pragma once

#include "verify/follower/follower.hpp"

namespace bicert::verifier {

/// Cuts the infinite sides off `box` if, far enough out, every point breaks a row or has an
/// objective above `target`.
void cut_far_field(Follower& follower, double target, Box& box, Budget& budget);

}  // namespace bicert::verifier
