// What the dual and the primal method share, and their interplay.
#include "solve/lp/simplex.hpp"

#include <algorithm>
#include <cmath>

namespace bicert::solver::lp {
namespace {

/// The dual and the primal method take turns at most this often. More is rounding going in circles.
constexpr int max_turns = 6;
/// Past so many exchanges the product form has lost too many digits.
constexpr std::size_t max_exchanges = 100;
/// It is also renewed once it is this many times as large as the factors, and so slower.
constexpr std::size_t exchange_growth = 4, least_exchanges = 20;
/// Large enough to break ties above the tolerance, and small enough to leave little to clean up.
constexpr double perturbation = 5e-7;
/// The clock is read after so many pivots.
constexpr int pivots_per_look = 16;
/// Nanoseconds for each operation of a factorization, and for each variable in a pivot.
constexpr double work_per_operation = 12, work_per_variable = 3;

}  // namespace

double Simplex::random() {
  random_state_ = random_state_ * 1'664'525U + 1'013'904'223U;  // Knuth and Lewis's generator
  return random_state_ * 0x1p-32;
}

void Simplex::place_at_bound(int j, Place wanted) {
  const bool has_lower = lower[j] > -infinity, has_upper = upper[j] < infinity;
  const Place place = has_upper && (wanted == Place::upper || !has_lower) ? Place::upper
                      : has_lower                                         ? Place::lower
                                                                          : Place::free;
  at.places[j] = place;
  at.x[j] = place == Place::upper ? upper[j] : place == Place::lower ? lower[j] : 0;
}

void Simplex::factorize() {
  at.basic.clear();
  for (int j = 0; j < n() + m(); ++j) {
    if (at.places[j] == Place::basic) at.basic.push_back(j);
  }
  for (const int j : factor.factorize(columns, m(), at.basic)) place_at_bound(j, Place::lower);
  for (const int j : at.basic) at.places[j] = Place::basic;
  work += work_per_operation * static_cast<double>(factor.operations());
  has_factor = true;
  at.has_duals = false;
}

void Simplex::add_column_to(std::vector<double>& sum, int j, double factor) const {
  if (j >= n()) {
    sum[j - n()] += factor;
    return;
  }
  for (const auto& [i, value] : columns[j]) sum[i] += factor * value;
}

void Simplex::compute_primal() {
  spare_.assign(m(), 0);
  for (int j = 0; j < n() + m(); ++j) {
    if (at.places[j] == Place::basic) continue;
    place_at_bound(j, at.places[j]);
    if (at.x[j] != 0) add_column_to(spare_, j, -at.x[j]);
  }
  factor.solve(spare_);
  for (int i = 0; i < m(); ++i) at.x[at.basic[i]] = spare_[i];
  work += 2 * work_per_variable * (n() + m()) + static_cast<double>(factor.factor_size());
}

void Simplex::compute_duals() {
  std::vector<double>& d = at.reduced_costs;
  d = cost;
  for (std::size_t j = 0; j < shifts_.size(); ++j) d[j] += shifts_[j];
  spare_.resize(m());
  for (int i = 0; i < m(); ++i) spare_[i] = d[at.basic[i]];
  factor.solve_transposed(spare_);
  for (int i = 0; i < m(); ++i) {
    if (spare_[i] == 0) continue;
    d[n() + i] -= spare_[i];
    for (const auto& [j, value] : rows[i]) d[j] -= spare_[i] * value;
    work += static_cast<double>(rows[i].size());
  }
  for (const int j : at.basic) d[j] = 0;
  at.has_duals = true;
}

double Simplex::dual_violation(int j) const {
  if (at.places[j] == Place::basic || lower[j] == upper[j]) return 0;
  const double d = at.reduced_costs[j];
  return at.places[j] == Place::lower ? -d : at.places[j] == Place::upper ? d : std::abs(d);
}

void Simplex::make_dual_feasible() {
  for (int j = 0; j < n() + m(); ++j) {
    if (at.places[j] == Place::basic) continue;
    place_at_bound(j, at.places[j]);
    if (dual_violation(j) <= simplex_tolerance) continue;
    double& d = at.reduced_costs[j];
    if (lower[j] > -infinity && upper[j] < infinity) {
      place_at_bound(j, d > 0 ? Place::lower : Place::upper);
      continue;
    }
    const double room = at.places[j] == Place::free ? 0 : perturbation * (1 + random());
    const double wanted = at.places[j] == Place::upper ? -room : room;
    shifts_.resize(cost.size());
    shifts_[j] += wanted - d;
    d = wanted;
  }
}

void Simplex::perturb_costs() {
  shifts_.resize(cost.size());
  for (int j = 0; j < n() + m(); ++j) {
    if (at.places[j] != Place::lower && at.places[j] != Place::upper) continue;
    const double size = perturbation * (1 + random());
    const double shift = at.places[j] == Place::lower ? size : -size;
    shifts_[j] += shift;
    at.reduced_costs[j] += shift;
  }
}

void Simplex::remove_shifts() {
  if (shifts_.empty()) return;
  shifts_.clear();
  compute_duals();
}

void Simplex::compute_pivot_row(int place) {
  inverse_row_.assign(m(), 0);
  inverse_row_[place] = 1;
  factor.solve_transposed(inverse_row_);
  for (const int j : in_pivot_row_) pivot_row_[j] = 0;
  pivot_row_.resize(n() + m());
  listing_.resize(n() + m() + 1);
  double* const row = pivot_row_.data();
  int* listed = listing_.data();
  std::size_t touched = 0;
  for (int i = 0; i < m(); ++i) {
    const double weight = inverse_row_[i];
    if (weight == 0) continue;
    row[*listed++ = n() + i] = weight;
    for (const auto& [j, value] : rows[i]) {
      *listed = j;
      listed += row[j] == 0 ? 1 : 0;
      const double sum = row[j] + weight * value;
      row[j] = sum == 0 ? std::numeric_limits<double>::min() : sum;  // so that it is listed once
    }
    touched += rows[i].size();
  }
  in_pivot_row_.assign(listing_.data(), listed);
  work += work_per_variable * static_cast<double>(2 * in_pivot_row_.size() + 3 * rows.size()) +
          static_cast<double>(touched + factor.factor_size() + 2 * factor.exchange_size());
}

void Simplex::compute_pivot_column(int j) {
  pivot_column_.assign(m(), 0);
  add_column_to(pivot_column_, j, 1);
  factor.solve(pivot_column_);
}

bool Simplex::exchange(int place, int entering, Place leaves_at) {
  const int leaving = at.basic[place];
  const double step = at.reduced_costs[entering] / pivot_row_[entering];
  if (step != 0) {
    double* const d = at.reduced_costs.data();
    for (const int j : in_pivot_row_)
      d[j] = at.places[j] == Place::basic ? 0 : d[j] - step * pivot_row_[j];
  }
  at.reduced_costs[entering] = 0;
  at.reduced_costs[leaving] = -step;
  place_at_bound(leaving, leaves_at);
  at.places[entering] = Place::basic;
  at.basic[place] = entering;
  factor.exchange(place, pivot_column_);
  ++pivots;
  const bool is_slow = factor.exchanges() >= least_exchanges &&
                       factor.exchange_size() > exchange_growth * (factor.factor_size() + m());
  if (keeps_factor || (factor.exchanges() < max_exchanges && !is_slow)) return false;
  factorize();
  compute_duals();
  return true;
}

bool Simplex::is_stopped(const Limits& limits) const {
  return pivots >= limits.pivots ||
         (pivots % pivots_per_look == pivots_per_look - 1 && limits.deadline.expired());
}

double Simplex::value() const {
  double sum = 0;
  for (const int j : costly_) sum += cost[j] * at.x[j];
  return sum;
}

Outcome Simplex::solve(bool prefers_primal, const Limits& limits) {
  pivots = 0;
  random_state_ = 0;
  farkas.clear();
  costly_.clear();
  for (int j = 0; j < n() + m(); ++j) {
    if (lower[j] > upper[j] + simplex_tolerance) return Outcome::infeasible;
    if (cost[j] != 0) costly_.push_back(j);
  }
  if (!has_factor) factorize();
  if (!at.has_duals) compute_duals();
  if (prefers_primal) compute_primal();
  for (int turn = 0; turn < max_turns; ++turn) {
    if ((turn == 0 && !prefers_primal) || choose_leaving() >= 0) {
      const Outcome outcome = run_dual(limits);
      const bool is_final = outcome != Outcome::optimal || shifts_.empty();
      remove_shifts();
      if (is_final)
        return outcome == Outcome::optimal && !std::isfinite(value()) ? Outcome::unfinished
                                                                      : outcome;
    }
    const Outcome outcome = run_primal(limits);
    if (outcome != Outcome::optimal) return outcome;
    if (choose_leaving() < 0) return std::isfinite(value()) ? outcome : Outcome::unfinished;
  }
  return Outcome::unfinished;
}

}  // namespace bicert::solver::lp
