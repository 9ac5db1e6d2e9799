#include "verify/tree/polynomial.hpp"

#include <algorithm>

#include "model/input_error.hpp"

namespace bicert::verifier::tree {
namespace {

void within(std::size_t size, std::size_t limit, const char* what) {
  if (size <= limit) return;
  throw model::LimitError(std::string(what) + " is past the limit of " + std::to_string(limit));
}

bool is_whole(const Rational& a) {
  return mpz_size(a.get_den_mpz_t()) == 1 && mpz_getlimbn(a.get_den_mpz_t(), 0) == 1;
}

}  // namespace

Polynomial constant(const Rational& value) {
  return value == 0 ? Polynomial() : Polynomial{{unit, value}};
}

Polynomial scaled(Polynomial p, const Rational& factor) {
  if (factor == 0) return {};
  for (Term& term : p) term.coefficient *= factor;
  return p;
}

Rational coefficient_of(const Polynomial& p, Monomial monomial) {
  const auto term = std::ranges::lower_bound(p, monomial, {}, &Term::monomial);
  return term != p.end() && term->monomial == monomial ? term->coefficient : Rational(0);
}

void add_product(Rational& sum, const Rational& a, const Rational& b) {
  if (is_whole(a) && is_whole(b) && is_whole(sum)) {
    mpz_addmul(sum.get_num_mpz_t(), a.get_num_mpz_t(), b.get_num_mpz_t());
    return;
  }
  thread_local Rational product;  // keeps its memory
  product = a * b;
  sum += product;
}

void Accumulator::clear() {
  for (const Monomial m : used_) {
    sums_[m] = 0;
    is_used_[m] = false;
  }
  used_.clear();
}

void Accumulator::add(Monomial monomial, const Rational& a, const Rational& b) {
  if (monomial >= sums_.size()) {
    sums_.resize(2 * monomial + 1);
    is_used_.resize(sums_.size());
  }
  if (!is_used_[monomial]) used_.push_back(monomial);
  is_used_[monomial] = true;
  add_product(sums_[monomial], a, b);
}

void Accumulator::add(const Rational& weight, const Polynomial& p) {
  for (const auto& [monomial, coefficient] : p) add(monomial, weight, coefficient);
}

Polynomial Accumulator::total() {
  std::ranges::sort(used_);
  Polynomial p;
  p.reserve(used_.size());
  for (const Monomial m : used_) {
    if (sgn(sums_[m]) == 0) continue;
    within(numeric::bit_size(sums_[m]), max_coefficient_bits, "a coefficient's length in bits");
    p.push_back({m, sums_[m]});
  }
  return p;
}

Monomial Algebra::monomial(std::vector<Unknown> factors) {
  within(factors.size(), max_degree, "the degree of a polynomial");
  within(factors_.size(), max_monomials, "the number of monomials");
  std::ranges::sort(factors);
  const auto [entry, is_new] = numbers_.try_emplace(factors, factors_.size());
  if (is_new) factors_.push_back(std::move(factors));
  return entry->second;
}

Monomial Algebra::monomial_of(Unknown v) {
  if (v >= linear_.size()) linear_.resize(v + 1, unit);
  if (linear_[v] == unit) linear_[v] = monomial({v});
  return linear_[v];
}

Monomial Algebra::times(Monomial a, Monomial b) {
  if (a == unit || b == unit) return a == unit ? b : a;
  const std::uint64_t key = std::uint64_t{std::min(a, b)} << 32U | std::max(a, b);
  if (const auto known = products_.find(key); known != products_.end()) return known->second;
  std::vector<Unknown> both = factors_[a];
  both.insert(both.end(), factors_[b].begin(), factors_[b].end());
  const Monomial product = monomial(std::move(both));
  return products_[key] = product;
}

Polynomial Algebra::sum(const Polynomial& a, const Polynomial& b, const Rational& factor) {
  scratch_.clear();
  scratch_.add(1, a);
  scratch_.add(factor, b);
  return scratch_.total();
}

Polynomial Algebra::product(const Polynomial& a, const Polynomial& b) {
  within(a.size() * b.size(), max_product_terms, "the number of terms in a product");
  scratch_.clear();
  for (const Term& s : a) {
    for (const Term& t : b) {
      scratch_.add(times(s.monomial, t.monomial), s.coefficient, t.coefficient);
    }
  }
  return scratch_.total();
}

Polynomial Algebra::power(const Polynomial& base, std::size_t exponent) {
  within(exponent, max_degree, "an exponent");
  Polynomial result = constant(1);
  for (std::size_t k = 0; k < exponent; ++k) result = product(result, base);
  return result;
}

}  // namespace bicert::verifier::tree
