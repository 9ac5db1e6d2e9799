// What `solve` and `verify` share of the work on the global bound.
#pragma once

#include "api/internal.hpp"
#include "api/supervisor.hpp"
#include "solve/global/global.hpp"

namespace bicert {

solver::BilevelOptions bilevel_options(const Options& options, const numeric::Deadline& deadline);

/// The effort, the gap and the share, with the progress going to the supervisor.
solver::GlobalOptions global_options(const Model& model, const Options& options,
                                     Supervisor& supervisor);

/// Adds the bound, the gap and the global verdicts to a result that has its point and its status.
void add_global(Result& result, const model::Problem& problem, const solver::GlobalResult& global,
                const Options& options);

}  // namespace bicert
