// A point beside an optimistic optimum at which the follower's tie is gone, such as a toll just
// under the one at which a driver is indifferent.
//
// One linear program finds a direction that keeps the follower's KKT conditions and the leader's
// rows to first order, and makes as many zero multipliers positive, and as many tied rivals worse,
// as it can.
#pragma once

#include <optional>
#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"

namespace bicert::solver {

/// `point` has its multipliers, and each of `rivals` is another y. F changes by about `loss` at
/// most. Nothing if no such direction moves x.
std::optional<model::Point> nudged_off_ties(const model::Problem& problem,
                                            const model::Point& point,
                                            const std::vector<std::vector<double>>& rivals,
                                            double loss, const numeric::Deadline& deadline);

}  // namespace bicert::solver
