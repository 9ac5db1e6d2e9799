// One follower's problem at a rational point, solved exactly.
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
  std::vector<std::string> tree;
  std::vector<numeric::Rational> better;  ///< that follower's entries
};

/// No search for such a tree exists yet, so a follower who needs one stays undecided.
inline ReplyProof prove_reply(const model::Problem&, std::size_t,
                              std::span<const numeric::Rational>, const numeric::Deadline&,
                              const std::optional<numeric::Rational>& = {}) {
  return {};
}

}  // namespace bicert::solver
