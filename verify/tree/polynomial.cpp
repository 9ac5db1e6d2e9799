#include "verify/tree/polynomial.hpp"

#include <algorithm>

#include "model/input_error.hpp"

namespace bicert::verifier::tree {
namespace {

/// Appends the term unless it is zero.
void keep(std::vector<Term>& terms, const Monomial& monomial, Number coefficient) {
  if (coefficient.sign() == 0) return;
  if (!coefficient.is_short()) {
    within(coefficient.bits(), max_coefficient_bits, "a coefficient's length in bits");
  }
  terms.push_back({monomial, std::move(coefficient)});
}

std::size_t bits_in(const Polynomial& p) {
  std::size_t bits = 0;
  for (const Term& term : p) bits += term.coefficient.bits();
  return bits;
}

}  // namespace

void within(std::size_t size, std::size_t limit, const char* what) {
  if (size <= limit) return;
  throw model::LimitError(std::string(what) + " is past the limit of " + std::to_string(limit));
}

Monomial Monomial::without(std::size_t i) const {
  Monomial rest = *this;
  rest.factors_.erase(i, 1);
  return rest;
}

Monomial operator*(const Monomial& a, const Monomial& b) {
  within(a.degree() + b.degree(), max_degree, "the degree of a polynomial");
  Monomial both;
  both.factors_.resize(a.degree() + b.degree());
  std::merge(a.begin(), a.end(), b.begin(), b.end(), both.factors_.begin());
  return both;
}

Polynomial constant(const Number& value) {
  return value.sign() == 0 ? Polynomial() : Polynomial{{Monomial(), value}};
}

Polynomial merged(std::vector<Term> terms) {
  const auto by_monomial = [](const Term& a, const Term& b) { return a.monomial < b.monomial; };
  if (!std::ranges::is_sorted(terms, by_monomial)) std::ranges::sort(terms, by_monomial);
  Polynomial p;
  p.reserve(terms.size());
  for (std::size_t i = 0; i < terms.size();) {
    const Monomial& monomial = terms[i].monomial;
    Number coefficient = std::move(terms[i].coefficient);
    for (++i; i < terms.size() && terms[i].monomial == monomial; ++i) {
      coefficient = coefficient + terms[i].coefficient;
    }
    keep(p, monomial, std::move(coefficient));
  }
  within(p.size(), max_monomials, "the number of monomials");
  return p;
}

Polynomial scaled(Polynomial p, const Number& factor) {
  if (factor.sign() == 0) return {};
  for (Term& term : p) term.coefficient = term.coefficient * factor;
  return p;
}

Polynomial sum(const Polynomial& a, const Polynomial& b, const Number& factor) {
  Polynomial p;
  p.reserve(a.size() + b.size());
  auto own = a.begin();
  for (const auto& [monomial, coefficient] : b) {
    while (own != a.end() && own->monomial < monomial) p.push_back(*own++);
    const bool is_shared = own != a.end() && own->monomial == monomial;
    keep(p, monomial,
         is_shared ? (own++)->coefficient + factor * coefficient : factor * coefficient);
  }
  p.insert(p.end(), own, a.end());
  within(p.size(), max_monomials, "the number of monomials");
  return p;
}

Polynomial product(const Polynomial& a, const Polynomial& b) {
  within(a.size() * b.size(), max_product_terms, "the number of terms in a product");
  within(a.size() * bits_in(b) + b.size() * bits_in(a), max_product_bits,
         "a product's length in bits");
  std::vector<Term> terms;
  terms.reserve(a.size() * b.size());
  for (const Term& s : a) {
    for (const Term& t : b)
      terms.push_back({s.monomial * t.monomial, s.coefficient * t.coefficient});
  }
  return merged(std::move(terms));
}

Polynomial power(const Polynomial& base, std::size_t exponent) {
  within(exponent, max_degree, "an exponent");
  Polynomial result = constant(1);
  for (std::size_t k = 0; k < exponent; ++k) result = product(result, base);
  return result;
}

Number coefficient_of(const Polynomial& p, const Monomial& monomial) {
  const auto term = std::ranges::lower_bound(p, monomial, std::less(), &Term::monomial);
  return term != p.end() && term->monomial == monomial ? term->coefficient : Number();
}

std::uint32_t Accumulator::slot_of(const Monomial& monomial) {
  const bool is_linear = monomial.degree() == 1;
  if (is_linear && monomial[0] >= linear_.size()) linear_.resize(monomial[0] + std::size_t{1});
  std::uint32_t& number = is_linear ? linear_[monomial[0]] : others_[monomial];
  if (number == 0) {
    slots_.push_back({monomial});
    number = static_cast<std::uint32_t>(slots_.size());
  }
  return number - 1;
}

void Accumulator::add(const Number& weight, std::span<const Term> terms) {
  for (const auto& [monomial, coefficient] : terms) {
    const std::uint32_t number = slot_of(monomial);
    Slot& slot = slots_[number];
    if (!slot.is_used) used_.push_back(number);
    slot.is_used = true;
    slot.total.add(weight, coefficient);
  }
  within(used_.size(), max_monomials, "the number of monomials");
}

std::vector<Term> Accumulator::take() {
  std::vector<Term> terms;
  terms.reserve(used_.size());
  for (; !used_.empty(); used_.pop_back()) {
    Slot& slot = slots_[used_.back()];
    slot.is_used = false;
    keep(terms, slot.monomial, slot.total.take());
  }
  if (others_.size() > max_monomials) *this = Accumulator();
  return terms;
}

}  // namespace bicert::verifier::tree
