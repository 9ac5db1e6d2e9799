// Local minimality by the curves on which the follower is stationary. proofs/curves.md
#pragma once

#include <functional>

#include "verify/local/local_minimum.hpp"
#include "verify/point/exact_point.hpp"

namespace bicert::verifier {

/// The point is proved bilevel-feasible. `is_only_reply` says whether `unique_reply` is proved.
/// It decides what is open only for a small polynomial model without duals, at a rational point.
void decide_by_curves(ExactPoint& point, const std::function<bool()>& is_only_reply,
                      LocalVerdicts& verdicts);

}  // namespace bicert::verifier
