#include "solve/newton/system.hpp"

#include "model/calculus.hpp"
#include "solve/newton/factorization_limits.hpp"
#include "solve/newton/links.hpp"

namespace bicert::solver {
namespace {

using model::Expr;
using model::Graph;
using model::Term;
using numeric::Rational;
using Compiled = ZeroSystem::Compiled;

/// f(x, z), then g(x, z).
std::vector<Expr> follower_at_z(Graph& graph, const model::Problem& problem) {
  std::vector<Expr> at_y{problem.follower.objective};
  for (const model::Row& row : problem.follower.rows) at_y.push_back(row.value);
  return model::substitute(graph, at_y, [&](std::size_t i) {
    return graph.variable(i < problem.n() ? i : i + problem.m());
  });
}

/// The gradient of L = F + u G + v g + lambda (f - l) with l = f(x, z) + w g(x, z), in the first
/// `primal` of `rows`. The others hold the constraints.
void write_lagrangian_gradient(Graph& graph, const model::Problem& problem, const Compiled& system,
                               Expr f_at_z, std::vector<Expr>& rows) {
  std::vector<Term> plain{{Graph::one, problem.leader.objective}};
  std::vector<Term> penalized{{Graph::one, problem.follower.objective}, {Graph::minus_one, f_at_z}};
  for (std::size_t i = system.primal; i < system.size; ++i) {
    const Expr product = graph.multiply(graph.variable(i), rows[i]);
    if (i < system.size - system.q) {
      plain.push_back({Graph::one, product});
    } else {
      penalized.push_back({Graph::minus_one, product});
    }
  }
  for (const auto [i, value] : model::gradient(graph, graph.sum(std::move(plain)))) {
    if (i < system.primal) rows[i] = value;
  }
  const Expr lambda = graph.variable(system.lambda_index());
  for (const auto [i, value] : model::gradient(graph, graph.sum(std::move(penalized)))) {
    if (i < system.primal) rows[i] = graph.add(rows[i], graph.multiply(lambda, value));
  }
}

/// Fills the pattern, and returns the expression at each of its positions.
std::vector<Expr> differentiate(Graph& graph, const std::vector<Expr>& rows, Compiled& system) {
  std::vector<Expr> entries;
  for (std::uint32_t i = 0; i < rows.size(); ++i) {
    system.row_start.push_back(entries.size());
    for (const auto [j, value] : model::gradient(graph, rows[i])) {
      if (j == system.lambda_index()) continue;
      system.pattern.push_back({i, static_cast<std::uint32_t>(j < system.size ? j : j - 1)});
      entries.push_back(value);
    }
    if (i < system.primal) continue;
    system.pattern.push_back({i, i});
    entries.push_back(i < system.size ? Graph::zero : Graph::minus_one);
  }
  system.row_start.push_back(entries.size());
  return entries;
}

}  // namespace

ZeroSystem::Compiled::Compiled(const model::Problem& problem)
    : n(problem.n()),
      m(problem.m()),
      p(problem.p()),
      q(problem.q()),
      primal(n + 2 * m),
      size(primal + p + 2 * q) {
  Graph graph = problem.graph;
  const std::vector<Expr> at_z = follower_at_z(graph, problem);
  std::vector<Expr> rows(primal, Graph::zero);
  std::vector<Expr> reported{problem.leader.objective, problem.follower.objective};
  for (const model::Level* level : {&problem.leader, &problem.follower}) {
    for (const model::Variable& variable : level->variables) reported.push_back(variable.start);
    for (const model::Row& row : level->rows) {
      rows.push_back(row.value);
      equality.push_back(row.equality);
    }
  }
  for (std::size_t j = 0; j < q; ++j) {
    rows.push_back(at_z[1 + j]);
    equality.push_back(problem.follower.rows[j].equality);
  }
  write_lagrangian_gradient(graph, problem, *this, at_z[0], rows);

  const Linked linked =
      size > dense_limit ? link_shared_expressions(graph, rows, size + 1) : Linked{{}, rows};
  links = linked.shared.size();
  rows.insert(rows.end(), linked.shared.begin(), linked.shared.end());
  // A derivative can be defined where its function is not, as 1/x is for log(x).
  for (const Expr objective : {problem.leader.objective, problem.follower.objective, at_z[0]}) {
    if (!graph.is_total(objective)) rows.push_back(objective);
  }
  values = model::Tape(graph, rows);
  objectives = model::Tape(graph, reported);
  const std::vector<Expr> entries = differentiate(graph, linked.rows, *this);
  derivatives = model::Tape(graph, entries);
}

ZeroSystem::ZeroSystem(const model::Problem& problem)
    : problem_(&problem), compiled_(std::make_shared<const Compiled>(problem)) {}

std::vector<Rational> flatten(const model::Point& point) {
  std::vector<const std::vector<Rational>*> blocks{&point.x, &point.y};
  if (const auto& zero = point.zero) {
    blocks.insert(blocks.end(), {&zero->z, &zero->u, &zero->v, &zero->w});
  }
  std::vector<Rational> zeta;
  for (const auto* block : blocks) zeta.insert(zeta.end(), block->begin(), block->end());
  return zeta;
}

model::Point unflatten(const Compiled& system, std::vector<Rational> zeta, const Rational& lambda) {
  auto next = std::make_move_iterator(zeta.begin());
  const auto take = [&](std::size_t count) {
    next += static_cast<std::ptrdiff_t>(count);
    return std::vector<Rational>(next - static_cast<std::ptrdiff_t>(count), next);
  };
  return {
      take(system.n), take(system.m),
      model::Multipliers{lambda, take(system.m), take(system.p), take(system.q), take(system.q)}};
}

}  // namespace bicert::solver
