// The follower's multipliers of a point that came without them.
#pragma once

#include "solve/refine/draft.hpp"

namespace bicert::solver {

/// For a leader who uses duals: of the multipliers that fit x and y to a tolerance, those that the
/// leader's functions seem to prefer. Zeros if none fit.
std::vector<Rational> favourite_multipliers(const model::Problem& problem,
                                            const model::Point& point,
                                            const numeric::Deadline& deadline);

/// Which multipliers of a given point are left to us: all if it has none, and else those of the
/// bounds, which have no dual that a user could name or the leader could see. Empty unless the
/// leader uses duals.
std::vector<bool> open_multipliers(const model::Problem& problem, const model::Point& given);

/// Gives each `open` row that is about active what stationarity in its variable leaves to it.
void fit_bounds(const model::Problem& problem, const std::vector<bool>& open, model::Point& point,
                const numeric::Deadline& deadline);

/// Gives a square draft the follower's multipliers at y if they are rational, each with the sign
/// that its row as written needs. Returns them, or their centres, or nothing if none are found.
std::vector<Rational> complete_multipliers(Draft& draft, const numeric::Deadline& deadline);

}  // namespace bicert::solver
