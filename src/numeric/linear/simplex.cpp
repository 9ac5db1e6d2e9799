#include "numeric/linear/simplex.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "numeric/linear/components.hpp"
#include "numeric/linear/elimination.hpp"

namespace bicert::numeric {
namespace {

/// Equations "row * weights = right side", equivalent to the problem's at every step. The right
/// side is the last column. A row has a basic column, which is 1 there and 0 elsewhere, or is open.
class Tableau {
 public:
  Tableau(std::vector<Row> rows, const std::vector<bool>& free, Budget& budget)
      : free_(free),
        right_(free.size()),
        rows_(std::move(rows)),
        basic_(rows_.size()),
        budget_(budget) {}

  ConeSolution solve() {
    enter_slacks();
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (!basic_[i] && at(i, right_).approximate() < 0) scale(rows_[i], -1);
    }
    // Phase one with Bland's rule: lower the sum of the open rows' right sides.
    while (budget_.spend(static_cast<long>(rows_.size()))) {
      const Row sum = sum_of_open_rows();
      if (!budget_.spend(work_of(sum))) break;
      if (is_contradiction(sum)) return {ConeSolution::Outcome::impossible, {}};
      if (find(sum, right_) == nullptr) break;
      const auto entering = std::ranges::find_if(sum, [&](const Entry& entry) {
        return entry.column < right_ && !free_[entry.column] && entry.value.is_positive();
      });
      if (entering == sum.end() || !enter_by_ratio(entering->column)) break;
    }
    return budget_.exhausted() ? ConeSolution{} : read_solution();
  }

 private:
  const Real& at(std::size_t i, std::size_t j) const {
    static const Real zero;
    const Real* entry = find(rows_[i], j);
    return entry != nullptr ? *entry : zero;
  }

  static void scale(Row& row, const Real& factor) {
    for (Entry& entry : row) entry.value = entry.value * factor;
  }

  Row sum_of_open_rows() {
    std::vector<Real> totals(right_ + 1);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (basic_[i]) continue;
      budget_.spend(static_cast<long>(rows_[i].size()));
      for (const Entry& entry : rows_[i]) totals[entry.column] += entry.value;
    }
    Row sum;
    for (std::size_t j = 0; j <= right_; ++j) append(sum, j, std::move(totals[j]));
    return sum;
  }

  /// Farkas: no admissible weights can make a sum of terms <= 0 positive.
  bool is_contradiction(const Row& row) const {
    return find(row, right_) != nullptr && std::ranges::all_of(row, [&](const Entry& entry) {
             return entry.column == right_ ? entry.value.is_positive()
                                           : !free_[entry.column] && entry.value.is_nonpositive();
           });
  }

  void normalize(std::size_t i, std::size_t j) {
    scale(rows_[i], Real(1) / at(i, j));
    for (Entry& entry : rows_[i]) {
      if (entry.column == j) entry.value = 1;
    }
    basic_[i] = j;
  }

  void pivot(std::size_t i, std::size_t j) {
    normalize(i, j);
    const Row& source = rows_[i];
    for (std::size_t k = 0; k < rows_.size(); ++k) {
      if (k == i || at(k, j).is_zero()) continue;
      if (!budget_.spend(work_of(source) + work_of(rows_[k]))) return;
      add_multiple(rows_[k], -at(k, j), source);
      erase(rows_[k], j);
    }
  }

  /// A weight that occurs in one row alone, and can meet its right side, is basic at no cost.
  void enter_slacks() {
    std::vector<std::size_t> counts(right_ + 1);
    for (const Row& row : rows_) {
      for (const Entry& entry : row) ++counts[entry.column];
    }
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const auto slack = std::ranges::find_if(rows_[i], [&](const Entry& entry) {
        return entry.column < right_ && counts[entry.column] == 1 && entry.value.is_nonzero() &&
               (entry.value * at(i, right_)).is_nonnegative();
      });
      if (slack != rows_[i].end()) normalize(i, slack->column);
    }
  }

  bool enter_by_ratio(std::size_t j) {
    std::optional<std::size_t> best;
    Real lowest;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if ((basic_[i] && free_[*basic_[i]]) || !at(i, j).is_positive()) continue;
      Real ratio = at(i, right_) / at(i, j);
      const Real gain = lowest - ratio;
      if (!best || gain.is_positive() || (!gain.is_negative() && basic_[i] < basic_[*best])) {
        best = i;
        lowest = std::move(ratio);
      }
    }
    if (best) pivot(*best, j);
    return best.has_value();
  }

  ConeSolution read_solution() const {
    std::vector<Real> weights(right_);
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const Real& value = at(i, right_);
      if (!basic_[i]) {
        if (!value.is_zero()) return {};
      } else if (free_[*basic_[i]] ? value.is_defined() : value.is_nonnegative()) {
        weights[*basic_[i]] = value;
      } else {
        return {};
      }
    }
    return {ConeSolution::Outcome::solved, std::move(weights)};
  }

  const std::vector<bool>& free_;
  std::size_t right_;
  std::vector<Row> rows_;
  std::vector<std::optional<std::size_t>> basic_;
  Budget& budget_;
};

/// Each pivot passes over a whole tableau, so equations that share no weight get separate ones.
ConeSolution solve_by_blocks(std::vector<Row> rows, const std::vector<bool>& free, Budget& budget) {
  const std::size_t right = free.size();
  Components components(right + 1);  // rows without a weight go with the right side
  for (const Row& row : rows) {
    for (const Entry& entry : row) {
      if (entry.column < right) components.join(row.front().column, entry.column);
    }
  }
  std::vector<std::vector<Row>> blocks(right + 1);
  for (Row& row : rows) blocks[components.of(row.front().column)].push_back(std::move(row));
  std::vector<std::vector<std::size_t>> members(right + 1);
  std::vector<std::size_t> place(right);
  for (std::size_t j = 0; j < right; ++j) {
    if (blocks[components.of(j)].empty()) continue;
    place[j] = members[components.of(j)].size();
    members[components.of(j)].push_back(j);
  }
  ConeSolution whole{ConeSolution::Outcome::solved, std::vector<Real>(right)};
  for (std::size_t b = 0; b <= right; ++b) {
    if (blocks[b].empty()) continue;
    std::vector<bool> own_free;
    for (const std::size_t j : members[b]) own_free.push_back(free[j]);
    for (Row& row : blocks[b]) {
      for (Entry& entry : row)
        entry.column = entry.column < right ? place[entry.column] : own_free.size();
    }
    ConeSolution part = Tableau(std::move(blocks[b]), own_free, budget).solve();
    if (part.impossible() || budget.exhausted()) return part;
    if (!part.solved()) whole.outcome = ConeSolution::Outcome::unknown;
    for (std::size_t k = 0; k < part.weights.size(); ++k) {
      whole.weights[members[b][k]] = std::move(part.weights[k]);
    }
  }
  return whole.solved() ? whole : ConeSolution();
}

}  // namespace

// The free weights are eliminated first, which keeps the rows sparse. The simplex method gets the
// equations that are left.
ConeSolution solve_in_cone(const ConeProblem& problem, Budget& budget) {
  const std::size_t count = problem.vectors.rows.size();
  std::vector<std::size_t> order(count);
  std::iota(order.begin(), order.end(), 0);
  std::stable_partition(order.begin(), order.end(), [&](std::size_t j) { return problem.free[j]; });
  Matrix equations{static_cast<std::size_t>(std::ranges::count(problem.free, true)),
                   std::vector<Row>(problem.vectors.columns)};
  std::vector<bool> free(count);
  for (std::size_t k = 0; k < count; ++k) {
    free[k] = problem.free[order[k]];
    for (const auto& [i, value] : problem.vectors.rows[order[k]])
      append(equations.rows[i], k, value);
  }
  for (const auto& [i, value] : problem.constant) append(equations.rows[i], count, -value);
  const Elimination elimination(std::move(equations), budget);
  if (budget.exhausted()) return {};
  std::vector<Row> rest;
  for (const std::size_t i : elimination.other_rows()) {
    if (!elimination.row(i).empty()) rest.push_back(elimination.row(i));
  }
  ConeSolution solution = solve_by_blocks(std::move(rest), free, budget);
  if (!solution.solved()) return solution;
  std::vector<Real> weights = solution.weights;
  weights.emplace_back(-1);
  elimination.complete(weights);
  for (std::size_t k = 0; k < count; ++k) {
    if (!weights[k].is_defined()) return {};
    solution.weights[order[k]] = std::move(weights[k]);
  }
  return solution;
}

// Each round looks for a change that keeps the equations and raises the weights at zero by 1 in
// all, and adds so little of it that the positive weights stay positive.
void spread_weights(const ConeProblem& problem, std::vector<Real>& weights, Budget& budget,
                    bool all_or_none) {
  const std::size_t total = problem.vectors.columns;
  for (std::size_t round = 0; round < weights.size(); ++round) {
    ConeProblem change{problem.vectors, {{total, -1}}, problem.free};
    ++change.vectors.columns;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      change.free[j] = problem.free[j] || weights[j].is_positive();
      if (!change.free[j] && !all_or_none) change.vectors.rows[j].push_back({total, 1});
      if (!change.free[j] && all_or_none) add_multiple(change.constant, 1, problem.vectors.rows[j]);
    }
    if (std::ranges::count(change.free, false) == 0) return;
    if (all_or_none) erase(change.constant, total);
    ConeSolution direction = solve_in_cone(change, budget);
    if (!direction.solved()) return;
    for (std::size_t j = 0; all_or_none && j < weights.size(); ++j) {
      if (!change.free[j]) direction.weights[j] += 1;
    }
    double length = 1;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      const double fall = -direction.weights[j].approximate();
      if (!problem.free[j] && fall > 0) length = std::min(length, weights[j].approximate() / fall);
    }
    if (!(length > 0)) return;
    const Real step(power(2, std::ilogb(length) - 1));
    std::vector<Real> moved = weights;
    for (std::size_t j = 0; j < weights.size(); ++j) {
      moved[j] += step * direction.weights[j];
      if (!problem.free[j] && !moved[j].is_nonnegative()) return;
    }
    weights = std::move(moved);
  }
}

}  // namespace bicert::numeric
