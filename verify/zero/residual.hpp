// The one verdict that a tolerance decides. proofs/residual.md
#pragma once

#include "verify/point/equations.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// Whether the norm of Phi^lambda at the witness's printed point is at most its tolerance.
Verdict decide_residual(Equations& equations, const Witness& witness);

}  // namespace bicert::verifier
