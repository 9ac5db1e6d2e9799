// A projected quasi-Newton method in x (L-BFGS; Nocedal, 1980), with an augmented Lagrangian for
// the leader's other rows.
#include "solve/search/smoothed/smoothed_descent.hpp"

#include <algorithm>
#include <cmath>
#include <deque>
#include <numeric>

#include "numeric/linear/dense.hpp"
#include "solve/nlp/tolerances.hpp"

namespace bicert::solver::search {
namespace {

/// Each stage divides mu by this, down to that share of its scale. A row that is active with no
/// weight is then within about the square root of it.
constexpr double mu_ratio = 10, last_mu = 5e-13;
/// A stage ends when a step promises less than this share of F, times mu's share of its scale.
constexpr double stage_gain = 1e-4;
constexpr int max_stage_steps = 50, max_backtracks = 8;
constexpr std::size_t remembered_steps = 30;
constexpr double armijo = 1e-4, backtrack = 0.25;
/// The first step, relative to the size of x.
constexpr double first_move = 0.1;
/// The penalty on the leader's rows grows by this factor at each stage.
constexpr double penalty_growth = 3, last_penalty = 1e5;
/// The share of the time that is kept for the last reply.
constexpr double descent_time = 0.8;

void add_to(Vector& sum, double factor, const Vector& other) {
  for (std::size_t i = 0; i < sum.size(); ++i) sum[i] += factor * other[i];
}

class SmoothedDescent {
 public:
  explicit SmoothedDescent(const KktModel& compiled)
      : l_(compiled),
        leader_(compiled.in_both(true)),
        values_(leader_.values),
        derivatives_(leader_.derivatives),
        reply_(compiled),
        estimates_(compiled.p) {}

  std::optional<Reply> run(Vector start, double share, Budget& budget) {
    for (std::size_t i = 0; i < l_.n; ++i) start[i] = l_.bounds.nearest(i, start[i]);
    const double scale = reply_.start_at(std::move(start));
    Budget descending{budget.left, budget.deadline.share(descent_time)};
    if (!reply_.settle(share * scale, budget)) return std::nullopt;
    for (; share >= last_mu && !descending.spent(); share /= mu_ratio) {
      if (!descend(share * scale, share, descending)) break;
      for (std::size_t i = 0; i < l_.p; ++i) estimates_[i] = weight_of(i);
      penalty_ = std::min(penalty_ * penalty_growth, last_penalty);
    }
    budget.left = std::max(descending.left, 2 * max_stage_steps * reply_.step_work());
    for (; share >= last_mu && !budget.spent();
         share /= mu_ratio * mu_ratio) {  // if it was cut short
      const SmoothedReply::State before = reply_.state;
      if (reply_.settle(share * scale, budget)) continue;
      reply_.state = before;
      break;
    }
    return reply_.rounded();
  }

 private:
  struct Change {
    Vector step, gradient;
  };

  Vector x() const {
    return {reply_.state.point.begin(), reply_.state.point.begin() + static_cast<long>(l_.n)};
  }

  double weight_of(std::size_t i) const {
    const double weight = estimates_[i] + penalty_ * values_[i + 1];
    return l_.problem.leader.rows[i].equality ? weight : std::max(0.0, weight);
  }

  /// The augmented Lagrangian at the settled reply, and its gradient in x.
  double merit(Vector& reduced) {
    Vector at = reply_.state.point;
    at.resize(leader_.width + l_.p + 1);
    values_.run(at.data());
    derivatives_.run(at.data());
    Vector gradient(leader_.width);
    double value = values_[0];
    for (std::size_t f = 0; f <= l_.p; ++f) {
      const double weight = f == 0 ? 1 : weight_of(f - 1);
      if (f > 0) value += weight * weight / (2 * penalty_);
      for (std::size_t k = leader_.start[f]; k < leader_.start[f + 1]; ++k)
        gradient[leader_.column[k]] += weight * derivatives_[k];
    }
    reduced = reply_.reduce(gradient);
    return value;
  }

  /// Zero in the entries that are whole numbers, or pressed against a bound.
  Vector free_part(Vector vector, const Vector& gradient) const {
    for (std::size_t i = 0; i < l_.n; ++i) {
      const double limit = gradient[i] > 0 ? l_.bounds.lower[i] : l_.bounds.upper[i];
      if (reply_.state.point[i] == limit || l_.is_integer(i)) vector[i] = 0;
    }
    return vector;
  }

  Vector direction(const Vector& gradient) const {
    Vector d = free_part(gradient, gradient);
    std::vector<Change> changes;
    for (const Change& change : memory_) {
      Change part{free_part(change.step, gradient), free_part(change.gradient, gradient)};
      if (numeric::dot(part.step, part.gradient) > 0) changes.push_back(std::move(part));
    }
    Vector shares(changes.size());
    for (std::size_t k = changes.size(); k-- > 0;) {
      shares[k] =
          numeric::dot(changes[k].step, d) / numeric::dot(changes[k].step, changes[k].gradient);
      add_to(d, -shares[k], changes[k].gradient);
    }
    const Vector here = x();
    const double length =
        changes.empty()
            ? first_move * std::sqrt((1 + numeric::dot(here, here)) / numeric::dot(d, d))
            : numeric::dot(changes.back().step, changes.back().gradient) /
                  numeric::dot(changes.back().gradient, changes.back().gradient);
    for (double& entry : d) entry *= length;
    for (std::size_t k = 0; k < changes.size(); ++k) {
      add_to(d,
             shares[k] - numeric::dot(changes[k].gradient, d) /
                             numeric::dot(changes[k].step, changes[k].gradient),
             changes[k].step);
    }
    for (double& entry : d) entry = -entry;
    return d;
  }

  /// One stage. False if the reply at its first point fails.
  bool descend(double mu, double share, Budget& budget) {
    SmoothedReply::State accepted = reply_.state;
    const bool settled = reply_.settle(mu, budget);
    Vector gradient;
    double value = settled ? merit(gradient) : NAN;
    if (std::isfinite(value)) accepted = reply_.state;
    for (int step = 0; step < max_stage_steps && std::isfinite(value); ++step) {
      const Vector d = direction(gradient);
      if (!(-numeric::dot(d, gradient) > stage_gain * share * std::abs(value))) break;
      if (!search_line(d, mu, value, gradient, budget)) break;
      accepted = reply_.state;
    }
    reply_.state = accepted;
    values_.run(accepted.point.data());
    return std::isfinite(value);
  }

  bool search_line(const Vector& d, double mu, double& value, Vector& gradient, Budget& budget) {
    const SmoothedReply::State origin = reply_.state;
    double length = 1;
    for (int attempt = 0; attempt < max_backtracks && !budget.spent();
         ++attempt, length *= backtrack) {
      reply_.state = origin;
      Vector next = x();
      Change change{Vector(l_.n), {}};
      for (std::size_t i = 0; i < l_.n; ++i) {
        next[i] = l_.bounds.nearest(i, next[i] + length * d[i]);
        change.step[i] = next[i] - origin.point[i];
      }
      reply_.move_to(next);
      if (!reply_.settle(mu, budget)) continue;
      const double reached = merit(change.gradient);
      // Where rounding hides the fall of the value, the slopes at both ends still show it.
      const double slope = std::min(0.0, numeric::dot(gradient, change.step));
      const bool hidden = std::abs(reached - value) <= accuracy * std::abs(value);
      const double rise =
          hidden ? (slope + numeric::dot(change.gradient, change.step)) / 2 : reached - value;
      if (!(rise < armijo * slope)) continue;
      value = reached;
      add_to(change.gradient, -1, std::exchange(gradient, change.gradient));
      memory_.push_back(std::move(change));
      if (memory_.size() > remembered_steps) memory_.pop_front();
      return true;
    }
    return false;
  }

  const KktModel& l_;
  const Program& leader_;
  model::Evaluator<double> values_, derivatives_;
  SmoothedReply reply_;
  Vector estimates_;  // of the multipliers of the leader's rows
  double penalty_ = 1;
  std::deque<Change> memory_;
};

}  // namespace

std::optional<Reply> descend_smoothly(const KktModel& compiled, Vector start, double first_mu,
                                      Budget& budget) {
  if (!compiled.in_both(false).usable || !compiled.in_both(true).usable) return std::nullopt;
  return SmoothedDescent(compiled).run(std::move(start), first_mu, budget);
}

}  // namespace bicert::solver::search
