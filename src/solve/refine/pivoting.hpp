// Picks a well-conditioned square part of a rectangular or singular matrix, and solves with it.
#pragma once

#include <cstddef>
#include <vector>

namespace bicert::solver {

using DenseRows = std::vector<std::vector<double>>;

class Pivoting {
 public:
  struct Pivot {
    std::size_t row, column;
  };

  Pivoting() = default;
  /// Earlier columns and earlier rows are preferred. Entries below `threshold` count as zero.
  Pivoting(DenseRows matrix, double threshold);

  const std::vector<Pivot>& pivots() const { return pivots_; }

  /// Solves the pivot rows; the other columns get zero.
  std::vector<double> solve(std::vector<double> right, std::size_t columns) const;

 private:
  void eliminate(const Pivot& pivot, const std::vector<bool>& row_used,
                 const std::vector<bool>& column_used);

  DenseRows factors_;
  std::vector<Pivot> pivots_;
};

/// The weights that minimize |constant + sum of weight[j] * vectors[j]|, each >= 0 unless `free`.
std::vector<double> fit_weights(const DenseRows& vectors, const std::vector<double>& constant,
                                const std::vector<bool>& free);

}  // namespace bicert::solver
