// McCormick's planes (1976): the product of the distances of two columns from their ends is
// nonnegative.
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
    for (const Relaxation::Product& product : at.relaxation.products) by_planes(product, cuts);
  }

 private:
  double value(int column) const { return at.solution()[column]; }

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
