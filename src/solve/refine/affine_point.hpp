// The exact point of a model with affine rows and a quadratic follower. Its active rows and its
// stationarity are linear equations, so one exact elimination takes the place of Newton's method.
#pragma once

#include <optional>

#include "solve/refine/certify.hpp"

namespace bicert::solver {

/// `start` has the follower's multipliers. The result is the point of its face of the KKT system at
/// which a quadratic F is stationary, or else one next to it. Empty unless it is proved feasible.
std::optional<Certified> find_affine_point(const model::Problem& problem, const model::Point& start,
                                           const CertifyOptions& options);

}  // namespace bicert::solver
