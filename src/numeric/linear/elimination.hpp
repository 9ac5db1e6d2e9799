// Gaussian elimination in which every pivot is proved nonzero. With rationals it finds the exact
// rank; with intervals, a lower bound on the rank of every matrix that they enclose.
#pragma once

#include <optional>
#include <vector>

#include "numeric/linear/budget.hpp"
#include "numeric/linear/matrix.hpp"

namespace bicert::numeric {

class Elimination {
 public:
  /// Columns from `matrix.columns` on are right-hand sides: they are carried along, never pivots.
  Elimination(Matrix matrix, Budget& budget);

  /// The rank is at least this.
  std::size_t rank() const { return pivots_.size(); }
  /// Whether it is exactly that: every other row became exactly zero.
  bool rank_is_exact() const { return exact_; }
  bool has_independent_rows() const { return rank() == matrix_.rows.size(); }

  /// The rows that gave no pivot.
  std::vector<std::size_t> other_rows() const;

  /// Of a square matrix: -1, 0 or 1, if it is proved.
  std::optional<int> determinant_sign() const;

  /// Independent vectors that span what the pivot rows annul.
  Matrix null_space() const;

  /// A vector that solves the pivot rows for the right-hand side in that column.
  Row solution(std::size_t column) const;

 private:
  struct Pivot {
    std::size_t row, column;
  };

  std::optional<Pivot> choose_pivot() const;
  Row back_substitute(std::size_t column, const Real& value) const;

  Matrix matrix_;
  std::vector<Pivot> pivots_;
  std::vector<bool> used_;
  bool finished_ = false;  // the budget did not run out
  bool exact_ = false;
};

}  // namespace bicert::numeric
