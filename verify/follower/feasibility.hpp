// Whether a reply is a global minimizer of the follower at the exact x. proofs/bilevel-feasible.md
#pragma once

#include <vector>

#include "verify/follower/branch_and_bound.hpp"
#include "verify/point/exact_point.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// Whether f is defined and g holds at the reply.
Verdict decide_open(ExactPoint& point, const Reply& reply);

Verdict decide_best_reply(ExactPoint& point, const Reply& reply, SearchLog& log);

/// A feasible reply with multipliers, if it has any.
std::optional<Anchor> anchor_at(ExactPoint& point, const Reply& reply);

/// y, z and the witness's further replies: those that it has, but for copies of `reply`.
std::vector<Reply> other_replies(ExactPoint& point, const Reply& reply);

Verdict decide_equal(ExactPoint& point, const Reply& a, const Reply& b);

/// f at `a` minus f at `b`.
const Real& objective_gap(ExactPoint& point, const Reply& a, const Reply& b);

}  // namespace bicert::verifier
