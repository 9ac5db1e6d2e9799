#include "verify/follower/convexity.hpp"

#include <algorithm>

#include "numeric/linear/curvature.hpp"

namespace bicert::verifier {

using model::Binary;
using model::Kind;
using model::Term;
using model::Unary;

std::vector<Term> flat_terms(Graph& graph, Expr e) {
  constexpr std::size_t max_steps = 100'000;
  std::vector<Term> flat;
  std::vector<Term> waiting{{Graph::one, e}};
  for (std::size_t steps = 0; !waiting.empty(); ++steps) {
    const Term term = waiting.back();
    waiting.pop_back();
    if (graph.kind(term.value) != Kind::sum || steps + waiting.size() > max_steps ||
        numeric::bit_size(graph.value(term.coefficient)) > 10'000) {
      flat.push_back(term);
      continue;
    }
    const std::vector<Term> inner(graph.terms(term.value).begin(), graph.terms(term.value).end());
    for (const auto& [coefficient, value] : inner) {
      const Rational factor = graph.value(term.coefficient) * graph.value(coefficient);
      waiting.push_back({graph.rational(factor), value});
    }
  }
  return flat;
}

bool Convexity::is_convex(Expr e) {
  if (by_rules(e).convex) return true;
  Graph& graph = point_.graph;
  std::vector<Term> rest = flat_terms(graph, e);
  std::erase_if(rest, [&](const Term& term) { return by_rules(graph.sum({term})).convex; });
  const Expr remainder = graph.sum(std::move(rest));
  return by_hessian(remainder) || (remainder != e && by_hessian(e));
}

bool Convexity::by_hessian(Expr e) {
  if (!on_box_(e).is_smooth()) return false;
  const Matrix whole =
      hessian(point_.equations, on_box_, e, Columns::of(varying_.first, varying_.count));
  Matrix used{whole.columns, {}};  // the variables that occur, so that the rest adds no zero rows
  for (std::size_t i = 0; i < whole.columns; ++i) {
    if (!whole.rows[i].empty()) used.rows.push_back({{i, 1}});
  }
  Budget budget = point_.budget();
  return curvature_on(restrict_form(whole, used), {used.rows.size(), {}}, budget).nonnegative;
}

Convexity::Bend Convexity::by_rules(Expr e) {
  const auto done = [&](Expr node) { return !varying_(node) || bends_.contains(node); };
  for (const Expr node : point_.graph.reachable({&e, 1}, done)) bends_.emplace(node, of_node(node));
  return known(e);
}

Convexity::Bend Convexity::known(Expr e) {
  if (varying_(e)) return bends_.at(e);
  const bool defined = on_box_(e).is_defined();
  return {defined, defined};
}

/// Times a constant whose ends have these signs.
Convexity::Bend Convexity::scaled(Bend bend, int lower_sign, int upper_sign) {
  const bool up = lower_sign >= 0;
  const bool down = upper_sign <= 0;
  return {bend.affine() || (up && bend.convex) || (down && bend.concave),
          bend.affine() || (up && bend.concave) || (down && bend.convex)};
}

Convexity::Bend Convexity::of_node(Expr e) {
  const Graph& graph = point_.graph;
  if (graph.kind(e) == Kind::variable) return {true, true};
  if (graph.kind(e) == Kind::unary) return of_unary(e);
  if (graph.kind(e) == Kind::binary) return of_binary(e);
  if (graph.kind(e) == Kind::integer_power)
    return of_integer_power(graph.left(e), graph.exponent(e));
  Bend sum{true, true};
  for (const auto& [coefficient, value] : graph.terms(e)) {
    const int sign = sgn(graph.value(coefficient));
    const Bend term = scaled(known(value), sign, sign);
    sum = {sum.convex && term.convex, sum.concave && term.concave};
  }
  return sum;
}

/// An exponent of 2 also stands for abs.
Convexity::Bend Convexity::of_integer_power(Expr base, int exponent) {
  const Bend a = known(base);
  const bool above = on_box_(base).lower_sign() >= 0;
  const bool below = on_box_(base).upper_sign() <= 0;
  const bool even = exponent % 2 == 0;
  if (exponent == 0) return {};
  if (exponent > 0 && even && a.affine()) return {true, false};
  if (above && (exponent > 0 ? a.convex : a.concave)) return {true, false};
  if (below && (exponent > 0 ? a.concave : a.convex)) return {even, !even};
  return {};
}

/// A sum of nonnegative constants and of squares of affine functions with nonnegative weights.
bool Convexity::is_norm(Expr radicand) {
  const Graph& graph = point_.graph;
  return graph.kind(radicand) == Kind::sum &&
         std::ranges::all_of(graph.terms(radicand), [&](const Term& term) {
           if (graph.value(term.coefficient) < 0) return false;
           if (!varying_(term.value)) return on_box_(term.value).is_nonnegative();
           return graph.kind(term.value) == Kind::integer_power &&
                  graph.exponent(term.value) == 2 && known(graph.left(term.value)).affine();
         });
}

Convexity::Bend Convexity::of_unary(Expr e) {
  const Expr operand = point_.graph.left(e);
  const Bend a = known(operand);
  switch (point_.graph.unary(e)) {
    case Unary::exp:
      return {a.convex, false};
    case Unary::log:
      return {false, a.concave};
    case Unary::sqrt:
      return {is_norm(operand), a.concave};
    case Unary::abs:
      return of_integer_power(operand, 2);
    default:
      return {};
  }
}

Convexity::Bend Convexity::of_binary(Expr e) {
  const Graph& graph = point_.graph;
  const Expr left = graph.left(e);
  const Expr right = graph.right(e);
  const Bend a = known(left);
  const Bend b = known(right);
  const auto times = [&](Bend bend, Expr constant) {
    const Real& factor = on_box_(constant);
    return factor.is_defined() ? scaled(bend, factor.lower_sign(), factor.upper_sign()) : Bend{};
  };
  switch (graph.binary(e)) {
    case Binary::multiply:
      if (!varying_(left)) return times(b, left);
      if (!varying_(right)) return times(a, right);
      return {a.affine() && graph.kind(right) == Kind::unary && graph.unary(right) == Unary::log &&
                  graph.left(right) == left,
              false};
    case Binary::divide:
      if (!varying_(left)) return times(of_integer_power(right, -1), left);
      return !varying_(right) && on_box_(right).is_nonzero() ? times(a, right) : Bend{};
    case Binary::power: {
      if (!varying_(left)) return {on_box_(left).is_positive() && b.affine(), false};
      if (varying_(right)) return {};
      const Real& exponent = on_box_(right);
      if (exponent.is_negative()) return {a.concave, false};
      if ((exponent - 1).is_nonnegative()) {
        return {a.affine() || (a.convex && on_box_(left).lower_sign() >= 0), false};
      }
      return {false, a.concave && exponent.is_positive() && (exponent - 1).is_nonpositive()};
    }
    case Binary::min:
      return {false, a.concave && b.concave};
    case Binary::max:
      return {a.convex && b.convex, false};
  }
  return {};
}

}  // namespace bicert::verifier
