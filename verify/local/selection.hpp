// An upper bound on the follower's optimal value near x, from a reply that moves with x and stays
// feasible. proofs/cuts.md
#pragma once

#include <optional>

#include "verify/local/piece.hpp"

namespace bicert::verifier {

/// psi(x) = f(x, z(x)), where z(.) is smooth, passes through the reply, and is feasible for every
/// nearby x at which the rows that are free of y hold.
struct Selection {
  Smooth value;  ///< its columns are those of x, in a problem with `size` columns
  /// Whether its gradient is the x-gradient of l with the witness's multipliers.
  bool from_witness = false;
};

/// The reply is proved open to the follower.
std::optional<Selection> select_through(ExactPoint& point, const Reply& reply, std::size_t size);

/// a - b.
Smooth difference(const Smooth& a, const Smooth& b);

}  // namespace bicert::verifier
