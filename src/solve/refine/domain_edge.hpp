// An exact point may lie on the edge of a function's domain, and its nearest doubles outside.
// Whoever evaluates the printed point would then get NaN.
#pragma once

#include <vector>

#include "model/problem.hpp"

namespace bicert::solver {

/// x and y with one entry moved by at most 1e-13 of its size, so that every function is defined
/// there whatever the rounding. Empty if the nearest doubles will do, or if no such move exists.
/// It takes a pass over the model for each entry.
std::vector<numeric::Rational> inside_domains(const model::Problem& problem,
                                              std::vector<double> point);

}  // namespace bicert::solver
