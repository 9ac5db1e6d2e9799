// The pessimistic leader's verdict on a point, and the bound on its problem.
// proofs/pessimistic.md
#pragma once

#include <span>

#include "verify/judge.hpp"
#include "verify/tree/bound.hpp"

namespace bicert::verifier {

/// `bilevel_feasible` here says that x is feasible, and that y is a worst of the replies that
/// count, so that F(x, y) is the value of x. `judge` calls it if the request has a slack.
Judgement judge_pessimistic(const model::Problem& problem, const Rational& slack,
                            const Witness& witness, const Request& request);

/// A lower bound on the value of every feasible x, from a tree of the optimistic problem or of the
/// game. Throws what tree::replay does.
Bound replay_pessimistic(const model::Problem& problem, const Rational& slack,
                         std::span<const std::string> steps, const numeric::Deadline& deadline,
                         int threads);

}  // namespace bicert::verifier
