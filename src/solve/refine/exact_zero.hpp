// The exact zero of Phi^lambda next to an approximate one.
#pragma once

#include <optional>

#include "solve/refine/certify.hpp"

namespace bicert::solver {

/// With all its verdicts; empty if none is proved within `reach` of `start`, entry by entry and
/// relative to max(1, |entry|).
std::optional<Certified> find_exact_zero(const model::Problem& problem, const model::Point& start,
                                         double reach, const CertifyOptions& options);

}  // namespace bicert::solver
