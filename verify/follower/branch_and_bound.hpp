// Interval branch and bound over the follower's whole feasible set. proofs/branch-and-bound.md
#pragma once

#include <vector>

#include "verify/follower/exclusion.hpp"

namespace bicert::verifier {

/// Whether the feasible `reply` is a global minimizer of the follower. No anchor has a lower
/// objective than the reply.
Verdict branch_and_bound(Follower& follower, const Reply& reply, const std::vector<Anchor>& anchors,
                         Budget& budget);

/// The refutation by a feasible reply whose objective is lower by `gain`.
Verdict refuted_by_reply(const model::Problem& problem, const std::vector<Real>& reply,
                         const Real& gain);

}  // namespace bicert::verifier
