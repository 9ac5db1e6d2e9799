#include "verify/point/flat.hpp"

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
                              Dependence& varying) {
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

}  // namespace bicert::verifier
