// The Newton loop: Algorithm 4.1, and its safeguarded form. proofs/safeguards.md has the reasons.
#pragma once

#include <array>

#include "solve/newton/engine.hpp"
#include "solve/newton/stepper.hpp"

namespace bicert::solver {

template <class T>
class NewtonEngine final : public Engine {
 public:
  explicit NewtonEngine(const ZeroSystem::Compiled& system)
      : system_(system),
        stepper_(system),
        objectives_(system.objectives),
        current_(system),
        best_(system) {}

  Attempt descend(const Task& task) override {
    attempt_ = {};
    options_ = &task.options;
    stepper_.prepare(task.options.deadline);
    tolerance_ = Ops::from_rational(task.options.tolerance);
    has_begun_ = false;
    if (!begin(task)) return std::move(attempt_);
    has_begun_ = true;
    record({task.origin, 0});
    attempt_.status =
        task.options.method == Method::paper ? as_printed() : with_safeguards(task.proximal);
    if (attempt_.converged() && task.options.to_full_accuracy) go_on_to_rounding_level();
    conclude();
    return std::move(attempt_);
  }

  /// After `descend` was left by OutOfTime: the best iterate so far, if it had reached one.
  Attempt salvage() {
    if (!has_begun_) return {};
    if (options_->method != Method::paper && attempt_.iterations > 0 &&
        best_.at.residual < current_.at.residual)
      current_ = best_;
    attempt_.zeta.clear();
    std::vector<double> rounded;
    for (Eigen::Index i = 0; i < current_.at.variables.size(); ++i)
      rounded.push_back(static_cast<double>(current_.at.variables[i]));
    for (std::size_t i = 0; i < system_.size; ++i)
      attempt_.zeta.push_back(Arithmetic<T>::exact(current_.at.variables[i]));
    attempt_.residual = Arithmetic<T>::exact(current_.at.residual);
    attempt_.status =
        current_.at.residual <= tolerance_ ? ZeroStatus::converged : ZeroStatus::time_limit;
    model::Evaluator<double> objectives(system_.objectives);
    objectives.run(rounded.data());
    attempt_.leader_objective = objectives[0];
    attempt_.follower_objective = objectives[1];
    return std::move(attempt_);
  }

 private:
  using Ops = numeric::Scalar<T>;

  /// An iterate with what the results say about the way to it.
  struct State {
    explicit State(const ZeroSystem::Compiled& system) : at(system) {}
    Iterate<T> at;
    std::array<T, 2> earlier_residuals{};  // the latest first; 0 where there is none
    bool full_step = false;
  };

  ZeroStatus as_printed() {
    while (true) {
      if (const auto status = reason_to_stop(settings::printed_iteration_limit)) return *status;
      if (!take(stepper_.printed_step(current_.at))) return stuck();
    }
  }

  /// Free steps for as long as they keep cutting the best residual by a fixed factor. When they do
  /// not, the watchdog goes back to the best iterate, and Armijo steps have to earn that cut.
  ZeroStatus with_safeguards(bool proximal) {
    const int patience = proximal ? settings::proximal_patience : settings::patience;
    double share = proximal ? settings::largest_share : 0;
    best_ = current_;
    T checkpoint = best_.at.residual;
    for (int waited = 0; waited < patience + settings::grace;) {
      if (const auto status = reason_to_stop(settings::safeguarded_iteration_limit)) {
        return at_best(*status);
      }
      if (waited >= patience) {
        return_to_best();
        if (!take(stepper_.monotone_step(current_.at))) return stuck();
      } else if (!take(free_step(share))) {
        waited = patience;
        continue;
      }
      ++waited;
      if (current_.at.residual < best_.at.residual) best_ = current_;
      if (current_.at.residual <= settings::cut * checkpoint) {
        checkpoint = current_.at.residual;
        waited = 0;
      }
      if (waited == 3 && is_at_rounding_level(best_.at, 3)) break;
    }
    return at_best(current_.at.residual <= tolerance_ ? ZeroStatus::converged
                                                      : ZeroStatus::stalled);
  }

  /// Armijo steps from a point within the tolerance, for as long as they gain digits.
  void go_on_to_rounding_level() {
    // At a zero in the origin the rounding errors shrink with the point, and never end it.
    const T enough = Arithmetic<T>::epsilon() * std::min(tolerance_, T(1));
    Iterate<T>& at = current_.at;
    for (int waited = 0; waited < settings::grace && !options_->deadline.expired();) {
      const T before = at.residual;
      if (before <= std::max(enough, stepper_.equations().rounding_level(at))) return;
      const bool printed = options_->method == Method::paper;
      if (!take(printed ? stepper_.printed_step(at) : stepper_.monotone_step(at))) return;
      best_ = current_;
      waited = at.residual <= settings::cut * before ? 0 : waited + 1;
    }
  }

  std::optional<Step> free_step(double& share) {
    const T ceiling = settings::rise * std::max(best_.at.residual, T(1));
    return share > 0 ? stepper_.proximal_step(current_.at, ceiling, share)
                     : stepper_.free_step(current_.at, ceiling);
  }

  std::optional<ZeroStatus> reason_to_stop(int own_limit) const {
    if (current_.at.residual <= tolerance_) return ZeroStatus::converged;
    const int limit = options_->iteration_limit > 0 ? options_->iteration_limit : own_limit;
    if (attempt_.iterations >= limit) return ZeroStatus::iteration_limit;
    if (options_->deadline.expired()) return ZeroStatus::time_limit;
    return std::nullopt;
  }

  ZeroStatus stuck() const {
    return options_->deadline.expired() ? ZeroStatus::time_limit : ZeroStatus::stalled;
  }

  void return_to_best() {
    if (current_.at.residual <= best_.at.residual) return;
    current_ = best_;
    record({Direction::watchdog, 0});
  }

  ZeroStatus at_best(ZeroStatus status) {
    return_to_best();
    return status;
  }

  bool is_at_rounding_level(Iterate<T>& at, double factor) {
    return std::max(at.residual, tolerance_) <= factor * stepper_.equations().rounding_level(at);
  }

  /// The start of section 7.1. False if Phi or W is undefined there.
  bool begin(const Task& task) {
    const auto& s = system_;
    Iterate<T>& at = current_.at;
    at.variables.setZero();
    at.variables[s.lambda_index()] = Ops::from_rational(task.lambda);
    if (task.start.empty()) {
      for (std::size_t i = 0; i < s.n + s.m; ++i) at.variables[i] = objectives_[2 + i];
    }
    for (std::size_t i = 0; i < task.start.size(); ++i) {
      at.variables[i] = Ops::from_rational(task.start[i]);
    }
    if (task.start.size() < s.size) {
      for (std::size_t i = s.n; i < s.n + s.m; ++i) at.variables[i + s.m] = at.variables[i];
      stepper_.equations().evaluate(at);
      for (std::size_t i = s.primal; i < s.size; ++i) {
        at.variables[i] = magnitude(at.constraints[i - s.primal]);
      }
    }
    current_.earlier_residuals = {};
    current_.full_step = false;
    if (!stepper_.equations().evaluate(at)) return false;
    last_residual_ = at.residual;
    return stepper_.equations().linearize(at) || at.residual <= tolerance_;
  }

  bool take(const std::optional<Step>& step) {
    if (!step) return false;
    ++attempt_.iterations;
    current_.earlier_residuals = {last_residual_, current_.earlier_residuals[0]};
    current_.full_step = step->size == 1;
    record(*step);
    return true;
  }

  void record(const Step& step) {
    last_residual_ = current_.at.residual;
    if (!options_->trace) return;
    attempt_.trace.push_back({attempt_.iterations, step.direction, step.size,
                              Arithmetic<T>::exact(current_.at.residual),
                              static_cast<double>(current_.at.variables[system_.lambda_index()])});
  }

  /// The experimental order of convergence of section 7.2. A residual of exactly 0 counts as one
  /// unit of rounding, to keep the logarithm finite.
  std::optional<double> order_of_convergence() const {
    using std::log;
    const auto& [before, earlier] = current_.earlier_residuals;
    const T last = current_.at.residual > 0 ? current_.at.residual
                                            : T(Arithmetic<T>::epsilon() * std::min(before, T(1)));
    std::optional<double> order;
    for (const auto& [from, to] : {std::pair(earlier, before), std::pair(before, last)}) {
      if (from == 0 || from == 1 || to == 0) continue;
      const auto ratio = static_cast<double>(T(log(to) / log(from)));
      if (std::isfinite(ratio)) order = std::max(order.value_or(ratio), ratio);
    }
    return order;
  }

  void conclude() {
    Iterate<T>& at = current_.at;
    attempt_.zeta.reserve(system_.size);
    for (std::size_t i = 0; i < system_.size; ++i) {
      attempt_.zeta.push_back(Arithmetic<T>::exact(at.variables[i]));
    }
    attempt_.residual = Arithmetic<T>::exact(at.residual);
    objectives_.run(at.variables.data());
    attempt_.leader_objective = static_cast<double>(objectives_[0]);
    attempt_.follower_objective = static_cast<double>(objectives_[1]);
    attempt_.full_last_step = current_.full_step;
    attempt_.eoc = order_of_convergence();
    attempt_.at_rounding_level = is_at_rounding_level(at, attempt_.converged() ? 1 : 30);
  }

  const ZeroSystem::Compiled& system_;
  Stepper<T> stepper_;
  model::Evaluator<T> objectives_;
  State current_;
  State best_;
  T last_residual_ = 0;
  T tolerance_ = 0;
  const ZeroOptions* options_ = nullptr;
  Attempt attempt_;
  bool has_begun_ = false;
};

}  // namespace bicert::solver
