#include "solve/search/smoothed/smoothed_reply.hpp"

#include <algorithm>
#include <cmath>

#include "solve/nlp/tolerances.hpp"

namespace bicert::solver::search {
namespace {

using numeric::SparseLdl;

/// A step goes at most this share of the way to where a slack or a weight is zero.
constexpr double to_boundary = 0.995;
/// Far from the central path, a step aims at this share of the mean product of weight and slack.
constexpr double centring = 0.15;
/// After a step of less than the first share, the next aims at the second multiple of that mean.
constexpr double jammed = 0.1, unjamming = 10;
/// Settled means that each product is this close to mu, relatively.
constexpr double centrality = 1e-3;
constexpr int max_newton_steps = 60;
/// A longer inequality would fill the matrix if it were eliminated first.
constexpr std::size_t longest_early_row = 60;
/// On the diagonal, for dependent equalities and flat directions. Newton's method corrects for it.
constexpr double regularization = 1e-10;

/// The lower triangle of the Newton matrix in y and the weights, but for its diagonal.
template <class Add>
void for_each_place(const Program& program, std::size_t n, const Add& add) {
  for (std::size_t k = 0; k < program.hessian.size(); ++k) {
    const auto [row, column] = program.hessian[k];
    if (column >= n) add(row - n, column - n, program.column.size() + k);
  }
  for (std::size_t j = 0; j < program.rows; ++j) {
    for (std::size_t k = program.start[j + 1]; k < program.start[j + 2]; ++k) {
      if (program.column[k] >= n) add(program.unknowns - n + j, program.column[k] - n, k);
    }
  }
}

/// The entries of the derivative by x of the same equations.
template <class Add>
void for_each_coupling(const Program& program, std::size_t n, const Add& add) {
  for (std::size_t k = 0; k < program.hessian.size(); ++k) {
    const auto [row, column] = program.hessian[k];
    if (row >= n && column < n) add(row - n, column, program.column.size() + k);
  }
  for (std::size_t j = 0; j < program.rows; ++j) {
    for (std::size_t k = program.start[j + 1]; k < program.start[j + 2]; ++k) {
      if (program.column[k] < n) add(program.unknowns - n + j, program.column[k], k);
    }
  }
}

SparseLdl analyzed(const KktModel& l, const Program& program) {
  std::vector<SparseLdl::Place> pattern;
  std::vector<SparseLdl::Turn> turns(l.m + l.q, SparseLdl::Turn::any);
  for (std::size_t i = 0; i < turns.size(); ++i) pattern.push_back({i, i});
  for_each_place(program, l.n, [&](std::size_t i, std::size_t j, std::size_t) {
    pattern.push_back({i, j});
  });
  for (std::size_t j = 0; j < l.q; ++j) {
    const bool is_short = program.start[j + 2] - program.start[j + 1] <= longest_early_row;
    turns[l.m + j] = l.follower_senses[j] != Sense::zero && is_short
                         ? SparseLdl::Turn::first
                         : SparseLdl::Turn::after_neighbours;
  }
  return {turns.size(), pattern, turns};
}

}  // namespace

SmoothedReply::SmoothedReply(const KktModel& compiled)
    : model_(compiled),
      program_(compiled.in_both(false)),
      values_(program_.values),
      derivatives_(program_.derivatives),
      factors_(analyzed(compiled, program_)) {}

double SmoothedReply::step_work() const {
  constexpr double per_entry = 10, per_instruction = 4;
  return factors_.work() + per_entry * factors_.entries() +
         per_instruction * static_cast<double>(program_.derivatives.instructions().size());
}

double SmoothedReply::start_at(Vector point) {
  const KktModel& l = model_;
  for (std::size_t i = l.n; i < point.size(); ++i) {
    const double margin = std::min(1.0, (l.bounds.upper[i] - l.bounds.lower[i]) / 4);
    if (margin > 0)
      point[i] = std::clamp(point[i], l.bounds.lower[i] + margin, l.bounds.upper[i] - margin);
  }
  state = {std::move(point), Vector(l.q), Vector(l.q)};
  factored_ = false;
  room_ = 0;
  evaluate();
  double slope = 0;
  for (const double entry : gradient_) slope += std::abs(entry) / static_cast<double>(l.m);
  if (!std::isnormal(slope)) slope = 1;
  for (std::size_t j = 0; j < l.q; ++j) {
    if (!is_inequality(j)) continue;
    const double value = values_[j + 1];
    state.slacks[j] = value < -nudge ? -value : 1 + std::abs(value);
    state.weights[j] = slope / state.slacks[j];
  }
  return scale_ = slope;
}

// Rows such as -x <= y <= x have no interior at x = 0, so all but plain bounds get some room.
double SmoothedReply::residual(std::size_t j) const {
  return values_[j + 1] + state.slacks[j] - (is_inequality(j) && !program_.is_bound[j] ? room_ : 0);
}

bool SmoothedReply::evaluate() {
  const KktModel& l = model_;
  Vector at = state.point;
  at.push_back(1);
  at.insert(at.end(), state.weights.begin(), state.weights.end());
  values_.run(at.data());
  derivatives_.run(at.data());
  gradient_.assign(l.m, 0);
  double size = 0;
  double sum = values_[0];
  error_ = 0;
  for (std::size_t f = 0; f <= l.q; ++f) {
    double terms = 1;
    for (std::size_t k = program_.start[f]; k < program_.start[f + 1]; ++k) {
      const std::size_t i = program_.column[k];
      terms = std::max(terms, std::abs(derivatives_[k] * state.point[i]));
      if (i < l.n) continue;
      const double term = at[program_.width + f] * derivatives_[k];
      gradient_[i - l.n] += term;
      size = std::max(size, std::abs(term));
    }
    sum += values_[f];
    if (f > 0) error_ = std::max(error_, std::abs(residual(f - 1)) / terms);
  }
  for (const double entry : gradient_) {
    sum += entry;
    error_ = std::max(error_, std::abs(entry) / std::max(size, l.follower_unit));
  }
  return std::isfinite(sum);
}

bool SmoothedReply::factor(Budget& budget) {
  const KktModel& l = model_;
  Vector entries(l.m, regularization);
  for (std::size_t j = 0; j < l.q; ++j) {
    entries.push_back(is_inequality(j) ? -state.slacks[j] / state.weights[j] : -regularization);
  }
  for_each_place(program_, l.n, [&](std::size_t, std::size_t, std::size_t k) {
    entries.push_back(derivatives_[k]);
  });
  budget.left -= step_work();
  return factored_ = factors_.factor(entries, 0, budget.deadline);
}

double SmoothedReply::advance(Vector right, const Vector& slack_right) {
  const KktModel& l = model_;
  factors_.solve(right);
  Vector slack_step(l.q);
  double share = 1;
  for (std::size_t j = 0; j < l.q; ++j) {
    if (!is_inequality(j)) continue;
    slack_step[j] = slack_right[j] - state.slacks[j] / state.weights[j] * right[l.m + j];
    if (slack_step[j] < 0) share = std::min(share, -to_boundary * state.slacks[j] / slack_step[j]);
    if (right[l.m + j] < 0)
      share = std::min(share, -to_boundary * state.weights[j] / right[l.m + j]);
  }
  for (std::size_t k = 0; k < l.m; ++k) state.point[l.n + k] += share * right[k];
  for (std::size_t j = 0; j < l.q; ++j) {
    state.weights[j] += share * right[l.m + j];
    state.slacks[j] += share * slack_step[j];
  }
  return share;
}

void SmoothedReply::move_to(std::span<const double> x) {
  const KktModel& l = model_;
  if (factored_) {
    const State before = state;
    Vector right(l.m + l.q);
    for_each_coupling(program_, l.n, [&](std::size_t i, std::size_t j, std::size_t k) {
      right[i] -= derivatives_[k] * (x[j] - state.point[j]);
    });
    if (!(advance(std::move(right), Vector(l.q)) == 1)) state = before;
  }
  std::ranges::copy(x, state.point.begin());
}

bool SmoothedReply::settle(double mu, Budget& budget) {
  const KktModel& l = model_;
  const auto inequalities =
      static_cast<double>(std::ranges::count(l.follower_senses, Sense::at_most_zero));
  room_ = mu / scale_;
  double share = 1;
  for (int step = 0; step < max_newton_steps && !budget.spent() && evaluate(); ++step) {
    double mean = 0;
    double spread = 0;
    for (std::size_t j = 0; j < l.q; ++j) {
      if (!is_inequality(j)) continue;
      const double product = state.weights[j] * state.slacks[j];
      mean += product / inequalities;
      spread = std::max(spread, std::abs(product / mu - 1));
    }
    // The derivative along the reply needs the factors at the settled point itself.
    if (!factor(budget)) return false;
    const bool settled = spread <= centrality && error_ <= nudge;
    // A short step shows that the point has jammed at the boundary, from which a larger mu frees
    // it.
    const double aim = std::max(mu, (share < jammed ? unjamming : centring) * mean);
    Vector right(l.m + l.q);
    Vector slack_right(l.q);
    for (std::size_t k = 0; k < l.m; ++k) right[k] = -gradient_[k];
    for (std::size_t j = 0; j < l.q; ++j) {
      if (is_inequality(j)) slack_right[j] = aim / state.weights[j] - state.slacks[j];
      right[l.m + j] = -residual(j) - slack_right[j];
    }
    share = advance(std::move(right), slack_right);
    if (share == 1 && settled) return true;
  }
  return factored_ = false;
}

Vector SmoothedReply::reduce(const Vector& gradient) const {
  const KktModel& l = model_;
  Vector adjoint(gradient.begin() + static_cast<long>(l.n), gradient.end());
  adjoint.resize(l.m + l.q);
  factors_.solve(adjoint);
  Vector reduced(gradient.begin(), gradient.begin() + static_cast<long>(l.n));
  for_each_coupling(program_, l.n, [&](std::size_t i, std::size_t j, std::size_t k) {
    reduced[j] -= derivatives_[k] * adjoint[i];
  });
  return reduced;
}

Reply SmoothedReply::rounded() const {
  Reply reply{state.point, state.weights, {}, values_[0]};
  for (std::size_t j = 0; j < model_.q; ++j) {
    reply.active.push_back(!is_inequality(j) || state.slacks[j] < state.weights[j]);
    if (!reply.active[j]) reply.multipliers[j] = 0;
  }
  return reply;
}

}  // namespace bicert::solver::search
