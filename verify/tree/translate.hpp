// The step `model`: the problem's functions as polynomials in the unknowns. proofs/tree/model.md
#pragma once

#include <functional>

#include "verify/tree/node.hpp"

namespace bicert::verifier::tree {

/// For a writer of trees: whether to define an unknown that the translation looks for and does not
/// find. A `name` comes with the power that it would be the base of.
using Wish = std::function<bool(const Definition& missing, int exponent, bool for_follower)>;

/// Adds the facts on F, G and g. Throws Fault if a function has no unknown, or an unknown stands
/// for a function that the model does not evaluate.
void state_model(Node& node, const Wish& wish = {});

}  // namespace bicert::verifier::tree
