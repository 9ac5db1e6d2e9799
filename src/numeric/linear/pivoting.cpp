#include "numeric/linear/pivoting.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <queue>
#include <tuple>
#include <utility>

#include "numeric/linear/budget.hpp"

namespace bicert::numeric {

Scaling equilibrate(SparseRows& matrix, std::size_t columns) {
  const auto factor_for = [](double largest) {
    return std::isnormal(largest) ? std::ldexp(1.0, -std::ilogb(largest)) : 1.0;
  };
  Scaling scaling{{}, std::vector<double>(columns)};
  for (std::vector<Coefficient>& row : matrix) {
    double largest = 0;
    for (const Coefficient& entry : row) largest = std::max(largest, std::abs(entry.value));
    scaling.rows.push_back(factor_for(largest));
    for (auto& [column, value] : row) {
      value *= scaling.rows.back();
      scaling.columns[column] = std::max(scaling.columns[column], std::abs(value));
    }
  }
  for (double& size : scaling.columns) size = factor_for(size);
  for (std::vector<Coefficient>& row : matrix) {
    for (auto& [column, value] : row) value *= scaling.columns[column];
  }
  return scaling;
}

class Pivoting::Eliminator {
 public:
  Eliminator(Pivoting& result, const PivotRules& rules, const Deadline& deadline)
      : result_(result),
        rows_(result.upper_),
        rules_(rules),
        clock_(std::numeric_limits<long>::max(), deadline),
        rows_of_(result.columns_),
        counts_(result.columns_),
        column_used_(result.columns_),
        row_used_(rows_.size()),
        source_(result.columns_),
        column_stamps_(result.columns_),
        row_stamps_(rows_.size()) {
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      std::vector<Coefficient>& row = rows_[i];
      for (const auto& [column, value] : row) source_[column] += value;
      for (auto& [column, value] : row) value = std::exchange(source_[column], 0);
      std::erase_if(row, [](const Coefficient& entry) { return entry.value == 0; });
      for (const Coefficient& entry : row) note_entry(i, entry.column);
    }
  }

  /// Large pivots go first, so that what is left at the end shows the rank.
  bool run() {
    constexpr double step = 1e-3;
    constexpr double last_step = 1e-10;
    for (double least = step;; least = rules_.in_order || least < last_step ? 0 : least * step) {
      least_ = std::max(least, rules_.threshold);
      if (!(rules_.in_order ? sweep_in_order() : sweep_by_fill())) return false;
      if (least <= rules_.threshold) return true;
    }
  }

 private:
  /// A pivot is at least this share of the largest entry in its column.
  static constexpr double stability = 0.2;
  using Ranked = std::pair<std::size_t, std::size_t>;  // a cost and a column

  bool may_go_on() const { return !clock_.exhausted() && result_.entries_ <= max_entries; }

  void note_entry(std::size_t row, std::size_t column) {
    rows_of_[column].push_back(row);
    ++counts_[column];
    ++result_.entries_;
  }

  bool is_late(std::size_t column) const { return column + rules_.late >= counts_.size(); }
  Ranked rank_of(std::size_t j) const { return {counts_[j] + (is_late(j) ? rows_.size() : 0), j}; }

  bool sweep_in_order() {
    for (std::size_t j = 0; j < counts_.size() && may_go_on(); ++j) {
      if (!column_used_[j]) try_column(j);
    }
    return may_go_on();
  }

  /// Rows with one entry, which cause no fill, and then the column with the fewest entries.
  bool sweep_by_fill() {
    for (std::size_t j = 0; j < counts_.size(); ++j) {
      if (!column_used_[j]) queue_.push(rank_of(j));
    }
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (!row_used_[i] && rows_[i].size() == 1) singletons_.push_back(i);
    }
    while (!queue_.empty() && may_go_on()) {
      if (!singletons_.empty()) {
        const std::size_t i = singletons_.back();
        singletons_.pop_back();
        if (row_used_[i] || rows_[i].size() != 1) continue;
        const Coefficient only = rows_[i][0];
        if (std::abs(only.value) > least_)
          eliminate({i, only.column, only.value}, gather(only.column));
        continue;
      }
      const Ranked next = queue_.top();
      queue_.pop();
      if (!column_used_[next.second] && next == rank_of(next.second)) try_column(next.second);
    }
    return may_go_on();
  }

  /// The entries of a column in the rows without a pivot, each with its row in place of a column.
  std::vector<Coefficient> gather(std::size_t j) {
    std::vector<Coefficient> entries;
    ++stamp_;
    for (const std::size_t i : rows_of_[j]) {
      if (row_used_[i] || std::exchange(row_stamps_[i], stamp_) == stamp_) continue;
      const auto entry = std::ranges::find(rows_[i], j, &Coefficient::column);
      if (entry != rows_[i].end()) entries.push_back({i, entry->value});
    }
    clock_.spend(static_cast<long>(entries.size()));
    return entries;
  }

  void try_column(std::size_t j) {
    std::vector<Coefficient> entries = gather(j);
    double largest = 0;
    for (const Coefficient& entry : entries) largest = std::max(largest, std::abs(entry.value));
    if (!(largest > least_)) return;
    const auto cost = [&](const Coefficient& entry) {
      return std::tuple(!(std::abs(entry.value) >= stability * largest),
                        rules_.in_order ? 0 : rows_[entry.column].size(), entry.column);
    };
    const Coefficient best = *std::ranges::min_element(entries, {}, cost);
    eliminate({best.column, j, best.value}, std::move(entries));
  }

  void eliminate(const Pivot& pivot, std::vector<Coefficient> targets) {
    row_used_[pivot.row] = column_used_[pivot.column] = true;
    rows_of_[pivot.column] = {};
    std::vector<Coefficient>& source = rows_[pivot.row];
    std::erase_if(source, [&](const Coefficient& entry) { return entry.column == pivot.column; });
    std::erase_if(targets, [&](const Coefficient& entry) { return entry.column == pivot.row; });
    for (const auto& [column, value] : source) source_[column] = value;
    for (auto& [row, factor] : targets) subtract(row, factor /= pivot.value, pivot);
    for (const Coefficient& entry : source) {
      source_[entry.column] = 0;
      --counts_[entry.column];
      if (!rules_.in_order) queue_.push(rank_of(entry.column));
    }
    result_.pivots_.push_back(pivot);
    result_.lower_.push_back(std::move(targets));
  }

  void subtract(std::size_t i, double factor, const Pivot& pivot) {
    std::vector<Coefficient>& row = rows_[i];
    const std::size_t stamp = ++stamp_;
    const double cancellation = rules_.cancellation;
    std::size_t kept = 0;
    std::size_t met = 0;
    for (Coefficient entry : row) {
      if (entry.column == pivot.column) continue;
      if (const double above = source_[entry.column]; above != 0) {
        column_stamps_[entry.column] = stamp;
        ++met;
        const double noise = cancellation * std::abs(entry.value);
        entry.value -= factor * above;
        if (std::abs(entry.value) <= noise) {
          --counts_[entry.column];
          continue;
        }
      }
      row[kept++] = entry;
    }
    row.resize(kept);
    if (met < rows_[pivot.row].size()) {
      for (const auto& [column, value] : rows_[pivot.row]) {
        if (column_stamps_[column] == stamp || factor * value == 0) continue;
        row.push_back({column, -factor * value});
        note_entry(i, column);
      }
    }
    if (row.size() == 1 && !rules_.in_order) singletons_.push_back(i);
    clock_.spend(1 + static_cast<long>(row.size() / 64));
  }

  Pivoting& result_;
  SparseRows& rows_;
  PivotRules rules_;
  Budget clock_;
  double least_ = 0;
  std::vector<std::vector<std::size_t>> rows_of_;  // may list a row that has lost its entry
  std::vector<std::size_t> counts_;
  std::vector<bool> column_used_, row_used_;
  std::vector<double> source_;  // the pivot row, spread out
  std::vector<std::size_t> column_stamps_, row_stamps_;
  std::size_t stamp_ = 0;
  std::priority_queue<Ranked, std::vector<Ranked>, std::greater<>> queue_;
  std::vector<std::size_t> singletons_;
};

Pivoting::Pivoting(SparseRows matrix, std::size_t columns, const PivotRules& rules,
                   const Deadline& deadline)
    : columns_(columns), upper_(std::move(matrix)) {
  finished_ = Eliminator(*this, rules, deadline).run();
}

std::vector<double> Pivoting::solve(std::vector<double> right) const {
  for (std::size_t k = 0; k < pivots_.size(); ++k) {
    const double value = right[pivots_[k].row];
    if (value == 0) continue;
    for (const auto& [row, factor] : lower_[k]) right[row] -= factor * value;
  }
  std::vector<double> solution(columns_);
  for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
    double rest = right[pivot->row];
    for (const auto& [column, value] : upper_[pivot->row]) rest -= value * solution[column];
    solution[pivot->column] = rest / pivot->value;
  }
  return solution;
}

}  // namespace bicert::numeric
