// What a convex follower can gain at most, from any weights. proofs/bilevel-feasible.md
#pragma once

#include "verify/follower/follower.hpp"

namespace bicert::verifier {

/// Gives an undecided verdict on a feasible reply that bound, if it is better than its own.
void narrow_gap(Follower& follower, const Reply& reply, Verdict& verdict);

}  // namespace bicert::verifier
