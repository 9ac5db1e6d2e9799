// The paper's second-order conditions at a zero. proofs/second-order.md
#pragma once

#include "verify/zero/stationarity.hpp"

namespace bicert::verifier {

/// (5.6) on the subspace Q of (5.5).
Verdict decide_condition_5_6(ExactPoint& point, const IndexSets& sets);

/// (5.22) on Q, with (5.23) made symmetric.
Verdict decide_condition_5_22(ExactPoint& point, const IndexSets& sets);

/// The follower's condition of Theorem 2.3 at (x, z, w).
Verdict decide_condition_2_3(ExactPoint& point, const IndexSets& sets);

/// (x, y, z) as the columns 0 to n + 2m - 1, which are also their coordinates.
Columns primal_columns(const Layout& layout);

}  // namespace bicert::verifier
