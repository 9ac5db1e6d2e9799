// The ends of a range, and the exact range of a polynomial on a box. proofs/tree/README.md
#pragma once

#include "verify/tree/bound.hpp"
#include "verify/tree/step.hpp"

namespace bicert::verifier::tree {

struct End {
  End(Number number, bool is_open = false) : value(std::move(number)), open(is_open) {}
  /// No end on that side.
  static End none(Side side);

  Number value;              ///< zero unless it is finite
  std::int8_t infinite = 0;  ///< -1, 0 or 1
  bool open = false;

  bool is_finite() const { return infinite == 0; }
  int sign() const { return is_finite() ? value.sign() : infinite; }
  Bound bound() const;
  double approximate() const;
  /// By their numbers alone.
  friend std::strong_ordering operator<=>(const End& a, const End& b) {
    return a.infinite != b.infinite ? a.infinite <=> b.infinite : a.value <=> b.value;
  }
  friend bool operator==(const End& a, const End& b) { return std::is_eq(a <=> b); }
};

/// Whether a, as an end on that side, leaves out something that b lets in.
bool is_tighter(const End& a, const End& b, Side side);

struct Range {
  End low = End::none(Side::lower), high = End::none(Side::upper);

  const End& operator[](Side side) const { return side == Side::lower ? low : high; }
  End& operator[](Side side) { return side == Side::lower ? low : high; }
  bool is_empty() const { return low > high || (low == high && (low.open || high.open)); }
};
using Box = std::span<const Range>;

/// On the closure of the box.
Range range_of(const Monomial& monomial, Box box);

/// The lowest or highest value of the terms, whose monomials differ, taken one by one. It is open
/// if a term c * v is extreme at an open end, so that the value is not attained.
End extreme(std::span<const Term> terms, Side side, Box box);

inline bool is_negative(const End& highest) {
  return highest.sign() < 0 || (highest.sign() == 0 && highest.open);
}

}  // namespace bicert::verifier::tree
