// Lowers F along the smoothed reply of a convex follower, while the smoothing goes to zero.
#pragma once

#include "solve/search/smoothed/smoothed_reply.hpp"

namespace bicert::solver::search {

/// From the x of `start`, with mu beginning at that share of its scale. If work or time runs out,
/// the reply at the x reached. The leader's rows hold only roughly, unless they are bounds on x.
std::optional<Reply> descend_smoothly(const KktModel& compiled, Vector start, double first_mu,
                                      Budget& budget);

}  // namespace bicert::solver::search
