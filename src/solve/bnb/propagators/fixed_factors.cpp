// A product with a fixed factor is a multiple of the other one. Those equations go into the LP
// before it is solved: found one round at a time, they would let it escape to another in each.
#include <cmath>

#include "solve/bnb/propagators/propagators.hpp"

namespace bicert::solver::bnb {
namespace {

constexpr double work_per_fixed_product = 10;

class FixedFactors : public Propagator {
 public:
  using Propagator::Propagator;

  void propagate() override {
    const Domain& domain = at.domain;
    std::vector<bool> has_row(at.relaxation.columns());
    for (const CutPool::Aged& aged : at.lp.pool().active()) {
      if (aged.cut->fixed.column != no_column) has_row[aged.cut->form.entries[0].column] = true;
    }
    Cuts cuts;
    for (auto [fixed, other, product] : at.relaxation.products) {
      if (!domain.is_fixed(fixed)) std::swap(fixed, other);
      const double factor = domain.lower(fixed);
      // If both are fixed, or one is zero, the box says it.
      if (!domain.is_fixed(fixed) || domain.is_fixed(other) || factor == 0 || has_row[product] ||
          !(std::abs(factor) <= largest_in_a_cut))
        continue;
      Cut cut{form_from({{product, 1}, {other, -factor}}), {1}, true, Cut::Life::always};
      cut.fixed = {fixed, factor};
      if (at.records()) {
        const tree::Range exact =
            tree::range_of(at.relaxation.monomials[fixed], domain.prover()->node().box());
        if (exact.low != exact.high) continue;
        cut.proof.factors =
            tree::factors_of({from_end(domain, at.relaxation, fixed, Side::lower),
                              tree::AnySign{{{at.relaxation.monomials[other], 1}}}});
      }
      has_row[product] = true;
      cuts.push_back(finished(std::move(cut)));
    }
    at.domain.work += work_per_fixed_product * static_cast<double>(at.relaxation.products.size());
    at.lp.add(cuts);
  }
};

}  // namespace

std::unique_ptr<Propagator> make_fixed_factors(Context& at) {
  return at.relaxation.products.empty() ? nullptr : std::make_unique<FixedFactors>(at);
}

}  // namespace bicert::solver::bnb
