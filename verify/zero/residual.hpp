// The one verdict that a tolerance decides. proofs/residual.md
#pragma once

#include "numeric/deadline.hpp"
#include "verify/point/equations.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// Whether the norm of Phi^lambda at the witness's printed point is at most its tolerance. The
/// witness is well formed.
Verdict decide_residual(Equations& equations, const Witness& witness,
                        const numeric::Deadline& deadline);

}  // namespace bicert::verifier
