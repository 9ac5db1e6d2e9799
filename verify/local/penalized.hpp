// Strict local minimality for the penalized problem (3.1). proofs/penalized-minimum.md
#pragma once

#include "verify/zero/stationarity.hpp"

namespace bicert::verifier {

/// The point is proved stationary. `z_is_best` says whether z is a global minimizer at x.
Verdict decide_penalized_minimum(ExactPoint& point, const IndexSets& sets,
                                 const Verdict& z_is_best);

}  // namespace bicert::verifier
