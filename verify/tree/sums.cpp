#include "verify/tree/sums.hpp"

#include <algorithm>
#include <cmath>

#include "verify/tree/lines.hpp"
#include "verify/tree/replies.hpp"

namespace bicert::verifier::tree {
namespace {

template <class T>
const T& entry_of(const std::vector<T>& list, std::size_t index) {
  if (index >= list.size()) throw Fault("an index is out of range");
  return list[index];
}

const Polynomial& existing(const Node& node, const Polynomial& p) {
  demand_unknowns(node, p);
  return p;
}

Signed on_box(const Node& node, const Polynomial& p) {
  const End lowest = extreme(existing(node, p), Side::lower, node.box());
  if (lowest.sign() < 0) throw Fault("a factor is not nonnegative on the box");
  const bool zero = lowest.sign() == 0 && extreme(p, Side::upper, node.box()).sign() == 0;
  return {p, zero ? Sign::zero : Sign::nonnegative};
}

Signed along_curve(const Node& node, const AlongCurve& line) {
  demand_unknowns(node, unknown(line.s));
  const Definition& function = node.definition(line.s);
  const Line claim{Interval(line.a.rational()), Interval(line.b.rational()),
                   Interval(line.c.rational()), numeric::to_double(line.first.rational()),
                   numeric::to_double(line.last.rational())};
  if (!std::isfinite(claim.first) || !std::isfinite(claim.last) ||
      !(lowest_on(function, claim, interval_of(node.range(function.argument))) >= 0)) {
    throw Fault("a line is not proved to stay on its side of the function");
  }
  return {merged({{Monomial(line.s), line.a},
                  {Monomial(function.argument), line.b},
                  {Monomial(), line.c}}),
          Sign::nonnegative};
}

Signed value_of(const Node& node, const Factor& factor) {
  return match(
      factor,
      [&](const OfFact& of) {
        const Fact& fact = entry_of(node.facts(), of.fact);
        return Signed{fact.value(), fact.sign};
      },
      [&](const OfPair& of) {
        const auto [first, second] = entry_of(node.pairs(), of.pair);
        return Signed{product(node.facts()[first].value(), node.facts()[second].value()),
                      Sign::zero};
      },
      [&](const AnySign& any) {
        return Signed{existing(node, any.value), Sign::any};
      },
      [&](const Square& square) {
        return Signed{product(existing(node, square.root), square.root), Sign::nonnegative};
      },
      [&](const OnBox& nonnegative) { return on_box(node, nonnegative.value); },
      [&](const AlongCurve& line) { return along_curve(node, line); },
      [&](const Reply& reply) {
        for (const Reply::Entry& entry : reply.entries) demand_unknowns(node, entry.z);
        return Signed{loss_by(node, reply), Sign::nonnegative};
      });
}

}  // namespace

void demand_unknowns(const Node& node, std::span<const Term> terms) {
  const Monomial* last = nullptr;
  for (const auto& [monomial, coefficient] : terms) {
    if (monomial.degree() > 0 && monomial[monomial.degree() - 1] >= node.size()) {
      throw Fault("an index is out of range");
    }
    if (coefficient.sign() == 0 || (last != nullptr && !(*last < monomial))) {
      throw Fault("a polynomial is not merged");
    }
    last = &monomial;
  }
}

Signed multiply_out(const Node& node, std::span<const Factor> factors) {
  if (factors.empty() || factors.size() > max_factors) throw Fault("a term needs 1 to 4 factors");
  Signed all = value_of(node, factors[0]);
  for (const Factor& factor : factors.subspan(1)) {
    const Signed next = value_of(node, factor);
    const bool zero = all.sign == Sign::zero || next.sign == Sign::zero;
    all = {product(all.terms, next.terms), zero ? Sign::zero : std::min(all.sign, next.sign)};
  }
  return all;
}

Signed add_up(Node& node, const Summands& summands) {
  Sign sign = Sign::zero;
  node.accumulator.clear();
  for (const Summand& summand : summands) {
    const auto add = [&](std::span<const Term> terms, Sign own) {
      if (own == Sign::any || (own != Sign::zero && summand.weight.sign() < 0)) {
        throw Fault("a term is not known to be nonnegative");
      }
      sign = std::min(sign, own);
      node.accumulator.add(summand.weight, terms);
    };
    if (summand.factors || !summand.weight.is_short()) node.mind_deadline();
    if (summand.factors) {
      const Signed all = multiply_out(node, *summand.factors);
      add(all.terms, all.sign);
    } else {
      const Fact& fact = entry_of(node.facts(), summand.fact);
      add(fact.value(), fact.sign);
    }
  }
  return {node.accumulator.take(), sign};
}

bool excludes(Node& node, std::span<const Term> terms, Unknown v, Side side, const Number& value) {
  const Node::Mark before = node.mark();
  node.narrow(v, opposite(side), value);
  const End highest =
      node.is_empty() ? End::none(Side::lower) : extreme(terms, Side::upper, node.box());
  const bool reaches_value = node.range(v)[opposite(side)] == End(value);
  node.undo(before);
  if (is_negative(highest)) return true;
  // Strictly past the value, v's own term is strictly below its share of `highest`.
  const auto own = std::ranges::find(terms, Monomial(v), &Term::monomial);
  return highest.sign() == 0 && reaches_value && own != terms.end() &&
         own->coefficient.sign() == (side == Side::lower ? 1 : -1);
}

}  // namespace bicert::verifier::tree
