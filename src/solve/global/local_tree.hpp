// A proof of local minimality by the tree, on a small box around a rational point. It needs no
// constraint qualification and lists no pieces, so it serves where the point is degenerate.
#pragma once

#include "solve/global/root.hpp"
#include "solve/search/local_search.hpp"

namespace bicert::solver::global {

/// x and y, and with duals w, of a rational point that is proved feasible and has a rational F.
std::optional<std::vector<Rational>> rational_point(const model::Problem& problem,
                                                    const Certified& certified);

/// The steps for `local_by_tree`, or none.
Steps prove_locally(const Root& root, LocalSearch& search, std::span<const Rational> point,
                    const Rational& value, const numeric::Deadline& deadline);

}  // namespace bicert::solver::global
