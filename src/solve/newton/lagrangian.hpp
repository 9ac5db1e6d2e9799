// The gradient of the Lagrangian (4.2) as expressions, and the derivatives of such rows.
//
// Large models are mostly linear rows and sums of short squares. Their derivatives are read off the
// coefficients, which builds no intermediate nodes; everything else goes to model::gradient.
#pragma once

#include <unordered_map>
#include <vector>

#include "model/calculus.hpp"
#include "solve/newton/system.hpp"

namespace bicert::solver {

class Lagrangian {
 public:
  /// Needs only the sizes of `system`. Both arguments must outlive it.
  Lagrangian(model::Graph& graph, const ZeroSystem::Compiled& system);

  /// The gradient of F + u G + v g + lambda (f - l) by (x, y, z), with l = f(x, z) + w g(x, z).
  std::vector<model::Expr> gradient(const model::Problem& problem);

  /// The follower's expressions with z for y and w for v.
  std::vector<model::Expr> at_z(const std::vector<model::Expr>& at_y);

  /// Replaces `partials` by those of a row, without the one by lambda.
  void differentiate(model::Expr row, std::vector<model::Partial>& partials);

 private:
  /// One term of the derivative by a variable.
  struct Piece {
    std::uint32_t variable;
    model::Term term;
  };
  using Pieces = std::vector<Piece>;

  void add_objective(model::Expr objective, Pieces& pieces);
  bool add_quadratic(model::Term term, Pieces& pieces);
  void add_rows(const std::vector<model::Row>& rows, std::size_t multiplier, Pieces& pieces);
  void add_general(model::Expr e, Pieces& pieces);
  Pieces negated_at_z(const Pieces& pieces);
  bool read_affine(model::Expr e, model::Expr factor, Pieces& slopes);
  model::Expr times(model::Expr a, model::Expr b);
  std::size_t index_at_z(std::size_t variable) const;

  model::Graph& graph_;
  const ZeroSystem::Compiled& system_;
  model::Expr lambda_;
  Pieces plain_;                                             // scratch
  Pieces penalized_;                                         // scratch
  std::unordered_map<std::uint64_t, model::Expr> products_;  // of two rationals
  std::unordered_map<std::uint64_t, model::Expr> entries_;   // a + lambda b
};

}  // namespace bicert::solver
