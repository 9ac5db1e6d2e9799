#include "solve/refine/duals.hpp"

#include <algorithm>
#include <cmath>

#include "model/tape.hpp"
#include "solve/lp/linear_program.hpp"
#include "verify/follower/feasibility.hpp"
#include "verify/follower/multipliers.hpp"

namespace bicert::solver {
namespace {

/// A function and its slopes in the multipliers.
struct InMultipliers {
  double value;
  std::vector<lp::Entry> slopes;
};

std::vector<InMultipliers> linear_in_multipliers(verifier::Equations& catalogue,
                                                 std::vector<model::Expr> outputs,
                                                 const std::vector<double>& at) {
  const std::size_t count = outputs.size();
  std::vector<std::pair<std::size_t, int>> places;
  for (std::size_t k = 0; k < count; ++k) {
    for (const auto& [i, partial] : catalogue.partials(outputs[k])) {
      if (i < catalogue.layout.omega) continue;
      places.emplace_back(k, static_cast<int>(i - catalogue.layout.omega));
      outputs.push_back(partial);
    }
  }
  const model::Tape tape(catalogue.graph, outputs);
  model::Evaluator<double> values(tape);
  values.run(at.data());
  const auto finite = [&](std::size_t k) { return std::isfinite(values[k]) ? values[k] : 0; };
  std::vector<InMultipliers> result;
  for (std::size_t k = 0; k < count; ++k) result.push_back({finite(k), {}});
  for (std::size_t k = 0; k < places.size(); ++k) {
    result[places[k].first].slopes.push_back({places[k].second, finite(count + k)});
  }
  return result;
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
  constexpr int max_pivots = 100'000;
  verifier::Equations catalogue(problem, {std::nullopt, true, false, 0});
  std::vector<double> at = to_doubles(point.x);
  for (const Rational& entry : point.y) at.push_back(numeric::to_double(entry));
  at.resize(catalogue.layout.size());
  const auto rows = linear_in_multipliers(catalogue, catalogue.family("g"), at);
  const auto slopes = linear_in_multipliers(catalogue, catalogue.family("follower"), at);
  const auto own_rows = linear_in_multipliers(catalogue, catalogue.family("G"), at);
  const auto objective = linear_in_multipliers(catalogue, {problem.leader.objective}, at);

  for (const double tolerance : {0.0, 1e-8, 1e-5}) {  // from exact data to six printed digits
    lp::LinearProgram program(static_cast<int>(problem.q()));
    for (std::size_t j = 0; j < problem.q(); ++j) {
      const bool equality = problem.g()[j].equality;
      const bool active = equality || rows[j].value >= -100 * tolerance - 1e-9;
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
    std::vector<Rational> weights(program.solution().begin(), program.solution().end());
    for (const auto& [j, slope] : objective[0].slopes) program.set_cost(j, slope);
    if (program.solve_primal(max_pivots, deadline) == lp::Outcome::optimal) {
      weights.assign(program.solution().begin(), program.solution().end());
    }
    return weights;
  }
  return std::vector<Rational>(problem.q());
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
    const auto found = find_multipliers(point, reply);
    if (!found) return {};
    for (const numeric::Real& weight : found->weights) {
      exact &= weight.is_exact();
      weights.push_back(weight.is_exact() ? weight.exact() : weight.midpoint().lower().value_or(0));
    }
  }
  if (!problem.uses_duals) turn_opposite_rows(problem, weights);
  if (!exact) return weights;
  if (!had_them) insert_multipliers(draft);
  draft.set(draft.layout().omega, Draft::Kind::rational, weights);
  return weights;
}

}  // namespace bicert::solver
