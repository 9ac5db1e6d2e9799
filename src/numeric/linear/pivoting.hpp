// Sparse Gaussian elimination in plain doubles. It picks a well-conditioned square part of a
// rectangular or singular matrix, and solves with it. Nothing that comes out of it is trusted.
#pragma once

#include <cstddef>
#include <vector>

#include "numeric/deadline.hpp"

namespace bicert::numeric {

struct Coefficient {
  std::size_t column;
  double value;
};

/// The entries of a row come in any order, and those in one column are added.
using SparseRows = std::vector<std::vector<Coefficient>>;

/// Powers of two that bring the largest entry of each row and each column near 1.
struct Scaling {
  std::vector<double> rows, columns;
};

/// Multiplies the matrix by such factors.
Scaling equilibrate(SparseRows& matrix, std::size_t columns);

struct PivotRules {
  double threshold = 0;  ///< an entry up to this size is no pivot
  /// A difference that is this small beside its operands counts as zero.
  double cancellation = 0;
  /// Whether earlier columns and rows are preferred. Otherwise those that cause little fill are.
  bool in_order = false;
  std::size_t late = 0;  ///< so many of the last columns wait for all others
};

class Pivoting {
 public:
  struct Pivot {
    std::size_t row, column;
    double value;
  };

  Pivoting() = default;
  Pivoting(SparseRows matrix, std::size_t columns, const PivotRules& rules,
           const Deadline& deadline = {});

  /// False if the time ran out, or the factors grew past `max_entries`.
  bool finished() const { return finished_; }
  const std::vector<Pivot>& pivots() const { return pivots_; }
  /// The size of the factors, which is the work of one `solve`.
  std::size_t entries() const { return entries_; }

  /// Solves the pivot rows; the other columns get zero.
  std::vector<double> solve(std::vector<double> right) const;

  /// About a gigabyte.
  static constexpr std::size_t max_entries = 40'000'000;

 private:
  class Eliminator;

  std::size_t columns_ = 0;
  std::vector<Pivot> pivots_;
  SparseRows upper_;  // by row, without the pivots
  SparseRows lower_;  // by pivot: the rows that it was subtracted from, and how often
  std::size_t entries_ = 0;
  bool finished_ = false;
};

}  // namespace bicert::numeric
