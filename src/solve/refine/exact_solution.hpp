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
/// has no multipliers. `gives_up` is asked once, if the likeliest guess gives no point that may be
/// feasible.
std::optional<Certified> find_exact_solution(const model::Problem& problem,
                                             const model::Point& start, const Rivals& rivals,
                                             double reach, const CertifyOptions& options,
                                             const std::function<bool()>& gives_up = {});

/// How much is proved of a point, from the least to the most.
enum class Merit : std::uint8_t { infeasible, undecided, feasible, minimum, strict_minimum };

Merit merit_of(const Certified& certified);

}  // namespace bicert::solver
