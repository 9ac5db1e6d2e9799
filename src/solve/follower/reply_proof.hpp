// One follower's problem at a rational point, solved exactly by the engine.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"

namespace bicert::solver {

/// Both are empty if it could do neither.
struct ReplyProof {
  std::vector<std::string> tree;  ///< for `tree::replay_reply`: no reply is below the target
  std::vector<numeric::Rational> better;  ///< that follower's entries of the best reply found
};

/// `point` has x and y. The follower's own entries are only a start, and need not be feasible. The
/// target is its objective at the point, unless one is given.
ReplyProof prove_reply(const model::Problem& problem, std::size_t follower,
                       std::span<const numeric::Rational> point, const numeric::Deadline& deadline,
                       const std::optional<numeric::Rational>& target = {});

}  // namespace bicert::solver
