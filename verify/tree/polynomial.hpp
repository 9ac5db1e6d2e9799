// Polynomials with rational coefficients in the unknowns of a tree.
#pragma once

#include <cstdint>
#include <map>
#include <stdexcept>
#include <unordered_map>
#include <vector>

#include "numeric/rational.hpp"

namespace bicert::verifier::tree {

using numeric::Rational;

/// A step that is malformed or does not follow.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The limits of proofs/tree/README.md on one operation. Past them it throws model::LimitError.
inline constexpr std::size_t max_degree = 64;
inline constexpr std::size_t max_product_terms = 1'000'000;
inline constexpr std::size_t max_monomials = 4'000'000;
inline constexpr std::size_t max_coefficient_bits = 100'000;

using Unknown = std::uint32_t;
/// A product of unknowns, by its number in an Algebra.
using Monomial = std::uint32_t;
inline constexpr Monomial unit = 0;

struct Term {
  Monomial monomial;
  Rational coefficient;
  friend bool operator==(const Term&, const Term&) = default;
  friend bool operator<(const Term& a, const Term& b) {
    return a.monomial != b.monomial ? a.monomial < b.monomial : a.coefficient < b.coefficient;
  }
};

/// By ascending monomial, with no zero coefficient.
using Polynomial = std::vector<Term>;

Polynomial constant(const Rational& value);
Polynomial scaled(Polynomial p, const Rational& factor);
Rational coefficient_of(const Polynomial& p, Monomial monomial);

/// sum += a * b.
void add_product(Rational& sum, const Rational& a, const Rational& b);

/// A running sum of terms, in time proportional to their number.
class Accumulator {
 public:
  void clear();
  void add(Monomial monomial, const Rational& a, const Rational& b);
  void add(const Rational& weight, const Polynomial& p);
  /// The sum since `clear`.
  Polynomial total();

 private:
  std::vector<Rational> sums_;
  std::vector<bool> is_used_;
  std::vector<Monomial> used_;
};

/// The numbering of the monomials, and the operations that need it.
class Algebra {
 public:
  Algebra() { monomial({}); }

  Monomial monomial(std::vector<Unknown> factors);
  Monomial monomial_of(Unknown v);
  Monomial times(Monomial a, Monomial b);
  /// Ascending, each as often as its power says. A new monomial invalidates the reference.
  const std::vector<Unknown>& factors(Monomial m) const { return factors_[m]; }
  std::size_t size() const { return factors_.size(); }

  Polynomial unknown(Unknown v) { return {{monomial_of(v), 1}}; }
  /// a + factor * b.
  Polynomial sum(const Polynomial& a, const Polynomial& b, const Rational& factor = 1);
  Polynomial product(const Polynomial& a, const Polynomial& b);
  Polynomial power(const Polynomial& base, std::size_t exponent);

 private:
  std::vector<std::vector<Unknown>> factors_;
  std::map<std::vector<Unknown>, Monomial> numbers_;
  std::vector<Monomial> linear_;  // by unknown; `unit` until it is needed
  std::unordered_map<std::uint64_t, Monomial> products_;
  Accumulator scratch_;
};

}  // namespace bicert::verifier::tree
