// From a solution of a relaxation to one at which the leader's integers are whole.
#pragma once

#include <functional>
#include <optional>
#include <span>

#include "solve/nlp/program.hpp"

namespace bicert::solver::search {

/// Solves a problem from `point` with the `held` variables fixed at their values there. Returns the
/// objective, or nothing if no feasible point was found.
using HeldSolve = std::function<std::optional<double>(Vector& point, const Indices& held)>;

/// Solves the relaxation. Then, while an integer is fractional, holds the one nearest to a whole
/// number at the better of its two neighbours. `held` lists those that are fixed from the start.
/// On failure `point` is the last one that was feasible.
bool dive(const Indices& integers, Indices held, Vector& point, const HeldSolve& solve);

}  // namespace bicert::solver::search
