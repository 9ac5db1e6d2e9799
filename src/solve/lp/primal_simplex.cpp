// From a feasible basis only. It has Devex pricing and the ratio test of Harris (1973).
#include <algorithm>
#include <cmath>

#include "solve/lp/simplex.hpp"

namespace bicert::solver::lp {
namespace {

/// A smaller entry of the pivot column is taken for zero.
constexpr double least_primal_pivot = 1e-9;
/// After so many pivots in a row without a move, chance picks among the columns: that ends cycles.
constexpr int max_degenerate_pivots = 50;
/// The reference weights start anew once one has grown this large.
constexpr double largest_devex_weight = 1e6;

}  // namespace

int Simplex::choose_entering(bool at_random) {
  int best = -1;
  double highest = 0;
  for (int j = 0; j < n() + m(); ++j) {
    if (std::abs(at.reduced_costs[j]) <= simplex_tolerance) continue;
    const double violation = dual_violation(j);
    if (!(violation > simplex_tolerance)) continue;
    const double score = violation * violation / devex_[j] * (at_random ? random() * random() : 1);
    if (best >= 0 && !(score > highest)) continue;
    highest = score;
    best = j;
  }
  return best;
}

std::pair<int, double> Simplex::primal_ratio_test(int entering, double direction) const {
  const auto room = [&](int i) {
    const int j = at.basic[i];
    return std::max(0.0,
                    direction * pivot_column_[i] > 0 ? at.x[j] - lower[j] : upper[j] - at.x[j]);
  };
  const double range = upper[entering] - lower[entering];
  double longest = infinity;
  for (int i = 0; i < m(); ++i) {
    const double slope = std::abs(pivot_column_[i]);
    if (slope > least_primal_pivot)
      longest = std::min(longest, (room(i) + simplex_tolerance / 4) / slope);
  }
  if (range <= longest) return {-1, range};
  int best = -1;
  double steepest = least_primal_pivot;
  for (int i = 0; i < m(); ++i) {
    const double slope = std::abs(pivot_column_[i]);
    if (!(slope > steepest) || !(room(i) <= longest * slope)) continue;
    steepest = slope;
    best = i;
  }
  return {best, best < 0 ? infinity : room(best) / steepest};
}

Outcome Simplex::run_primal(const Limits& limits) {
  devex_.assign(n() + m(), 1);
  for (int degenerate = 0;;) {
    const int entering = choose_entering(degenerate > max_degenerate_pivots);
    if (entering < 0) {
      if (pivots > 0) compute_primal();
      return Outcome::optimal;
    }
    if (is_stopped(limits)) return Outcome::unfinished;
    const double direction = at.reduced_costs[entering] < 0 ? 1 : -1;
    compute_pivot_column(entering);
    const auto [place, step] = primal_ratio_test(entering, direction);
    if (!(step < infinity)) return Outcome::unbounded;
    degenerate = step > simplex_tolerance ? 0 : degenerate + 1;
    for (int i = 0; i < m(); ++i) at.x[at.basic[i]] -= direction * step * pivot_column_[i];
    if (place < 0) {
      place_at_bound(entering, direction > 0 ? Place::upper : Place::lower);
      ++pivots;
      continue;
    }
    at.x[entering] += direction * step;
    compute_pivot_row(place);
    if (pivot_row_[entering] == 0) in_pivot_row_.push_back(entering);
    const double pivot = pivot_row_[entering] = pivot_column_[place];
    const double weight = devex_[entering] / (pivot * pivot);
    for (const int j : in_pivot_row_) {
      devex_[j] = std::max(devex_[j], weight * pivot_row_[j] * pivot_row_[j]);
    }
    devex_[at.basic[place]] = std::max(weight, 1.0);
    if (!(weight < largest_devex_weight)) std::ranges::fill(devex_, 1);
    at.edge_weights[entering] = 1;
    if (exchange(place, entering, direction * pivot > 0 ? Place::lower : Place::upper)) {
      compute_primal();
    }
  }
}

}  // namespace bicert::solver::lp
