// Polynomials with rational coefficients in the unknowns of a tree. They are plain values, which
// threads may share.
#pragma once

#include <span>
#include <stdexcept>
#include <unordered_map>
#include <vector>

#include "verify/tree/number.hpp"

namespace bicert::verifier::tree {

/// A step that is malformed or does not follow.
class Fault : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The limits of proofs/tree/README.md on one operation. Past them it throws model::LimitError.
inline constexpr std::size_t max_degree = 64;
inline constexpr std::size_t max_product_terms = 1'000'000;
inline constexpr std::size_t max_product_bits = 1'000'000'000;
inline constexpr std::size_t max_monomials = 4'000'000;
inline constexpr std::size_t max_coefficient_bits = 100'000;
/// Throws model::LimitError, which names `what`, if the size is past the limit.
void within(std::size_t size, std::size_t limit, const char* what);

using Unknown = std::uint32_t;

/// A product of unknowns: ascending, each as often as its power says. By default it is 1.
class Monomial {
 public:
  Monomial() = default;
  explicit Monomial(Unknown v) : factors_(1, v) {}

  std::size_t degree() const { return factors_.size(); }
  Unknown operator[](std::size_t i) const { return factors_[i]; }
  auto begin() const { return factors_.begin(); }
  auto end() const { return factors_.end(); }
  /// With factor i left out.
  Monomial without(std::size_t i) const;

  friend Monomial operator*(const Monomial& a, const Monomial& b);
  friend bool operator==(const Monomial&, const Monomial&) = default;
  /// By degree first, so a polynomial begins with its constant and its linear terms.
  friend bool operator<(const Monomial& a, const Monomial& b) {
    return a.degree() != b.degree() ? a.degree() < b.degree() : a.factors_ < b.factors_;
  }
  struct Hash {
    std::size_t operator()(const Monomial& m) const {
      return std::hash<std::u32string>()(m.factors_);
    }
  };

 private:
  std::u32string factors_;  // a string, since that holds up to three in place
};

struct Term {
  Monomial monomial;
  Number coefficient;
  friend bool operator==(const Term&, const Term&) = default;
  friend bool operator<(const Term& a, const Term& b) {
    return a.monomial != b.monomial ? a.monomial < b.monomial : a.coefficient < b.coefficient;
  }
};

/// By ascending monomial, with no zero coefficient.
using Polynomial = std::vector<Term>;

Polynomial constant(const Number& value);
inline Polynomial unknown(Unknown v) { return {{Monomial(v), 1}}; }
/// The sum of terms in any order.
Polynomial merged(std::vector<Term> terms);
Polynomial scaled(Polynomial p, const Number& factor);
/// a + factor * b.
Polynomial sum(const Polynomial& a, const Polynomial& b, const Number& factor = 1);
Polynomial product(const Polynomial& a, const Polynomial& b);
Polynomial power(const Polynomial& base, std::size_t exponent);
Number coefficient_of(const Polynomial& p, const Monomial& monomial);

/// A running sum of terms, in time proportional to their number.
class Accumulator {
 public:
  void add(const Number& weight, std::span<const Term> terms);
  /// The sum, with like terms merged but in no order. It then starts again from zero.
  std::vector<Term> take();
  void clear() { take(); }

 private:
  struct Slot {
    Monomial monomial;
    Total total{};
    bool is_used = false;
  };
  std::uint32_t slot_of(const Monomial& monomial);

  std::vector<Slot> slots_;
  std::vector<std::uint32_t> used_;
  std::vector<std::uint32_t> linear_;  // by unknown: its slot plus one, or zero
  std::unordered_map<Monomial, std::uint32_t, Monomial::Hash> others_;
};

}  // namespace bicert::verifier::tree
