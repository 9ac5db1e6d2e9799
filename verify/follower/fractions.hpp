// Signs that intervals miss through cancellation, such as that of t / (1 + t) - t^2 / (1 + t)^2.
// An expression is multiplied out to one fraction, whose atoms are its variables and the values of
// its functions. proofs/convexity.md
#pragma once

#include <optional>
#include <unordered_map>

#include "verify/point/polynomial.hpp"
#include "verify/point/values.hpp"

namespace bicert::verifier {

/// The signs that a value may have.
struct Signs {
  bool negative = true, zero = true, positive = true;

  bool is_positive() const { return !negative && !zero; }
};

class Fractions {
 public:
  Fractions(const model::Graph& graph, numeric::Budget& budget) : graph_(graph), budget_(budget) {}

  /// At the points of a box at which `e` is defined. `values` encloses the nodes on it.
  Signs signs_of(model::Expr e, Values& values);

 private:
  /// The bottom is not zero where the node is defined. An atom is the number of a node.
  struct Fraction {
    Polynomial top, bottom;
  };

  const Fraction& expand(model::Expr e);
  std::optional<Fraction> expand_node(model::Expr e);
  std::optional<Fraction> product(const Fraction& a, const Fraction& b);
  std::optional<Polynomial> product(const Polynomial& a, const Polynomial& b);
  Signs signs_of(const Polynomial& p, Values& values) const;

  const model::Graph& graph_;
  numeric::Budget& budget_;
  std::unordered_map<model::Expr, Fraction> expansions_;
};

}  // namespace bicert::verifier
