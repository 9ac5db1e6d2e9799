// The follower's KKT multipliers at a reply that is proved feasible.
#pragma once

#include <optional>
#include <vector>

#include "numeric/linear/simplex.hpp"
#include "verify/point/rows.hpp"

namespace bicert::verifier {

/// One weight for each row as written. A weight that may be nonzero belongs to a row that is
/// exactly active and smooth in y, and is >= 0 unless that row is in effect an equality.
struct FollowerMultipliers {
  std::vector<Real> weights;
  bool from_witness = false;
};

/// Weights with which the y-gradient of f + weights' g is exactly zero; f is then smooth in y.
std::optional<FollowerMultipliers> find_multipliers(ExactPoint& point, const Reply& reply);

/// Whether the witness's multipliers at y are KKT multipliers of the rows as written, if y is
/// feasible. proofs/duals.md
Verdict decide_own_multipliers(ExactPoint& point);

/// True only if no values of the `open` ones make them KKT multipliers.
bool has_no_completion(ExactPoint& point, const std::vector<bool>& open);

/// Weights, not all zero, with which the y-gradient of weights' g alone is exactly zero.
std::optional<FollowerMultipliers> find_degenerate_multipliers(ExactPoint& point,
                                                               const Reply& reply);

}  // namespace bicert::verifier
