// One follower of a game as the only follower of a small problem, at the same exact point.
//
// Rational coordinates that are not its own are written in. The other coordinates become the
// leader's variables, and the equations that define them the leader's rows. proofs/followers.md
#pragma once

#include "verify/point/equations.hpp"

namespace bicert::verifier {

struct FollowerView {
  model::Problem problem;
  Witness witness;
};

/// The followers of `game` are continuous. `catalogue` is that of the game, or of its sum, and
/// `witness` is well formed for it.
FollowerView view_of(const model::Problem& game, std::size_t follower, Equations& catalogue,
                     const Witness& witness);

}  // namespace bicert::verifier
