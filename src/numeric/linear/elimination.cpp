#include "numeric/linear/elimination.hpp"

#include <algorithm>
#include <limits>
#include <map>
#include <set>
#include <utility>

namespace bicert::numeric {

namespace {

/// A large entry keeps the intervals narrow, and a short column keeps the rows sparse. In a row of
/// rationals the second matters more.
const Entry* choose_pivot(const Row& row, const std::vector<std::vector<std::size_t>>& rows_of) {
  constexpr double exact_bonus = 8;
  const bool exact = std::ranges::all_of(row, [](const Entry& e) { return e.value.is_exact(); });
  const Entry* best = nullptr;
  double best_score = -1;
  for (const Entry& entry : row) {
    if (entry.column >= rows_of.size() || !entry.value.is_nonzero()) continue;
    const double size = entry.value.to_interval().mignitude();
    const auto length = static_cast<double>(rows_of[entry.column].size());
    const double score = exact ? size / (length * length)
                               : size * (entry.value.is_exact() ? exact_bonus : 1) / length;
    if (score <= best_score) continue;
    best_score = score;
    best = &entry;
  }
  return best;
}

}  // namespace

Elimination::Elimination(Matrix matrix, Budget& budget)
    : matrix_(std::move(matrix)), pivot_in_(matrix_.columns), used_(matrix_.rows.size()) {
  std::vector<Row>& rows = matrix_.rows;
  std::vector<std::vector<std::size_t>> rows_of(matrix_.columns);  // may list too many
  std::set<std::pair<std::size_t, std::size_t>> by_length;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    by_length.emplace(rows[i].size(), i);
    for (const Entry& entry : rows[i]) {
      if (entry.column < matrix_.columns) rows_of[entry.column].push_back(i);
    }
  }
  while (!by_length.empty()) {
    const std::size_t shortest = by_length.extract(by_length.begin()).value().second;
    const Row& source = rows[shortest];
    const Entry* pivot = choose_pivot(source, rows_of);
    if (pivot == nullptr) continue;  // it comes back if it changes
    used_[shortest] = true;
    pivot_in_[pivot->column] = pivots_.size();
    pivots_.push_back({shortest, pivot->column});
    for (const std::size_t i : std::exchange(rows_of[pivot->column], {})) {
      Row& row = rows[i];
      const Real* entry = used_[i] ? nullptr : find(row, pivot->column);
      if (entry == nullptr) continue;
      if (!budget.spend(work_of(source) + static_cast<long>(row.size()))) return;
      by_length.erase({row.size(), i});
      for (const Entry& added : source) {
        if (added.column < matrix_.columns && find(row, added.column) == nullptr) {
          rows_of[added.column].push_back(i);
        }
      }
      if (source.size() > 1) add_multiple(row, -(*entry / pivot->value), source);
      erase(row, pivot->column);  // zero by construction, though its interval may not show it
      by_length.emplace(row.size(), i);
    }
  }
  finished_ = true;
  exact_ = std::ranges::all_of(other_rows(), [&](std::size_t i) {
    return matrix_.rows[i].empty() || matrix_.rows[i].front().column >= matrix_.columns;
  });
}

std::vector<std::size_t> Elimination::other_rows() const {
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < used_.size(); ++i) {
    if (!used_[i]) rows.push_back(i);
  }
  return rows;
}

std::optional<int> Elimination::determinant_sign() const {
  if (!has_independent_rows()) {
    const bool zero_row =
        std::ranges::any_of(other_rows(), [&](std::size_t i) { return matrix_.rows[i].empty(); });
    // A column that gave no pivot and is zero in all the rows left depends on the pivot columns.
    std::vector<bool> occupied(matrix_.columns);
    for (const Pivot& pivot : pivots_) occupied[pivot.column] = true;
    for (const std::size_t i : other_rows()) {
      for (const Entry& entry : matrix_.rows[i]) occupied[entry.column] = true;
    }
    const bool zero_column = std::find(occupied.begin(), occupied.end(), false) != occupied.end();
    return zero_row || (zero_column && finished_) ? std::optional(0) : std::nullopt;
  }
  int sign = 1;
  std::vector<std::size_t> permutation(rank());
  for (const Pivot& pivot : pivots_) {
    permutation[pivot.row] = pivot.column;
    if (find(matrix_.rows[pivot.row], pivot.column)->is_negative()) sign = -sign;
  }
  for (std::size_t i = 0; i < permutation.size(); ++i) {
    for (; permutation[i] != i; sign = -sign) {
      std::swap(permutation[i], permutation[permutation[i]]);
    }
  }
  return sign;
}

std::vector<std::size_t> Elimination::free_columns() const {
  std::vector<std::size_t> columns;
  for (std::size_t j = 0; j < matrix_.columns; ++j) {
    if (!pivot_in_[j]) columns.push_back(j);
  }
  return columns;
}

bool Elimination::spans(const Row& row, Budget& budget) const {
  std::map<std::size_t, Real> rest;  // by the number of the pivot, and then the other columns
  const auto key = [&](std::size_t j) {
    return (j < matrix_.columns ? pivot_in_[j] : std::nullopt).value_or(rank() + j);
  };
  for (const auto& [column, value] : row) rest[key(column)] = value;
  while (!rest.empty()) {
    const auto first = rest.extract(rest.begin());
    if (first.mapped().is_zero()) continue;
    if (first.key() >= rank()) return false;
    const Pivot& pivot = pivots_[first.key()];
    const Row& source = matrix_.rows[pivot.row];
    if (!budget.spend(work_of(source))) return false;
    const Real factor = first.mapped() / *find(source, pivot.column);
    for (const auto& [column, value] : source) {
      if (column != pivot.column) rest[key(column)] -= factor * value;
    }
  }
  return true;
}

void Elimination::complete(std::vector<Real>& vector) const {
  for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
    const Row& row = matrix_.rows[pivot->row];
    Real sum;
    for (const auto& [column, value] : row) {
      if (column != pivot->column && column < vector.size() && !vector[column].is_zero()) {
        sum += value * vector[column];
      }
    }
    vector[pivot->column] = sum.is_zero() ? Real() : -(sum / *find(row, pivot->column));
  }
}

std::optional<Matrix> Elimination::null_space(Budget& budget) const {
  const std::vector<std::size_t> free = free_columns();
  Matrix coordinates{free.size(), std::vector<Row>(matrix_.columns)};  // the basis, transposed
  for (std::size_t k = 0; k < free.size(); ++k) coordinates.rows[free[k]] = {{k, 1}};
  for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
    const Row& row = matrix_.rows[pivot->row];
    const Real& divisor = *find(row, pivot->column);
    Row& own = coordinates.rows[pivot->column];
    for (const auto& [column, value] : row) {
      if (column == pivot->column || column >= matrix_.columns) continue;
      const Row& other = coordinates.rows[column];
      if (other.empty()) continue;
      if (!budget.spend(work_of(other) + static_cast<long>(own.size()))) return std::nullopt;
      add_multiple(own, -(value / divisor), other);
    }
  }
  return transpose(coordinates);
}

Matrix Elimination::null_space() const {
  Budget unlimited(std::numeric_limits<long>::max());
  return null_space(unlimited).value_or(Matrix{});
}

Row Elimination::solution(std::size_t column) const {
  std::vector<Real> vector(std::max(matrix_.columns, column + 1));
  vector[column] = -1;
  complete(vector);
  Row result;
  for (std::size_t j = 0; j < matrix_.columns; ++j) append(result, j, std::move(vector[j]));
  return result;
}

}  // namespace bicert::numeric
