// Gaussian elimination with scaled partial pivoting, for small matrices on any scalar type.
//
// The Newton matrices are mostly zeros, and this skips them. Eigen's PartialPivLU does not, and it
// neither scales rows nor reports a zero pivot.
#pragma once

#include <vector>

#include "solve/newton/scalars.hpp"

namespace bicert::solver {

template <class T>
class DenseLu {
 public:
  using Matrix = Eigen::Matrix<T, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor>;

  explicit DenseLu(std::size_t size)
      : size_(size), matrix_(size, size), weights_(size), swaps_(size), nonzeros_(size) {}

  /// The matrix, set to zero, for the caller to fill before `factor`.
  Matrix& cleared() {
    matrix_.setZero();
    return matrix_;
  }

  /// False if a pivot is zero or not finite.
  bool factor() {
    for (std::size_t i = 0; i < size_; ++i) {
      T largest(0);
      for (std::size_t j = 0; j < size_; ++j) largest = std::max(largest, magnitude(row(i)[j]));
      if (largest == 0) return false;
      weights_[i] = 1 / largest;
    }
    for (std::size_t k = 0; k < size_; ++k) {
      if (!choose_pivot(k)) return false;
      eliminate(k);
    }
    return true;
  }

  void solve(T* b) const {
    for (std::size_t i = 0; i < size_; ++i) {
      std::swap(b[i], b[swaps_[i]]);
      T sum = b[i];
      for (std::size_t j = 0; j < i; ++j) subtract_product(sum, matrix_(i, j), b[j]);
      b[i] = sum;
    }
    for (std::size_t i = size_; i-- > 0;) {
      T sum = b[i];
      for (std::size_t j = i + 1; j < size_; ++j) subtract_product(sum, matrix_(i, j), b[j]);
      b[i] = sum / matrix_(i, i);
    }
  }

  /// The smallest scaled pivot over the largest.
  T pivot_ratio() const {
    T smallest(1);
    T largest(1);
    for (std::size_t i = 0; i < size_; ++i) {
      const T pivot = magnitude(matrix_(i, i)) * weights_[i];
      smallest = std::min(smallest, pivot);
      largest = std::max(largest, pivot);
    }
    return smallest / largest;
  }

 private:
  T* row(std::size_t i) { return matrix_.data() + i * size_; }

  static void subtract_product(T& sum, const T& a, const T& b) {
    if (std::is_same_v<T, double> || a != 0) sum -= a * b;
  }

  bool choose_pivot(std::size_t k) {
    T best(0);
    for (std::size_t i = k; i < size_; ++i) {
      if (!std::is_same_v<T, double> && row(i)[k] == 0) continue;
      const T scaled = magnitude(row(i)[k]) * weights_[i];
      if (scaled > best) {
        best = scaled;
        swaps_[k] = i;
      }
    }
    if (best == 0 || !is_finite(best)) return false;
    if (swaps_[k] != k) {
      std::swap_ranges(row(k), row(k) + size_, row(swaps_[k]));
      std::swap(weights_[k], weights_[swaps_[k]]);
    }
    return true;
  }

  void eliminate(std::size_t k) {
    const T* pivot_row = row(k);
    std::size_t count = 0;
    for (std::size_t j = k + 1; j < size_; ++j) {
      nonzeros_[count] = j;
      count += static_cast<std::size_t>(pivot_row[j] != 0);
    }
    for (std::size_t i = k + 1; i < size_; ++i) {
      T* target = row(i);
      if (target[k] == 0) continue;
      const T factor = target[k] /= pivot_row[k];
      for (std::size_t c = 0; c < count; ++c) {
        target[nonzeros_[c]] -= factor * pivot_row[nonzeros_[c]];
      }
    }
  }

  std::size_t size_;
  Matrix matrix_;
  Vector<T> weights_;
  std::vector<std::size_t> swaps_;
  std::vector<std::size_t> nonzeros_;
};

}  // namespace bicert::solver
