// Proofs that an expression is a rational combination of the square system's equations, with every
// nonlinear part left as it is. It suits large systems. proofs/exact-point.md
#pragma once

#include <optional>
#include <unordered_map>
#include <vector>

#include "numeric/linear/elimination.hpp"
#include "verify/point/values.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

/// The multiples of nodes that add up to `e`, youngest first. None of the nodes is a sum or a
/// rational but `Graph::one`, and no factor is zero.
std::vector<std::pair<model::Expr, Rational>> linear_form(const model::Graph& graph, model::Expr e);

class Combinations {
 public:
  /// `values` encloses the point, and each of `zeros` is defined and zero there.
  Combinations(const model::Graph& graph, const std::vector<Coordinate>& coordinates,
               Values& values, std::vector<model::Expr> zeros, const numeric::Deadline& deadline);

  /// True only if `e`, which is defined at the point, is exactly zero there.
  bool is_zero(model::Expr e);

 private:
  model::Expr image(model::Expr e);
  model::Expr image_of_node(model::Expr e);
  numeric::Row row_of(model::Expr e);
  void eliminate();

  const model::Graph& graph_;
  const std::vector<Coordinate>& coordinates_;
  Values& values_;
  std::vector<model::Expr> zeros_;
  numeric::Deadline deadline_;
  /// The expressions with rational values written in, and multiples in terms of their unknowns.
  model::Graph reduced_;
  std::unordered_map<model::Expr, model::Expr> images_;
  std::unordered_map<model::Expr, std::size_t> columns_;
  std::optional<numeric::Elimination> elimination_;
};

}  // namespace bicert::verifier
