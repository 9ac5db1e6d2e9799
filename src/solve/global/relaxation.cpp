#include "solve/global/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <set>

namespace bicert::solver::global {
namespace {

using Factors = std::vector<Unknown>;

/// A monomial with more divisors than this is related to its two halves only.
constexpr std::size_t max_divisors = 64;

Factors quotient(const Factors& a, const Factors& b) {
  Factors rest;
  std::ranges::set_difference(a, b, std::back_inserter(rest));
  return rest;
}

/// A square is two equal halves. Otherwise the highest unknown with an odd power comes off.
Factors first_half(const Factors& factors) {
  Factors root;
  std::optional<Unknown> odd;
  for (std::size_t i = 0; i < factors.size(); ++i) {
    if (i + 1 < factors.size() && factors[i] == factors[i + 1]) {
      root.push_back(factors[i++]);
    } else {
      odd = factors[i];
    }
  }
  return odd ? Factors{*odd} : root;
}

std::set<Factors> divisors_of(const Factors& factors) {
  std::set<Factors> divisors{{}};
  for (const Unknown v : factors) {
    for (Factors divisor : std::set(divisors)) {
      divisor.push_back(v);
      divisors.insert(std::move(divisor));
    }
    if (divisors.size() > max_divisors) {
      return {first_half(factors), quotient(factors, first_half(factors))};
    }
  }
  divisors.erase(Factors());
  divisors.erase(factors);
  return divisors;
}

}  // namespace

double Form::at(std::span<const double> columns) const {
  double sum = constant;
  for (const auto& [column, value] : entries) sum += value * columns[column];
  return sum;
}

double Form::normalize() {
  double largest = 0;
  for (const lp::Entry& entry : entries) largest = std::max(largest, std::abs(entry.value));
  const double scale = std::isnormal(largest) ? std::ldexp(1.0, -std::ilogb(largest)) : 1;
  for (lp::Entry& entry : entries) entry.value *= scale;
  constant *= scale;
  return scale;
}

Relaxation::Relaxation(tree::Node& node, std::span<const std::size_t> left_out, bool with_replies)
    : unknowns(static_cast<int>(node.size())),
      facts(node.facts().size()),
      shapes_cuts(node.size()) {
  tree::Algebra& algebra = node.algebra;
  for (Unknown v = 0; v < node.size(); ++v) add_column(algebra.monomial_of(v));
  for (std::size_t k = 0; k < facts.size(); ++k) {
    if (std::ranges::find(left_out, k) != left_out.end()) continue;
    for (const tree::Term& term : node.facts()[k].value) add_factors(algebra, term.monomial);
    Fact& fact = facts[k] = {form_of(node.facts()[k].value).value_or(Form())};
    fact.scale = fact.form.normalize();
    if (fact.form.entries.size() == 1 && fact.form.entries[0].column < unknowns) continue;
    fact.row = static_cast<int>(rows.size());
    rows.push_back(k);
  }
  for (const tree::Term& term : with_replies ? node.follower->objective : Polynomial()) {
    add_factors(algebra, term.monomial);
    Factors of_leader = algebra.factors(term.monomial);
    std::erase_if(of_leader, [&](Unknown v) { return node.depends_on_y(v); });
    add_factors(algebra, algebra.monomial(of_leader));
  }
  for (int column = unknowns; column < columns(); ++column) find_products(algebra, column);

  for (const auto& [a, b, ab] : products) {
    for (const Unknown v : algebra.factors(monomials[ab])) shapes_cuts[v] = true;
  }
  for (Unknown v = 0; v < node.size(); ++v) {
    const tree::Definition& definition = node.definition(v);
    if (!definition.has_argument()) continue;
    shapes_cuts[definition.argument] = true;
    curves.push_back(v);
  }
}

void Relaxation::add_column(Monomial m) {
  if (m >= columns_.size()) columns_.resize(m + 1, no_column);
  columns_[m] = columns();
  monomials.push_back(m);
}

/// Gives the monomial a column, after a chain of columns that multiply up to it.
void Relaxation::add_factors(tree::Algebra& algebra, Monomial m) {
  if (m == tree::unit || column_of(m) != no_column) return;
  const Factors factors = algebra.factors(m);
  const Factors half = first_half(factors);
  add_factors(algebra, algebra.monomial(half));
  add_factors(algebra, algebra.monomial(quotient(factors, half)));
  add_column(m);
}

void Relaxation::find_products(tree::Algebra& algebra, int column) {
  const Factors factors = algebra.factors(monomials[column]);
  const auto times = [&](int a, int b) {
    if (algebra.factors(monomials[a]).size() + algebra.factors(monomials[b]).size() >
        tree::max_degree) {
      return no_column;
    }
    return column_of(algebra.times(monomials[a], monomials[b]));
  };
  for (const Factors& divisor : divisors_of(factors)) {
    const Factors rest = quotient(factors, divisor);
    const int a = column_of(algebra.monomial(divisor));
    const int b = column_of(algebra.monomial(rest));
    if (a == no_column || b == no_column) continue;
    const int aa = times(a, a);
    if (a <= b) products.push_back({a, b, column});
    if (a == b) squares.push_back({a, no_column, column, a, no_column});
    if (a < b && aa != no_column && times(b, b) != no_column) {
      squares.push_back({a, b, aa, column, times(b, b)});
    }
    if (aa == no_column || !std::ranges::includes(rest, divisor)) continue;
    const int c = column_of(algebra.monomial(quotient(rest, divisor)));
    if (c != no_column) cubics.push_back({c, a, aa, b, column});
  }
}

std::optional<Form> Relaxation::form_of(const Polynomial& p) const {
  Form form;
  for (const auto& [monomial, coefficient] : p) {
    if (monomial == tree::unit) {
      form.constant = coefficient.get_d();
    } else if (column_of(monomial) != no_column) {
      form.entries.push_back({column_of(monomial), coefficient.get_d()});
    } else {
      return std::nullopt;
    }
  }
  return form;
}

}  // namespace bicert::solver::global
