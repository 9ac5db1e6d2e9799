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
    if (sparse_) return solve_by_refinement(values, b, deadline);
    dense_.clear();
    for (std::size_t k = 0; k < values.size(); ++k) {
      dense_.add(pattern_[k].row, pattern_[k].column, values[k]);
    }
    if (!dense_.factor(deadline)) return false;
    dense_.solve(b.data());
    return is_finite(dot(b, b));
  }

 private:
  bool solve_by_refinement(std::span<const T> values, Vector<T>& x,
                           const numeric::Deadline& deadline) {
    for (std::size_t k = 0; k < values.size(); ++k) rounded_[k] = static_cast<double>(values[k]);
    if (deadline.expired() || !sparse_->factor(rounded_)) return false;
    rest_ = x;
    x.setZero();
    T size = largest_magnitude(rest_);
    // In double the factors alone leave about 1e-15, unless a dense row has spoilt them.
    const T enough = size * Arithmetic<T>::epsilon() * 1e5;
    while (size > enough) {
      for (Eigen::Index i = 0; i < x.size(); ++i) {
        correction_[i] = static_cast<double>(T(rest_[i] / size));
      }
      if (deadline.expired() || !sparse_->solve(correction_)) return false;
      step_.resize(x.size());
      for (Eigen::Index i = 0; i < x.size(); ++i) x[i] += step_[i] = size * correction_[i];
      for (std::size_t k = 0; k < values.size(); ++k) {
        rest_[pattern_[k].row] -= values[k] * step_[pattern_[k].column];
      }
      const T previous = std::exchange(size, largest_magnitude(rest_));
      if (!(size < previous / 4)) break;
    }
    return is_finite(dot(x, x));
  }

  std::span<const Position> pattern_;
  DenseLu<T> dense_;
  std::unique_ptr<SparseLu> sparse_;
  std::vector<double> rounded_;
  std::vector<double> correction_;
  Vector<T> rest_;
  Vector<T> step_;
};

}  // namespace bicert::solver
