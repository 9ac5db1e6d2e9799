// Points on kinks, refined in the problem that the verifier makes smooth.
#pragma once

#include "solve/refine/certify.hpp"

namespace bicert::solver {

using Settle = Certified (*)(const model::Problem&, const model::Point&, const CertifyOptions&);

/// What `settle` makes of the point, in the problem as it is or with its kinks lifted: whichever
/// proves more.
Certified settle_with_kinks(const model::Problem& problem, const model::Point& start,
                            const CertifyOptions& options, Settle settle);

}  // namespace bicert::solver
