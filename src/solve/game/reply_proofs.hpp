// What a witness must store for its followers: multipliers, trees, or a reply that is as good.
#pragma once

#include "solve/game/rational_game.hpp"
#include "solve/refine/certify.hpp"
#include "verify/judge.hpp"

namespace bicert::solver {

/// Fills in `witness.followers` and, at a rational point, the multipliers. It stops at the first
/// follower who has a clearly better reply. The witness lists x and y in the order of `problem`.
void add_reply_proofs(const model::Problem& problem, RationalGame& game, verifier::Witness& witness,
                      const CertifyOptions& options);

/// `judge` for one continuous follower. If that is quadratic, not convex and too large for a search
/// of boxes, the witness first gets its tree or a better reply.
verifier::Findings judge_with_tree(const model::Problem& problem, verifier::Witness& witness,
                                   const verifier::Request& request, const CertifyOptions& options);

}  // namespace bicert::solver
