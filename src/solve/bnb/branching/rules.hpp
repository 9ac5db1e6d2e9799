// The branching rules. Each file in this folder says what its own does.
#pragma once

#include "solve/bnb/context.hpp"

namespace bicert::solver::bnb {

std::unique_ptr<BranchingRule> make_tie_branching(Context& at);
std::unique_ptr<BranchingRule> make_integers_first(Context& at);
std::unique_ptr<BranchingRule> make_value_function_branching(Context& at);
std::unique_ptr<BranchingRule> make_reliability_branching(Context& at);
std::unique_ptr<BranchingRule> make_spatial_branching(Context& at);

/// Without a solution to go by: an integer, an open pair, or the widest range of x or y.
std::optional<Branching> branch_blindly(Context& at, bool discrete_first);

/// Of the range that the unknown had at the root; 0 if it is too narrow to split.
double relative_width(const Context& at, int column);
/// A split near that value, which leaves a fair part on each side.
Branching split_near(const Context& at, int column, double near);

}  // namespace bicert::solver::bnb
