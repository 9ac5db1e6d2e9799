// The composition rules of Boyd and Vandenberghe, Convex Optimization, sections 3.2 and 3.5.
#include <algorithm>

#include "verify/follower/convexity.hpp"
#include "verify/point/combinations.hpp"

namespace bicert::verifier {

using model::Binary;
using model::Kind;
using model::Unary;

namespace {

/// The sign of k if b = k a for a rational k, and else 0.
int sign_of_ratio(const Graph& graph, Expr a, Expr b) {
  const auto first = linear_form(graph, a);
  const auto second = linear_form(graph, b);
  if (first.empty() || first.size() != second.size()) return 0;
  const Rational ratio = second[0].second / first[0].second;
  const auto agree = [&](const auto& s, const auto& t) {
    return s.first == t.first && ratio * s.second == t.second;
  };
  return std::ranges::equal(first, second, agree) ? sgn(ratio) : 0;
}

bool is_operation(const Graph& graph, Expr e, Binary function) {
  return graph.kind(e) == Kind::binary && graph.binary(e) == function;
}

}  // namespace

Convexity::Bend Convexity::by_rules(Expr e) {
  const auto done = [&](Expr node) { return !varying_(node) || bends_.contains(node); };
  for (const Expr node : point_.graph.reachable({&e, 1}, done)) {
    Bend bend = of_node(node);
    bend.convex = bend.convex || bend.log_convex || bend.root_convex;
    if (one_argument_ && !bend.convex && !bend.concave) {
      const int sign = one_argument_->sign_of_curvature(node);
      bend.convex = sign > 0;
      bend.concave = sign < 0;
    }
    bends_.emplace(node, bend);
  }
  return known(e);
}

Convexity::Bend Convexity::known(Expr e) {
  if (varying_(e)) return bends_.at(e);
  const Real& value = on_box_(e);
  return {value.is_defined(), value.is_defined(), value.is_positive(), value.is_positive(),
          value.is_nonnegative()};
}

/// Times a constant whose ends have these signs.
Convexity::Bend Convexity::scaled(Bend bend, int lower_sign, int upper_sign) {
  const bool up = lower_sign >= 0;
  const bool down = upper_sign <= 0;
  return {bend.affine() || (up && bend.convex) || (down && bend.concave),
          bend.affine() || (up && bend.concave) || (down && bend.convex),
          lower_sign > 0 && bend.log_convex, lower_sign > 0 && bend.log_concave,
          up && bend.root_convex};
}

Convexity::Bend Convexity::times(Bend bend, Expr constant) {
  const Real& factor = on_box_(constant);
  return factor.is_defined() ? scaled(bend, factor.lower_sign(), factor.upper_sign()) : Bend{};
}

Convexity::Multiple Convexity::as_multiple(Expr e) {
  const Graph& graph = point_.graph;
  const auto sign_of = [&](Expr constant) {
    return on_box_(constant).is_nonzero() ? on_box_(constant).lower_sign() : 0;
  };
  for (int sign = 1;;) {
    const bool product = is_operation(graph, e, Binary::multiply);
    if (!varying_(e)) return {sign, e};
    if (graph.kind(e) == Kind::sum && graph.terms(e).size() == 1) {
      sign *= sgn(graph.value(graph.terms(e)[0].coefficient));
      e = graph.terms(e)[0].value;
    } else if (product && !varying_(graph.left(e))) {
      sign *= sign_of(graph.left(e));
      e = graph.right(e);
    } else if ((product || is_operation(graph, e, Binary::divide)) && !varying_(graph.right(e))) {
      sign *= sign_of(graph.right(e));
      e = graph.left(e);
    } else {
      return {sign, e};
    }
  }
}

Convexity::Bend Convexity::of_node(Expr e) {
  const Graph& graph = point_.graph;
  if (graph.kind(e) == Kind::variable) return {true, true};
  if (graph.kind(e) == Kind::sum) return of_sum(e);
  if (graph.kind(e) == Kind::unary) return of_unary(e);
  const Expr left = graph.left(e);
  if (graph.kind(e) == Kind::integer_power) return of_integer_power(left, graph.exponent(e));
  const Expr right = graph.right(e);
  switch (graph.binary(e)) {
    case Binary::multiply:
      return of_product(left, right);
    case Binary::divide:
      if (!varying_(right)) return on_box_(right).is_nonzero() ? times(known(left), right) : Bend{};
      return of_quotient(left, of_integer_power(right, -1), right);
    case Binary::power:
      return of_power(left, right);
    case Binary::min:
      return {false, known(left).concave && known(right).concave};
    case Binary::max:
      return {known(left).convex && known(right).convex, false};
  }
  return {};
}

Convexity::Bend Convexity::of_sum(Expr e) {
  const Graph& graph = point_.graph;
  Bend sum{true, true, true, graph.terms(e).size() == 1, true};
  for (const auto& [coefficient, value] : graph.terms(e)) {
    const int sign = sgn(graph.value(coefficient));
    const Bend term = scaled(known(value), sign, sign);
    sum = {sum.convex && term.convex, sum.concave && term.concave,
           sum.log_convex && term.log_convex, sum.log_concave && term.log_concave,
           sum.root_convex && term.root_convex};
  }
  return sum;
}

Convexity::Bend Convexity::of_integer_power(Expr base, int exponent) {
  if (exponent == 0) return {};
  const Bend a = known(base);
  const bool above = on_box_(base).lower_sign() >= 0;
  const bool below = on_box_(base).upper_sign() <= 0;
  const bool even = exponent % 2 == 0;
  Bend bend;
  if ((exponent > 0 && even && a.affine()) || (above && (exponent > 0 ? a.convex : a.concave))) {
    bend.convex = true;
  } else if (below && (exponent > 0 ? a.concave : a.convex)) {
    bend = {even, !even};
  }
  bend.root_convex = bend.convex && even;
  bend.log_convex = exponent > 0 ? a.log_convex : a.log_concave || (above && a.concave);
  bend.log_concave = exponent > 0 ? a.log_concave : a.log_convex;
  return bend;
}

Convexity::Bend Convexity::of_unary(Expr e) {
  const Expr operand = point_.graph.left(e);
  const Bend a = known(operand);
  switch (point_.graph.unary(e)) {
    case Unary::exp:
      return {a.convex, false, a.convex, a.concave};
    case Unary::log:
      return {a.log_convex, a.concave || a.log_concave};
    case Unary::sqrt:
      return {a.root_convex, a.concave, a.log_convex, a.log_concave};
    case Unary::abs:
      return {of_integer_power(operand, 2).root_convex, false};
    default:
      return {};
  }
}

Convexity::Bend Convexity::of_product(Expr left, Expr right) {
  const Graph& graph = point_.graph;
  if (!varying_(left)) return times(known(right), left);
  if (!varying_(right)) return times(known(left), right);
  for (const auto& [first, second] : {std::pair{left, right}, {right, left}}) {
    Bend bend = of_entropy(first, second);
    if (graph.kind(second) == Kind::integer_power && graph.exponent(second) == -1) {
      bend = of_quotient(first, known(second), graph.left(second));
    }
    if (bend.convex || bend.concave) return bend;
  }
  const Bend a = known(left);
  const Bend b = known(right);
  return {false, false, a.log_convex && b.log_convex, a.log_concave && b.log_concave};
}

/// `top` / `divisor`, where `bottom` is the bend of 1 / `divisor`.
Convexity::Bend Convexity::of_quotient(Expr top, Bend bottom, Expr divisor) {
  if (!varying_(top)) return times(bottom, top);
  const auto [sign, square] = as_multiple(top);
  const int side = on_box_(divisor).lower_sign() >= 0 && known(divisor).concave  ? 1
                   : on_box_(divisor).upper_sign() <= 0 && known(divisor).convex ? -1
                                                                                 : 0;
  const int product = known(square).root_convex ? sign * side : 0;
  return {product > 0, product < 0, known(top).log_convex && bottom.log_convex,
          known(top).log_concave && bottom.log_concave};
}

/// Multiples of a log(a), and of a log(a / b).
Convexity::Bend Convexity::of_entropy(Expr factor, Expr logarithm) {
  const Graph& graph = point_.graph;
  const Multiple outer = as_multiple(logarithm);
  if (graph.kind(outer.core) != Kind::unary || graph.unary(outer.core) != Unary::log) return {};
  Multiple inner = as_multiple(graph.left(outer.core));
  if (is_operation(graph, inner.core, Binary::divide)) {
    const Expr divisor = graph.right(inner.core);
    if (on_box_(divisor).lower_sign() < 0 || !known(divisor).concave) return {};
    const Multiple top = as_multiple(graph.left(inner.core));
    inner = {inner.sign * top.sign, top.core};
  }
  const Multiple own = as_multiple(factor);
  if (!known(own.core).affine() || !known(inner.core).affine()) return {};
  const int sign = outer.sign * inner.sign * own.sign * sign_of_ratio(graph, own.core, inner.core);
  return {sign > 0, sign < 0};
}

Convexity::Bend Convexity::of_power(Expr base, Expr exponent) {
  const Bend a = known(base);
  if (!varying_(base)) {
    const bool is_exponential = on_box_(base).is_positive() && known(exponent).affine();
    return {is_exponential, false, is_exponential, is_exponential};
  }
  if (varying_(exponent)) return {};
  const Real& p = on_box_(exponent);
  if (p.is_negative()) return {a.concave, false, a.log_concave, a.log_convex};
  if (!p.is_positive()) return {};
  const bool rises =
      (p - 1).is_nonnegative() && (a.affine() || (a.convex && on_box_(base).lower_sign() >= 0));
  return {rises || (a.root_convex && (2 * p - 1).is_nonnegative()),
          a.concave && (p - 1).is_nonpositive(), a.log_convex, a.log_concave};
}

}  // namespace bicert::verifier
