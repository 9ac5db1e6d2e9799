// Single steps of the Newton method: a direction and a line search.
#pragma once

#include <optional>

#include "solve/newton/directions.hpp"
#include "solve/newton/equations.hpp"
#include "solve/newton/settings.hpp"

namespace bicert::solver {

struct Step {
  Direction direction;
  double size;
};

/// Each kind of step moves `at`, or returns nothing and leaves it when no step can be found.
template <class T>
class Stepper {
 public:
  explicit Stepper(const ZeroSystem::Compiled& system)
      : size_(system.size),
        equations_(system),
        directions_(system, deadline_),
        trial_(system),
        gradient_(system.size + system.links),
        d_(system.size + system.links) {}

  /// Before each try. Past the deadline, a step gives up.
  void prepare(const numeric::Deadline& deadline) {
    deadline_ = deadline;
    directions_.forget();
  }

  Equations<T>& equations() { return equations_; }

  /// Steps 2 to 4 of Algorithm 4.1.
  std::optional<Step> printed_step(Iterate<T>& at) {
    if (linearize(at) && newton(at) && descends()) return search(at, Direction::newton);
    return gradient_step(at);
  }

  /// The same, but with the Levenberg-Marquardt direction before the gradient is tried.
  std::optional<Step> monotone_step(Iterate<T>& at) {
    linearize(at);
    std::optional<Step> step;
    if (newton(at) && descends()) step = search(at, Direction::newton);
    if (!step && levenberg_marquardt(at) && descends()) {
      step = search(at, Direction::levenberg_marquardt);
    }
    return step ? step : gradient_step(at);
  }

  /// A step that may raise the residual, up to `ceiling`.
  std::optional<Step> free_step(Iterate<T>& at, const T& ceiling) {
    linearize(at);
    if (newton(at)) {
      if (largest_magnitude(d_) <= settings::huge_step * (1 + largest_magnitude(at.variables))) {
        return search(at, Direction::newton, ceiling);
      }
      // A huge step is mostly the noise of a singular matrix, so it has to prove itself.
      if (move(at, 1) && trial_.residual <= settings::huge_step_gain * at.residual) {
        at.swap(trial_);
        return Step{Direction::newton, 1};
      }
    }
    if (!levenberg_marquardt(at)) return std::nullopt;
    return search(at, Direction::levenberg_marquardt, ceiling);
  }

  /// A Newton step for the Lagrangian with a proximal term, which follows its flow to a saddle
  /// point instead of jumping between active sets. The term is `share` of the curvature; it fades
  /// while the residual falls, and comes back when it rises.
  std::optional<Step> proximal_step(Iterate<T>& at, const T& ceiling, double& share) {
    linearize(at);
    const T& lambda = at.variables[size_];
    equations_.add_proximal_term(T(share) * std::max(equations_.curvature(), lambda));
    const T before = at.residual;
    std::optional<Step> step;
    if (newton(at) && move(at, 1) && trial_.residual < ceiling) {
      at.swap(trial_);
      step = Step{Direction::proximal, 1};
    } else {
      step = free_step(at, ceiling);
    }
    const auto ratio = static_cast<double>(T(at.residual / before));
    share *= ratio >= 1                    ? settings::share_after_rise
             : ratio > settings::fast_fall ? settings::share_after_fall
                                           : ratio;
    share = std::clamp(share, 1e-300, settings::largest_share);
    return step;
  }

 private:
  bool linearize(const Iterate<T>& at) {
    const bool finite = equations_.linearize(at);
    equations_.merit_gradient(at, gradient_);
    return finite;
  }

  bool newton(const Iterate<T>& at) { return directions_.newton(equations_.matrix(), at.phi, d_); }

  bool levenberg_marquardt(const Iterate<T>& at) {
    const T damping = settings::damping * std::min(at.residual, T(1));
    return directions_.levenberg_marquardt(equations_.matrix(), at.phi, gradient_, damping, d_);
  }

  std::optional<Step> gradient_step(Iterate<T>& at) {
    for (Eigen::Index i = 0; i < d_.size(); ++i) d_[i] = -gradient_[i];
    return search(at, Direction::gradient);
  }

  /// The test of step 2.
  bool descends() const {
    using std::pow;
    return dot(gradient_, d_) <= -settings::beta * pow(norm(d_), T(settings::t));
  }

  /// Evaluates the trial point `at` + size d. False if it is outside a function's domain.
  bool move(const Iterate<T>& at, double size) {
    const T factor(size);
    for (std::size_t i = 0; i < size_; ++i) trial_.variables[i] = at.variables[i] + factor * d_[i];
    trial_.variables[size_] = at.variables[size_];
    return equations_.evaluate(trial_);
  }

  /// Armijo's rule (step 3). After four halvings, a residual below `ceiling` is enough.
  std::optional<Step> search(Iterate<T>& at, Direction direction, const T& ceiling = T(0)) {
    const T slope = std::min(dot(gradient_, d_), T(0));
    const T merit = at.merit();
    if (!is_finite(slope)) return std::nullopt;
    double size = 1;
    for (int halvings = 0; halvings < 1000; ++halvings, size /= 2) {
      const bool defined = move(at, size);
      if (defined && ((trial_.residual < at.residual &&
                       trial_.merit() <= merit + settings::sigma * size * slope) ||
                      (halvings >= settings::free_halvings && trial_.residual < ceiling))) {
        at.swap(trial_);
        return Step{direction, size};
      }
      // From here on, the decrease that the slope promises is lost in rounding.
      if (-size * slope <= Arithmetic<T>::epsilon() * merit && halvings >= settings::free_halvings)
        break;
      if (halvings % 8 == 7 && deadline_.expired()) break;
    }
    return std::nullopt;
  }

  std::size_t size_;
  numeric::Deadline deadline_;
  Equations<T> equations_;
  Directions<T> directions_;
  Iterate<T> trial_;
  Vector<T> gradient_;
  Vector<T> d_;
};

}  // namespace bicert::solver
