// Naming the long expressions that many rows share, so that a Jacobian stays sparse.
#pragma once

#include <vector>

#include "model/graph.hpp"

namespace bicert::solver {

struct Linked {
  /// The shared expressions as they were, oldest first.
  std::vector<model::Expr> shared;
  /// The rows, then the shared expressions, written with variable `first_link` + j in place of
  /// shared expression j. Each of those refers only to earlier links.
  std::vector<model::Expr> rows;
};

Linked link_shared_expressions(model::Graph& graph, const std::vector<model::Expr>& rows,
                               std::size_t first_link);

}  // namespace bicert::solver
