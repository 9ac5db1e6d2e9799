#include "solve/newton/system.hpp"

#include <array>
#include <tuple>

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

/// The follower's expressions with z for y and w for v.
std::vector<Expr> at_z(Graph& graph, const Compiled& s, const std::vector<Expr>& at_y) {
  return model::substitute(graph, at_y, [&](std::size_t i) {
    return graph.variable(i < s.n ? i : i < s.primal ? i + s.m : i + s.q);
  });
}

/// The gradient by (x, y) of `objective` plus each row times its multiplier.
std::vector<Expr> lagrangian_gradient(Graph& graph, const Compiled& s, Expr objective,
                                      std::span<const model::Row> rows, std::size_t multiplier) {
  std::vector<Expr> terms{objective};
  for (const model::Row& row : rows) {
    terms.push_back(graph.multiply(graph.variable(multiplier++), row.value));
  }
  std::vector<Expr> gradient(s.n + s.m, Graph::zero);
  for (const auto [i, value] :
       model::gradient(graph, rows.empty() ? objective : graph.sum(terms))) {
    if (i < gradient.size()) gradient[i] = value;
  }
  return gradient;
}

/// The gradient of L = F + u G + v g + lambda (f - l) by (x, y, z), with l = f(x, z) + w g(x, z).
std::vector<Expr> stationarity_rows(Graph& graph, const Compiled& s,
                                    const model::Problem& problem) {
  const auto& [leader, follower] = std::tie(problem.leader, problem.follower);
  const auto upper = lagrangian_gradient(graph, s, leader.objective, leader.rows, s.primal);
  const auto f = lagrangian_gradient(graph, s, follower.objective, {}, 0);
  const auto vg = lagrangian_gradient(graph, s, Graph::zero, follower.rows, s.primal + s.p);
  const auto f_at_z = at_z(graph, s, f);
  const auto wg = at_z(graph, s, vg);
  const Expr lambda = graph.variable(s.lambda_index());
  std::vector<Expr> rows(s.primal);
  for (std::size_t i = 0; i < s.n + s.m; ++i) {
    const std::vector<Term> minus_l{{Graph::minus_one, f_at_z[i]}, {Graph::minus_one, wg[i]}};
    Expr penalized = f[i];
    if (i < s.n) {
      penalized = graph.sum({{Graph::one, f[i]}, minus_l[0], minus_l[1]});
    } else {
      rows[i + s.m] = graph.multiply(lambda, graph.sum(minus_l));
    }
    rows[i] = graph.sum(std::array{upper[i], vg[i], graph.multiply(lambda, penalized)});
  }
  return rows;
}

/// Fills the pattern, and returns the expression at each of its positions.
std::vector<Expr> differentiate(Graph& graph, const std::vector<Expr>& rows, Compiled& system) {
  std::vector<Expr> entries;
  for (std::uint32_t i = 0; i < rows.size(); ++i) {
    system.row_start.push_back(entries.size());
    Expr diagonal = i < system.size ? Graph::zero : Graph::minus_one;
    for (const auto [j, value] : model::gradient(graph, rows[i])) {
      if (j == system.lambda_index()) continue;
      if (j == i) {
        diagonal = value;
        continue;
      }
      system.pattern.push_back({i, static_cast<std::uint32_t>(j < system.size ? j : j - 1)});
      entries.push_back(value);
    }
    system.pattern.push_back({i, i});
    entries.push_back(diagonal);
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
  std::vector<Expr> rows = stationarity_rows(graph, *this, problem);
  std::vector<Expr> reported{problem.leader.objective, problem.follower.objective};
  for (const model::Level* level : {&problem.leader, &problem.follower}) {
    for (const model::Variable& variable : level->variables) reported.push_back(variable.start);
    for (const model::Row& row : level->rows) {
      rows.push_back(row.value);
      equality.push_back(row.equality);
    }
  }
  const std::vector<Expr> g(rows.end() - static_cast<std::ptrdiff_t>(q), rows.end());
  for (const Expr row : at_z(graph, *this, g)) rows.push_back(row);
  for (const model::Row& row : problem.follower.rows) equality.push_back(row.equality);

  const Linked linked =
      size > dense_limit ? link_shared_expressions(graph, rows, size + 1) : Linked{{}, rows};
  links = linked.shared.size();
  rows.insert(rows.end(), linked.shared.begin(), linked.shared.end());
  // A derivative can be defined where its function is not, as 1/x is for log(x).
  if (!graph.is_total(reported[0])) rows.push_back(reported[0]);
  if (!graph.is_total(reported[1])) {
    rows.insert(rows.end(), {reported[1], at_z(graph, *this, {reported[1]})[0]});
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
