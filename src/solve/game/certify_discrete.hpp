// From a point of a game, or of a problem with an integer follower, to an exact one with verdicts.
//
// With the integers held, the continuous part is refined on the followers' joint KKT system. Each
// follower whom convexity does not settle is then solved exactly, which gives its tree or a better
// reply.
#pragma once

#include "solve/refine/certify.hpp"

namespace bicert::solver {

/// Whether the problem needs the functions below, and not those of refine/certify.hpp.
inline bool is_discrete(const model::Problem& problem) {
  return problem.is_game() || problem.has_integer_follower();
}

/// A `start` that is exactly feasible is judged as it is. Otherwise its integers are rounded, and
/// the rest moves to an exact point next to it. `options.replies` is not used.
Certified certify_discrete(const model::Problem& problem, const model::Point& start,
                           const CertifyOptions& options);

/// The same for a point from anywhere, which moves only within `options.radius`, and only to a
/// point that is proved feasible.
Certified certify_discrete_given(const model::Problem& problem, const model::Point& given,
                                 const CertifyOptions& options);

}  // namespace bicert::solver
