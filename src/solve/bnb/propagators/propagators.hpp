// The propagators. Each file in this folder says what its own does.
#pragma once

#include "solve/bnb/context.hpp"

namespace bicert::solver::bnb {

std::unique_ptr<Propagator> make_activity_propagator(Context& at);
std::unique_ptr<Propagator> make_probing(Context& at);
std::unique_ptr<Propagator> make_reply_bounds(Context& at);
std::unique_ptr<Propagator> make_fixed_factors(Context& at);
std::unique_ptr<Propagator> make_lp_tightening(Context& at);
std::unique_ptr<Propagator> make_reduced_cost_fixing(Context& at);

enum class Reach : std::uint8_t {
  everything,  ///< all facts, for all unknowns
  changes,     ///< the facts that have changed, for integers and what shapes a cut
  probe,       ///< a few short facts near the change, for all unknowns
};
void propagate_activities(const Relaxation& relaxation, Domain& domain, Reach reach,
                          const numeric::Deadline& deadline);

/// By the duals of an LP that has pushed the column to `value`, if that is worth a step.
bool tighten_by_duals(Context& at, int column, Side side, double value, Weights duals);

/// Whether a new bound on that side takes enough off the range to be worth a step.
bool is_worth_a_step(const Relaxation& relaxation, const Domain& domain, int column, Side side,
                     double value);
/// How much a bound near `value` may give away for a short text.
double grain_for(const Domain& domain, int column, double value);

}  // namespace bicert::solver::bnb
