// The pessimistic leader's problem as a game: beside the real follower, adversaries choose among
// the replies that count, one against the objective and one against each row.
// proofs/pessimistic.md
#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"

namespace bicert::verifier {

/// Why the pessimistic form of this problem is not supported, in words for a person; or nothing.
std::string why_not_pessimistic(const model::Problem& problem, const numeric::Rational& slack);

/// The first line of a tree that bounds the game, and not the optimistic problem. It is no step.
inline constexpr std::string_view game_marker = "game";

struct PessimisticGame {
  /// `why_not_pessimistic` has nothing against the original.
  PessimisticGame(const model::Problem& original, const numeric::Rational& slack);

  /// The numbers of the followers. Each has a copy of y and of g; an adversary has one more row.
  static constexpr std::size_t against_objective = 0, real_follower = 1, against_rows = 2;

  model::Problem problem;
  /// The game's rows of the leader: those free of y, and that of each adversary in turn.
  std::vector<std::size_t> plain_rows, attacked_rows;
};

}  // namespace bicert::verifier
