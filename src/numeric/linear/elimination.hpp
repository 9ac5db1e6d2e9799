// Gaussian elimination in which every pivot is proved nonzero. With rationals it finds the exact
// rank; with intervals, a lower bound on the rank of every matrix that they enclose.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "numeric/linear/budget.hpp"
#include "numeric/linear/matrix.hpp"

namespace bicert::numeric {

class Elimination {
 public:
  /// Columns from `matrix.columns` on are right-hand sides: they are carried along, never pivots.
  /// With `sizes`, one for each column, a pivot times its size is not small among those of its row.
  Elimination(Matrix matrix, Budget& budget, std::span<const double> sizes = {});

  /// The rank is at least this.
  std::size_t rank() const { return pivots_.size(); }
  /// Whether it is exactly that: every other row became exactly zero.
  bool rank_is_exact() const { return exact_; }
  /// Whether the rank is exact, and the right-hand sides of the other rows became zero too.
  bool is_consistent() const;
  bool has_independent_rows() const { return rank() == matrix_.rows.size(); }

  /// The rows that gave no pivot.
  std::vector<std::size_t> other_rows() const;

  /// Of a square matrix: -1, 0 or 1, if it is proved.
  std::optional<int> determinant_sign() const;

  /// Independent vectors that span what the pivot rows annul.
  Matrix null_space() const;
  /// The same, unless the budget runs out. Vector k is 1 in free column k, and 0 in the others.
  std::optional<Matrix> null_space(Budget& budget) const;
  /// The columns that hold no pivot.
  std::vector<std::size_t> free_columns() const;

  /// Sets the entries in the pivots' columns so that the pivot rows annul the vector. Entries past
  /// its end count as zero.
  void complete(std::vector<Real>& vector) const;
  /// True only if the row is a combination of the pivot rows.
  bool spans(const Row& row, Budget& budget) const;
  /// What the elimination has left of a row.
  const Row& row(std::size_t i) const { return matrix_.rows[i]; }

  /// A vector that solves the pivot rows for the right-hand side in that column.
  Row solution(std::size_t column) const;

 private:
  struct Pivot {
    std::size_t row, column;
  };

  class Eliminator;

  /// What is left of the row after the pivot rows are taken off it, unless the budget runs out.
  std::optional<Row> reduced(const Row& row, Budget& budget, bool only_if_zero) const;

  Matrix matrix_;
  std::vector<Pivot> pivots_;
  std::vector<std::optional<std::size_t>> pivot_in_;  // by column
  std::vector<bool> used_;
  bool finished_ = false;  // the budget did not run out
  bool exact_ = false;
};

enum class Changes : std::uint8_t {
  any,
  /// The given values nearly solve the equations. Only unknowns with a fair share of an equation
  /// are solved for, so that each changes by little and keeps its sign.
  small,
};

/// An exact solution of rational equations, however many and whether independent or not. Their
/// right sides are in column `equations.columns`. An unknown that they leave open keeps its entry
/// of `given`. Nothing if they contradict each other, or the budget runs out.
std::optional<std::vector<Rational>> solve_exactly(Matrix equations, std::vector<Rational> given,
                                                   Budget& budget, Changes changes = Changes::any);

}  // namespace bicert::numeric
