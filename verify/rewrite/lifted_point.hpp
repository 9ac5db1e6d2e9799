// Verdicts on a point that a witness defines in the lifted problem. proofs/kinks.md
#pragma once

#include "verify/judge.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::verifier {

/// The witness has a `lifted` one.
Judgement judge_lifted(const model::Problem& problem, const Witness& witness,
                       const Request& request);

/// The witness of the original problem that `inner` defines.
Witness witness_through(const Lifting& lifting, Witness inner);

}  // namespace bicert::verifier
