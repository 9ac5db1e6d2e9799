#include "solve/refine/affine_system.hpp"

#include <algorithm>

#include "model/calculus.hpp"
#include "numeric/time_guard.hpp"
#include "verify/point/combinations.hpp"

namespace bicert::solver {
namespace {

bool add_affine_rows(const model::Graph& graph, const model::Level& level, std::size_t size,
                     std::vector<numeric::Row>& rows) {
  rows.reserve(level.rows.size());
  return std::ranges::all_of(level.rows, [&](const model::Row& row) {
    std::optional<numeric::Row> own = as_affine(graph, row.value, size);
    if (own) rows.push_back(std::move(*own));
    return own.has_value();
  });
}

/// The derivatives by `count` variables from `first` on.
std::optional<std::vector<numeric::Row>> affine_gradient(model::Graph& graph, model::Expr e,
                                                         std::size_t first, std::size_t count,
                                                         std::size_t size) {
  if (graph.degree(e) > 2) return std::nullopt;
  std::vector<numeric::Row> slopes(count);
  for (const auto& [i, partial] : model::gradient(graph, e)) {
    if (i < first || i >= first + count) continue;
    std::optional<numeric::Row> own = as_affine(graph, partial, size);
    if (!own) return std::nullopt;
    slopes[i - first] = std::move(*own);
  }
  return slopes;
}

}  // namespace

std::optional<numeric::Row> as_affine(const model::Graph& graph, model::Expr e, std::size_t size) {
  if (graph.degree(e) > 1) return std::nullopt;
  numeric::TimeGuard::step();
  numeric::Row row;
  const auto is_plain = [&](model::Expr node) {
    return node == model::Graph::one || graph.kind(node) == model::Kind::variable;
  };
  const auto add = [&](model::Expr node, const numeric::Rational& factor) {
    numeric::append(row, node == model::Graph::one ? size : graph.variable_index(node),
                    numeric::Real(factor));
  };
  if (graph.kind(e) == model::Kind::sum &&
      std::ranges::all_of(graph.terms(e), is_plain, &model::Term::value)) {
    row.reserve(graph.terms(e).size());
    for (const auto& [coefficient, node] : graph.terms(e)) add(node, graph.value(coefficient));
  } else if (is_plain(e)) {
    add(e, graph.value(model::Graph::one));
  } else if (graph.is_rational(e)) {
    add(model::Graph::one, graph.value(e));
  } else {
    for (const auto& [node, factor] : verifier::linear_form(graph, e)) {
      if (!is_plain(node)) return std::nullopt;
      add(node, factor);
    }
  }
  std::ranges::sort(row, {}, &numeric::Entry::column);
  return row;
}

numeric::Real times(const numeric::Row& row, const std::vector<numeric::Real>& vector) {
  numeric::Real sum;
  for (const auto& [column, value] : row) sum += value * vector[column];
  return sum;
}

std::optional<AffineSystem> AffineSystem::of(const model::Problem& problem,
                                             const numeric::Deadline& deadline) {
  const std::size_t n = problem.n();
  const std::size_t m = problem.m();
  AffineSystem system;
  system.size = n + m + problem.q();
  if (problem.graph.degree(problem.f()) > 2 ||
      !add_affine_rows(problem.graph, problem.follower(), system.size, system.follower_rows) ||
      !add_affine_rows(problem.graph, problem.leader, system.size, system.leader_rows) ||
      deadline.expired()) {
    return std::nullopt;
  }
  model::Graph graph = problem.graph;
  auto slopes = affine_gradient(graph, problem.f(), n, m, system.size);
  if (!slopes || deadline.expired()) return std::nullopt;
  system.stationarity = std::move(*slopes);
  for (std::size_t j = 0; j < problem.q(); ++j) {
    for (const auto& [i, value] : system.follower_rows[j]) {
      if (i >= n && i < n + m) system.stationarity[i - n].push_back({n + m + j, value});
    }
  }
  for (numeric::Row& row : system.stationarity) std::ranges::sort(row, {}, &numeric::Entry::column);
  system.objective_slopes =
      affine_gradient(graph, problem.leader.objective, 0, system.size, system.size);
  return system;
}

}  // namespace bicert::solver
