// Symbolic derivatives and substitution. Both add nodes to the graph and take time proportional to
// the expression, not to the graph.
#pragma once

#include <functional>
#include <span>
#include <vector>

#include "model/graph.hpp"

namespace bicert::model {

struct Partial {
  std::size_t variable;
  Expr value;
};

/// The partial derivatives that are not identically zero, by ascending variable. They are right
/// wherever `e` is smooth. Apply it again for higher orders.
std::vector<Partial> gradient(Graph& graph, Expr e);

/// The node `e` of `source`, which is no variable, in `target` with `image(a)` for each operand a.
/// The two graphs may be one.
Expr rebuild(const Graph& source, Expr e, Graph& target, const std::function<Expr(Expr)>& image);

/// The roots with variable i replaced by `replacement(i)`. An integer power stays one, and no other
/// power becomes one, so the domain is kept.
std::vector<Expr> substitute(Graph& graph, std::span<const Expr> roots,
                             const std::function<Expr(std::size_t)>& replacement);

}  // namespace bicert::model
