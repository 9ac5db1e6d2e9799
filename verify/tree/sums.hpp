// Weighted sums of what is known at a node. proofs/tree/sums.md
#pragma once

#include "verify/tree/syntax.hpp"

namespace bicert::verifier::tree {

/// The product of the remaining factors, with what is known of its sign. Throws Fault.
Fact multiply_out(Node& node, Words& factors);

/// The sum of the remaining terms. It is nonnegative on the node, or even zero. Throws Fault.
Fact add_up(Node& node, Words& terms);

/// Whether the node, on which `sum` is nonnegative, has no point with v past `value` on that side.
bool excludes(Node& node, const Polynomial& sum, Unknown v, Side side, const Rational& value);

}  // namespace bicert::verifier::tree
