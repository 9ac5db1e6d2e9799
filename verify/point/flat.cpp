#include "verify/point/flat.hpp"
#include "numeric/linear/elimination.hpp"
#include "verify/point/combinations.hpp"

#include <algorithm>
#include <unordered_set>

namespace bicert::verifier {
namespace {

std::vector<Expr> operands_of(const Graph& graph, Expr e) {
  if (graph.kind(e) == model::Kind::variable) return {};
  if (graph.kind(e) == model::Kind::binary) return {graph.left(e), graph.right(e)};
  if (graph.kind(e) != model::Kind::sum) return {graph.left(e)};
  std::vector<Expr> terms;
  for (const model::Term& term : graph.terms(e)) terms.push_back(term.value);
  return terms;
}

/// Whether the node is an affine function of those operands that vary.
bool is_linear_step(const Graph& graph, Expr e, Dependence& varying) {
  if (graph.kind(e) != model::Kind::binary) {
    return graph.kind(e) == model::Kind::sum || graph.kind(e) == model::Kind::variable;
  }
  const bool is_product = graph.binary(e) == model::Binary::multiply;
  if (is_product && !varying(graph.left(e))) return true;
  return (is_product || graph.binary(e) == model::Binary::divide) && !varying(graph.right(e));
}

}  // namespace

std::vector<Expr> inner_forms(const Graph& graph, std::span<const Expr> functions,
                              Dependence& varying, bool but_affine) {
  const std::vector<Expr> nodes = graph.reachable(functions, [&](Expr e) { return !varying(e); });
  std::unordered_set<Expr> curved;
  for (const Expr e : nodes) {
    const auto is_curved = [&](Expr operand) { return curved.contains(operand); };
    if (!is_linear_step(graph, e, varying) ||
        std::ranges::any_of(operands_of(graph, e), is_curved)) {
      curved.insert(e);
    }
  }
  std::unordered_set<Expr> inner;  // the nodes below a step that is not linear
  if (!but_affine) inner.insert(functions.begin(), functions.end());
  std::vector<Expr> forms;
  for (auto e = nodes.rbegin(); e != nodes.rend(); ++e) {
    if (!curved.contains(*e)) {
      if (inner.contains(*e)) forms.push_back(*e);
    } else if (inner.contains(*e) || !is_linear_step(graph, *e, varying)) {
      for (const Expr operand : operands_of(graph, *e)) inner.insert(operand);
    }
  }
  return forms;
}

std::optional<std::vector<std::size_t>> flat_coordinates(ExactPoint& point, Values& values,
                                                         const Columns& columns,
                                                         std::span<const Expr> functions,
                                                         std::span<const Expr> tight,
                                                         Budget& budget) {
  const Graph& graph = point.graph;
  std::vector<Expr> others;
  for (const Expr e : functions) {
    for (const auto& term : linear_form(graph, e)) {
      if (graph.kind(term.first) != model::Kind::variable) others.push_back(term.first);
    }
  }
  Matrix rows{columns.size, {}};
  Dependence varying(graph, 0, columns.ranges.back().first + columns.ranges.back().count);
  for (const Expr form : inner_forms(graph, others, varying, false)) {
    rows.rows.push_back(gradient(point.equations, values, form, columns));
  }
  for (const Expr e : tight) {
    Row& row = rows.rows.emplace_back();
    for (const auto& [node, factor] : linear_form(graph, e)) {
      if (graph.kind(node) != model::Kind::variable) continue;
      if (const auto column = columns.column_of(graph.variable_index(node)))
        row.push_back({*column, Real(factor)});
    }
    std::ranges::sort(row, {}, &numeric::Entry::column);
  }
  const numeric::Elimination elimination(std::move(rows), budget);
  return elimination.rank_is_exact() ? std::optional(elimination.free_columns()) : std::nullopt;
}

}  // namespace bicert::verifier
