// The Newton and the Levenberg-Marquardt direction from W and Phi.
#pragma once

#include <memory>
#include <span>
#include <vector>

#include "solve/newton/linear_solver.hpp"
#include "solve/newton/system.hpp"

namespace bicert::solver {

/// A direction has one entry for each unknown and each link; those of the links end as 0.
template <class T>
class Directions {
 public:
  /// Past the deadline, which must outlive this, no direction is found.
  Directions(const ZeroSystem::Compiled& system, const numeric::Deadline& deadline)
      : system_(system),
        deadline_(deadline),
        order_(system.size + system.links),
        small_(system.links == 0 && LinearSolver<T>::is_dense(order_)),
        newton_(order_, system.pattern),
        normal_(small_ ? order_ : 0) {}

  /// Solves W d = -Phi. False if W is singular.
  bool newton(std::span<const T> matrix, const Vector<T>& phi, Vector<T>& d) {
    d.setZero();
    for (Eigen::Index i = 0; i < phi.size(); ++i) d[i] = -phi[i];
    const bool solved = newton_.solve(matrix, d, deadline_);
    for (std::size_t i = system_.size; i < order_; ++i) d[i] = 0;
    return solved;
  }

  /// Minimizes |W d + Phi|^2 + damping |d|^2. `gradient` is W' Phi.
  bool levenberg_marquardt(std::span<const T> matrix, const Vector<T>& phi,
                           const Vector<T>& gradient, const T& damping, Vector<T>& d) {
    return small_ ? by_normal_equations(matrix, gradient, damping, d)
                  : by_augmented_system(matrix, phi, damping, d);
  }

  /// After this, no direction depends on the earlier ones.
  void forget() {
    newton_.forget();
    if (augmented_) augmented_->forget();
  }

 private:
  bool by_normal_equations(std::span<const T> matrix, const Vector<T>& gradient, const T& damping,
                           Vector<T>& d) {
    const auto& s = system_;
    normal_.clear();
    for (std::size_t i = 0; i < order_; ++i) {
      if (!std::is_same_v<T, double> && deadline_.expired()) return false;
      normal_.add(i, i, damping);
      d[i] = -gradient[i];
      for (std::size_t k = s.row_start[i]; k < s.row_start[i + 1]; ++k) {
        if (matrix[k] == 0) continue;
        for (std::size_t l = s.row_start[i]; l < s.row_start[i + 1]; ++l) {
          normal_.add(s.pattern[k].column, s.pattern[l].column, matrix[k] * matrix[l]);
        }
      }
    }
    if (!normal_.factor(deadline_)) return false;
    normal_.solve(d.data());
    return is_finite(dot(d, d));
  }

  /// One dense row of W would fill W'W. With s the root of the damping, solve instead
  ///     W d - s r = -Phi,    s d + W' r = 0,
  /// where the links have no s: their rows hold exactly, and their columns are free.
  bool by_augmented_system(std::span<const T> matrix, const Vector<T>& phi, const T& damping,
                           Vector<T>& d) {
    if (!augmented_) prepare_augmented_system();
    const T root = square_root(damping);
    auto next = std::copy(matrix.begin(), matrix.end(), values_.begin());
    next = std::copy(matrix.begin(), matrix.end(), next);
    std::fill_n(std::fill_n(next, system_.size, T(-root)), system_.size, root);
    both_.setZero();
    for (Eigen::Index i = 0; i < phi.size(); ++i) both_[i] = -phi[i];
    if (!augmented_->solve(values_, both_, deadline_)) return false;
    d.setZero();
    for (Eigen::Index i = 0; i < phi.size(); ++i) d[i] = both_[i];
    return true;
  }

  void prepare_augmented_system() {
    const auto half = static_cast<std::uint32_t>(order_);
    pattern_ = system_.pattern;
    for (const auto [i, j] : system_.pattern) pattern_.push_back({half + j, half + i});
    for (std::uint32_t i = 0; i < system_.size; ++i) pattern_.push_back({i, half + i});
    for (std::uint32_t i = 0; i < system_.size; ++i) pattern_.push_back({half + i, i});
    values_.resize(pattern_.size());
    both_.resize(2 * order_);
    augmented_ = std::make_unique<LinearSolver<T>>(2 * order_, pattern_);
  }

  const ZeroSystem::Compiled& system_;
  const numeric::Deadline& deadline_;
  std::size_t order_;
  bool small_;
  LinearSolver<T> newton_;
  DenseLu<T> normal_;
  std::vector<Position> pattern_;
  std::vector<T> values_;
  Vector<T> both_;
  std::unique_ptr<LinearSolver<T>> augmented_;
};

}  // namespace bicert::solver
