// CD-regularity by the determinants of the corner matrices. proofs/cd-regular.md
#pragma once

#include "verify/zero/stationarity.hpp"

namespace bicert::verifier {

/// With more biactive indices than this, the 2^|theta| determinants are not all tried.
inline constexpr std::size_t max_biactive = 10;

/// The point is proved stationary. `ulicq` and `llicq` are the verdicts of those names.
Verdict decide_cd_regular_directly(ExactPoint& point, const IndexSets& sets, const Verdict& ulicq,
                                   const Verdict& llicq);

}  // namespace bicert::verifier
