#include "verify/tree/sums.hpp"

#include <cmath>

#include "verify/tree/follower.hpp"
#include "verify/tree/lines.hpp"

namespace bicert::verifier::tree {
namespace {

constexpr int max_factors = 4;

Fact on_box(Node& node, std::string_view text) {
  Polynomial p = read_polynomial(node, text);
  const Bound lowest = node.extreme(p, Side::lower);
  if (lowest < Bound(0)) throw Fault("a factor is not nonnegative on the box");
  const bool zero = lowest == Bound(0) && node.extreme(p, Side::upper) == Bound(0);
  return {std::move(p), zero ? Sign::zero : Sign::nonnegative};
}

Fact line(Node& node, std::string_view text) {
  Words words(text, ';');
  const Unknown s = read_unknown(node, words.next());
  std::array<Rational, 5> numbers;
  for (Rational& number : numbers) number = read_number(words.next());
  words.finish();
  const auto& [a, b, c, first, last] = numbers;
  const Definition& function = node.definition(s);
  const Line claim{Interval(a), Interval(b), Interval(c), numeric::to_double(first),
                   numeric::to_double(last)};
  if (!std::isfinite(claim.first) || !std::isfinite(claim.last) ||
      !(lowest_on(function, claim, interval_of(node.range(function.argument))) >= 0)) {
    throw Fault("a line is not proved to stay on its side of the function");
  }
  Algebra& algebra = node.algebra;
  const Polynomial terms{
      {algebra.monomial_of(s), a}, {algebra.monomial_of(function.argument), b}, {unit, c}};
  return {algebra.sum(terms, {}), Sign::nonnegative};
}

Fact factor(Node& node, std::string_view word) {
  const std::string_view text = word.substr(1);
  switch (word[0]) {
    case 'f':
      return node.facts()[read_index(text, node.facts().size())];
    case 'p': {
      const auto [first, second] = node.pairs()[read_index(text, node.pairs().size())];
      return {node.algebra.product(node.facts()[first].value, node.facts()[second].value),
              Sign::zero};
    }
    case 'a':
      return {read_polynomial(node, text), Sign::any};
    case 's': {
      const Polynomial root = read_polynomial(node, text);
      return {node.algebra.product(root, root), Sign::nonnegative};
    }
    case 'b':
      return on_box(node, text);
    case 'l':
      return line(node, text);
    case 'r': {
      std::vector<Polynomial> z;
      for (Words entries(text, ';'); !entries.done();) {
        z.push_back(read_polynomial(node, entries.next()));
      }
      return {gain_against(node, z), Sign::nonnegative};
    }
    default:
      throw Fault("a factor is of an unknown kind");
  }
}

/// The fact that is the whole rest of a term, if it is one. Most terms are, and need no copy.
const Fact* single_fact(const Node& node, Words factors) {
  const std::string_view word = factors.next();
  if (word[0] != 'f' || !factors.done()) return nullptr;
  return &node.facts()[read_index(word.substr(1), node.facts().size())];
}

}  // namespace

Fact multiply_out(Node& node, Words& factors) {
  Fact product = factor(node, factors.next());
  for (int count = 2; !factors.done(); ++count) {
    if (count > max_factors) throw Fault("a term has more than 4 factors");
    const Fact next = factor(node, factors.next());
    const bool zero = product.sign == Sign::zero || next.sign == Sign::zero;
    product = {node.algebra.product(product.value, next.value),
               zero ? Sign::zero : std::min(product.sign, next.sign)};
  }
  return product;
}

Fact add_up(Node& node, Words& terms) {
  Sign sign = Sign::zero;
  node.accumulator.clear();
  while (!terms.done()) {
    Words factors(terms.next(), ':');
    const Rational weight = read_number(factors.next());
    const auto add = [&](const Fact& product) {
      if (product.sign == Sign::any || (product.sign != Sign::zero && weight < 0)) {
        throw Fault("a term is not known to be nonnegative");
      }
      sign = std::min(sign, product.sign);
      node.accumulator.add(weight, product.value);
    };
    if (const Fact* fact = single_fact(node, factors)) {
      add(*fact);
    } else {
      add(multiply_out(node, factors));
    }
  }
  return {node.accumulator.total(), sign};
}

bool excludes(Node& node, const Polynomial& sum, Unknown v, Side side, const Rational& value) {
  const Node::Mark before = node.mark();
  node.narrow(v, side == Side::lower ? Side::upper : Side::lower, value);
  const Bound highest = node.is_empty() ? Bound() : node.extreme(sum, Side::upper);
  const bool reaches_value =
      (side == Side::lower ? node.range(v).high : node.range(v).low) == Bound(value);
  node.undo(before);
  // Strictly past the value, v's own term is strictly below its share of `highest`.
  const int slope = sgn(coefficient_of(sum, node.algebra.monomial_of(v)));
  return highest < Bound(0) ||
         (highest == Bound(0) && reaches_value && slope == (side == Side::lower ? 1 : -1));
}

}  // namespace bicert::verifier::tree
