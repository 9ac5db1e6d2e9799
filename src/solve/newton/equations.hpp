// Phi^lambda (4.3) and an element W of its B-subdifferential, on any scalar type.
#pragma once

#include <span>

#include "solve/newton/fischer_burmeister.hpp"
#include "solve/newton/rounding_errors.hpp"
#include "solve/newton/system.hpp"

namespace bicert::solver {

/// A point with the value of Phi^lambda there.
template <class T>
struct Iterate {
  explicit Iterate(const ZeroSystem::Compiled& system)
      : variables(Vector<T>::Zero(system.variable_count())),
        phi(Vector<T>::Zero(system.size)),
        constraints(Vector<T>::Zero(system.size - system.primal)) {}

  Vector<T> variables;  ///< zeta, lambda, and the links, which `Equations::evaluate` fills in
  Vector<T> phi;
  Vector<T> constraints;
  T residual = 0;  ///< the norm of phi

  /// Psi of (4.5).
  T merit() const { return residual * residual / 2; }

  void swap(Iterate& other) noexcept {
    variables.swap(other.variables);
    phi.swap(other.phi);
    constraints.swap(other.constraints);
    std::swap(residual, other.residual);
  }
};

/// Allocates nothing after construction, unless T does.
template <class T>
class Equations {
 public:
  explicit Equations(const ZeroSystem::Compiled& system)
      : system_(system),
        values_(system.values),
        derivatives_(system.derivatives),
        errors_(system.values),
        matrix_(system.pattern.size()) {}

  /// Completes `at` from its zeta and lambda. False outside a function's domain or on overflow.
  bool evaluate(Iterate<T>& at) {
    const auto& s = system_;
    values_.run(at.variables.data());
    for (std::size_t i = 0; i < s.primal; ++i) at.phi[i] = values_[i];
    for (std::size_t i = s.primal; i < s.size; ++i) {
      const T& c = at.constraints[i - s.primal] = values_[i];
      at.phi[i] = s.equality[i - s.primal] ? c : fischer_burmeister(T(-c), at.variables[i]);
    }
    for (std::size_t i = s.size; i < s.values.outputs().size(); ++i) {
      if (!is_finite(values_[i])) return false;
      if (i < s.size + s.links) at.variables[i + 1] = values_[i];
    }
    at.residual = norm(at.phi);
    // Results are reported as doubles, so they must stay in that range in every arithmetic.
    return at.residual < 1e300 && std::all_of(at.variables.data(), at.variables.data() + s.size,
                                              [](const T& t) { return magnitude(t) < 1e300; });
  }

  /// Computes W at an evaluated point. False if an entry is not finite; those are set to 0.
  bool linearize(const Iterate<T>& at) {
    const auto& s = system_;
    derivatives_.run(at.variables.data());
    for (std::size_t k = 0; k < matrix_.size(); ++k) matrix_[k] = derivatives_[k];
    for (std::size_t i = s.primal; i < s.size; ++i) {
      if (s.equality[i - s.primal]) continue;
      const auto [by_value, by_multiplier] =
          complementarity_slopes(at.constraints[i - s.primal], at.variables[i]);
      const std::size_t diagonal = s.row_start[i + 1] - 1;
      for (std::size_t k = s.row_start[i]; k < diagonal; ++k) matrix_[k] *= by_value;
      matrix_[diagonal] = by_multiplier;
    }
    bool finite = true;
    for (T& entry : matrix_) {
      if (is_finite(entry)) continue;
      entry = 0;
      finite = false;
    }
    return finite;
  }

  /// W with its links, at the positions of the system's pattern.
  std::span<const T> matrix() const { return matrix_; }

  /// The largest second derivative of the Lagrangian in W.
  T curvature() const {
    T largest(0);
    for (std::size_t k = 0; k < system_.row_start[system_.primal]; ++k) {
      if (system_.pattern[k].column >= system_.primal) continue;
      largest = std::max(largest, magnitude(matrix_[k]));
    }
    return largest;
  }

  /// Makes W more convex in (x, y), where the Lagrangian is minimized, and more concave in z, where
  /// it is maximized.
  void add_proximal_term(const T& weight) {
    for (std::size_t i = 0; i < system_.primal; ++i) {
      matrix_[system_.row_start[i + 1] - 1] += i < system_.n + system_.m ? weight : T(-weight);
    }
  }

  /// The gradient of Psi, which is W' Phi. It has room for the links, whose entries end as 0.
  void merit_gradient(const Iterate<T>& at, Vector<T>& gradient) const {
    const auto& s = system_;
    gradient.setZero();
    const auto add_row = [&](std::size_t i, const T& weight) {
      for (std::size_t k = s.row_start[i]; k < s.row_start[i + 1]; ++k) {
        gradient[s.pattern[k].column] += matrix_[k] * weight;
      }
    };
    for (std::size_t i = 0; i < s.size; ++i) add_row(i, at.phi[i]);
    for (std::size_t i = s.size + s.links; i-- > s.size;) add_row(i, T(gradient[i]));
  }

  /// The typical norm of the rounding errors in Phi at `at`, those of zeta itself included.
  T rounding_level(Iterate<T>& at) {
    const auto& s = system_;
    evaluate(at);
    errors_.estimate(values_.slots());
    T sum(0);
    for (std::size_t i = 0; i < s.size; ++i) {
      if (i < s.primal || s.equality[i - s.primal]) {
        sum += errors_.variance(i);
      } else {
        const T slope = complementarity_slopes(at.constraints[i - s.primal], at.variables[i]).first;
        if (slope != 0) sum += slope * slope * errors_.variance(i);
      }
    }
    return Arithmetic<T>::epsilon() / 2 * square_root(sum);
  }

 private:
  const ZeroSystem::Compiled& system_;
  model::Evaluator<T> values_;
  model::Evaluator<T> derivatives_;
  RoundingErrors<T> errors_;
  std::vector<T> matrix_;
};

}  // namespace bicert::solver
