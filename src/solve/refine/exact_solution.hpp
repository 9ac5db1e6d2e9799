// The exact local solution of the bilevel problem next to an approximate one.
#pragma once

#include <optional>

#include "solve/refine/certify.hpp"
#include "solve/refine/rivals.hpp"

namespace bicert::solver {

/// The rivals at the point's x and y.
Rivals rivals_at(const model::Problem& problem, const model::Point& point,
                 const CertifyOptions& options);

/// Of the exact points found within `reach` of `start`, the one of which most is proved. `start`
/// has no multipliers.
std::optional<Certified> find_exact_solution(const model::Problem& problem,
                                             const model::Point& start, const Rivals& rivals,
                                             double reach, const CertifyOptions& options);

/// 0 if infeasible, 1 if undecided, 2 if feasible, 3 if a local minimizer, 4 if a strict one.
int merit_of(const Certified& certified);

}  // namespace bicert::solver
