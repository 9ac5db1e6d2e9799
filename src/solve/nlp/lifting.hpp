// Moving what a Newton step cannot handle out of a level's functions and into rows.
//
// Where a smaller max(a, b) can only help a level, that level gets a variable t in its place, with
// the rows a <= t and b <= t; likewise for abs and min. A root b^(p/k) whose base can reach zero
// becomes s^p with s >= 0 and s^k = b. A long sum inside a function gets a variable too,
// which keeps the Hessian sparse. None of this changes the solutions. Other kinks stay.
#pragma once

#include <unordered_map>

#include "solve/nlp/bounds.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::solver::search {

using verifier::functions_of;
using verifier::is_kink;

/// Sums that have a variable of their own. The leader uses those of the follower too.
using NamedSums = std::unordered_map<model::Expr, model::Expr>;

/// Rewrites a level whose own variables are those from `first_own` on. The added variables get the
/// graph's indices from `next` on. Returns what each of them stands for.
std::vector<model::Expr> lift_level(model::Graph& graph, model::Level& level, const Box& bounds,
                                    std::size_t first_own, std::size_t next, NamedSums& named);

}  // namespace bicert::solver::search
