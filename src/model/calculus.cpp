#include "model/calculus.hpp"

#include <algorithm>
#include <optional>

#include "numeric/invariant.hpp"

namespace bicert::model {
namespace {

std::size_t position_in(const std::vector<Expr>& nodes, Expr e) {
  return std::ranges::lower_bound(nodes, e) - nodes.begin();
}

/// The derivative of the unary node `e` by its operand.
Expr unary_slope(Graph& g, Expr e) {
  const Expr a = g.left(e);
  switch (g.unary(e)) {
    case Unary::exp:
      return e;
    case Unary::log:
      return g.integer_power(a, -1);
    case Unary::sqrt:
      return g.divide(g.integer_power(e, -1), g.rational(2));
    case Unary::sin:
      return g.apply(Unary::cos, a);
    case Unary::cos:
      return g.negate(g.apply(Unary::sin, a));
    case Unary::tan:
      return g.add(Graph::one, g.integer_power(e, 2));
    case Unary::atan:
      return g.integer_power(g.add(Graph::one, g.integer_power(a, 2)), -1);
    case Unary::tanh:
      return g.subtract(Graph::one, g.integer_power(e, 2));
    case Unary::abs:
      return g.apply(Unary::sign, a);
    case Unary::sign:
      break;
  }
  return Graph::zero;
}

/// The derivative of the binary node `e` by its first or its second operand.
Expr binary_slope(Graph& g, Expr e, bool first) {
  const Expr a = g.left(e);
  const Expr b = g.right(e);
  switch (g.binary(e)) {
    case Binary::multiply:
      return first ? b : a;
    case Binary::divide:
      return first ? g.integer_power(b, -1) : g.negate(g.multiply(a, g.integer_power(b, -2)));
    case Binary::power:
      return first ? g.multiply(b, g.apply(Binary::power, a, g.subtract(b, Graph::one)))
                   : g.multiply(e, g.apply(Unary::log, a));
    case Binary::min:
    case Binary::max:
      break;
  }
  const Expr side = g.apply(Unary::sign, g.subtract(a, b));
  const bool rises_with_side = first == (g.binary(e) == Binary::max);
  const Expr twice = rises_with_side ? g.add(Graph::one, side) : g.subtract(Graph::one, side);
  return g.divide(twice, g.rational(2));
}

Expr power_slope(Graph& g, Expr e) {
  const int k = g.exponent(e);
  if (k == 0) return Graph::zero;
  const Expr lower = g.integer_power(g.left(e), k - 1);
  return g.multiply(g.rational(k), lower);
}

/// The gradient of a plain sum of variables, which most rows of a large model are.
std::optional<std::vector<Partial>> coefficients_of(const Graph& graph, Expr e) {
  if (graph.kind(e) != Kind::sum || graph.degree(e) != 1) return std::nullopt;
  std::vector<Partial> partials;
  partials.reserve(graph.terms(e).size());
  for (const auto& [coefficient, value] : graph.terms(e)) {
    if (graph.is_constant(value)) continue;
    if (graph.kind(value) != Kind::variable) return std::nullopt;
    partials.push_back({graph.variable_index(value), coefficient});
  }
  std::ranges::sort(partials, {}, &Partial::variable);
  return partials;
}

}  // namespace

// Reverse mode: each node hands its adjoint, times its slope, down to its operands.
std::vector<Partial> gradient(Graph& graph, Expr e) {
  if (std::optional<std::vector<Partial>> slopes = coefficients_of(graph, e))
    return std::move(*slopes);
  const std::vector<Expr> nodes =
      graph.reachable({&e, 1}, [&](Expr a) { return graph.is_constant(a); });
  std::vector<Partial> partials;
  if (nodes.empty()) return partials;
  std::vector<std::vector<Term>> received(nodes.size());
  received.back().push_back({Graph::one, Graph::one});
  for (std::size_t i = nodes.size(); i-- > 0;) {
    const Expr node = nodes[i];
    const Expr adjoint = graph.sum(std::move(received[i]));
    if (adjoint == Graph::zero) continue;
    const auto hand_down = [&](Expr operand, const auto& slope) {
      if (graph.is_constant(operand)) return;
      const Expr factor = slope();
      if (factor == Graph::zero) return;
      received[position_in(nodes, operand)].push_back(
          {Graph::one, graph.multiply(adjoint, factor)});
    };
    switch (graph.kind(node)) {
      case Kind::variable:
        partials.push_back({graph.variable_index(node), adjoint});
        break;
      case Kind::sum:
        for (const Term& term : graph.terms(node)) {
          if (graph.is_constant(term.value) || term.coefficient == Graph::zero) continue;
          received[position_in(nodes, term.value)].push_back({term.coefficient, adjoint});
        }
        break;
      case Kind::integer_power:
        hand_down(graph.left(node), [&] { return power_slope(graph, node); });
        break;
      case Kind::unary:
        hand_down(graph.left(node), [&] { return unary_slope(graph, node); });
        break;
      case Kind::binary:
        hand_down(graph.left(node), [&] { return binary_slope(graph, node, true); });
        hand_down(graph.right(node), [&] { return binary_slope(graph, node, false); });
        break;
      case Kind::rational:
      case Kind::pi:
        break;
    }
  }
  std::ranges::sort(partials, {}, &Partial::variable);
  return partials;
}

Expr rebuild(const Graph& source, Expr e, Graph& target, const std::function<Expr(Expr)>& image) {
  const auto constant = [&](Expr a) {
    return &source == &target ? a : target.rational(source.value(a));
  };
  switch (source.kind(e)) {
    case Kind::sum: {
      std::vector<Term> terms(source.terms(e).begin(), source.terms(e).end());
      for (Term& term : terms) term = {constant(term.coefficient), image(term.value)};
      return target.sum(std::move(terms));
    }
    case Kind::integer_power:
      return target.integer_power(image(source.left(e)), source.exponent(e));
    case Kind::unary:
      return target.apply(source.unary(e), image(source.left(e)));
    case Kind::binary: {
      const Expr left = image(source.left(e));
      return target.apply(source.binary(e), left, image(source.right(e)));
    }
    case Kind::rational:
      return constant(e);
    case Kind::variable:
    case Kind::pi:
      break;
  }
  numeric::require(source.kind(e) == Kind::pi, "a variable is not rebuilt");
  return target.pi();
}

std::vector<Expr> substitute(Graph& graph, std::span<const Expr> roots,
                             const std::function<Expr(std::size_t)>& replacement) {
  const std::vector<Expr> nodes =
      graph.reachable(roots, [&](Expr a) { return graph.is_constant(a); });
  std::vector<Expr> images;
  images.reserve(nodes.size());
  const std::function<Expr(Expr)> image = [&](Expr e) {
    return graph.is_constant(e) ? e : images[position_in(nodes, e)];
  };
  for (const Expr e : nodes) {
    images.push_back(graph.kind(e) == Kind::variable ? replacement(graph.variable_index(e))
                                                     : rebuild(graph, e, graph, image));
  }
  std::vector<Expr> results;
  results.reserve(roots.size());
  for (const Expr root : roots) results.push_back(image(root));
  return results;
}

}  // namespace bicert::model
