#include "verify/tree/node.hpp"

#include <algorithm>
#include <utility>

namespace bicert::verifier::tree {
namespace {

int sign_of(const Bound& a) { return a.is_finite() ? sgn(a.value()) : a == Bound() ? -1 : 1; }

/// An end at zero is attained and an infinite one is not, so their product is zero.
Bound product_of(const Bound& a, const Bound& b) {
  if (a.is_finite() && b.is_finite()) return Rational(a.value() * b.value());
  const int sign = sign_of(a) * sign_of(b);
  return sign == 0 ? Bound(0) : sign > 0 ? Bound::infinite() : Bound();
}

Range product_of(const Range& a, const Range& b) {
  const std::array ends{product_of(a.low, b.low), product_of(a.low, b.high),
                        product_of(a.high, b.low), product_of(a.high, b.high)};
  const auto [low, high] = std::ranges::minmax_element(ends);
  return {*low, *high};
}

Range power_of(const Range& base, long exponent) {
  Range ends = base;
  for (long k = 1; k < exponent; ++k) {
    ends = {product_of(ends.low, base.low), product_of(ends.high, base.high)};
  }
  if (exponent % 2 == 1 || sign_of(base.low) >= 0) return ends;
  if (sign_of(base.high) <= 0) return {ends.high, ends.low};
  return {Bound(0), std::max(ends.low, ends.high)};
}

}  // namespace

Rational floor_of(const Rational& value) {
  Rational whole;
  mpz_fdiv_q(whole.get_num_mpz_t(), value.get_num_mpz_t(), value.get_den_mpz_t());
  return whole;
}

Node::Node(const model::Problem& problem)
    : problem_(&problem),
      definitions_(objective() + 1),
      depends_on_y_(objective() + 1),
      box_(objective() + 1) {
  for (std::size_t k = 0; k < problem.m(); ++k) depends_on_y_[problem.n() + k] = true;
}

bool Node::depends_on_y(const Polynomial& p) const {
  return std::ranges::any_of(p, [&](const Term& term) {
    return std::ranges::any_of(algebra.factors(term.monomial),
                               [&](Unknown v) { return depends_on_y(v); });
  });
}

Range Node::range_of(Monomial monomial) const {
  const std::vector<Unknown>& factors = algebra.factors(monomial);
  if (factors.empty()) return {Bound(1), Bound(1)};
  Range range;
  for (auto first = factors.begin(); first != factors.end();) {
    const auto last = std::upper_bound(first, factors.end(), *first);
    Range power = power_of(box_[*first], last - first);
    range = first == factors.begin() ? std::move(power) : product_of(range, power);
    first = last;
  }
  return range;
}

Bound Node::extreme(const Polynomial& p, Side side) const {
  Rational sum;
  const auto add = [&](const Rational& coefficient, const Range& range) {
    const Bound& end = (sgn(coefficient) > 0) == (side == Side::upper) ? range.high : range.low;
    if (end.is_finite() && sgn(end.value()) != 0) add_product(sum, coefficient, end.value());
    return end.is_finite();
  };
  for (const auto& [monomial, coefficient] : p) {
    const std::vector<Unknown>& factors = algebra.factors(monomial);
    if (!(factors.size() == 1 ? add(coefficient, box_[factors[0]])
                              : add(coefficient, range_of(monomial)))) {
      return side == Side::upper ? Bound::infinite() : Bound();
    }
  }
  return sum;
}

Unknown Node::define(Definition definition) {
  const auto v = static_cast<Unknown>(size());
  depends_on_y_.push_back(definition.has_argument() ? depends_on_y(definition.argument)
                                                    : depends_on_y(definition.sum));
  box_.emplace_back();
  const Definition& d = definitions_.emplace_back(std::move(definition));
  const Polynomial s = algebra.unknown(v);
  const Polynomial u = algebra.unknown(d.argument);
  if (d.is_sum()) {
    add_fact(algebra.sum(s, d.sum, -1), Sign::zero);
  } else if (d.function == Function::pi) {
    narrow(v, Side::lower, numeric::fraction(3'141'592'653'589'793, 1'000'000'000'000'000));
    narrow(v, Side::upper, numeric::fraction(3'141'592'653'589'794, 1'000'000'000'000'000));
  } else if (d.function == Function::inverse) {
    add_fact(algebra.sum(algebra.product(s, u), constant(-1)), Sign::zero);
  } else if (d.function == Function::abs) {
    const std::size_t first = add_fact(algebra.sum(s, u, -1), Sign::nonnegative);
    add_pair(first, add_fact(algebra.sum(s, u), Sign::nonnegative));
    narrow(v, Side::lower, 0);
  } else if (d.function == Function::log || d.function == Function::power) {
    narrow(d.argument, Side::lower, 0);
    if (d.function == Function::power) narrow(v, Side::lower, 0);
    if (d.exponent * 2 == 1) add_fact(algebra.sum(algebra.product(s, s), u, -1), Sign::zero);
  }
  return v;
}

std::size_t Node::add_fact(Polynomial value, Sign sign) {
  facts_.push_back({std::move(value), sign});
  narrow_by(facts_.back());
  return facts_.size() - 1;
}

void Node::make_zero(std::size_t fact) {
  old_signs_.emplace_back(fact, std::exchange(facts_[fact].sign, Sign::zero));
  narrow_by(facts_[fact]);
}

/// A fact that is affine in one unknown is a bound.
void Node::narrow_by(const Fact& fact) {
  const Polynomial& p = fact.value;
  if (fact.sign == Sign::any || p.empty() || p.size() > (p[0].monomial == unit ? 2U : 1U)) return;
  const auto& [monomial, slope] = p.back();
  if (algebra.factors(monomial).size() != 1) return;
  const Unknown v = algebra.factors(monomial)[0];
  const Rational root = -coefficient_of(p, unit) / slope;
  if (fact.sign == Sign::zero || slope > 0) narrow(v, Side::lower, root);
  if (fact.sign == Sign::zero || slope < 0) narrow(v, Side::upper, root);
}

void Node::narrow(Unknown v, Side side, Rational value) {
  const bool lower = side == Side::lower;
  if (is_integer(v)) value = lower ? Rational(-floor_of(-value)) : floor_of(value);
  Bound next(std::move(value));
  Bound& end = lower ? box_[v].low : box_[v].high;
  if (lower ? next <= end : next >= end) return;
  old_ends_.push_back({v, side, std::exchange(end, std::move(next))});
  if (box_[v].low > box_[v].high) empty_ = true;
}

void Node::undo(const Mark& mark) {
  for (; old_ends_.size() > mark.ends; old_ends_.pop_back()) {
    auto& [v, side, value] = old_ends_.back();
    (side == Side::lower ? box_[v].low : box_[v].high) = std::move(value);
  }
  for (; old_signs_.size() > mark.signs; old_signs_.pop_back()) {
    facts_[old_signs_.back().first].sign = old_signs_.back().second;
  }
  empty_ = mark.empty;
}

}  // namespace bicert::verifier::tree
