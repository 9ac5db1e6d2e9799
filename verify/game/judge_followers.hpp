// The verdicts on a point of a game, or of a problem whose follower has integer variables.
// proofs/followers.md
#pragma once

#include "verify/judge.hpp"

namespace bicert::verifier {

/// With more continuous variables than this, followers that have a tree or a rival get no search of
/// boxes.
inline constexpr std::size_t few_for_boxes = 5;

/// `judge` calls it.
Judgement judge_followers(const model::Problem& problem, const Witness& witness,
                          const Request& request);

}  // namespace bicert::verifier
