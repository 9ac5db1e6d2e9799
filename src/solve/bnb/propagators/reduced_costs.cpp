// Reduced-cost fixing (Dantzig, Fulkerson and Johnson, 1954): an integer cannot move so far from
// its bound that the LP's value passes the cutoff. The duals' sum becomes one fact, for all of
// them.
#include <cmath>

#include "solve/bnb/dual_proof.hpp"
#include "solve/bnb/node_bound.hpp"
#include "solve/bnb/propagators/propagators.hpp"

namespace bicert::solver::bnb {
namespace {

/// The room is taken this much larger, for what the rounding of the weights loses.
constexpr double room_margin = 1e-4;
/// A recorded sum is paid for if it narrows this share of the integers that are not fixed.
constexpr double least_fixed_share = 0.15;

class ReducedCostFixing : public Propagator {
 public:
  using Propagator::Propagator;

  void propagate() override {
    if (!std::isfinite(at.goal.best) || at.lp.is_on_floor()) return;
    Domain& domain = at.domain;
    const std::optional<WholeObjective>& whole = at.relaxation.whole;
    const double highest = whole ? whole->offset.approximate() +
                                       whole->slope.approximate() *
                                           domain.upper(at.relaxation.column_of(whole->unknown))
                                 : domain.upper(at.relaxation.target);
    const double margin =
        room_margin * std::abs(highest - at.lp.value()) + value_accuracy * at.goal.scale();
    const double room = std::max(0.0, highest - at.lp.value()) + 2 * margin;
    struct Fixing {
      int column;
      Side side;
      double value;
    };
    std::vector<Fixing> fixings;
    double free = 0;
    for (const int column : at.relaxation.integers) {
      if (domain.is_fixed(column) || at.relaxation.is_defined[column]) continue;
      ++free;
      const double cost = at.lp.program().reduced_cost(column);
      if (std::abs(cost) <= least_violation) continue;
      const Fixing fixing{column, cost > 0 ? Side::upper : Side::lower,
                          at.solution()[column] + room / cost};
      if (is_worth_a_step(at.relaxation, domain, column, fixing.side, fixing.value))
        fixings.push_back(fixing);
    }
    domain.work += 10 * free;
    if (fixings.empty()) return;
    std::size_t fact = 0;
    if (at.records()) {
      if (static_cast<double>(fixings.size()) < least_fixed_share * free) return;
      ObjectiveDuals duals = objective_duals(at);
      fact = domain.prover()->node().facts().size();
      if (!prove_by(at.relaxation, domain, std::move(duals.weights), {duals.column, margin},
                    [&](Summands terms) { return domain.take(tree::AddFact{std::move(terms)}); })) {
        return;
      }
    }
    for (const auto& [column, side, value] : fixings) {
      if (!domain.tighten(column, side, value, 0, [&] { return Summands{{1, fact}}; })) break;
    }
  }
};

}  // namespace

std::unique_ptr<Propagator> make_reduced_cost_fixing(Context& at) {
  return at.relaxation.integers.empty() ? nullptr : std::make_unique<ReducedCostFixing>(at);
}

}  // namespace bicert::solver::bnb
