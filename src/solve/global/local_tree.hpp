// A proof of local minimality by the tree, on a small box around a rational point. It needs no
// constraint qualification and lists no pieces, so it serves where the point is degenerate.
#pragma once

#include "solve/global/point_search.hpp"

namespace bicert::solver::global {

/// x and y, and with duals w, of a rational point that is proved feasible and has a rational F.
std::optional<std::vector<numeric::Rational>> rational_point(const model::Problem& problem,
                                                             const Certified& certified);

/// The steps for `local_by_tree`, or none.
std::vector<std::string> prove_locally(const model::Problem& problem, const PointSearch& points,
                                       std::span<const numeric::Rational> point,
                                       const numeric::Rational& value,
                                       const numeric::Deadline& deadline);

}  // namespace bicert::solver::global
