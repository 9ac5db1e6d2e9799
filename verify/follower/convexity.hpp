// Convexity on a box, by composition rules and by interval Hessians. proofs/convexity.md
#pragma once

#include <unordered_map>
#include <vector>

#include "verify/point/exact_point.hpp"

namespace bicert::verifier {

/// The terms of `e` with nested sums opened, as far as that stays cheap.
std::vector<model::Term> flat_terms(Graph& graph, Expr e);

/// In the variables of `varying`, on the box that `on_box` evaluates. "Convex" means that the part
/// of the box where the function is defined is a convex set, and that the function is convex on it.
class Convexity {
 public:
  Convexity(ExactPoint& point, Values& on_box, Dependence& varying)
      : point_(point), on_box_(on_box), varying_(varying) {}

  bool is_convex(Expr e);
  bool is_concave(Expr e) { return is_convex(point_.graph.negate(e)); }
  bool is_affine(Expr e) { return is_convex(e) && is_concave(e); }

 private:
  struct Bend {
    bool convex = false;
    bool concave = false;
    bool affine() const { return convex && concave; }
  };

  Bend by_rules(Expr e);
  Bend known(Expr e);
  Bend of_node(Expr e);
  Bend of_unary(Expr e);
  Bend of_binary(Expr e);
  Bend of_integer_power(Expr base, int exponent);
  bool is_norm(Expr radicand);
  bool by_hessian(Expr e);
  static Bend scaled(Bend bend, int lower_sign, int upper_sign);

  ExactPoint& point_;
  Values& on_box_;
  Dependence& varying_;
  std::unordered_map<Expr, Bend> bends_;
};

}  // namespace bicert::verifier
