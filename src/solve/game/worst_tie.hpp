// What an optimistic answer is worth if the follower breaks its tie against the leader.
#pragma once

#include <optional>

#include "numeric/real.hpp"
#include "solve/refine/certify.hpp"

namespace bicert::solver {

/// Each part is proved, at the same x.
struct WorstTie {
  numeric::Real F;   ///< as minimized, at a best reply
  bool is_worst;     ///< no best reply has a higher F
  bool breaks_rows;  ///< some best reply breaks a row of the leader
};

/// For a feasible point with a tie. The worst reply is sought only for a linear follower of
/// moderate size at a rational x; otherwise the tied reply that the verdicts name is valued. There
/// may be nothing to say.
std::optional<WorstTie> worst_tied_reply(const model::Problem& problem, const Certified& certified,
                                         const numeric::Deadline& deadline);

}  // namespace bicert::solver
