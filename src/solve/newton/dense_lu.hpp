// Gaussian elimination with scaled partial pivoting, for small matrices on any scalar type.
//
// The Newton matrices are mostly zeros, so each row and column has a bit set of its nonzeros and
// the work follows those. Eigen's PartialPivLU works on the zeros too, and neither scales rows nor
// reports a zero pivot. The last column goes first: the multipliers cause the least fill.
#pragma once

#include <array>
#include <bit>
#include <vector>

#include "numeric/deadline.hpp"
#include "solve/newton/factorization_limits.hpp"
#include "solve/newton/scalars.hpp"

namespace bicert::solver {

/// A set of indices below Capacity.
template <std::size_t Capacity>
class IndexSet {
 public:
  void insert(std::size_t i) { words_[i / 64] |= std::uint64_t{1} << (i % 64); }
  void erase(std::size_t i) { words_[i / 64] &= ~(std::uint64_t{1} << (i % 64)); }
  void insert(const IndexSet& other) {
    for (std::size_t w = 0; w < words_.size(); ++w) words_[w] |= other.words_[w];
  }
  void erase(const IndexSet& other) {
    for (std::size_t w = 0; w < words_.size(); ++w) words_[w] &= ~other.words_[w];
  }

  template <class Visit>
  void for_each(Visit visit) const {
    for (std::size_t w = 0; w < words_.size(); ++w) {
      for (std::uint64_t rest = words_[w]; rest != 0; rest &= rest - 1) {
        visit(64 * w + std::countr_zero(rest));
      }
    }
  }

 private:
  std::array<std::uint64_t, (Capacity + 63) / 64> words_{};
};

/// Use: `clear`, `add` the entries, `factor`, then `solve` any number of times.
template <class T>
class DenseLu {
 public:
  static constexpr std::size_t max_size =
      std::is_same_v<T, double> ? dense_limit : precise_dense_limit;

  explicit DenseLu(std::size_t size)
      : size_(size),
        matrix_(size, size),
        scales_(size),
        work_(size),
        in_row_(size),
        in_column_(size),
        pivot_rows_(size),
        columns_(size) {}

  void clear() {
    matrix_.setZero();
    scales_.setZero();
    std::ranges::fill(in_row_, Set());
    std::ranges::fill(in_column_, Set());
  }

  void add(std::size_t i, std::size_t j, const T& value) {
    if (value == 0) return;
    matrix_(i, j) += value;
    scales_[i] = std::max(scales_[i], magnitude(value));
    in_row_[i].insert(j);
    in_column_[j].insert(i);
  }

  /// False if a pivot is zero or not finite. Above double, also when the deadline passes.
  bool factor(const numeric::Deadline& deadline = {}) {
    Set done_rows;
    Set done_columns;
    for (std::size_t k = size_; k-- > 0;) {
      if (!std::is_same_v<T, double> && deadline.expired()) return false;
      in_column_[k].erase(done_rows);
      if (!choose_pivot(k)) return false;
      const std::size_t p = pivot_rows_[k];
      done_rows.insert(p);
      done_columns.insert(k);
      in_column_[k].erase(p);
      in_row_[p].erase(done_columns);
      eliminate(p, k);
    }
    return true;
  }

  void solve(T* b) {
    for (std::size_t k = size_; k-- > 0;) {
      const T& known = work_[k] = b[pivot_rows_[k]];
      in_column_[k].for_each([&](std::size_t i) { b[i] -= matrix_(i, k) * known; });
    }
    for (std::size_t k = 0; k < size_; ++k) {
      const std::size_t p = pivot_rows_[k];
      T sum = work_[k];
      in_row_[p].for_each([&](std::size_t j) { sum -= matrix_(p, j) * b[j]; });
      b[k] = sum / matrix_(p, k);
    }
  }

  /// The smallest scaled pivot over the largest.
  T pivot_ratio() const {
    T smallest(1);
    T largest(1);
    for (std::size_t k = 0; k < size_; ++k) {
      const T pivot = magnitude(matrix_(pivot_rows_[k], k)) / scales_[pivot_rows_[k]];
      smallest = std::min(smallest, pivot);
      largest = std::max(largest, pivot);
    }
    return smallest / largest;
  }

 private:
  using Set = IndexSet<max_size>;

  bool choose_pivot(std::size_t k) {
    T best(0);
    in_column_[k].for_each([&](std::size_t i) {
      const T scaled = magnitude(matrix_(i, k)) / scales_[i];
      if (scaled > best) {
        best = scaled;
        pivot_rows_[k] = i;
      }
    });
    return best > 0 && is_finite(best);
  }

  void eliminate(std::size_t p, std::size_t k) {
    const Set rows = in_column_[k];
    const Set columns = in_row_[p];
    std::size_t count = 0;
    columns.for_each([&](std::size_t j) {
      columns_[count++] = j;
      in_column_[j].insert(rows);
    });
    const T* source = &matrix_(p, 0);
    rows.for_each([&](std::size_t i) {
      T* target = &matrix_(i, 0);
      const T factor = target[k] /= source[k];
      for (std::size_t c = 0; c < count; ++c) target[columns_[c]] -= factor * source[columns_[c]];
      in_row_[i].insert(columns);
    });
  }

  std::size_t size_;
  Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor> matrix_;
  Vector<T> scales_;
  Vector<T> work_;
  std::vector<Set> in_row_;     // after `factor`: the entries of U beside the pivot
  std::vector<Set> in_column_;  // after `factor`: the entries of L
  std::vector<std::size_t> pivot_rows_;
  std::vector<std::size_t> columns_;
};

}  // namespace bicert::solver
