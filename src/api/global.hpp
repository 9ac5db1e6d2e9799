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

/// The slack, if the options ask for the pessimistic problem. Throws InputError that names what it
/// cannot take.
std::optional<numeric::Rational> slack_for(const Model& model, const Options& options);

/// Sets `ray`, if the point's verdicts or the global ones prove `unbounded`.
void add_ray(Result& result, const solver::Certified* point, const solver::GlobalResult& global);

/// Sets `tie`, if the result has one at that point and its cost is quickly proved.
void add_tie(Result& result, const model::Problem& problem, const solver::Certified& point,
             const numeric::Deadline& deadline);

/// Adds the bound, the gap and the global verdicts to a result that has its point.
void add_global(Result& result, const Model& model, const solver::GlobalResult& global,
                const Options& options);
/// Adds the best value and the bound over time, if the options or the result's status ask for them.
void add_history(Result& result, const model::Problem& problem, const solver::GlobalResult& global,
                 const Options& options);

}  // namespace bicert
