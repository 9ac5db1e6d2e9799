// Convexity on a box, by composition rules, by interval Hessians, and by second derivatives in one
// argument. proofs/convexity.md
#pragma once

#include <unordered_map>
#include <vector>

#include "verify/follower/one_argument.hpp"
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
  /// The rules carry three stronger properties along, from which logarithms and roots follow.
  struct Bend {
    bool convex = false;
    bool concave = false;
    bool log_convex = false;   ///< it is positive, and its logarithm is convex
    bool log_concave = false;  ///< likewise
    bool root_convex = false;  ///< it is not negative, and its square root is convex
    bool affine() const { return convex && concave; }
  };
  /// A node as a constant of that sign times `core`. The sign is 0 if it is not proved.
  struct Multiple {
    int sign;
    Expr core;
  };

  bool by_terms(Expr e);
  bool by_hessian(Expr e);
  bool by_arguments(Expr e);

  // convexity_rules.cpp
  Bend by_rules(Expr e);
  Bend known(Expr e);
  Bend of_node(Expr e);
  Bend of_sum(Expr e);
  Bend of_unary(Expr e);
  Bend of_product(Expr left, Expr right);
  Bend of_quotient(Expr top, Bend bottom, Expr divisor);
  Bend of_power(Expr base, Expr exponent);
  Bend of_integer_power(Expr base, int exponent);
  Bend of_entropy(Expr factor, Expr logarithm);
  Multiple as_multiple(Expr e);
  Bend times(Bend bend, Expr constant);
  static Bend scaled(Bend bend, int lower_sign, int upper_sign);

  ExactPoint& point_;
  Values& on_box_;
  Dependence& varying_;
  std::unordered_map<Expr, Bend> bends_;
  /// Once it is set, what the rules leave open is tried as a function of one argument.
  std::optional<OneArgument> one_argument_;
};

}  // namespace bicert::verifier
