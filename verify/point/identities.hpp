// Proofs that an expression is exactly zero at a point where intervals only show that it is small.
//
// An expression is expanded to a polynomial whose atoms are the unknowns and the values of
// functions such as exp(p). It is zero if the square system's equations imply that polynomial.
#pragma once

#include <map>
#include <tuple>
#include <unordered_map>

#include "verify/point/angles.hpp"
#include "verify/point/combinations.hpp"
#include "verify/point/polynomial.hpp"
#include "verify/point/values.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

class Identities {
 public:
  /// `values` encloses the point, and each of `zeros` is defined and zero there.
  Identities(const model::Graph& graph, const std::vector<Coordinate>& coordinates, Values values,
             std::vector<model::Expr> zeros, const numeric::Deadline& deadline);
  Identities(const Identities&) = delete;
  Identities& operator=(const Identities&) = delete;

  /// True only if `e`, which is defined at the point, is exactly zero there.
  bool is_zero(model::Expr e);

 private:
  /// A function's kind and its arguments: equal keys have equal values.
  using Key = std::tuple<int, Polynomial, Polynomial>;

  bool follows_from_equations(model::Expr e);
  std::optional<model::Expr> only_live_term(model::Expr e);
  model::Expr vanishing_factor(model::Expr e);
  const Polynomial& expand(model::Expr e);
  std::optional<Polynomial> expand_node(model::Expr e);
  std::optional<Polynomial> expand_binary(model::Expr e);
  Polynomial expand_sine(const Sine& sine);
  Polynomial atom(const Key& key, bool nonzero);
  Polynomial reciprocal(const Polynomial& p);

  const model::Graph& graph_;
  const std::vector<Coordinate>& coordinates_;
  Values values_;
  std::vector<model::Expr> unexpanded_;
  std::size_t equations_;
  Combinations combinations_;
  std::unordered_map<model::Expr, bool> answers_;
  std::unordered_map<model::Expr, Polynomial> expansions_;
  std::map<Key, Atom> atoms_;
  std::vector<bool> nonzero_;
  Relations relations_;
  numeric::Budget budget_;
};

}  // namespace bicert::verifier
