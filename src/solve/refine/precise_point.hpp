// A point whose y misses the follower's reply by less than doubles can see.
#pragma once

#include <optional>

#include "solve/refine/certify.hpp"

namespace bicert::solver {

/// The x of `start` with the reply that higher precision finds there, which may be far from its y.
/// Empty unless it is proved feasible.
std::optional<Certified> find_precise_point(const model::Problem& problem,
                                            const model::Point& start,
                                            const CertifyOptions& options);

}  // namespace bicert::solver
