#include "solve/nlp/local_solver.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include <utility>

namespace bicert::solver::search {
namespace {

constexpr int max_rounds = 40;
/// Distances to the feasible set, relative to the sizes of the unknowns.
constexpr double wanted_violation = 1e-12;
constexpr double accepted_violation = 1e-9;
/// The penalty, as a multiple of the objective's size.
constexpr double first_strength = 30;
constexpr double last_strength = 1e11;
/// The penalty grows by the first factor each round, by the second when the rounds are stuck or
/// diverge, and begins higher by the third after a weak one has lost a feasible start.
constexpr double usual_growth = 10, stuck_growth = 100, restart_growth = 1e3;
/// A round that leaves this share of the violation is idle, and so many in a row end the solve.
constexpr double idle_share = 0.9;
constexpr int max_idle_rounds = 3;
/// Violations: of a start that counts as feasible, of a ray that does, and of a point so far off
/// that the penalty grows even if the round did not converge.
constexpr double start_violation = 1e-6, ray_violation = 1e-7, gross_violation = 1e-3;
/// What rounding leaves in a row whose gradient vanishes: when stopping, and when accepting.
constexpr double stopping_dust = 1e-24, accepted_dust = 1e-14;
/// Floors under the sizes that are divided by, whose squares must not underflow.
constexpr double least_objective_size = 1e-100, least_row_norm = 1e-40;
/// A fixed unknown's term counts this little in its row's norm.
constexpr double fixed_weight = 1e-3;
/// How far a start steps inside its bounds: hardly at all, and then visibly.
constexpr std::array<double, 2> entry_depths = {1e-10, 1e-3};
/// A pole: this near a bound, the linear model still promises that much.
constexpr double pole_distance = 1e-10, pole_gain = 1e-3;
/// An unknown has diverged when it has grown by this factor, or has hardly a digit left after the
/// point.
constexpr double horizon_growth = 1e10, farthest_horizon = 1e14;

}  // namespace

LocalSolver::LocalSolver(const Program& program)
    : program_(program),
      values_(program.values),
      derivatives_(program.derivatives),
      lower_(program.unknowns),
      upper_(program.unknowns),
      at_(program.width + program.rows + 1),
      value_(program.rows + 1),
      derivative_(program.column.size() + program.hessian.size()),
      held_(program.unknowns) {
  for (Vector* v : {&multiplier_, &penalty_, &norm_, &active_penalty_, &change_}) {
    v->resize(program.rows);
  }
  for (Vector* v : {&gradient_, &gradient_terms_, &step_, &shift_, &origin_}) {
    v->resize(program.unknowns);
  }
}

double LocalSolver::slope_of(std::size_t function) const {
  double size = 0;
  for (std::size_t k = program_.start[function]; k < program_.start[function + 1]; ++k) {
    size = std::max(size, std::abs(derivative_[k]) * size_of(program_.column[k]));
  }
  return size;
}

/// Splits the rows into bounds and general ones. False if the bounds contradict each other.
bool LocalSolver::read_bounds(const Indices& fixed) {
  // A bound is read at zero, where its row's value is its constant term without rounding.
  for (std::size_t i = 0; i < program_.unknowns; ++i) origin_[i] = std::exchange(unknown(i), 0.0);
  general_.clear();
  evaluate();
  differentiate();
  std::ranges::fill(lower_, Limit{-endless, 0});
  std::ranges::fill(upper_, Limit{endless, 0});
  for (std::size_t j = 0; j < program_.rows; ++j) {
    if (senses_[j] == Sense::off) continue;
    const std::size_t k = program_.start[j + 1];
    const double limit = program_.is_bound[j] ? -row(j) / derivative_[k] : endless;
    if (!std::isfinite(limit)) {
      general_.push_back(j);
      continue;
    }
    const std::size_t i = program_.column[k];
    const bool both = senses_[j] == Sense::zero;
    if ((both || derivative_[k] < 0) && limit > lower_[i].value) lower_[i] = {limit + 0.0, j};
    if ((both || derivative_[k] > 0) && limit < upper_[i].value) upper_[i] = {limit + 0.0, j};
  }
  bool consistent = true;
  for (const std::size_t i : fixed) {
    const double margin = accepted_violation * std::max(1.0, std::abs(origin_[i]));
    consistent = consistent && lower_[i].value <= origin_[i] + margin &&
                 upper_[i].value >= origin_[i] - margin;
    lower_[i] = upper_[i] = {origin_[i], no_row};
  }
  for (std::size_t i = 0; i < program_.unknowns; ++i) {
    unknown(i) = std::min(std::max(origin_[i], lower_[i].value), upper_[i].value);
    if (lower_[i].value <= upper_[i].value) continue;
    consistent = consistent && lower_[i].value - unknown(i) <= accepted_violation * size_of(i);
    lower_[i].value = unknown(i);
  }
  return consistent;
}

/// A bound is often the edge of a domain, as for log(y) with y >= 0: step inside if need be.
bool LocalSolver::enter_domain() {
  for (const double depth : entry_depths) {
    if (evaluate() && differentiate()) return true;
    for (std::size_t i = 0; i < program_.unknowns; ++i) {
      const double margin = depth * std::min(size_of(i), upper_[i].value - lower_[i].value);
      unknown(i) = std::clamp(unknown(i), lower_[i].value + margin, upper_[i].value - margin);
    }
  }
  return evaluate() && differentiate();
}

double LocalSolver::objective_size() const {
  const auto moves = [&](std::size_t i) { return lower_[i].value < upper_[i].value; };
  double size = 0;
  for (std::size_t k = 0; k < program_.start[1]; ++k) {
    const std::size_t i = program_.column[k];
    if (moves(i)) size = std::max(size, weight_ * std::abs(derivative_[k]) * size_of(i));
  }
  const double* second = derivative_.data() + program_.column.size();
  for (const Program::Entry& entry : program_.hessian) {
    const double term = std::abs(*second++) * size_of(entry.row) * size_of(entry.column);
    if (moves(entry.row) && moves(entry.column)) size = std::max(size, term);
  }
  return size > least_objective_size ? size : 1;
}

void LocalSolver::weigh_rows(double strength) {
  for (const std::size_t j : general_) {
    double norm = 0;
    for (std::size_t k = program_.start[j + 1]; k < program_.start[j + 2]; ++k) {
      const std::size_t i = program_.column[k];
      // A fixed unknown cannot repair the row, but its term sets the level of rounding.
      const bool fixed = lower_[i].value == upper_[i].value;
      const double size = fixed ? fixed_weight * std::abs(unknown(i)) : size_of(i);
      norm = std::max(norm, std::abs(derivative_[k]) * size);
    }
    if (norm == 0) norm = norm_[j];
    norm_[j] = std::max({norm, std::abs(row(j)), least_row_norm});
    penalty_[j] = strength / (norm_[j] * norm_[j]);
  }
}

double LocalSolver::violation(bool with_complementarity) const {
  double worst = 0;
  for (const std::size_t j : general_) {
    const double floor = with_complementarity ? -multiplier_[j] / penalty_[j] : 0;
    const double excess = std::abs(senses_[j] == Sense::zero ? row(j) : std::max(row(j), floor));
    // What is left at the end may be rounding in a row whose gradient vanishes.
    if (excess > (with_complementarity ? stopping_dust : accepted_dust))
      worst = std::max(worst, excess / norm_[j]);
  }
  return worst;
}

void LocalSolver::recover_bound_multipliers() {
  for (std::size_t i = 0; i < program_.unknowns; ++i) {
    const Limit& limit = gradient_[i] > 0 ? lower_[i] : upper_[i];
    if (unknown(i) != limit.value || limit.row == no_row) continue;
    multiplier_[limit.row] = -gradient_[i] / derivative_[program_.start[limit.row + 1]];
  }
}

/// Whether the steps ended next to a bound with much still to gain there, as log(y) does at zero.
bool LocalSolver::at_pole() const {
  for (std::size_t k = 0; k < program_.start[1]; ++k) {
    const std::size_t i = program_.column[k];
    const double gap = unknown(i) - (derivative_[k] > 0 ? lower_[i] : upper_[i]).value;
    const bool balanced = std::abs(gradient_[i]) < gradient_terms_[i] / 2;
    if (std::abs(gap) < pole_distance && weight_ * derivative_[k] * gap > pole_gain && !balanced &&
        std::abs(gradient_[i] * gap) > pole_gain) {
      return true;
    }
  }
  return false;
}

Ending LocalSolver::minimize(Vector& point, std::span<const Sense> senses, Budget& budget,
                             double weight, const Indices& fixed) {
  if (!program_.usable) return Ending::undefined;
  if (program_.unknowns > max_unclocked_size && budget.deadline.expired())
    return Ending::infeasible;
  if (!matrix_) matrix_ = make_step_matrix(program_);
  senses_ = senses;
  budget_ = &budget;
  weight_ = weight;
  std::ranges::copy(point, at_.begin());
  for (Vector* v : {&multiplier_, &penalty_, &active_penalty_}) std::ranges::fill(*v, 0.0);
  std::ranges::fill(norm_, 1.0);
  if (!read_bounds(fixed)) return Ending::infeasible;
  if (!enter_domain()) return Ending::undefined;

  weigh_rows(1);
  const bool began_feasible = !general_.empty() && violation(false) <= start_violation;
  const Vector start = began_feasible ? at_ : Vector();
  const Ending ending = iterate(point, first_strength);
  if (ending != Ending::infeasible || !began_feasible) return ending;

  // A weak penalty let the iterates leave the feasible set for good.
  at_ = start;
  for (Vector* v : {&multiplier_, &penalty_}) std::ranges::fill(*v, 0.0);
  evaluate();
  differentiate();
  return iterate(point, restart_growth * first_strength);
}

/// Minimizes, updates the multipliers and raises the penalty, until the rows hold.
Ending LocalSolver::iterate(Vector& point, double strength) {
  const auto keep = [&] { std::copy_n(at_.begin(), point.size(), point.begin()); };
  keep();
  horizon_ = 0;
  for (std::size_t i = 0; i < program_.unknowns; ++i) horizon_ = std::max(horizon_, size_of(i));
  horizon_ = std::min(horizon_growth * horizon_, farthest_horizon);
  convexity_ = 0;
  const double size = objective_size();
  double previous = endless;
  int idle = 0;
  Progress progress = Progress::stopped;
  for (int round = 0; round < max_rounds && idle < max_idle_rounds && !budget_->spent(); ++round) {
    weigh_rows(strength * size);
    const double before = violation(false);
    progress = descend();
    const bool gained = violation(false) < idle_share * before;
    weigh_rows(strength * size);
    if (progress == Progress::diverged) {
      if (violation(false) <= ray_violation) {
        keep();
        return Ending::unbounded;
      }
      std::ranges::copy(point, at_.begin());
      evaluate();
      differentiate();
      strength *= stuck_growth;
      ++idle;
      continue;
    }
    keep();
    const double now = violation(true);
    // The weights of the last derivatives are the new multipliers.
    for (const std::size_t j : general_) multiplier_[j] = at_[program_.width + j + 1];
    if (now <= wanted_violation && progress == Progress::converged) break;
    const bool stuck = (now >= idle_share * previous && !gained) || now <= wanted_violation;
    idle = stuck ? idle + 1 : 0;
    if (progress == Progress::converged || now > gross_violation) {
      strength = std::min(strength * (stuck ? stuck_growth : usual_growth), last_strength);
    }
    previous = now;
  }
  recover_bound_multipliers();
  weigh_rows(1);
  if (!(violation(false) <= accepted_violation)) return Ending::infeasible;
  if (at_pole()) return Ending::unbounded;
  return progress == Progress::converged ? Ending::minimum : Ending::feasible;
}

}  // namespace bicert::solver::search
