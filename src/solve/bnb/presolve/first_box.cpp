// A first box for a strictly convex follower without bounds. Strong duality says that a sum of
// squares is at most a constant, and so bounds each of them. After that the LP does better without.
#include "solve/bnb/presolve/presolvers.hpp"

namespace bicert::solver::bnb {
namespace {

/// The squares form a triangular system, of which a round of propagation solves a few rows.
constexpr int triangular_rounds = 6;

}  // namespace

bool find_first_box(Formulation& model) {
  const std::size_t first = model.node().facts().size();
  if (model.study.ties.empty() || !add_strong_duality(model)) return false;
  for (std::size_t k = first, last = model.node().facts().size(); k < last; ++k)
    restate_with_squares(model, k, -1, true);
  propagate_facts(model, triangular_rounds);
  for (std::size_t k = first; k < model.node().facts().size(); ++k) model.leave_out(k);
  return true;
}

}  // namespace bicert::solver::bnb
