// The global verdicts, from a proved bound and from points. proofs/global.md
#pragma once

#include <span>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "verify/tree/bound.hpp"
#include "verify/verdict.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

/// At least (F - bound) / max(1, |F|), for every F that `objective` encloses.
std::optional<numeric::Rational> gap_between(const Real& objective, const Bound& bound);

/// `bound` is proved. `point` and `better` are what the verifier found at two points, or null.
/// With a point it gives `global_minimum` and `global_within_gap`, and `local_minimum` where that
/// follows; without one, `infeasible`.
Verdicts global_verdicts(const Bound& bound, const numeric::Rational& gap, const Findings* point,
                         const Findings* better = nullptr);

/// `local_minimum`, by the leaves of a tree that touch the witness's point. `point` is what the
/// verifier found there. Throws what tree::replay does.
Verdict local_by_tree(const model::Problem& problem, const Witness& witness, const Findings& point,
                      std::span<const std::string> steps, const numeric::Deadline& deadline);

}  // namespace bicert::verifier
