// The global verdicts, from a proved bound and from points. proofs/global.md
#pragma once

#include "model/problem.hpp"
#include "verify/tree/bound.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// At least (F - bound) / max(1, |F|), for every F that `objective` encloses.
std::optional<numeric::Rational> gap_between(const Real& objective, const Bound& bound);

/// `bound` is proved. `point` and `better` are what the verifier found at two points, or null.
/// With a point it gives `global_minimum` and `global_within_gap`, and `local_minimum` where that
/// follows; without one, `infeasible`.
Verdicts global_verdicts(const Bound& bound, const numeric::Rational& gap, const Findings* point,
                         const Findings* better = nullptr);

}  // namespace bicert::verifier
