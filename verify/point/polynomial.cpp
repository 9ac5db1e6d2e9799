#include "verify/point/polynomial.hpp"

#include <algorithm>
#include <iterator>

namespace bicert::verifier {
namespace {

/// A unit of work is one term with a short factor, or a test of so many leading monomials.
constexpr std::size_t bits_per_unit = 128, divisors_per_unit = 32;
/// For the reduction of one question; the basis has its own.
constexpr long question_work = 50'000;

using numeric::Rational;
constexpr std::greater<Atom> descending;

/// The atoms of `a` that `b` does not cover.
Monomial without(const Monomial& a, const Monomial& b) {
  Monomial rest;
  std::set_difference(a.begin(), a.end(), b.begin(), b.end(), std::back_inserter(rest), descending);
  return rest;
}

long work_of(const Polynomial& p, const Rational& factor) {
  return static_cast<long>(p.size() * (1 + numeric::bit_size(factor) / bits_per_unit));
}

}  // namespace

void add_multiple(Polynomial& sum, const Rational& coefficient, const Monomial& monomial,
                  const Polynomial& other) {
  for (const auto& [factor, value] : other) {
    Monomial product(monomial.size() + factor.size());
    std::merge(monomial.begin(), monomial.end(), factor.begin(), factor.end(), product.begin(),
               descending);
    const auto term = sum.try_emplace(std::move(product)).first;
    term->second += coefficient * value;
    if (term->second == 0) sum.erase(term);
  }
}

void Relations::reduce(Polynomial& p, numeric::Budget& budget) const {
  for (auto term = p.begin(); term != p.end();) {
    const Monomial monomial = term->first;
    const auto divisor = std::ranges::find_if(basis_, [&](const Polynomial& relation) {
      const Monomial& lead = relation.begin()->first;
      return std::includes(monomial.begin(), monomial.end(), lead.begin(), lead.end(), descending);
    });
    if (!budget.spend(1 + static_cast<long>(basis_.size() / divisors_per_unit))) return;
    if (divisor != basis_.end()) {
      const Rational factor = -term->second;
      budget.spend(work_of(*divisor, factor));
      add_multiple(p, factor, without(monomial, divisor->begin()->first), *divisor);
    }
    term = p.upper_bound(monomial);
  }
}

void Relations::absorb(Polynomial p) {
  reduce(p, budget_);
  if (p.empty()) return;
  Monomial common = p.begin()->first;
  for (const auto& term : p) common = without(common, without(common, term.first));
  std::erase_if(common, [&](Atom atom) { return !is_nonzero_(atom); });
  Polynomial relation;
  for (const auto& [monomial, value] : p) {
    relation[without(monomial, common)] = value / p.begin()->second;
  }
  const Monomial& lead = relation.begin()->first;
  for (std::size_t i = 0; i < basis_.size() && !budget_.exhausted(); ++i) {
    const Monomial& other = basis_[i].begin()->first;
    const std::size_t extra = without(other, lead).size();
    if (extra < other.size()) pairs_.emplace(lead.size() + extra, std::pair(i, basis_.size()));
  }
  basis_.push_back(std::move(relation));
}

bool Relations::absorb_next_pair() {
  if (pairs_.empty() || budget_.exhausted()) return false;
  const Polynomial& a = basis_[pairs_.begin()->second.first];
  const Polynomial& b = basis_[pairs_.begin()->second.second];
  pairs_.erase(pairs_.begin());
  Polynomial difference;
  add_multiple(difference, 1, without(b.begin()->first, a.begin()->first), a);
  add_multiple(difference, -1, without(a.begin()->first, b.begin()->first), b);
  absorb(std::move(difference));
  return true;
}

bool Relations::implies_zero(Polynomial p) {
  if (p.empty()) return true;
  for (; !waiting_.empty(); waiting_.pop_front()) absorb(std::move(waiting_.front()));
  numeric::Budget own(question_work);
  reduce(p, own);
  while (!p.empty() && absorb_next_pair()) reduce(p, own);
  return p.empty();
}

}  // namespace bicert::verifier
