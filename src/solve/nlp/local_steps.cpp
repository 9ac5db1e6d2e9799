// Projected Newton steps on the augmented Lagrangian, for fixed multipliers and penalties.
#include <algorithm>
#include <cmath>

#include "solve/nlp/local_solver.hpp"

namespace bicert::solver::search {
namespace {

/// Work that an evaluation, a differentiation and a linear solve take besides their arithmetic.
constexpr std::size_t evaluation_overhead = 30, derivative_overhead = 100, work_per_derivative = 4;
constexpr double solve_work_per_unknown = 20;
/// The rounding of a sum, relative to its terms: of the merit, which has so many roundings for each
/// of its terms, and of an entry of the gradient.
constexpr double merit_rounding = 2e-15, terms_per_rounding = 16, gradient_rounding = 1e-13;
/// An indefinite matrix gets a shift that grows by this factor, over forty orders of magnitude.
constexpr double shift_growth = 5;
constexpr int max_shifts = 60;
/// A step is solved for again at most so often, as more unknowns turn out to be held.
constexpr int max_holding_passes = 6;
/// The model's line search ends when its slope has fallen to this share.
constexpr int max_model_steps = 20;
constexpr double model_flatness = 1e-6;
/// Backtracking halves at first, and then quarters. After a few trials it tries the first bound,
/// which it overshoots by a hair so that the projection lands on it.
constexpr int max_backtracks = 30, halving_trials = 3, trials_before_bound = 6;
constexpr double armijo_fraction = 1e-4, bound_overshoot = 1e-12, dust = 1e-20;
/// Newton's method needs a few steps, and the projection up to two more for each unknown.
constexpr std::size_t least_descent_steps = 60, max_projection_steps = 400;
/// Past these a gradient's square underflows, and an objective's overflows.
constexpr double flat_gradient = 1e-200, bottomless = -1e100;
/// At the level of rounding, a gradient above this share of the last one has stopped falling, and a
/// failed search for a gain of a few roundings is no failure.
constexpr double stalled_gradient = 0.7, noise_margin = 1e3;
/// The minimization ends with a full step this far inside the radius and below the violation: the
/// next multipliers will move the point by more.
constexpr double settled_share = 0.1, largest_settled_step = 1e-2;
/// So many steps in a row that change only last digits end it too.
constexpr double tiny_step = 1e-15;
constexpr int max_tiny_steps = 3;
/// The radius grows fast after a full step and shrinks slowly, within these limits.
constexpr double radius_growth = 4, largest_radius = 1e4, least_radius = 0.25;
/// A step this short moves no digit that the search relies on.
constexpr double smallest_step = 1e-11;

}  // namespace

bool LocalSolver::evaluate() {
  values_.run(at_.data());
  for (std::size_t k = 0; k < value_.size(); ++k) value_[k] = values_[k];
  budget_->left -=
      static_cast<double>(values_.slots().size() + 2 * value_.size() + evaluation_overhead);
  return std::isfinite(objective()) &&
         std::ranges::all_of(general_, [&](std::size_t j) { return std::isfinite(row(j)); });
}

/// The multiplier that row j would get if the minimization ended here.
double LocalSolver::estimate(std::size_t j) const {
  const double value = multiplier_[j] + penalty_[j] * row(j);
  return senses_[j] == Sense::zero ? value : std::max(value, 0.0);
}

bool LocalSolver::differentiate() {
  double* weights = at_.data() + program_.width;
  std::fill_n(weights, program_.rows + 1, 0.0);
  weights[0] = weight_;
  for (const std::size_t j : general_) weights[j + 1] = estimate(j);
  derivatives_.run(at_.data());
  for (std::size_t k = 0; k < derivative_.size(); ++k) derivative_[k] = derivatives_[k];
  budget_->left -= static_cast<double>(
      derivatives_.slots().size() + work_per_derivative * derivative_.size() + derivative_overhead);

  std::ranges::fill(gradient_, 0.0);
  std::ranges::fill(gradient_terms_, 0.0);
  double total = 0;
  const auto add = [&](std::size_t function) {
    for (std::size_t k = program_.start[function]; k < program_.start[function + 1]; ++k) {
      const double term = weights[function] * derivative_[k];
      gradient_[program_.column[k]] += term;
      gradient_terms_[program_.column[k]] += std::abs(term);
      total += term;
    }
  };
  add(0);
  for (const std::size_t j : general_) add(j + 1);
  for (std::size_t k = program_.column.size(); k < derivative_.size(); ++k) total += derivative_[k];
  return std::isfinite(total);
}

double LocalSolver::merit() const {
  double total = weight_ * objective();
  for (const std::size_t j : general_) {
    const double c =
        senses_[j] == Sense::zero ? row(j) : std::max(row(j), -multiplier_[j] / penalty_[j]);
    total += c * (multiplier_[j] + penalty_[j] * c / 2);
  }
  return total;
}

/// A change of the merit that rounding alone could cause.
double LocalSolver::merit_noise() const {
  const double terms =
      1 + static_cast<double>(program_.start[1]) / terms_per_rounding;  // each adds its rounding
  double total = terms * weight_ * std::abs(objective()) + std::abs(merit());
  for (std::size_t i = 0; i < program_.unknowns; ++i) {
    total += gradient_terms_[i] * std::abs(unknown(i));
  }
  for (const std::size_t j : general_) total += std::abs(estimate(j)) * norm_[j];
  return merit_rounding * total;
}

/// Holds the unknowns that the gradient presses against a bound. Returns the size of the rest of
/// the gradient, which is zero if only rounding is left of it.
double LocalSolver::hold_at_bounds() {
  double size = 0;
  bool significant = false;
  for (std::size_t i = 0; i < program_.unknowns; ++i) {
    const bool pressed = (unknown(i) <= lower_[i].value && gradient_[i] >= 0) ||
                         (unknown(i) >= upper_[i].value && gradient_[i] <= 0);
    held_[i] = static_cast<char>(pressed);
    if (pressed) continue;
    size = std::max(size, std::abs(gradient_[i]) * size_of(i));
    significant = significant || std::abs(gradient_[i]) > gradient_rounding * gradient_terms_[i];
  }
  return significant ? size : 0;
}

/// A Newton step, damped so that it stays within the radius where the matrix is singular, and more
/// where it is indefinite. An unknown that the step would push through its bound is held too.
bool LocalSolver::find_step(double damping) {
  for (const std::size_t j : general_) {
    active_penalty_[j] = senses_[j] == Sense::zero || estimate(j) > 0 ? penalty_[j] : 0;
  }
  matrix_->assemble(derivative_, active_penalty_);
  double extra = 0;
  for (int attempt = 0, passes = 0; attempt < max_shifts; ++attempt) {
    for (std::size_t i = 0; i < program_.unknowns; ++i) {
      shift_[i] = (damping + extra) / (size_of(i) * size_of(i));
    }
    const bool definite = matrix_->solve(shift_, held_, gradient_, step_);
    budget_->left -=
        matrix_->cost() + solve_work_per_unknown * static_cast<double>(program_.unknowns);
    if (!definite) {
      if (budget_->spent()) return false;
      extra = extra > 0 ? shift_growth * extra : std::max(convexity_ / shift_growth, damping);
      convexity_ = extra;
      continue;
    }
    bool blocked = false;
    for (std::size_t i = 0; i < program_.unknowns; ++i) {
      if ((step_[i] < 0 && unknown(i) <= lower_[i].value) ||
          (step_[i] > 0 && unknown(i) >= upper_[i].value)) {
        held_[i] = 1;
        step_[i] = 0;
        blocked = true;
      }
    }
    if (!blocked || ++passes == max_holding_passes) return true;
  }
  return false;
}

/// The best length in (0, 1] when the rows are linearized, counting those that become active.
double LocalSolver::model_step_length(double slope) {
  for (const std::size_t j : general_) {
    change_[j] = 0;
    if (active_penalty_[j] != 0) continue;
    for (std::size_t k = program_.start[j + 1]; k < program_.start[j + 2]; ++k) {
      change_[j] += derivative_[k] * step_[program_.column[k]];
    }
  }
  // The model's derivative is convex and piecewise linear: Newton's method from the right ends.
  double length = 1;
  for (int iteration = 0; iteration < max_model_steps; ++iteration) {
    double first = slope * (1 - length);
    double second = -slope;
    for (const std::size_t j : general_) {
      const double pull = multiplier_[j] + penalty_[j] * (row(j) + length * change_[j]);
      if (change_[j] <= 0 || pull <= 0) continue;
      first += pull * change_[j];
      second += penalty_[j] * change_[j] * change_[j];
    }
    if (first <= -model_flatness * slope) break;
    length -= first / second;
  }
  return std::max(length, 0.0);
}

/// Moves along the projected step. Returns the length taken, or zero after staying in place.
double LocalSolver::search_line(double slope, double noise) {
  const double before = merit();
  double first_bound = endless;
  for (std::size_t i = 0; i < program_.unknowns; ++i) {
    origin_[i] = unknown(i);
    if (step_[i] == 0) continue;
    const double limit = step_[i] < 0 ? lower_[i].value : upper_[i].value;
    first_bound = std::min(first_bound, (limit - unknown(i)) / step_[i] * (1 + bound_overshoot));
  }
  double length = model_step_length(slope);
  for (int trial = 0; trial < max_backtracks; ++trial) {
    for (std::size_t i = 0; i < program_.unknowns; ++i) {
      const double moved = origin_[i] + length * step_[i];
      // Dust would pass for a direction in which a degenerate row can be repaired.
      unknown(i) = std::clamp(std::abs(moved) < dust ? 0 : moved, lower_[i].value, upper_[i].value);
    }
    const double wanted = before + armijo_fraction * std::min(length, first_bound) * slope + noise;
    if (evaluate() && merit() <= wanted && differentiate()) return length;
    const double shorter = length / (trial < halving_trials ? 2 : 4);
    length = length > first_bound && (shorter < first_bound || trial > trials_before_bound)
                 ? first_bound
                 : shorter;
  }
  for (std::size_t i = 0; i < program_.unknowns; ++i) unknown(i) = origin_[i];
  evaluate();
  differentiate();
  return 0;
}

LocalSolver::Progress LocalSolver::descend() {
  if (!differentiate()) return Progress::stopped;
  radius_ = 1;
  double previous = endless;
  int tiny_steps = 0;
  const std::size_t max_steps =
      least_descent_steps + std::min(2 * program_.unknowns, max_projection_steps);
  for (std::size_t iteration = 0; iteration < max_steps && budget_->left > 0; ++iteration) {
    if (program_.unknowns > max_unclocked_size && budget_->spent()) break;
    const double steepness = hold_at_bounds();
    if (steepness < flat_gradient) return Progress::converged;
    if (!find_step(steepness / radius_)) break;
    double slope = 0;
    double reach = 0;
    for (std::size_t i = 0; i < program_.unknowns; ++i) {
      slope += gradient_[i] * step_[i];
      reach = std::max(reach, std::abs(step_[i]) / size_of(i));
    }
    // Once the merit cannot tell steps apart, go on only while the gradient keeps falling.
    const double noise = merit_noise();
    if (-slope <= noise && steepness > stalled_gradient * previous) return Progress::converged;
    previous = steepness;

    const double length = search_line(slope, noise);
    if (length == 0)
      return -slope <= noise_margin * noise ? Progress::converged : Progress::stopped;
    for (std::size_t i = 0; i < program_.unknowns; ++i) {
      const Limit& ahead = unknown(i) > 0 ? upper_[i] : lower_[i];
      if (std::abs(unknown(i)) > horizon_ && std::isinf(ahead.value)) return Progress::diverged;
    }
    if (weight_ * objective() < bottomless) return Progress::diverged;
    if (length == 1 && reach < settled_share * radius_ &&
        reach <= std::clamp(settled_share * violation(true), smallest_step, largest_settled_step)) {
      return Progress::converged;
    }
    tiny_steps = length * reach < tiny_step ? tiny_steps + 1 : 0;
    if (tiny_steps > max_tiny_steps) break;
    radius_ = length == 1 ? std::min(radius_growth * radius_, largest_radius)
                          : std::max(radius_ / 2, least_radius);
  }
  return Progress::stopped;
}

}  // namespace bicert::solver::search
