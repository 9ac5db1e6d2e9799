// Square systems with one pattern, on any scalar type.
//
// A small system is eliminated in T. A large one is factored in double, and its solution is refined
// with residuals computed in T until it is as accurate as T allows.
#pragma once

#include <memory>
#include <span>
#include <utility>
#include <vector>

#include "solve/newton/dense_lu.hpp"
#include "solve/newton/sparse_lu.hpp"

namespace bicert::solver {

template <class T>
class LinearSolver {
 public:
  static bool is_dense(std::size_t size) { return size <= DenseLu<T>::max_size; }

  /// The pattern must outlive the solver.
  LinearSolver(std::size_t size, std::span<const Position> pattern)
      : pattern_(pattern), dense_(is_dense(size) ? size : 0) {
    if (is_dense(size)) return;
    sparse_ = std::make_unique<SparseLu>(size, pattern);
    rounded_.resize(pattern.size());
    correction_.resize(size);
  }

  /// Replaces b by the solution of A x = b. False if A is singular, x is not finite or time is up.
  bool solve(std::span<const T> values, Vector<T>& b, const numeric::Deadline& deadline) {
    if (sparse_) return solve_sparse(values, b, deadline);
    dense_.clear();
    for (std::size_t k = 0; k < values.size(); ++k) {
      dense_.add(pattern_[k].row, pattern_[k].column, values[k]);
    }
    if (!dense_.factor(deadline)) return false;
    dense_.solve(b.data());
    return is_finite(dot(b, b));
  }

  /// After this, no solution depends on the earlier ones.
  void forget() { reuse_pivots_ = false; }

 private:
  enum class Accuracy { none, poor, full };

  bool solve_sparse(std::span<const T> values, Vector<T>& b, const numeric::Deadline& deadline) {
    for (std::size_t k = 0; k < values.size(); ++k) rounded_[k] = static_cast<double>(values[k]);
    // Old pivots often do; after they have not, wait a turn before trying them again.
    const bool reuse = std::exchange(reuse_pivots_, false);
    if (reuse && sparse_->refactor(rounded_) && refine(values, b, deadline) == Accuracy::full) {
      reuse_pivots_ = true;
    } else if (!deadline.expired() && sparse_->factor(rounded_) &&
               refine(values, b, deadline) != Accuracy::none) {
      reuse_pivots_ = !reuse;
    } else {
      return false;
    }
    b.swap(x_);
    return true;
  }

  /// Solves for x_ with the factors at hand, for as long as that shrinks the residual.
  Accuracy refine(std::span<const T> values, const Vector<T>& b,
                  const numeric::Deadline& deadline) {
    rest_ = b;
    x_.setZero(b.size());
    step_.resize(b.size());
    T size = largest_magnitude(rest_);
    const T enough = size * Arithmetic<T>::epsilon() * 1e5;
    while (size > enough) {
      for (Eigen::Index i = 0; i < b.size(); ++i) {
        correction_[i] = static_cast<double>(T(rest_[i] / size));
      }
      if (deadline.expired() || !sparse_->solve(correction_)) return Accuracy::none;
      for (Eigen::Index i = 0; i < b.size(); ++i) x_[i] += step_[i] = size * correction_[i];
      for (std::size_t k = 0; k < values.size(); ++k) {
        rest_[pattern_[k].row] -= values[k] * step_[pattern_[k].column];
      }
      const T previous = std::exchange(size, largest_magnitude(rest_));
      if (!(size < previous / 4)) break;
    }
    if (!is_finite(dot(x_, x_))) return Accuracy::none;
    return size <= enough ? Accuracy::full : Accuracy::poor;
  }

  std::span<const Position> pattern_;
  DenseLu<T> dense_;
  std::unique_ptr<SparseLu> sparse_;
  std::vector<double> rounded_;
  std::vector<double> correction_;
  bool reuse_pivots_ = false;
  Vector<T> x_;
  Vector<T> rest_;
  Vector<T> step_;
};

}  // namespace bicert::solver
