// Optimization-based bound tightening (Quesada and Grossmann, 1993): pushes each unknown that
// shapes a cut to both its ends, by the LP. The solutions on the way show which ends cannot move
// (Gleixner et al., 2017).
#include "solve/bnb/dual_proof.hpp"
#include "solve/bnb/propagators/propagators.hpp"

namespace bicert::solver::bnb {
namespace {

/// Below the root it runs at every so many levels, and only if the unknowns are few.
constexpr int tightening_interval = 4;
constexpr long few_unknowns = 16;
constexpr double max_tightening_work = 1e7;

class LpTightening : public Propagator {
 public:
  explicit LpTightening(Context& context) : Propagator(context) {
    for (int j = 0; j < at.relaxation.unknowns; ++j) {
      if (at.relaxation.shapes_cuts[j]) columns_.push_back(j);
    }
  }

  void propagate() override {
    if (at.depth > 0 &&
        (std::ssize(columns_) > few_unknowns || at.depth % tightening_interval != 0))
      return;
    Domain& domain = at.domain;
    const lp::Basis basis = at.lp.program().basis();
    std::vector<std::array<double, 2>> seen;
    seen.reserve(columns_.size());
    for (const int j : columns_) seen.push_back({at.solution()[j], at.solution()[j]});
    const double limit = domain.work + max_tightening_work;
    for (std::size_t i = 0; i < columns_.size() && domain.work < limit; ++i) {
      for (const Side side : both_sides) {
        if (domain.is_empty() || at.deadline.expired() ||
            !is_worth_a_step(at.relaxation, domain, columns_[i], side,
                             seen[i][static_cast<int>(side)]) ||
            at.lp.push(columns_[i], side) != lp::Outcome::optimal) {
          continue;
        }
        for (std::size_t k = 0; k < columns_.size(); ++k) {
          const double value = at.solution()[columns_[k]];
          seen[k] = {std::min(seen[k][0], value), std::max(seen[k][1], value)};
        }
        tighten_by_duals(at, columns_[i], side, at.solution()[columns_[i]],
                         at.lp.weights(lp::Outcome::optimal));
      }
    }
    at.lp.program().set_basis(basis);
    at.is_solved = at.lp.solve() == lp::Outcome::optimal;
  }

 private:
  std::vector<int> columns_;
};

}  // namespace

bool tighten_by_duals(Context& at, int column, Side side, double value, Weights duals) {
  Domain& domain = at.domain;
  if (!is_worth_a_step(at.relaxation, domain, column, side, value)) return false;
  const double grain = grain_for(domain, column, value);
  if (!at.records()) return domain.narrow(column, side, value - inward(side) * grain);
  return prove_by(at.relaxation, domain, std::move(duals), {column, grain}, [&](Summands terms) {
    return domain.tighten_exactly(at.relaxation.unknown_of(column), side, grain, std::move(terms));
  });
}

std::unique_ptr<Propagator> make_lp_tightening(Context& at) {
  return at.relaxation.is_nonlinear() ? std::make_unique<LpTightening>(at) : nullptr;
}

}  // namespace bicert::solver::bnb
