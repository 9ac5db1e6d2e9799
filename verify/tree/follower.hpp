// What follows from y being a best reply. The model is stated.
#pragma once

#include <span>

#include "numeric/deadline.hpp"
#include "verify/tree/node.hpp"

namespace bicert::verifier::tree {

/// The step `optimality`. Its last m facts are the follower's stationarity.
/// proofs/tree/optimality.md
void state_optimality(Node& node, const numeric::Deadline& deadline);

/// Each -g and then f, with z in the place of y. Throws Fault unless they are polynomial in y.
std::vector<Polynomial> follower_at(Node& node, std::span<const Polynomial> z);

/// Whether row j holds at a reply throughout the node, given that -g is `slack` there.
bool keeps_row(const Node& node, std::size_t j, const Polynomial& slack);

/// f(x, z) - f(x, y), which is nonnegative on the node. Throws Fault unless z is proved open to the
/// follower on the whole box. proofs/tree/replies.md
Polynomial gain_against(Node& node, std::span<const Polynomial> z);

}  // namespace bicert::verifier::tree
