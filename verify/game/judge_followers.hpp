// The verdicts on a point of a game, or of a problem whose follower has integer variables.
// proofs/followers.md
#pragma once

#include "verify/judge.hpp"

namespace bicert::verifier {

/// `judge` calls it.
Judgement judge_followers(const model::Problem& problem, const Witness& witness,
                          const Request& request);

}  // namespace bicert::verifier
