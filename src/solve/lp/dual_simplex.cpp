#include <algorithm>
#include <cmath>

#include "solve/lp/simplex.hpp"

namespace bicert::solver::lp {
namespace {

/// A smaller entry of the pivot row is taken for zero.
constexpr double least_dual_pivot = 1e-9;
/// Below this a pivot is taken only from a fresh factorization.
constexpr double doubtful_pivot = 1e-6;
/// The pivot, as its row and its column give it, may differ by this share.
constexpr double pivot_agreement = 1e-7;
/// After so many pivots in a row that leave the value as it is, the costs are perturbed.
constexpr int max_stalled_pivots = 25;
/// The recurrence of the edge weights may cancel below their true size, which is at least this.
constexpr double least_edge_weight = 1e-4;
/// A value is accurate to about this share of its size, which matters beside a large bound.
constexpr double relative_accuracy = 1e-13;

}  // namespace

int Simplex::choose_leaving() const {
  int best = -1;
  double highest = 0;
  for (int i = 0; i < m(); ++i) {
    const int j = at.basic[i];
    const double violation = std::max(lower[j] - at.x[j], at.x[j] - upper[j]);
    if (!(violation > simplex_tolerance) || violation <= relative_accuracy * std::abs(at.x[j]))
      continue;
    if (best >= 0 && !(violation * violation > highest * at.edge_weights[j])) continue;
    highest = violation * violation / at.edge_weights[j];
    best = i;
  }
  return best;
}

// Harris's two passes give a group of breakpoints. While the row would stay violated after all of
// them have flipped, they flip, and the next group is looked at.
int Simplex::dual_ratio_test(double sign, double violation) {
  breakpoints_.clear();
  flips_.clear();
  for (const int j : in_pivot_row_) {
    const double slope = sign * pivot_row_[j];
    if (!(std::abs(slope) > least_dual_pivot) || lower[j] == upper[j]) continue;
    if (at.places[j] != Place::free && at.places[j] != (slope > 0 ? Place::lower : Place::upper))
      continue;
    breakpoints_.push_back(
        {j, std::abs(slope), slope > 0 ? at.reduced_costs[j] : -at.reduced_costs[j]});
  }
  for (std::span<Breakpoint> rest = breakpoints_; !rest.empty();) {
    double step = infinity;
    for (const Breakpoint& point : rest) {
      step = std::min(step, (std::max(point.slack, 0.0) + simplex_tolerance / 2) / point.slope);
    }
    std::size_t count = 0;
    double relief = 0;
    for (Breakpoint& point : rest) {
      if (!(point.slack <= step * point.slope)) continue;
      relief += point.slope * (upper[point.variable] - lower[point.variable]);
      std::swap(point, rest[count++]);
    }
    work += 2 * static_cast<double>(rest.size());
    if (count == 0) break;
    if (!(relief < violation - simplex_tolerance)) {
      return std::ranges::max(rest.first(count), {}, &Breakpoint::slope).variable;
    }
    violation -= relief;
    for (const Breakpoint& point : rest.first(count)) flips_.push_back(point.variable);
    rest = rest.subspan(count);
  }
  return -1;
}

void Simplex::flip_bounds() {
  if (flips_.empty()) return;
  spare_.assign(m(), 0);
  for (const int j : flips_) {
    const double before = at.x[j];
    place_at_bound(j, at.places[j] == Place::lower ? Place::upper : Place::lower);
    add_column_to(spare_, j, before - at.x[j]);
  }
  factor.solve(spare_);
  for (int i = 0; i < m(); ++i) at.x[at.basic[i]] += spare_[i];
}

void Simplex::update_edge_weights(int place, int entering) {
  double own = 0;
  for (const double entry : inverse_row_) own += entry * entry;
  factor.solve(inverse_row_);
  const double inverse = 1 / pivot_column_[place];
  for (int i = 0; i < m(); ++i) {
    if (pivot_column_[i] == 0) continue;
    const double ratio = pivot_column_[i] * inverse;
    double& weight = at.edge_weights[at.basic[i]];
    weight = std::max(least_edge_weight, weight + ratio * (ratio * own - 2 * inverse_row_[i]));
  }
  at.edge_weights[entering] = std::max(least_edge_weight, own * inverse * inverse);
}

Outcome Simplex::run_dual(const Limits& limits) {
  bool is_perturbed = false, restarts = true;
  for (int stalled = 0;;) {
    if (restarts) {
      make_dual_feasible();
      compute_primal();
    }
    const int place = choose_leaving();
    if (place < 0) return Outcome::optimal;
    if (shifts_.empty() && value() > limits.value) return Outcome::past_limit;
    if (is_stopped(limits)) return Outcome::unfinished;
    const int leaving = at.basic[place];
    const bool is_above = at.x[leaving] > upper[leaving];
    const double bound = is_above ? upper[leaving] : lower[leaving], sign = is_above ? 1 : -1;
    compute_pivot_row(place);
    const int entering = dual_ratio_test(sign, sign * (at.x[leaving] - bound));
    if (entering < 0) {
      farkas = inverse_row_;
      for (double& weight : farkas) weight *= sign;
      return Outcome::infeasible;
    }
    compute_pivot_column(entering);
    const double pivot = pivot_column_[place];
    const bool agrees = std::abs(pivot - pivot_row_[entering]) <= pivot_agreement * std::abs(pivot);
    if ((!agrees || std::abs(pivot) < doubtful_pivot) && factor.exchanges() > 0) {
      if (keeps_factor) return Outcome::unfinished;
      factorize();
      compute_duals();
      restarts = true;
      continue;
    }
    if (!(pivot * pivot_row_[entering] > 0)) return Outcome::unfinished;

    double& price = at.reduced_costs[entering];
    if (sign * price * pivot < 0) price = 0;  // within the tolerance, and no step goes backward
    stalled = std::abs(price) > simplex_tolerance ? 0 : stalled + 1;
    flip_bounds();
    update_edge_weights(place, entering);
    const double step = (at.x[leaving] - bound) / pivot;
    for (int i = 0; i < m(); ++i) at.x[at.basic[i]] -= step * pivot_column_[i];
    at.x[entering] += step;
    restarts = exchange(place, entering, is_above ? Place::upper : Place::lower);
    if (stalled >= max_stalled_pivots * (is_perturbed ? max_stalled_pivots : 1)) {
      perturb_costs();
      is_perturbed = true;
      stalled = 0;
    }
  }
}

}  // namespace bicert::solver::lp
