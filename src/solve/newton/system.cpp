#include "solve/newton/system.hpp"

#include "solve/newton/factorization_limits.hpp"
#include "solve/newton/lagrangian.hpp"
#include "solve/newton/links.hpp"

namespace bicert::solver {
namespace {

using model::Expr;
using model::Graph;
using numeric::Rational;
using Compiled = ZeroSystem::Compiled;

/// Fills the pattern, and returns the expression at each of its positions.
std::vector<Expr> differentiate(Lagrangian& lagrangian, const std::vector<Expr>& rows,
                                Compiled& system) {
  std::vector<Expr> entries;
  std::vector<model::Partial> partials;
  for (std::uint32_t i = 0; i < rows.size(); ++i) {
    system.row_start.push_back(entries.size());
    Expr diagonal = i < system.size ? Graph::zero : Graph::minus_one;
    lagrangian.differentiate(rows[i], partials);
    for (const auto [j, value] : partials) {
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
  Lagrangian lagrangian(graph, *this);
  std::vector<Expr> rows = lagrangian.gradient(problem);
  std::vector<Expr> reported{problem.leader.objective, problem.f()};
  for (const model::Level* level : problem.levels()) {
    for (const model::Variable& variable : level->variables) reported.push_back(variable.start);
    for (const model::Row& row : level->rows) {
      rows.push_back(row.value);
      equality.push_back(row.equality);
    }
  }
  const std::vector<Expr> g(rows.end() - static_cast<std::ptrdiff_t>(q), rows.end());
  for (const Expr row : lagrangian.at_z(g)) rows.push_back(row);
  for (const model::Row& row : problem.g()) equality.push_back(row.equality);

  const Linked linked =
      size > dense_limit ? link_shared_expressions(graph, rows, size + 1) : Linked{{}, rows};
  links = linked.shared.size();
  rows.insert(rows.end(), linked.shared.begin(), linked.shared.end());
  // A derivative can be defined where its function is not, as 1/x is for log(x).
  if (!graph.is_total(reported[0])) rows.push_back(reported[0]);
  if (!graph.is_total(reported[1])) {
    rows.insert(rows.end(), {reported[1], lagrangian.at_z({reported[1]})[0]});
  }
  values = model::Tape(graph, rows);
  objectives = model::Tape(graph, reported);
  const std::vector<Expr> entries = differentiate(lagrangian, linked.rows, *this);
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
