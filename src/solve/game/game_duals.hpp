// The multipliers that a point of a game, or of an integer follower, came without.
#pragma once

#include "solve/game/rational_game.hpp"

namespace bicert::solver {

/// One multiplier for each row at `point`, which is x and y. Those that are not `open` are `given`;
/// the others are guesses.
std::vector<Rational> complete_duals(const verifier::FixedIntegers& fixed, RationalGame& game,
                                     const std::vector<Rational>& point,
                                     const std::vector<Rational>& given,
                                     const std::vector<bool>& open,
                                     const numeric::Deadline& deadline);

}  // namespace bicert::solver
