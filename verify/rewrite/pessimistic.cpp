#include "verify/rewrite/pessimistic.hpp"

#include <utility>

#include "model/calculus.hpp"
#include "numeric/invariant.hpp"
#include "verify/point/values.hpp"
#include "verify/rewrite/followers.hpp"

namespace bicert::verifier {

std::string why_not_pessimistic(const model::Problem& problem, const numeric::Rational& slack) {
  if (slack < 0) return "the slack is negative";
  if (problem.uses_duals) {
    return "a pessimistic leader cannot use the follower's duals, and this one does";
  }
  if (!problem.is_game()) return {};
  if (!followers_are_independent(problem)) {
    return "a pessimistic leader cannot have several followers who mention each other's variables";
  }
  return slack == 0 ? "" : "a pessimistic leader with several followers cannot have a slack";
}

PessimisticGame::PessimisticGame(const model::Problem& original, const numeric::Rational& slack)
    : problem(sum_of_followers(original)) {
  using model::Expr;
  numeric::require(why_not_pessimistic(original, slack).empty(), "the game is supported");
  model::Graph& graph = problem.graph;
  const std::size_t n = problem.n();
  const std::size_t m = problem.m();
  const model::Level follower = problem.follower();
  const auto at_copy = [&](std::span<const Expr> functions, std::size_t copy) {
    return model::substitute(
        graph, functions, [&](std::size_t i) { return graph.variable(i < n ? i : i + copy * m); });
  };
  std::vector<Expr> functions{follower.objective};
  for (const model::Row& row : follower.rows) functions.push_back(row.value);
  const auto copy_of_follower = [&](std::size_t copy) {
    model::Level level = follower;
    const std::vector<Expr> moved = at_copy(functions, copy);
    level.objective = moved[0];
    for (std::size_t j = 0; j < level.rows.size(); ++j) level.rows[j].value = moved[j + 1];
    return level;
  };
  model::Level real = copy_of_follower(real_follower);
  real.name = "the real one";
  const Expr allowed = graph.add(real.objective, graph.rational(slack));
  const auto adversary = [&](std::size_t copy, Expr target, const std::string& name) {
    model::Level level = copy_of_follower(copy);
    level.rows.push_back({"the slack", graph.subtract(level.objective, allowed), false});
    level.objective = graph.negate(target);
    level.maximize = true;
    level.objective_name = name;
    level.name = "against " + name;
    return level;
  };

  model::Level& leader = problem.leader;
  problem.duals.clear();
  problem.followers = {adversary(against_objective, leader.objective, leader.objective_name), real};
  Dependence in_y(graph, n, m);
  for (const model::Row& row : std::exchange(leader.rows, {})) {
    if (!in_y(row.value)) {
      plain_rows.push_back(leader.rows.size());
      leader.rows.push_back(row);
      continue;
    }
    std::vector<Expr> sides{row.value};
    if (row.equality) sides.push_back(graph.negate(row.value));
    for (const Expr side : sides) {
      const std::size_t copy = problem.followers.size();
      const Expr moved = at_copy({&side, 1}, copy)[0];
      problem.followers.push_back(adversary(copy, moved, row.name));
      attacked_rows.push_back(leader.rows.size());
      leader.rows.push_back({row.name, moved, false});
    }
  }
}

}  // namespace bicert::verifier
