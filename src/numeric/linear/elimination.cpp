#include "numeric/linear/elimination.hpp"

#include <algorithm>

namespace bicert::numeric {

Elimination::Elimination(Matrix matrix, Budget& budget)
    : matrix_(std::move(matrix)), used_(matrix_.rows.size()) {
  while (const std::optional<Pivot> pivot = choose_pivot()) {
    const Row& source = matrix_.rows[pivot->row];
    const Real& divisor = *find(source, pivot->column);
    used_[pivot->row] = true;
    pivots_.push_back(*pivot);
    for (std::size_t i = 0; i < used_.size(); ++i) {
      Row& row = matrix_.rows[i];
      const Real* entry = used_[i] ? nullptr : find(row, pivot->column);
      if (entry == nullptr) continue;
      if (!budget.spend(work_of(source) + work_of(row))) return;
      add_multiple(row, -(*entry / divisor), source);
      erase(row, pivot->column);  // zero by construction, though its interval may not show it
    }
  }
  finished_ = true;
  exact_ = std::ranges::all_of(other_rows(), [&](std::size_t i) {
    return matrix_.rows[i].empty() || matrix_.rows[i].front().column >= matrix_.columns;
  });
}

/// The largest entry of the shortest row, which keeps the rows sparse and the intervals narrow.
std::optional<Elimination::Pivot> Elimination::choose_pivot() const {
  std::optional<Pivot> best;
  for (std::size_t i = 0; i < used_.size(); ++i) {
    const Row& row = matrix_.rows[i];
    if (used_[i] || (best && row.size() >= matrix_.rows[best->row].size())) continue;
    double largest = -1;
    for (const Entry& entry : row) {
      if (entry.column >= matrix_.columns || !entry.value.is_nonzero()) continue;
      const double size = entry.value.to_interval().mignitude() * (entry.value.is_exact() ? 8 : 1);
      if (size <= largest) continue;
      largest = size;
      best = Pivot{i, entry.column};
    }
  }
  return best;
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

/// The vector that the pivot rows annul, with `value` in `column` and 0 in all other free columns.
Row Elimination::back_substitute(std::size_t column, const Real& value) const {
  std::vector<Real> vector(std::max(matrix_.columns, column + 1));
  vector[column] = value;
  for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
    const Row& row = matrix_.rows[pivot->row];
    Real sum;
    for (const Entry& entry : row) {
      if (entry.column < vector.size() && !vector[entry.column].is_zero()) {
        sum += entry.value * vector[entry.column];
      }
    }
    if (!sum.is_zero()) vector[pivot->column] = -(sum / *find(row, pivot->column));
  }
  Row result;
  for (std::size_t j = 0; j < matrix_.columns; ++j) append(result, j, std::move(vector[j]));
  return result;
}

Matrix Elimination::null_space() const {
  std::vector<bool> bound(matrix_.columns);
  for (const Pivot& pivot : pivots_) bound[pivot.column] = true;
  Matrix basis{matrix_.columns, {}};
  for (std::size_t j = 0; j < matrix_.columns; ++j) {
    if (!bound[j]) basis.rows.push_back(back_substitute(j, 1));
  }
  return basis;
}

Row Elimination::solution(std::size_t column) const { return back_substitute(column, -1); }

}  // namespace bicert::numeric
