#include "verify/follower/fractions.hpp"

#include <algorithm>

namespace bicert::verifier {
namespace {

/// A node past these sizes stays an atom.
constexpr std::size_t max_fraction_terms = 400, max_fraction_bits = 10'000;
constexpr int max_fraction_exponent = 8;

Signs signs_in(const numeric::Interval& range) {
  return {range.lower() < 0, range.contains(0), range.upper() > 0};
}

Signs signs_of_product(const Signs& a, const Signs& b) {
  return {(a.negative && b.positive) || (a.positive && b.negative), a.zero || b.zero,
          (a.negative && b.negative) || (a.positive && b.positive)};
}

Signs both(const Signs& a, const Signs& b) {
  return {a.negative && b.negative, a.zero && b.zero, a.positive && b.positive};
}

Polynomial unit_polynomial() { return {{{}, 1}}; }

}  // namespace

Signs Fractions::signs_of(model::Expr e, Values& values) {
  const Signs plain = signs_in(values(e).to_interval());
  if (!plain.zero) return plain;
  const Fraction& fraction = expand(e);
  if (!budget_.spend(static_cast<long>(fraction.top.size() + fraction.bottom.size()))) return plain;
  Signs bottom = signs_of(fraction.bottom, values);
  bottom.zero = false;
  return both(plain, signs_of_product(signs_of(fraction.top, values), bottom));
}

/// By the interval of the sum, and by the signs of its terms: an exponential is positive even where
/// its interval begins at zero.
Signs Fractions::signs_of(const Polynomial& p, Values& values) const {
  numeric::Interval sum;
  Signs by_terms{false, true, false};
  for (const auto& [monomial, coefficient] : p) {
    numeric::Interval term(coefficient);
    Signs signs{coefficient<0, false, coefficient> 0};
    for (auto first = monomial.begin(); first != monomial.end();) {
      const auto last = std::find_if(first, monomial.end(), [&](Atom a) { return a != *first; });
      const model::Expr atom{*first};
      const numeric::Interval factor =
          integer_power(values(atom).to_interval(), static_cast<int>(last - first));
      const bool is_exponential =
          graph_.kind(atom) == model::Kind::unary && graph_.unary(atom) == numeric::Unary::exp;
      term = term * factor;
      signs =
          signs_of_product(signs, is_exponential ? Signs{false, false, true} : signs_in(factor));
      first = last;
    }
    sum = sum + term;
    by_terms = {by_terms.negative || signs.negative, by_terms.zero && signs.zero,
                by_terms.positive || signs.positive};
  }
  by_terms.zero = by_terms.zero || (by_terms.negative && by_terms.positive);
  return both(by_terms, signs_in(sum));
}

const Fractions::Fraction& Fractions::expand(model::Expr e) {
  const auto done = [&](model::Expr node) { return expansions_.contains(node); };
  for (const model::Expr node : graph_.reachable({&e, 1}, done)) {
    const Fraction atom{{{{static_cast<Atom>(node)}, 1}}, unit_polynomial()};
    expansions_.emplace(node, expand_node(node).value_or(atom));
  }
  return expansions_.at(e);
}

std::optional<Fractions::Fraction> Fractions::expand_node(model::Expr e) {
  using model::Kind;
  const auto operand = [&](model::Expr a, bool inverse) {
    const Fraction& own = expansions_.at(a);
    return inverse ? Fraction{own.bottom, own.top} : own;
  };
  std::optional<Fraction> result = Fraction{{}, unit_polynomial()};
  if (graph_.kind(e) == Kind::rational) {
    add_multiple(result->top, graph_.value(e), {}, unit_polynomial());
  } else if (graph_.kind(e) == Kind::sum) {
    for (const auto& [coefficient, node] : graph_.terms(e)) {
      const Fraction& term = expansions_.at(node);
      const bool is_common = term.bottom == result->bottom;
      const auto top = is_common ? term.top : product(term.top, result->bottom);
      if (!is_common) result = product(*result, Fraction{term.bottom, term.bottom});
      if (!top || !result) return std::nullopt;
      add_multiple(result->top, graph_.value(coefficient), {}, *top);
    }
  } else if (graph_.kind(e) == Kind::integer_power &&
             std::abs(graph_.exponent(e)) <= max_fraction_exponent) {
    const Fraction base = operand(graph_.left(e), graph_.exponent(e) < 0);
    result->top = unit_polynomial();
    for (int k = 0; result && k < std::abs(graph_.exponent(e)); ++k)
      result = product(*result, base);
  } else if (graph_.kind(e) == Kind::binary && (graph_.binary(e) == numeric::Binary::multiply ||
                                                graph_.binary(e) == numeric::Binary::divide)) {
    result = product(operand(graph_.left(e), false),
                     operand(graph_.right(e), graph_.binary(e) == numeric::Binary::divide));
  } else {
    result.reset();
  }
  return result;
}

std::optional<Fractions::Fraction> Fractions::product(const Fraction& a, const Fraction& b) {
  std::optional<Polynomial> top = product(a.top, b.top);
  std::optional<Polynomial> bottom = product(a.bottom, b.bottom);
  if (!top || !bottom) return std::nullopt;
  return Fraction{std::move(*top), std::move(*bottom)};
}

std::optional<Polynomial> Fractions::product(const Polynomial& a, const Polynomial& b) {
  const std::size_t terms = a.size() * b.size();
  if (terms > max_fraction_terms || !budget_.spend(static_cast<long>(terms))) return std::nullopt;
  Polynomial result;
  for (const auto& [monomial, coefficient] : a) {
    if (numeric::bit_size(coefficient) > max_fraction_bits || monomial.size() > max_fraction_terms)
      return std::nullopt;
    add_multiple(result, coefficient, monomial, b);
  }
  return result;
}

}  // namespace bicert::verifier
