// Local minimality for the bilevel problem itself. proofs/local-minimum.md
#pragma once

#include "verify/local/kkt_pieces.hpp"
#include "verify/point/exact_point.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

struct LocalVerdicts {
  Verdict minimum, strict;
};

/// The point is proved bilevel-feasible.
LocalVerdicts decide_local_minimum(ExactPoint& point, PieceEffort effort);

/// The same without the division at kinks.
LocalVerdicts decide_smooth_minimum(ExactPoint& point, PieceEffort effort);

}  // namespace bicert::verifier
