// Boxes around the feasible set. They guide the sampling, and constrain nothing.
#pragma once

#include <algorithm>

#include "model/problem.hpp"
#include "solve/nlp/program.hpp"

namespace bicert::solver::search {

/// Bounds on some variables; an end may be infinite.
struct Box {
  Vector lower, upper;

  double nearest(std::size_t i, double value) const {
    return std::max(lower[i], std::min(upper[i], value));
  }
};

/// The bounds on x and y from the linear rows in a single variable. A leader's row does not bind
/// the follower, so it bounds only x.
Box stated_bounds(const model::Problem& problem);

/// For a small problem, these with the missing ends that intervals can infer from the other rows.
Box implied_bounds(const model::Problem& problem);

}  // namespace bicert::solver::search
