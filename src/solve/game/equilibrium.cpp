#include "solve/game/equilibrium.hpp"

#include <cmath>

#include "numeric/environment.hpp"
#include "solve/newton/fischer_burmeister.hpp"
#include "solve/newton/sparse_lu.hpp"
#include "solve/nlp/local_solver.hpp"
#include "solve/refine/draft.hpp"
#include "verify/rewrite/followers.hpp"

namespace bicert::solver {
namespace {

using search::Sense;
using Doubles = std::vector<double>;
using verifier::Role;

/// The residual at which Newton's method stops, and the one that still counts as a zero if it
/// stalls, both relative to the start and its residual. Iterates that diverge set no scale.
constexpr double zero_residual = 1e-13, stalled_residual = 1e-8;
constexpr int max_newton_steps = 200, max_halvings = 30;
constexpr double armijo_fraction = 1e-4;
/// Shifts of the diagonal, tried in turn. Shared rows and linear followers make it singular.
constexpr std::array<double, 5> proximal_shifts = {1e-12, 1e-6, 1e-3, 1, 1e3};
/// A row's slack times its multiplier is the square of this.
constexpr std::array<double, 3> smoothings = {1, 1e-1, 1e-2};
/// For each solve of the descent, in about nanoseconds.
constexpr double descent_work = 1e9;
/// By how much a row of the leader may fail at a point that is handed on.
constexpr double leader_tolerance = 1e-7;

/// A point is x, y and the multipliers, in the order of the problem with its integers fixed.
class JointKkt {
 public:
  JointKkt(const model::Problem& problem, const numeric::Deadline& deadline)
      : fixed_(problem),
        n_(problem.n()),
        deadline_(deadline),
        draft_(fixed_.problem, {std::nullopt, true}),
        layout_(draft_.layout()),
        roles_(draft_.catalogue->follower_roles),
        system_(linearized()) {}

  Doubles point_at(const Doubles& x, const Doubles& y) const {
    Doubles at(layout_.size());
    for (std::size_t i = 0; i < fixed_.places.size(); ++i) {
      at[fixed_.places[i]] = i < n_ ? x[i] : y[i - n_];
    }
    return at;
  }

  model::Point exactly(const Doubles& at) const {
    model::Point point;
    for (std::size_t i = 0; i < at.size(); ++i) {
      const bool is_primal = i < fixed_.places.size();
      (i < n_      ? point.x
       : is_primal ? point.y
                   : point.multipliers)
          .push_back(numeric::shortest_decimal(at[is_primal ? fixed_.places[i] : i]));
    }
    return point;
  }

  /// Moves y and the multipliers to a zero.
  bool solve(Doubles& at) {
    Linearization::Result now = residual_at(at);
    const double scale = std::max(size_of(at), size_of(now.values));
    for (int step = 0; step < max_newton_steps && !deadline_.expired(); ++step) {
      if (!std::isfinite(norm_of(now.values))) return false;
      if (norm_of(now.values) <= zero_residual * scale) return true;
      const auto moves = [&](double shift) { return take_step(at, now, shift); };
      if (std::ranges::none_of(proximal_shifts, moves)) break;
    }
    return norm_of(now.values) <= stalled_residual * scale;
  }

  std::optional<Doubles> descend(Doubles at) {
    model::Graph& graph = draft_.catalogue->graph;
    const std::size_t size = layout_.size();
    const search::Program program(graph, fixed_.problem.leader.objective, descent_rows(), 0, size,
                                  size + 1, deadline_);
    if (!program.usable) return std::nullopt;
    search::LocalSolver solver(program);
    search::Indices integers;
    for (std::size_t i = 0; i < layout_.n; ++i) {
      if (fixed_.problem.leader.variables[i].integer) integers.push_back(i);
    }
    std::optional<Doubles> best;
    double lowest = numeric::infinity;
    const auto minimize = [&](bool is_smoothed, double smoothing) {
      const std::vector<Sense> senses = senses_at(at, is_smoothed);
      search::Budget budget{descent_work, deadline_};
      at.push_back(smoothing);
      solver.minimize(at, senses, budget, 1, integers);
      at.pop_back();
    };
    const auto settle = [&] {
      if (!solve(at)) return;
      const double value = leader_value(at);
      if (!(value < lowest)) return;
      lowest = value;
      best = at;
    };
    settle();
    for (const double smoothing : smoothings) minimize(true, smoothing);
    settle();
    minimize(false, 1);
    settle();
    return best;
  }

 private:
  static double norm_of(const Doubles& values) {
    double squares = 0;
    for (const double value : values) squares += value * value;
    return std::sqrt(squares);
  }

  static double size_of(const Doubles& at) {
    double size = 1;
    for (const double entry : at) size = std::max(size, std::abs(entry));
    return size;
  }

  Linearization linearized() {
    draft_.set(layout_.y, Draft::Kind::unknown, std::vector<Rational>(layout_.m + layout_.q));
    draft_.require("follower", 0, layout_.m);
    draft_.require("g", 0, layout_.q);
    return {draft_, draft_.expressions(draft_.witness.equations), draft_.unknowns()};
  }

  /// Each row of the Jacobian ends with an entry on the diagonal.
  Linearization::Result residual_at(const Doubles& at) const {
    Linearization::Result result = system_.at(at);
    for (std::size_t k = 0; k < result.values.size(); ++k) {
      double& value = result.values[k];
      const Role role = k < layout_.m ? Role::equality : roles_[k - layout_.m];
      const double multiplier = at[layout_.y + k];
      std::pair<double, double> slopes{1, 0};
      if (role == Role::inequality) {
        slopes = complementarity_slopes(value, multiplier);
        value = fischer_burmeister(-value, multiplier);
      } else if (role == Role::repeated) {
        slopes = {0, -1};
        value = -multiplier;
      }
      for (numeric::Coefficient& entry : result.slopes[k]) entry.value *= slopes.first;
      result.slopes[k].push_back({k, slopes.second});
    }
    return result;
  }

  bool take_step(Doubles& at, Linearization::Result& now, double shift) {
    std::vector<Position> pattern;
    Doubles entries;
    for (std::size_t k = 0; k < now.slopes.size(); ++k) {
      for (const auto& [column, value] : now.slopes[k]) {
        pattern.push_back({static_cast<std::uint32_t>(k), static_cast<std::uint32_t>(column)});
        entries.push_back(value);
      }
      entries.back() += k < layout_.m ? shift : -shift;
    }
    if (!factors_) factors_.emplace(now.values.size(), pattern);
    Doubles step = now.values;
    if (!factors_->factor(entries) || !factors_->solve(step)) return false;
    const double before = norm_of(now.values);
    for (int halvings = 0; halvings < max_halvings && !deadline_.expired(); ++halvings) {
      const double length = std::ldexp(1.0, -halvings);
      Doubles trial = at;
      for (std::size_t k = 0; k < step.size(); ++k) trial[layout_.y + k] -= length * step[k];
      Linearization::Result next = residual_at(trial);
      if (!(norm_of(next.values) < (1 - armijo_fraction * length) * before)) continue;
      at = std::move(trial);
      now = std::move(next);
      return true;
    }
    return false;
  }

  /// G, stationarity, and for each row of a follower: its smoothed pair, itself, and its negated
  /// multiplier. The variable after the multipliers is the smoothing.
  std::vector<model::Expr> descent_rows() {
    verifier::Equations& catalogue = *draft_.catalogue;
    model::Graph& graph = catalogue.graph;
    std::vector<model::Expr> rows = catalogue.family("G");
    std::ranges::copy(catalogue.family("follower"), std::back_inserter(rows));
    const model::Expr smoothing = graph.integer_power(graph.variable(layout_.size()), 2);
    for (std::size_t j = 0; j < layout_.q; ++j) {
      const model::Expr row = catalogue.family("g")[j];
      const model::Expr multiplier = graph.variable(layout_.omega + j);
      const model::Expr squares =
          graph.sum({{model::Graph::one, graph.integer_power(row, 2)},
                     {model::Graph::one, graph.integer_power(multiplier, 2)},
                     {graph.rational(2), smoothing}});
      rows.push_back(
          graph.add(graph.apply(model::Unary::sqrt, squares), graph.subtract(row, multiplier)));
      rows.push_back(row);
      rows.push_back(graph.negate(multiplier));
    }
    return rows;
  }

  /// Without smoothing, the piece is that of the point.
  std::vector<Sense> senses_at(const Doubles& at, bool is_smoothed) const {
    const auto sense = [](bool is_zero) { return is_zero ? Sense::zero : Sense::at_most_zero; };
    std::vector<Sense> senses;
    for (const model::Row& row : fixed_.problem.leader.rows) senses.push_back(sense(row.equality));
    senses.insert(senses.end(), layout_.m, Sense::zero);
    const Doubles values = system_.at(at).values;
    for (std::size_t j = 0; j < layout_.q; ++j) {
      const bool is_tight = at[layout_.omega + j] > -values[layout_.m + j];
      if (roles_[j] == Role::equality) {
        senses.insert(senses.end(), {Sense::off, Sense::zero, Sense::off});
      } else if (roles_[j] == Role::repeated) {
        senses.insert(senses.end(), {Sense::off, Sense::off, Sense::zero});
      } else if (is_smoothed) {
        senses.insert(senses.end(), {Sense::zero, Sense::at_most_zero, Sense::off});
      } else {
        senses.insert(senses.end(), {Sense::off, sense(is_tight), sense(!is_tight)});
      }
    }
    return senses;
  }

  /// F, or infinity if a row of the leader fails.
  double leader_value(const Doubles& at) {
    std::vector<model::Expr> functions = draft_.catalogue->family("G");
    functions.push_back(fixed_.problem.leader.objective);
    const Doubles values = Linearization(draft_, functions, {}).at(at).values;
    for (std::size_t i = 0; i < layout_.p; ++i) {
      const double excess =
          fixed_.problem.leader.rows[i].equality ? std::abs(values[i]) : values[i];
      if (!(excess <= leader_tolerance * size_of(at))) return numeric::infinity;
    }
    return values.back();
  }

  const verifier::FixedIntegers fixed_;
  const std::size_t n_;
  const numeric::Deadline deadline_;
  Draft draft_;
  const verifier::Layout& layout_;
  const std::vector<Role>& roles_;
  const Linearization system_;
  std::optional<SparseLu> factors_;
};

}  // namespace

std::optional<model::Point> find_equilibrium(const model::Problem& problem, const Doubles& x,
                                             const Doubles& y, const numeric::Deadline& deadline) {
  const numeric::DefaultEnvironment environment;
  JointKkt system(problem, deadline);
  Doubles at = system.point_at(x, y);
  return system.solve(at) ? std::optional(system.exactly(at)) : std::nullopt;
}

std::optional<model::Point> descend_over_equilibria(const model::Problem& problem, const Doubles& x,
                                                    const Doubles& y,
                                                    const numeric::Deadline& deadline) {
  const numeric::DefaultEnvironment environment;
  JointKkt system(problem, deadline);
  const std::optional<Doubles> best = system.descend(system.point_at(x, y));
  return best ? std::optional(system.exactly(*best)) : std::nullopt;
}

}  // namespace bicert::solver
