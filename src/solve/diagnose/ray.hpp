// A ray along which F falls without bound. One piece of a quadratic follower's KKT system is a
// polyhedron, so the ray is a point of it and a direction of its recession cone.
#pragma once

#include <optional>
#include <vector>

#include "solve/candidate.hpp"

namespace bicert::solver {

struct ProvedRay {
  std::vector<numeric::Rational> ray;  ///< as `verifier::decide_unbounded` takes it
  verifier::Verdict verdict;
};

/// On the piece of `far`, where the rows with a multiplier are tight and the others have none. It
/// helps if `far` lies far out along the ray. Empty unless the verifier proves `unbounded`.
std::optional<ProvedRay> find_ray(const model::Problem& problem, const Candidate& far,
                                  const numeric::Deadline& deadline);

}  // namespace bicert::solver
