#include "verify/rewrite/followers.hpp"

#include <algorithm>
#include <numeric>

#include "model/calculus.hpp"
#include "verify/rewrite/integers.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::verifier {
namespace {

/// Coordinate i goes to `places[i]`; the later ones stay. A witness that is too short stays too,
/// and is refused where it is read.
Witness with_coordinates_at(Witness witness, const std::vector<std::size_t>& places) {
  witness.followers.clear();
  if (witness.coordinates.size() < places.size()) return witness;
  const std::vector<Coordinate> before = witness.coordinates;
  for (std::size_t i = 0; i < places.size(); ++i) witness.coordinates[places[i]] = before[i];
  for (Coordinate& entry : witness.coordinates) {
    if (entry.kind == Coordinate::Kind::multiple && entry.of < places.size()) {
      entry.of = places[entry.of];
    }
  }
  return witness;
}

}  // namespace

bool followers_are_independent(const model::Problem& problem) {
  if (!problem.is_game()) return true;
  const model::Graph& graph = problem.graph;
  std::size_t first = problem.n();
  for (const model::Level& level : problem.followers) {
    const std::size_t last = first + level.variables.size();
    for (const model::Expr e : graph.reachable(functions_of(level))) {
      if (graph.kind(e) != model::Kind::variable) continue;
      const std::size_t i = graph.variable_index(e);
      if (i >= problem.n() && (i < first || i >= last)) return false;
    }
    first = last;
  }
  return true;
}

model::Problem sum_of_followers(const model::Problem& problem) {
  model::Problem sum = problem;
  if (!problem.is_game()) return sum;
  model::Level all;
  all.objective_name = "the sum of the followers' objectives";
  std::vector<model::Expr> objectives;
  objectives.reserve(problem.followers.size());
  for (const model::Level& level : problem.followers) {
    all.variables.insert(all.variables.end(), level.variables.begin(), level.variables.end());
    all.rows.insert(all.rows.end(), level.rows.begin(), level.rows.end());
    objectives.push_back(level.objective);
  }
  all.objective = sum.graph.sum(objectives);
  sum.followers = {std::move(all)};
  return sum;
}

std::optional<model::Problem> added_up(const model::Problem& problem) {
  if (!followers_are_independent(problem)) return std::nullopt;
  return sum_of_followers(problem);
}

FixedIntegers::FixedIntegers(const model::Problem& original)
    : problem(original), places(original.n() + original.m()) {
  std::iota(places.begin(), places.end(), std::size_t{0});
  if (!original.has_integer_follower()) return;
  std::vector<std::size_t> continuous;
  std::size_t i = original.n();
  for (model::Level& level : problem.followers) {
    for (const model::Variable& variable : level.variables) {
      if (variable.integer) {
        places[i] = problem.n();
        problem.leader.variables.push_back(variable);
      } else {
        continuous.push_back(i);
      }
      ++i;
    }
    std::erase_if(level.variables, [](const model::Variable& v) { return v.integer; });
  }
  for (std::size_t k = 0; k < continuous.size(); ++k) places[continuous[k]] = problem.n() + k;
  rewrite_functions(problem, [&](std::span<const model::Expr> functions) {
    return model::substitute(problem.graph, functions, [&](std::size_t k) {
      return problem.graph.variable(k < places.size() ? places[k] : k);
    });
  });
}

Witness FixedIntegers::moved_in(const Witness& witness) const {
  return with_coordinates_at(witness, places);
}

std::vector<Rational> FixedIntegers::moved_in(const std::vector<Rational>& point) const {
  std::vector<Rational> moved = point;
  for (std::size_t i = 0; i < places.size(); ++i) moved[places[i]] = point[i];
  return moved;
}

Witness FixedIntegers::moved_out(const Witness& witness) const {
  std::vector<std::size_t> back(places.size());
  for (std::size_t i = 0; i < places.size(); ++i) back[places[i]] = i;
  return with_coordinates_at(witness, back);
}

model::Problem with_other_integers(const model::Problem& problem, std::size_t follower,
                                   std::span<const Rational> point) {
  model::Problem other = problem;
  model::Graph& graph = other.graph;
  model::Level& level = other.followers[follower];
  const std::size_t first = problem.first_variable(follower);
  std::vector<model::Term> terms;
  Rational constant = 1;
  for (std::size_t k = 0; k < level.variables.size(); ++k) {
    if (!level.variables[k].integer) continue;
    const model::Expr entry = graph.variable(first + k);
    const Rational& value = point[first + k];
    terms.push_back({model::Graph::minus_one, graph.integer_power(entry, 2)});
    terms.push_back({graph.rational(2 * value), entry});
    constant -= value * value;
  }
  terms.push_back({graph.rational(constant), model::Graph::one});
  level.rows.push_back({"other integers", graph.sum(std::move(terms)), false});
  // The later multipliers have moved, and nothing of the leader is wanted.
  other.leader.objective = model::Graph::zero;
  other.leader.rows.clear();
  other.duals.clear();
  other.uses_duals = false;
  return other;
}

model::Problem over_minimizers(const model::Problem& problem, std::span<const Rational> point) {
  model::Problem held{problem.graph, {}, problem.followers};
  model::Graph& graph = held.graph;
  held.leader.objective = problem.f();
  for (std::size_t i = 0; i < problem.n(); ++i) {
    const std::string& name = problem.leader.variables[i].name;
    held.leader.variables.push_back({name});
    held.leader.rows.push_back(
        {name, graph.subtract(graph.variable(i), graph.rational(point[i])), true});
  }
  return held;
}

}  // namespace bicert::verifier
