#include "verify/tree/box.hpp"

#include <algorithm>
#include <limits>

namespace bicert::verifier::tree {
namespace {

/// An end at zero is attained and an infinite one is not, so their product is zero.
End product_of(const End& a, const End& b) {
  if (a.is_finite() && b.is_finite()) {
    within(a.value.bits() + b.value.bits(), 2 * max_coefficient_bits, "a range's length in bits");
    return a.value * b.value;
  }
  const int sign = a.sign() * b.sign();
  return sign == 0 ? End(0) : End::none(sign > 0 ? Side::upper : Side::lower);
}

Range product_of(const Range& a, const Range& b) {
  if (a.low.sign() >= 0 && b.low.sign() >= 0) {
    return {product_of(a.low, b.low), product_of(a.high, b.high)};
  }
  const std::array ends{product_of(a.low, b.low), product_of(a.low, b.high),
                        product_of(a.high, b.low), product_of(a.high, b.high)};
  const auto [low, high] = std::ranges::minmax_element(ends);
  return {*low, *high};
}

Range power_of(const Range& base, long exponent) {
  Range ends = base;
  ends.low.open = ends.high.open = false;
  for (long k = 1; k < exponent; ++k) {
    ends = {product_of(ends.low, base.low), product_of(ends.high, base.high)};
  }
  if (exponent % 2 == 1 || base.low.sign() >= 0) return ends;
  if (base.high.sign() <= 0) return {ends.high, ends.low};
  return {End(0), std::max(ends.low, ends.high)};
}

}  // namespace

End End::none(Side side) {
  End end(0);
  end.infinite = side == Side::lower ? -1 : 1;
  return end;
}

Bound End::bound() const {
  return is_finite() ? Bound(value.rational()) : infinite < 0 ? Bound() : Bound::infinite();
}

double End::approximate() const {
  return is_finite() ? value.approximate() : infinite * std::numeric_limits<double>::infinity();
}

bool is_tighter(const End& a, const End& b, Side side) {
  const std::strong_ordering order = side == Side::lower ? a <=> b : b <=> a;
  return std::is_gt(order) || (std::is_eq(order) && a.open && !b.open);
}

Range range_of(const Monomial& monomial, Box box) {
  Range range{End(1), End(1)};
  for (auto first = monomial.begin(); first != monomial.end();) {
    const auto last = std::upper_bound(first, monomial.end(), *first);
    Range power = power_of(box[*first], last - first);
    range = first == monomial.begin() ? std::move(power) : product_of(range, power);
    first = last;
  }
  return range;
}

End extreme(std::span<const Term> terms, Side side, Box box) {
  thread_local Total total;  // it keeps its memory
  total.take();
  bool open = false;
  const auto add = [&](const Number& coefficient, const Range& range) {
    const End& end = range[coefficient.sign() > 0 ? side : opposite(side)];
    if (end.value.sign() != 0) total.add(coefficient, end.value);
    open = open || end.open;
    return end.is_finite();
  };
  for (const auto& [monomial, coefficient] : terms) {
    if (!(monomial.degree() == 1 ? add(coefficient, box[monomial[0]])
                                 : add(coefficient, range_of(monomial, box)))) {
      return End::none(side);
    }
  }
  return {total.take(), open};
}

}  // namespace bicert::verifier::tree
