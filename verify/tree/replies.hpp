// What follows from y being no worse than another reply z. proofs/tree/replies.md
#pragma once

#include <map>

#include "verify/tree/node.hpp"

namespace bicert::verifier::tree {

struct AtReply {
  std::map<std::size_t, Polynomial> slacks;  ///< -g(x, z), of each row that z changes
  Polynomial loss;                           ///< f(x, z) - f(x, y)
};

/// Throws Fault unless the entries are one follower's, whole where they must be, and its functions
/// are polynomial in them.
AtReply evaluate_at(const Node& node, std::span<const Reply::Entry> entries);

/// f(x, z) - f(x, y), which is nonnegative on the node. Throws Fault unless z is proved open to the
/// follower at each of its points.
Polynomial loss_by(const Node& node, const Reply& reply);

}  // namespace bicert::verifier::tree
