// A tree over the best replies alone. It may use their KKT conditions, so it closes exactly on a
// nonconvex quadratic follower, where branching on the variables only comes near.
// proofs/followers.md
#pragma once

#include <span>
#include <string>
#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"

namespace bicert::solver {

/// Steps which show that no best reply has an f below `value`, its value at `point`; or none. The
/// point is x and y, and the problem has one follower.
std::vector<std::string> prove_over_minimizers(const model::Problem& problem,
                                               std::span<const numeric::Rational> point,
                                               const numeric::Rational& value,
                                               const numeric::Deadline& deadline);

}  // namespace bicert::solver
