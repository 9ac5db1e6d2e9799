#include "solve/newton/links.hpp"

#include <algorithm>

namespace bicert::solver {
namespace {

using model::Expr;
using model::Graph;
using model::index_of;
using model::Kind;

/// An expression in `width` variables that is used `uses` times puts up to their product into the
/// Jacobian, and only their sum as a link.
bool pays_as_link(std::size_t width, std::size_t uses) {
  return (uses >= 2 && width > 200) || (uses >= 32 && width >= 32);
}

/// How often each node is a row or an operand under the rows.
std::vector<std::uint32_t> count_uses(const Graph& graph, const std::vector<Expr>& rows) {
  std::vector<std::uint32_t> uses(graph.size());
  for (const Expr row : rows) ++uses[index_of(row)];
  for (auto i = static_cast<std::uint32_t>(uses.size()); i-- > 0;) {
    if (uses[i] > 0) graph.for_each_operand(Expr{i}, [&](Expr a) { ++uses[index_of(a)]; });
  }
  return uses;
}

/// The compound node `e` with each operand replaced by its image.
Expr rebuild(Graph& graph, Expr e, const std::vector<Expr>& images) {
  if (graph.kind(e) == Kind::sum) {
    std::vector<model::Term> terms;
    for (const auto [factor, value] : graph.terms(e)) {
      terms.push_back({factor, images[index_of(value)]});
    }
    return graph.sum(std::move(terms));
  }
  const Expr left = images[index_of(graph.left(e))];
  if (graph.kind(e) == Kind::integer_power) return graph.integer_power(left, graph.exponent(e));
  if (graph.kind(e) == Kind::unary) return graph.apply(graph.unary(e), left);
  return graph.apply(graph.binary(e), left, images[index_of(graph.right(e))]);
}

}  // namespace

Linked link_shared_expressions(Graph& graph, const std::vector<Expr>& rows,
                               std::size_t first_link) {
  const std::vector<std::uint32_t> uses = count_uses(graph, rows);
  std::vector<std::size_t> widths(uses.size());  // an upper bound on the variables under a node
  std::vector<Expr> images(uses.size());
  std::vector<Expr> definitions;
  Linked linked;
  for (std::uint32_t i = 0; i < uses.size(); ++i) {
    const Expr e{i};
    images[i] = e;
    if (uses[i] == 0 || graph.is_constant(e)) continue;
    bool changed = false;
    widths[i] = graph.kind(e) == Kind::variable ? 1 : 0;
    graph.for_each_operand(e, [&](Expr a) {
      widths[i] += widths[index_of(a)];
      changed = changed || images[index_of(a)] != a;
    });
    if (changed) images[i] = rebuild(graph, e, images);
    if (!pays_as_link(widths[i], uses[i])) continue;
    widths[i] = graph.variables(images[i]).size();
    if (!pays_as_link(widths[i], uses[i])) continue;
    definitions.push_back(images[i]);
    images[i] = graph.variable(first_link + linked.shared.size());
    widths[i] = 1;
    linked.shared.push_back(e);
  }
  linked.rows.reserve(rows.size() + definitions.size());
  for (const Expr row : rows) linked.rows.push_back(images[index_of(row)]);
  linked.rows.insert(linked.rows.end(), definitions.begin(), definitions.end());
  return linked;
}

}  // namespace bicert::solver
