// The system (3.5)-(3.10) at the exact point, and its index sets (2.3)-(2.4). proofs/stationary.md
#pragma once

#include <array>
#include <vector>

#include "verify/point/rows.hpp"

namespace bicert::verifier {

/// A row and its multiplier. Each flag is proved when it is set.
struct Pair {
  PlacedRow row;
  std::size_t multiplier;  ///< its coordinate
  bool eta = false;        ///< inactive, with a zero multiplier
  bool theta = false;      ///< active, with a zero multiplier
  bool nu = false;         ///< active with a positive multiplier, or an equality
  bool not_theta = false;
  bool not_nu = false;
};

/// G at (x, y) with u; g at (x, y) with v; g at (x, z) with w. The paper numbers them 1, 2 and 3.
using IndexSets = std::array<std::vector<Pair>, 3>;

IndexSets classify_rows(ExactPoint& point);

/// Whether F, G, f and g are smooth at (x, y), and f and g at (x, z).
bool all_smooth(ExactPoint& point);

Verdict decide_stationary(ExactPoint& point, const IndexSets& sets);

/// Whether theta is empty among these pairs.
Verdict decide_strict_complementarity(const std::vector<Pair>& pairs);

}  // namespace bicert::verifier
