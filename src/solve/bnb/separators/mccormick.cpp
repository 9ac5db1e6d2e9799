// McCormick's planes (1976): the product of the distances of two columns from their ends is
// nonnegative. If one factor is fixed, the product is a multiple of the other.
#include <cmath>

#include "solve/bnb/separators/separators.hpp"

namespace bicert::solver::bnb {
namespace {

constexpr double work_per_product = 30;

void add_plane(Context& at, const Relaxation::Product& p, Side first, Side second, bool anyway,
               Cuts& cuts) {
  const double a = end_for_cut(at, p.a, first), b = end_for_cut(at, p.b, second),
               turn = first == second ? 1 : -1;
  if (std::isnan(a * b)) return;
  const auto factors = [&] {
    return std::vector{from_end(at.domain, at.relaxation, p.a, first),
                       from_end(at.domain, at.relaxation, p.b, second)};
  };
  offer_product(
      at, cuts,
      form_from({{p.ab, turn}, {p.a, -turn * b}, {p.b, -turn * a}, {no_column, turn * a * b}}),
      factors, false, anyway);
}

class McCormickCuts : public Separator {
 public:
  using Separator::Separator;

  void separate(Cuts& cuts) override {
    at.domain.work += work_per_product * static_cast<double>(at.relaxation.products.size());
    std::vector<Relaxation::Product> multiples;  // each with its fixed factor first
    std::vector<bool> is_violated(at.relaxation.columns());
    for (Relaxation::Product p : at.relaxation.products) {
      if (!at.domain.is_fixed(p.a) && !at.domain.is_fixed(p.b)) {
        by_planes(p, cuts);
        continue;
      }
      if (!at.domain.is_fixed(p.a)) std::swap(p.a, p.b);
      const double factor = end_for_cut(at, p.a, Side::lower);
      if (factor == 0 || std::isnan(factor) || at.domain.is_fixed(p.b))
        continue;  // the box says it
      multiples.push_back(p);
      if (std::abs(value(p.ab) - factor * value(p.b)) >
          least_violation * std::max(1.0, std::abs(factor)))
        is_violated[p.a] = true;
    }
    // All products of a factor come at once, or a degenerate LP escapes to another in each round.
    std::erase_if(multiples, [&](const Relaxation::Product& p) { return !is_violated[p.a]; });
    if (!multiples.empty()) add_multiples(multiples, cuts);
  }

 private:
  double value(int column) const { return at.solution()[column]; }

  void add_multiples(const std::vector<Relaxation::Product>& multiples, Cuts& cuts) {
    std::vector<bool> has_row(at.relaxation.columns());
    for (const CutPool::Aged& aged : at.lp.pool().active()) {
      if (aged.cut->fixed.column != no_column) has_row[aged.cut->form.entries[0].column] = true;
    }
    for (const auto& [fixed, other, product] : multiples) {
      if (has_row[product]) continue;
      Cut cut{form_from({{product, 1}, {other, -at.domain.lower(fixed)}}), {1}, true};
      cut.fixed = {fixed, at.domain.lower(fixed)};
      if (at.records()) {
        cut.proof.factors =
            tree::factors_of({from_end(at.domain, at.relaxation, fixed, Side::lower),
                              tree::AnySign{{{at.relaxation.monomials[other], 1}}}});
      }
      cuts.push_back(finished(std::move(cut)));
    }
  }

  void by_planes(const Relaxation::Product& p, Cuts& cuts) {
    const double excess = value(p.ab) - value(p.a) * value(p.b);
    if (std::abs(excess) <= least_violation || (p.a == p.b && excess < 0)) return;
    // Of the two planes on the violated side, the one that is violated more.
    const double turn = excess < 0 ? 1 : -1;
    std::optional<std::pair<Side, Side>> best;
    double lowest = 0;
    for (const Side side : both_sides) {
      const Side other = turn > 0 ? side : opposite(side);
      const double slack = turn * ((value(p.a) - end_for_cut(at, p.a, side)) *
                                       (value(p.b) - end_for_cut(at, p.b, other)) +
                                   excess);
      if (slack < lowest) std::tie(best, lowest) = std::pair(std::pair(side, other), slack);
    }
    if (best) add_plane(at, p, best->first, best->second, false, cuts);
  }
};

}  // namespace

void add_all_planes(Context& at, const Relaxation::Product& product, Cuts& cuts) {
  for (const Side first : both_sides) {
    for (const Side second : both_sides) add_plane(at, product, first, second, true, cuts);
  }
}

std::unique_ptr<Separator> make_mccormick_cuts(Context& at) {
  return at.relaxation.products.empty() ? nullptr : std::make_unique<McCormickCuts>(at);
}

}  // namespace bicert::solver::bnb
