#include "solve/refine/duals.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numeric/linear/elimination.hpp"
#include "solve/lp/linear_program.hpp"
#include "solve/refine/fit.hpp"
#include "solve/refine/recover.hpp"
#include "solve/refine/tolerances.hpp"
#include "verify/follower/feasibility.hpp"
#include "verify/follower/multipliers.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::solver {
namespace {

constexpr int max_pivots = 100'000;
/// A slope is a difference of large terms, so doubles may leave no digit of a multiplier right.
constexpr int fitting_bits = 192;
/// A row counts as active within this distance, as it does in other solvers' points.
constexpr double near_bound = 1e-6;

verifier::Values values_at(const model::Graph& graph, const model::Point& point,
                           std::span<const Rational> multipliers,
                           const numeric::Deadline& deadline) {
  std::vector<numeric::Real> at;
  for (const std::span<const Rational> block :
       {std::span(point.x), std::span(point.y), multipliers}) {
    for (const Rational& entry : block) at.emplace_back(entry, fitting_bits);
  }
  return verifier::Values::at(graph, fitting_bits, std::move(at), deadline);
}

/// A function and its slopes in the multipliers.
struct InMultipliers {
  double value;
  std::vector<lp::Entry> slopes;
};

std::vector<InMultipliers> linear_in_multipliers(verifier::Equations& catalogue,
                                                 const std::vector<model::Expr>& functions,
                                                 verifier::Values& values) {
  const auto finite = [&](model::Expr e) {
    const double value = values(e).approximate();
    return std::isfinite(value) ? value : 0;
  };
  std::vector<InMultipliers> result;
  result.reserve(functions.size());
  for (const model::Expr e : functions) {
    result.push_back({finite(e), {}});
    for (const auto& [i, partial] : catalogue.partials(e)) {
      if (i < catalogue.layout.omega) continue;
      result.back().slopes.push_back(
          {static_cast<int>(i - catalogue.layout.omega), finite(partial)});
    }
  }
  return result;
}

/// The vertex that F's slopes prefer. If F is curved in the multipliers, also those at which one
/// of them is extreme: the best of all.
std::vector<Rational> best_vertex(lp::LinearProgram& program, verifier::Equations& catalogue,
                                  const InMultipliers& objective, const model::Point& point,
                                  const numeric::Deadline& deadline) {
  constexpr std::size_t max_extremes = 16;  // each is a linear program
  const model::Expr leader = catalogue.problem.leader.objective;
  std::vector<Rational> best(program.solution().begin(), program.solution().end());
  const auto value_at = [&](const std::vector<Rational>& weights) {
    return values_at(catalogue.graph, point, weights, deadline)(leader).approximate();
  };
  double least = value_at(best);
  const auto try_costs = [&](std::span<const lp::Entry> costs) {
    for (const auto& [j, slope] : costs) program.set_cost(j, slope);
    if (program.solve_primal(max_pivots, deadline) == lp::Outcome::optimal) {
      std::vector<Rational> weights(program.solution().begin(), program.solution().end());
      if (const double value = value_at(weights); value < least || std::isnan(least)) {
        least = value;
        best = std::move(weights);
      }
    }
    for (const lp::Entry& entry : costs) program.set_cost(entry.column, 0);
  };
  try_costs(objective.slopes);
  verifier::Dependence in_multipliers(catalogue.graph, catalogue.layout.omega, catalogue.layout.q);
  std::size_t extremes = 0;
  for (const auto& [i, partial] : catalogue.partials(leader)) {
    if (i < catalogue.layout.omega || !in_multipliers(partial) || ++extremes > max_extremes)
      continue;
    for (const double sign : {1.0, -1.0}) {
      try_costs(std::array{lp::Entry{static_cast<int>(i - catalogue.layout.omega), sign}});
    }
  }
  return best;
}

/// Moves a negative weight of an opposite pair of rows to the other row.
void turn_opposite_rows(const model::Problem& problem, std::vector<Rational>& weights) {
  const model::MergedRows merged = model::merge_rows(problem.graph, problem.g());
  for (std::size_t k = 0; k < merged.rows.size(); ++k) {
    Rational& weight = weights[merged.source[k]];
    const auto& opposite = merged.opposite[k];
    if (!opposite || weight >= 0) continue;
    weights[opposite->row] += weight / opposite->factor;
    weight = 0;
  }
}

/// Multipliers at a feasible rational point of a follower too large for the exact simplex method:
/// a linear program in double chooses the rows, and one elimination makes their weights exact.
/// `seem_absent` is set if the best fit is plainly no solution.
std::optional<verifier::FollowerMultipliers> fit_exactly(verifier::ExactPoint& point,
                                                         bool& seem_absent) {
  constexpr double least_weight = 1e-10;  // beside the largest, it is the rounding of a zero
  const std::size_t m = point.layout.m;
  const std::size_t q = point.layout.q;
  if (m <= max_small_system || !point.witness.equations.empty()) return std::nullopt;
  const verifier::Columns in_y = verifier::Columns::of(point.layout.y, m);
  numeric::Matrix gradients{m, std::vector<numeric::Row>(q + 1)};  // the last is minus that of f
  std::vector<Sign> signs(q, Sign::nonnegative);
  for (std::size_t j = 0; j <= q; ++j) {
    const model::Expr e = j < q ? point.problem.g()[j].value : point.problem.f();
    if (j < q && (point.equations.follower_roles[j] == verifier::Role::repeated ||
                  !point.value(e).is_zero()))
      continue;
    if (!point.value(e).is_smooth()) return std::nullopt;
    add_multiple(gradients.rows[j], j < q ? 1 : -1,
                 gradient(point.equations, point.values(), e, in_y));
    if (j < q)
      signs[j] = point.equations.follower_roles[j] == verifier::Role::equality ? Sign::free
                                                                               : Sign::positive;
  }
  numeric::Matrix equations{q, transpose(gradients).rows};
  numeric::SparseRows slopes(m);
  std::vector<double> constant(m);
  for (std::size_t k = 0; k < m; ++k) {
    for (const auto& [j, value] : equations.rows[k]) {
      if (!value.is_exact()) return std::nullopt;
      if (j < q) slopes[k].push_back({j, value.approximate()});
      if (j == q) constant[k] = -value.approximate();
    }
  }
  const std::vector<double> fitted = fit_weights(slopes, constant, signs, point.deadline);
  for (std::size_t k = 0; k < m; ++k) {
    double rest = constant[k];
    double size = std::abs(rest);
    for (const auto& [j, slope] : slopes[k]) {
      rest += slope * fitted[j];
      size += std::abs(slope * fitted[j]);
    }
    seem_absent = std::abs(rest) > accuracy_of::degenerate * std::max(1.0, size);
    if (seem_absent) return std::nullopt;
  }
  double largest = 0;
  for (const double weight : fitted) largest = std::max(largest, std::abs(weight));
  const auto is_unused = [&](std::size_t j) {
    return j < q && (gradients.rows[j].empty() ||
                     (signs[j] != Sign::free && !(fitted[j] > least_weight * largest)));
  };
  for (numeric::Row& row : equations.rows)
    std::erase_if(row, [&](const numeric::Entry& e) { return is_unused(e.column); });
  std::vector<Rational> given(q);
  for (std::size_t j = 0; j < q; ++j) {
    if (!is_unused(j)) given[j] = plain_fraction(fitted[j]);
  }
  numeric::Budget budget = point.budget();
  const auto weights = solve_exactly(std::move(equations), std::move(given), budget);
  if (!weights) return std::nullopt;
  verifier::FollowerMultipliers found;
  for (std::size_t j = 0; j < q; ++j) {
    if (signs[j] != Sign::free && (*weights)[j] < 0) return std::nullopt;
    found.weights.emplace_back((*weights)[j]);
  }
  return found;
}

void insert_multipliers(Draft& draft) {
  const std::size_t first = draft.layout().omega;
  const std::size_t count = draft.layout().q;
  verifier::Witness witness = std::move(draft.witness);
  witness.shape.follower = true;
  for (verifier::Coordinate& entry : witness.coordinates) {
    if (entry.kind == Draft::Kind::multiple && entry.of >= first) entry.of += count;
  }
  witness.coordinates.insert(witness.coordinates.begin() + static_cast<long>(first), count, {});
  draft = Draft(draft.catalogue->problem, witness.shape);
  draft.witness = std::move(witness);
}

}  // namespace

std::vector<Rational> favourite_multipliers(const model::Problem& problem,
                                            const model::Point& point,
                                            const numeric::Deadline& deadline) {
  verifier::Equations catalogue(problem, {std::nullopt, true, false, 0});
  verifier::Values at =
      values_at(catalogue.graph, point, std::vector<Rational>(problem.q()), deadline);
  const auto rows = linear_in_multipliers(catalogue, catalogue.family("g"), at);
  const auto slopes = linear_in_multipliers(catalogue, catalogue.family("follower"), at);
  const auto own_rows = linear_in_multipliers(catalogue, catalogue.family("G"), at);
  const auto objective = linear_in_multipliers(catalogue, {problem.leader.objective}, at);

  // A point is off its active rows by more than its slopes are off.
  constexpr double active_factor = 100, least_activity = 1e-9;
  for (const double tolerance : {0.0, 1e-8, 1e-5}) {  // from exact data to six printed digits
    lp::LinearProgram program(static_cast<int>(problem.q()));
    for (std::size_t j = 0; j < problem.q(); ++j) {
      const bool equality = problem.g()[j].equality;
      const bool active =
          equality || rows[j].value >= -std::max(least_activity, active_factor * tolerance);
      program.set_bounds(static_cast<int>(j), equality ? -INFINITY : 0, active ? INFINITY : 0);
    }
    std::vector<lp::Row> conditions;
    const auto add = [&](const InMultipliers& function, bool equality) {
      const double slack = tolerance * std::max(1.0, std::abs(function.value));
      if (function.slopes.empty()) return;
      conditions.push_back({function.slopes, equality ? -function.value - slack : -INFINITY,
                            -function.value + slack});
    };
    for (const InMultipliers& slope : slopes) add(slope, true);
    for (std::size_t i = 0; i < problem.p(); ++i) add(own_rows[i], problem.leader.rows[i].equality);
    program.add_rows(conditions);
    if (program.solve(max_pivots, deadline) != lp::Outcome::optimal) continue;
    return best_vertex(program, catalogue, objective[0], point, deadline);
  }
  return std::vector<Rational>(problem.q());
}

std::vector<bool> open_multipliers(const model::Problem& problem, const model::Point& given) {
  std::vector<bool> open(problem.uses_duals ? problem.q() : 0, true);
  if (open.empty() || given.multipliers.size() != open.size()) return open;
  std::vector<model::Expr> seen = verifier::functions_of(problem.leader);
  for (const model::Dual& dual : problem.duals) seen.push_back(dual.value);
  const std::size_t first = problem.n() + problem.m();
  for (const model::Expr e : problem.graph.reachable(seen)) {
    if (problem.graph.kind(e) != model::Kind::variable) continue;
    if (const std::size_t i = problem.graph.variable_index(e); i >= first) open[i - first] = false;
  }
  return open;
}

void fit_bounds(const model::Problem& problem, const std::vector<bool>& open, model::Point& point,
                const numeric::Deadline& deadline) {
  if (std::ranges::find(open, true) == open.end()) return;
  for (std::size_t j = 0; j < open.size(); ++j) {
    if (open[j]) point.multipliers[j] = 0;
  }
  verifier::Equations catalogue(problem, {std::nullopt, true, false, 0});
  verifier::Values at = values_at(catalogue.graph, point, point.multipliers, deadline);
  std::vector<bool> balanced(problem.m());
  for (std::size_t j = 0; j < open.size(); ++j) {
    const model::Row& row = problem.g()[j];
    if (!open[j] || !(at(row.value).approximate() >= -near_bound)) continue;
    const std::vector<model::Partial>& own = catalogue.partials(row.value);
    if (own.empty() || own.back().variable < problem.n()) continue;
    const std::size_t k = own.back().variable - problem.n();
    const numeric::Real weight = -(at(catalogue.family("follower")[k]) / at(own.back().value));
    if (balanced[k] || !(row.equality ? weight.is_nonzero() : weight.is_positive())) continue;
    balanced[k] = true;
    point.multipliers[j] = centre_of(weight);
  }
}

std::vector<Rational> complete_multipliers(Draft& draft, const numeric::Deadline& deadline) {
  const model::Problem& problem = draft.catalogue->problem;
  const bool had_them = draft.witness.shape.follower;
  std::vector<Rational> weights;
  bool exact = true;
  if (had_them) {
    weights = draft.values(draft.layout().omega, problem.q());
    for (std::size_t j = 0; j < problem.q(); ++j) {
      exact &= draft.witness.coordinates[draft.layout().omega + j].kind == Draft::Kind::rational;
    }
  } else {
    verifier::ExactPoint point(problem, draft.witness, deadline);
    const verifier::Reply reply = point.layout.at_y();
    if (!point.fault().empty() || !decide_open(point, reply).proved()) return {};
    bool seem_absent = false;
    std::optional<verifier::FollowerMultipliers> found = fit_exactly(point, seem_absent);
    if (!found && !seem_absent) found = find_multipliers(point, reply);
    if (!found) return {};
    for (const numeric::Real& weight : found->weights) {
      exact &= weight.is_exact();
      weights.push_back(centre_of(weight));
    }
  }
  if (!problem.uses_duals) turn_opposite_rows(problem, weights);
  if (!exact) return weights;
  if (!had_them) insert_multipliers(draft);
  draft.set(draft.layout().omega, Draft::Kind::rational, weights);
  return weights;
}

}  // namespace bicert::solver
