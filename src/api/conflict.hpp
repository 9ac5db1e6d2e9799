// Why a model is infeasible, in the fields and the words of a result.
#pragma once

#include "api/internal.hpp"
#include "solve/search/bilevel.hpp"

namespace bicert {

/// For a model that is proved infeasible: what clashes. That replaces the search's `guess` in the
/// message, unless the proof leaves open why the follower has no best reply, or no duals.
void add_conflict(Result& result, const model::Problem& problem,
                  const solver::BilevelOptions& options, const std::string& guess);

}  // namespace bicert
