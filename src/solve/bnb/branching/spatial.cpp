// Spatial branching by violation transfer (Tawarmalani and Sahinidis, 2004): it splits the unknown
// that is most to blame for the products and functions that the LP gets wrong.
#include <cmath>

#include "solve/bnb/branching/rules.hpp"
#include "verify/tree/lines.hpp"

namespace bicert::solver::bnb {
namespace {

/// A split leaves at least this share of a range on each side.
constexpr double least_part = 0.2;
/// A range this narrow, relative to its size, is not split: the LP cannot tell the parts apart.
constexpr double narrowest_split = 1e-8;
/// An infinite range is not split farther out than this, for the same reason.
constexpr double farthest_split = 1e7;
/// An infinite range is split outward by a factor, but not so far that the finite part is unwieldy.
constexpr double least_factor = 2, greatest_factor = 16;
/// An error matters by its price in the LP. One without a price still hides a violation.
constexpr double base_price = 1e-3;

double mignitude(double low, double high) { return std::max({0.0, low, -high}); }

class SpatialBranching : public BranchingRule {
 public:
  using BranchingRule::BranchingRule;

  std::optional<Branching> select() override {
    const Relaxation& r = at.relaxation;
    const std::span<const double> solution = at.solution();
    find_prices();
    blame_.assign(r.unknowns, 0);
    pair_ = {};
    for (int column = r.unknowns; column < r.columns(); ++column) {
      double product = 1;
      for (const int v : r.factors(column)) product *= solution[v];
      charge(column, product, r.factors(column));
    }
    for (const Relaxation::Curve& curve : r.curves) {
      const numeric::Interval exact =
          tree::curve_on(curve.function, solution[curve.argument]).value;
      charge(curve.value, exact.is_bounded() ? exact.midpoint() : farthest_split,
             {&curve.argument, 1});
    }
    // A function's range follows from its argument's, which also tightens the lines.
    for (auto curve = r.curves.rbegin(); curve != r.curves.rend(); ++curve) {
      if (relative_width(at, curve->argument) > 0)
        blame_[curve->argument] += std::exchange(blame_[curve->value], 0);
    }
    if (pair_.first > 0) return Branching{pair_.second};
    const auto worst = static_cast<int>(std::ranges::max_element(blame_) - blame_.begin());
    if (!(blame_[worst] > 0)) return std::nullopt;
    return split_near(at, worst, solution[worst]);
  }

 private:
  void find_prices() {
    prices_.assign(at.relaxation.columns(), 0);
    highest_price_ = least_violation;
    for (const WeightedRow& row : at.lp.weights(lp::Outcome::optimal)) {
      if (row.cut != nullptr && row.cut->life == Cut::Life::brief) continue;  // it only relaxes
      for (const auto& [column, value] :
           (row.cut != nullptr ? row.cut->form : at.relaxation.facts[row.fact].form).entries) {
        highest_price_ = std::max(highest_price_, prices_[column] += std::abs(row.weight * value));
      }
    }
  }

  /// Fixing an integer makes its products exact, so while there is one it takes all the blame.
  void charge(int column, double exact, std::span<const int> culprits) {
    const double error = std::abs(at.solution()[column] - exact);
    if (error <= least_violation * std::max(1.0, std::abs(exact))) return;
    const auto is_whole = [&](int v) {
      return at.relaxation.is_integer[v] && relative_width(at, v) > 0;
    };
    const bool has_whole = std::ranges::any_of(culprits, is_whole);
    const auto width = [&](int v) { return has_whole && !is_whole(v) ? 0 : relative_width(at, v); };
    double total = 0;
    for (const int v : culprits) total += width(v);
    const double cost =
        std::min(error, farthest_split) * (prices_[column] + base_price * highest_price_);
    for (const int v : culprits) blame_[v] += total > 0 ? cost * width(v) / total : 0;
    const auto is_bounded = [&](int v) { return at.domain.is_bounded(v); };
    if (has_whole || cost <= pair_.first || std::ranges::all_of(culprits, is_bounded)) return;
    for (const int v : culprits) {
      if (const std::optional<tree::Either> pair =
              is_bounded(v) ? pair_that_fixes(v) : std::nullopt)
        pair_ = {cost, *pair};
    }
  }

  /// Beside an unbounded factor no split of a range makes a product exact, but fixing the other
  /// does.
  std::optional<tree::Either> pair_that_fixes(int column) const {
    const Relaxation& r = at.relaxation;
    for (const int k : at.domain.is_fixed(column) ? std::span<const int>() : r.facts_with[column]) {
      for (const int p :
           r.facts[k].row < 0 && at.breach(k) == 0 ? r.pairs_with[k] : std::span<const int>()) {
        if (!at.domain.is_decided(r.pairs[p]))
          return tree::Either{r.pairs[p].index, r.pairs[p].members[0] == k ? 0U : 1U};
      }
    }
    return std::nullopt;
  }

  std::vector<double> prices_, blame_;
  double highest_price_ = 0;
  std::pair<double, tree::Either> pair_{};  // the costliest error that a pair would end
};

}  // namespace

// An infinite range is first mapped to a finite one, by t / (1 + |t|).
double relative_width(const Context& at, int column) {
  const double low = at.domain.lower(column), high = at.domain.upper(column);
  const double size = std::max(1.0, mignitude(low, high)), radius = (high - low) / 2;
  if (radius <= narrowest_split * size || size >= farthest_split) return 0;
  const auto [root_low, root_high] = at.known.root_box[column];
  if (root_high - root_low < infinity) return 2 * radius / (root_high - root_low);
  return radius < infinity ? std::min(radius / size, 1.0) : 1 / std::sqrt(size);
}

Branching split_near(const Context& at, int column, double near) {
  const double low = at.domain.lower(column), high = at.domain.upper(column);
  const std::optional<Number> through = at.goal.exact ? at.goal.point[column] : std::nullopt;
  Number value;
  if (through && low < through->approximate() && through->approximate() < high) {
    value = *through;
  } else if (at.domain.is_bounded(column)) {
    const double margin = least_part * (high - low);
    value =
        Number::from_double(rounded_to(std::clamp(near, low + margin, high - margin), margin / 4));
  } else if (low >= 0 || high <= 0) {
    const double size = std::max(1.0, mignitude(low, high));
    const double out = std::clamp(2 * std::abs(near), least_factor * size, greatest_factor * size);
    value = Number::from_double(rounded_to(low >= 0 ? out : -out, size / 2));
  }
  if (at.relaxation.is_integer[column]) value = value.floor();
  return {tree::Split{at.relaxation.unknown_of(column), Side::upper, value},
          near <= value.approximate() ? 0 : 1};
}

std::unique_ptr<BranchingRule> make_spatial_branching(Context& at) {
  return at.relaxation.is_nonlinear() ? std::make_unique<SpatialBranching>(at) : nullptr;
}

}  // namespace bicert::solver::bnb
