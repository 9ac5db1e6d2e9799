// Local minimality at kinks, side by side. proofs/kinks.md
#pragma once

#include "verify/local/local_minimum.hpp"

namespace bicert::verifier {

/// The point is proved bilevel-feasible. Nothing unless it is rational and lies on a few kinks.
std::optional<LocalVerdicts> decide_on_kink_pieces(ExactPoint& point);

}  // namespace bicert::verifier
