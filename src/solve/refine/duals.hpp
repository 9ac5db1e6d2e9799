// The follower's multipliers of a point that came without them.
#pragma once

#include "solve/refine/draft.hpp"

namespace bicert::solver {

/// For a leader who uses duals: of the multipliers that fit x and y to a tolerance, those that the
/// leader's functions, made linear, prefer. Zeros if none fit.
std::vector<Rational> favourite_multipliers(const model::Problem& problem,
                                            const model::Point& point,
                                            const numeric::Deadline& deadline);

/// Gives a square draft the follower's multipliers at y if they are rational, each with the sign
/// that its row as written needs. Returns them, or their centres, or nothing if none are found.
std::vector<Rational> complete_multipliers(Draft& draft, const numeric::Deadline& deadline);

}  // namespace bicert::solver
