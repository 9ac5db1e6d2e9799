// Local minimality for the bilevel problem itself. proofs/local-minimum.md
#pragma once

#include "verify/point/exact_point.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

struct LocalVerdicts {
  Verdict minimum, strict;
};

/// The point is proved bilevel-feasible. With `wants_strict` no work is spared on that verdict.
LocalVerdicts decide_local_minimum(ExactPoint& point, bool wants_strict);

/// The same without the division at kinks.
LocalVerdicts decide_smooth_minimum(ExactPoint& point, bool wants_strict);

}  // namespace bicert::verifier
