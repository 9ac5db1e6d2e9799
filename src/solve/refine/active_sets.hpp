// Drafts from approximate points: which rows look active, and what their multipliers are.
#pragma once

#include <optional>

#include "solve/refine/draft.hpp"

namespace bicert::solver {

/// The active system of Phi^lambda at (x, y, z, u, v, w). A row and a multiplier that are both
/// below `tolerance` are both taken as zero.
Draft draft_zero(Draft draft, const std::vector<Rational>& zeta, double tolerance);

/// Which conditions define a solution's point, from the most to the fewest.
enum class Plan {
  stationary,         ///< a KKT point of the leader over the follower's KKT system
  constraints_alone,  ///< a KKT point of the leader over G and g, and of the follower
  reply,              ///< a KKT point of the follower
  active_rows,        ///< a point of the active rows
};

/// The system at `point`, which is x and y, with these replies tied to y. Empty if the plan's
/// conditions are far from holding there.
std::optional<Draft> draft_solution(const model::Problem& problem,
                                    const std::vector<Rational>& point,
                                    const std::vector<std::vector<double>>& ties, Plan plan,
                                    double tolerance, const numeric::Deadline& deadline = {});

/// Makes reply t a KKT point of the follower near z. False if z is far from being one.
bool draft_reply(Draft& draft, std::size_t t, const std::vector<double>& z, double tolerance);

}  // namespace bicert::solver
