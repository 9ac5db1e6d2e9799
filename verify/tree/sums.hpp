// Weighted sums of what is known at a node. proofs/tree/sums.md
#pragma once

#include "verify/tree/node.hpp"

namespace bicert::verifier::tree {

inline constexpr std::size_t max_factors = 4;

/// Terms with different monomials, and what is known of the sign of their sum.
struct Signed {
  std::vector<Term> terms;
  Sign sign;
};

/// Throws Fault unless each unknown of the terms exists.
void demand_unknowns(const Node& node, std::span<const Term> terms);

/// The product of the factors, as a polynomial. Throws Fault.
Signed multiply_out(const Node& node, std::span<const Factor> factors);

/// The sum, in no order. It is nonnegative on the node, or even zero. Throws Fault.
Signed add_up(Node& node, const Summands& summands);

/// Whether the node, on which the sum of the terms is nonnegative, has no point with v past `value`
/// on that side.
bool excludes(Node& node, std::span<const Term> terms, Unknown v, Side side, const Number& value);

}  // namespace bicert::verifier::tree
