// Polynomials with rational coefficients in numbered atoms, and those known to vanish at a point.
#pragma once

#include <cstdint>
#include <deque>
#include <functional>
#include <map>
#include <vector>

#include "numeric/linear/budget.hpp"
#include "numeric/rational.hpp"

namespace bicert::verifier {

using Atom = std::uint32_t;

/// A product of atoms, each as often as its power says, highest first.
using Monomial = std::vector<Atom>;

/// The leading monomial comes first: by degree, then by atoms.
struct LeadsBefore {
  bool operator()(const Monomial& a, const Monomial& b) const {
    return a.size() != b.size() ? a.size() > b.size() : a > b;
  }
};

using Polynomial = std::map<Monomial, numeric::Rational, LeadsBefore>;

/// sum += coefficient * monomial * other.
void add_multiple(Polynomial& sum, const numeric::Rational& coefficient, const Monomial& monomial,
                  const Polynomial& other);

/// Polynomials that vanish at one point. Every step keeps that true: sums of multiples of them,
/// and division by an atom that is not zero there. It is Buchberger's algorithm, cut short by a
/// budget, which can only lose proofs.
class Relations {
 public:
  explicit Relations(std::function<bool(Atom)> is_nonzero) : is_nonzero_(std::move(is_nonzero)) {}

  void add(Polynomial relation) { waiting_.push_back(std::move(relation)); }

  /// True only if `p` vanishes at the point.
  bool implies_zero(Polynomial p);

 private:
  void reduce(Polynomial& p, numeric::Budget& budget) const;
  void absorb(Polynomial p);
  bool absorb_next_pair();

  std::function<bool(Atom)> is_nonzero_;
  std::deque<Polynomial> waiting_;
  std::vector<Polynomial> basis_;                          // each with leading coefficient 1
  std::multimap<std::size_t, std::pair<int, int>> pairs_;  // by the degree of their common multiple
  /// Some tens of milliseconds: a basis that needs more seldom ends at all.
  static constexpr long basis_work = 150'000;
  numeric::Budget budget_{basis_work};
};

}  // namespace bicert::verifier
