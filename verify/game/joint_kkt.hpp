// Local minimality in a game, on the followers' joint KKT system: each of its pieces is a problem
// with one level, which holds the equilibria nearby. proofs/followers.md
#pragma once

#include "verify/judge.hpp"
#include "verify/point/exact_point.hpp"

namespace bicert::verifier {

/// `local_minimum` and `strict_local_minimum`, proved or undecided, at a point that is feasible in
/// a game with continuous followers.
Verdicts decide_on_joint_kkt(ExactPoint& point, const Request& request);

}  // namespace bicert::verifier
