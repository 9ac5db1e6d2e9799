// Building compound nodes. An operand is dropped only if it is defined everywhere.
#include "model/simplify.hpp"

#include <algorithm>

#include "model/graph.hpp"
#include "model/input_error.hpp"

namespace bicert::model {
namespace {

std::uint32_t id(Expr e) { return static_cast<std::uint32_t>(e); }

std::uint8_t capped(long degree) {
  return static_cast<std::uint8_t>(std::min<long>(degree, Graph::high_degree));
}

/// Adding in pairs keeps most operands short: 1/1 + 1/2 + ... + 1/n is not quadratic.
Rational total_coefficient(const Graph& graph, std::span<const Term> terms) {
  if (terms.size() == 1) return graph.value(terms[0].coefficient);
  Rational total = total_coefficient(graph, terms.first(terms.size() / 2));
  total += total_coefficient(graph, terms.subspan(terms.size() / 2));
  if (numeric::bit_size(total) > 2 * numeric::max_exact_bits) {
    throw LimitError("a sum of constants is too large: the limit is " +
                     std::to_string(numeric::max_exact_bits) + " bits");
  }
  return total;
}

}  // namespace

bool Graph::can_multiply(Expr a, Expr b) const {
  return a == one || b == one ||
         numeric::bit_size(value(a)) + numeric::bit_size(value(b)) <= numeric::max_exact_bits;
}

/// The product of two rational nodes.
Expr Graph::times(Expr a, Expr b) {
  if (a == one || b == one) return a == one ? b : a;
  return rational(value(a) * value(b));
}

Term Graph::split_coefficient(Expr e) const {
  if (is_rational(e)) return {e, one};
  if (kind(e) == Kind::sum && terms(e).size() == 1) return terms(e).front();
  return {one, e};
}

void Graph::merge_like_terms(std::vector<Term>& terms) {
  for (std::size_t i = 0, given = terms.size(); i < given; ++i) {
    const auto [factor, e] = terms[i];
    if (is_rational(e)) {
      terms[i] = {times(factor, e), one};
    } else if (kind(e) == Kind::sum && this->terms(e).size() <= longest_flattened &&
               std::ranges::all_of(this->terms(e), [this, factor = factor](const Term& inner) {
                 return can_multiply(factor, inner.coefficient);
               })) {
      terms[i] = {zero, one};
      for (const Term& inner : this->terms(e)) {
        terms.push_back({times(factor, inner.coefficient), inner.value});
      }
    }
  }
  std::erase(terms, Term{zero, one});
  std::ranges::sort(terms, {}, &Term::value);
  std::size_t kept = 0;
  for (std::size_t i = 0; i < terms.size();) {
    const std::size_t first = i;
    Term merged = terms[first];
    while (i < terms.size() && terms[i].value == merged.value) ++i;
    if (i > first + 1) {
      merged.coefficient = rational(total_coefficient(*this, {&terms[first], i - first}));
    }
    if (merged.coefficient != zero || !is_total(merged.value)) terms[kept++] = merged;
  }
  terms.resize(kept);
}

Expr Graph::sum(std::vector<Term> terms) {
  merge_like_terms(terms);
  if (terms.empty()) return zero;
  if (terms.size() == 1 && terms[0].value == one) return terms[0].coefficient;
  if (terms.size() == 1 && terms[0].coefficient == one) return terms[0].value;
  return intern_sum(terms);
}

Expr Graph::sum(std::span<const Expr> values) {
  std::vector<Term> terms;
  terms.reserve(values.size());
  for (const Expr e : values) terms.push_back({one, e});
  return sum(std::move(terms));
}

Expr Graph::product(std::span<const Expr> factors) {
  if (factors.size() <= 1) return factors.empty() ? one : factors.front();
  const Expr first_half = product(factors.first(factors.size() / 2));
  return multiply(first_half, product(factors.subspan(factors.size() / 2)));
}

Expr Graph::intern_binary(Binary function, Expr a, Expr b, int degree, bool total) {
  return intern({.kind = Kind::binary,
                 .function = static_cast<std::uint8_t>(function),
                 .degree = is_constant(a) && is_constant(b) ? std::uint8_t{0} : capped(degree),
                 .total = total && is_total(a) && is_total(b),
                 .first = id(a),
                 .second = id(b)});
}

Expr Graph::multiply(Expr a, Expr b) {
  if (a == one || b == one) return a == one ? b : a;
  const Term s = split_coefficient(a);
  const Term t = split_coefficient(b);
  if (!can_multiply(s.coefficient, t.coefficient)) {
    return intern_binary(Binary::multiply, a, b, degree(a) + degree(b), true);
  }
  const auto [older, younger] = std::minmax(s.value, t.value);
  Expr core = younger;
  if (older != one && older == younger) {
    core = integer_power(older, 2);
  } else if (kind(younger) == Kind::integer_power && left(younger) == older &&
             exponent(younger) > 0 && exponent(younger) < high_degree) {
    core = integer_power(older, exponent(younger) + 1);
  } else if (older != one) {
    core = intern_binary(Binary::multiply, older, younger, degree(older) + degree(younger), true);
  }
  const Expr coefficient = times(s.coefficient, t.coefficient);
  return coefficient == one ? core : sum({{coefficient, core}});
}

Expr Graph::divide(Expr a, Expr b) {
  if (is_rational(b) && b != zero) return multiply(rational(1 / value(b)), a);
  return intern_binary(Binary::divide, a, b, is_constant(b) ? degree(a) : high_degree, false);
}

Expr Graph::power(Expr base, Expr exponent) {
  if (!is_rational(exponent) || !numeric::is_integer(value(exponent))) {
    return apply(Binary::power, base, exponent);
  }
  if (abs(value(exponent)) > max_exponent) {
    throw LimitError("an integer exponent is past the limit of " + std::to_string(max_exponent));
  }
  return integer_power(base, static_cast<int>(value(exponent).get_num().get_si()));
}

Expr Graph::integer_power(Expr base, int exponent) {
  if (exponent == 1) return base;
  if (exponent == 0 && is_total(base)) return one;
  if (is_rational(base)) {
    const auto exact = numeric::exact_power(value(base), exponent, numeric::max_exact_bits);
    if (exact) return rational(*exact);
  }
  const long degree_of_result = is_constant(base) ? 0
                                : exponent > 0    ? static_cast<long>(exponent) * degree(base)
                                                  : high_degree;
  return intern({.kind = Kind::integer_power,
                 .degree = capped(degree_of_result),
                 .total = exponent >= 0 && is_total(base),
                 .first = id(base),
                 .second = static_cast<std::uint32_t>(exponent)});
}

Expr Graph::apply(Unary function, Expr a) {
  if (is_rational(a)) {
    if (const auto exact = numeric::exact_value(function, value(a))) return rational(*exact);
  }
  const bool restricted =
      function == Unary::log || function == Unary::sqrt || function == Unary::tan;
  return intern({.kind = Kind::unary,
                 .function = static_cast<std::uint8_t>(function),
                 .degree = capped(is_constant(a) ? 0 : high_degree),
                 .total = !restricted && is_total(a),
                 .first = id(a)});
}

Expr Graph::apply(Binary function, Expr a, Expr b) {
  if (function == Binary::multiply) return multiply(a, b);
  if (function == Binary::divide) return divide(a, b);
  if (is_rational(a) && is_rational(b)) {
    if (const auto exact = numeric::exact_value(function, value(a), value(b))) {
      return rational(*exact);
    }
  }
  if (function == Binary::power) {
    return intern_binary(function, a, b, high_degree, is_rational(a) && value(a) > 0);
  }
  return a == b ? a : intern_binary(function, std::min(a, b), std::max(a, b), high_degree, true);
}

}  // namespace bicert::model
