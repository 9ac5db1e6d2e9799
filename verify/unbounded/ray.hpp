// `unbounded`, by a ray of the follower's KKT points along which F falls. proofs/unbounded.md
#pragma once

#include <span>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// `ray` is a start and then a direction, each with x, y and a multiplier for each of the
/// follower's rows. The verdict is about the optimistic problem, and is never refuted. Its evidence
/// has the `direction`.
Verdict decide_unbounded(const model::Problem& problem, std::span<const numeric::Rational> ray,
                         const numeric::Deadline& deadline = {});

}  // namespace bicert::verifier
