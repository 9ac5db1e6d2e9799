// Nash equilibria of followers with smooth problems, in double precision. Nothing here is proved.
//
// The followers' KKT conditions, written with the Fischer-Burmeister function, form one square
// system, which a damped semismooth Newton method solves. For convex followers its zeros are the
// equilibria. Integer variables keep the values of the start.
#pragma once

#include <optional>
#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"

namespace bicert::solver {

/// A zero of that system at x, with its multipliers, from the start y. The leader's rows are not
/// looked at.
std::optional<model::Point> find_equilibrium(const model::Problem& problem,
                                             const std::vector<double>& x,
                                             const std::vector<double>& y,
                                             const numeric::Deadline& deadline);

/// A local minimizer of F over x and such zeros that meets the leader's rows. The complementarities
/// are smoothed and the smoothing is driven to zero; the piece that is reached is then solved.
std::optional<model::Point> descend_over_equilibria(const model::Problem& problem,
                                                    const std::vector<double>& x,
                                                    const std::vector<double>& y,
                                                    const numeric::Deadline& deadline);

}  // namespace bicert::solver
