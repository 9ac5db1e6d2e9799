#include "solve/lp/basis_factor.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

namespace bicert::solver::lp {
namespace {

/// A pivot has this share of its column's largest entry, which bounds the growth of the entries.
constexpr double pivot_threshold = 0.1;
/// The only entry of a row changes no other, so it may be much smaller.
constexpr double singleton_threshold = 1e-4;
/// A column with no larger entry left is dependent.
constexpr double least_pivot = 1e-11;
/// Smaller numbers are the rounding of a zero.
constexpr double negligible = 1e-15;
/// So many of the shortest columns are searched for a pivot.
constexpr int searched_columns = 3;

double largest_in(const std::vector<Entry>& entries) {
  double largest = 0;
  for (const Entry& entry : entries) largest = std::max(largest, std::abs(entry.value));
  return largest;
}

}  // namespace

void BasisFactor::link(int k) {
  Active& column = active_[k];
  int& first = first_of_length_[column.entries.size()];
  column.previous = -1;
  column.next = first;
  if (first >= 0) active_[first].previous = k;
  first = k;
  shortest_ = std::min(shortest_, column.entries.size());
}

void BasisFactor::unlink(int k) {
  const Active& column = active_[k];
  (column.previous >= 0 ? active_[column.previous].next : first_of_length_[column.entries.size()]) =
      column.next;
  if (column.next >= 0) active_[column.next].previous = column.previous;
}

std::pair<int, int> BasisFactor::choose_pivot() {
  while (first_of_length_[shortest_] < 0) ++shortest_;
  while (shortest_ > 1 && !single_rows_.empty()) {  // a row with one entry causes no fill
    const int row = single_rows_.back();
    single_rows_.pop_back();
    if (row_lengths_[row] != 1) continue;
    const int k = *std::ranges::find_if(in_row_[row], [&](int j) { return !active_[j].is_done; });
    const double size = std::abs(std::ranges::find(active_[k].entries, row, &Entry::column)->value);
    if (size >= std::max(least_pivot, singleton_threshold * largest_in(active_[k].entries))) {
      return {k, row};
    }
  }
  std::pair<int, int> best{first_of_length_[shortest_], -1};
  int shortest_row = 0, searched = 0;
  double best_size = 0;
  for (int k = best.first; k >= 0 && searched < searched_columns; k = active_[k].next, ++searched) {
    const double largest = largest_in(active_[k].entries);
    if (!(largest >= least_pivot)) return {k, -1};
    for (const auto& [row, value] : active_[k].entries) {
      const double size = std::abs(value) / largest;
      const bool is_better = best.second < 0 || row_lengths_[row] < shortest_row ||
                             (row_lengths_[row] == shortest_row && size > best_size);
      if (!(size >= pivot_threshold) || !is_better) continue;
      best = {k, row};
      shortest_row = row_lengths_[row];
      best_size = size;
    }
    if (shortest_ == 1) break;
  }
  return best;
}

void BasisFactor::drop(int k) {
  unlink(k);
  active_[k].is_done = true;
  for (const Entry& entry : active_[k].entries) {
    if (--row_lengths_[entry.column] == 1) single_rows_.push_back(entry.column);
  }
}

void BasisFactor::eliminate(int k, int row) {
  drop(k);
  row_lengths_[row] = -1;
  const Active& own = active_[k];
  const double pivot = std::ranges::find(own.entries, row, &Entry::column)->value;
  upper_.entries.insert(upper_.entries.end(), own.finished.begin(), own.finished.end());
  upper_.finish(row, 1 / pivot);
  std::span<const Entry> below;
  if (own.entries.size() > 1) {
    for (const auto& [i, value] : own.entries) {
      if (i != row) lower_.entries.push_back({i, multipliers_[i] = value / pivot});
    }
    lower_.finish(row, 1);
    below = lower_[lower_.pivots.size() - 1];
  }
  for (const int j : in_row_[row]) {
    Active& other = active_[j];
    if (other.is_done) continue;
    unlink(j);
    const auto at_row = std::ranges::find(other.entries, row, &Entry::column);
    const double top = at_row->value;
    *at_row = other.entries.back();
    other.entries.pop_back();
    if (std::abs(top) > negligible) {
      other.finished.push_back({row, top});
      operations_ += below.size() + other.entries.size();
      ++visit_;
      for (std::size_t e = 0; e < other.entries.size() && !below.empty(); ++e) {
        auto& [i, value] = other.entries[e];
        value -= multipliers_[i] * top;
        seen_[i] = visit_;
      }
      for (const auto& [i, multiplier] : below) {
        if (seen_[i] == visit_) continue;
        other.entries.push_back({i, -multiplier * top});
        in_row_[i].push_back(j);
        ++row_lengths_[i];
      }
    }
    link(j);
  }
  for (const Entry& entry : below) multipliers_[entry.column] = 0;
}

// A column or a row with one entry left changes no other entry, so only lengths are kept up.
void BasisFactor::take_singletons(std::span<const std::vector<Entry>> columns, int count,
                                  std::vector<int>& placed) {
  std::vector<int> single_columns;
  for (int k = 0; k < count; ++k) {
    if (active_[k].length == 1) single_columns.push_back(k);
  }
  for (int i = 0; i < std::ssize(placed); ++i) {
    if (row_lengths_[i] == 1) single_rows_.push_back(i);
  }
  const auto take = [&](int k, int row) {
    const std::vector<Entry>& entries = columns[active_[k].variable];
    double pivot = 0, largest = 0;
    for (const auto& [i, value] : entries) {
      if (placed[i] >= 0) continue;
      largest = std::max(largest, std::abs(value));
      if (row < 0 || i == row) std::tie(row, pivot) = std::pair(i, value);
    }
    if (!(std::abs(pivot) >= std::max(least_pivot, singleton_threshold * largest))) return;
    for (const auto& [i, value] : entries) {
      if (placed[i] >= 0) {
        upper_.entries.push_back({i, value});
      } else if (i != row) {
        lower_.entries.push_back({i, value / pivot});
        if (--row_lengths_[i] == 1) single_rows_.push_back(i);
      }
    }
    upper_.finish(row, 1 / pivot);
    if (active_[k].length > 1) lower_.finish(row, 1);
    active_[k].is_done = true;
    placed[row] = active_[k].variable;
    row_lengths_[row] = -1;
    for (const int j : in_row_[row]) {
      if (!active_[j].is_done && --active_[j].length == 1) single_columns.push_back(j);
    }
  };
  while (!single_columns.empty() || !single_rows_.empty()) {
    std::vector<int>& list = single_columns.empty() ? single_rows_ : single_columns;
    const int next = list.back();
    list.pop_back();
    if (&list == &single_columns) {
      if (!active_[next].is_done && active_[next].length == 1) take(next, -1);
    } else if (row_lengths_[next] == 1) {
      take(*std::ranges::find_if(in_row_[next], [&](int j) { return !active_[j].is_done; }), next);
    }
  }
}

std::vector<int> BasisFactor::factorize(std::span<const std::vector<Entry>> columns, int rows,
                                        std::vector<int>& basic) {
  const auto n = static_cast<int>(columns.size());
  for (Vectors* vectors : {&lower_, &upper_, &etas_}) vectors->truncate(0);
  if (in_row_.size() < static_cast<std::size_t>(rows)) in_row_.resize(rows);
  row_lengths_.assign(rows, 0);
  first_of_length_.assign(rows + 1, -1);
  seen_.assign(rows, visit_ = 0);
  multipliers_.assign(rows, 0);
  single_rows_.clear();
  unit_rows_.clear();
  shortest_ = rows;
  operations_ = rows;
  std::vector<int> placed(rows, -1);
  for (const int variable : basic) {
    if (variable < n) continue;
    placed[variable - n] = variable;
    row_lengths_[variable - n] = -1;
    unit_rows_.push_back(variable - n);
  }
  for (int i = 0; i < rows; ++i) in_row_[i].clear();
  int count = 0;
  for (const int variable : basic) {
    if (variable >= n) continue;
    if (active_.size() == static_cast<std::size_t>(count)) active_.emplace_back();
    Active& column = active_[count];
    column.variable = variable;
    column.is_done = false;
    column.entries.clear();
    column.finished.clear();
    column.length = 0;
    operations_ += columns[variable].size();
    for (const Entry& entry : columns[variable]) {
      if (placed[entry.column] >= 0) continue;
      in_row_[entry.column].push_back(count);
      ++row_lengths_[entry.column];
      ++column.length;
    }
    ++count;
  }
  take_singletons(columns, count, placed);
  int left = 0;
  for (int k = 0; k < count; ++k) {
    Active& column = active_[k];
    if (column.is_done) continue;
    for (const Entry& entry : columns[column.variable]) {
      (placed[entry.column] >= 0 ? column.finished : column.entries).push_back(entry);
    }
    link(k);
    ++left;
  }

  std::vector<int> left_out;
  for (; left > 0; --left) {
    const auto [k, row] = choose_pivot();
    if (row < 0) {
      drop(k);
      left_out.push_back(active_[k].variable);
    } else {
      eliminate(k, row);
      placed[row] = active_[k].variable;
    }
  }
  const bool is_complete = std::ranges::find(placed, -1) == placed.end();
  for (int i = 0; i < rows; ++i) placed[i] = placed[i] >= 0 ? placed[i] : n + i;
  basic = std::move(placed);
  if (is_complete) {
    transpose_upper(rows);
  } else {  // the unit columns have to come first
    const std::vector<int> more = factorize(columns, rows, basic);
    left_out.insert(left_out.end(), more.begin(), more.end());
  }
  return left_out;
}

void BasisFactor::transpose_upper(int rows) {
  upper_row_starts_.assign(rows + 2, 0);
  for (const Entry& entry : upper_.entries) ++upper_row_starts_[entry.column + 2];
  for (int i = 0; i < rows; ++i) upper_row_starts_[i + 2] += upper_row_starts_[i + 1];
  upper_rows_.resize(upper_.entries.size());
  for (std::size_t k = 0; k < upper_.pivots.size(); ++k) {
    for (const auto& [i, value] : upper_[k]) {
      upper_rows_[upper_row_starts_[i + 1]++] = {upper_.pivots[k].column, value};
    }
  }
}

void BasisFactor::solve(std::vector<double>& x) const {
  double* const v = x.data();
  const auto apply = [v](const Vectors& vectors, std::size_t k) {
    const auto [place, inverse] = vectors.pivots[k];
    if (std::abs(v[place]) <= negligible) {
      v[place] = 0;
      return;
    }
    const double own = v[place] *= inverse;
    for (const auto& [i, value] : vectors[k]) v[i] -= own * value;
  };
  for (std::size_t k = 0; k < lower_.pivots.size(); ++k) apply(lower_, k);
  for (std::size_t k = upper_.pivots.size(); k-- > 0;) apply(upper_, k);
  for (std::size_t k = 0; k < etas_.pivots.size(); ++k) apply(etas_, k);
}

void BasisFactor::solve_transposed(std::vector<double>& y) const {
  double* const v = y.data();
  const auto gather = [v](const Vectors& vectors) {
    for (std::size_t k = vectors.pivots.size(); k-- > 0;) {
      const auto [place, inverse] = vectors.pivots[k];
      double sum = v[place];
      for (const auto& [i, value] : vectors[k]) sum -= value * v[i];
      v[place] = sum * inverse;
    }
  };
  const auto scatter = [&](int row, double inverse) {
    if (std::abs(v[row]) <= negligible) {
      v[row] = 0;
      return;
    }
    const double own = v[row] *= inverse;
    for (std::size_t e = upper_row_starts_[row]; e < upper_row_starts_[row + 1]; ++e) {
      v[upper_rows_[e].column] -= own * upper_rows_[e].value;
    }
  };
  gather(etas_);
  for (const int row : unit_rows_) scatter(row, 1);
  for (const auto& [row, inverse] : upper_.pivots) scatter(row, inverse);
  gather(lower_);
}

void BasisFactor::exchange(int place, const std::vector<double>& solved) {
  for (int i = 0; i < std::ssize(solved); ++i) {
    if (std::abs(solved[i]) > negligible && i != place) etas_.entries.push_back({i, solved[i]});
  }
  etas_.finish(place, 1 / solved[place]);
}

}  // namespace bicert::solver::lp
