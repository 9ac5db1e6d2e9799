// The pessimistic leader: the follower breaks ties against it, and any reply within the slack of
// the follower's best value counts. proofs/pessimistic.md
//
// The optimistic problem goes first. Its bound is a bound, and its optimum, nudged off the tie,
// often comes within the gap of it. Only otherwise is the game solved.
#pragma once

#include "solve/global/global.hpp"
#include "verify/rewrite/pessimistic.hpp"

namespace bicert::solver {

using verifier::why_not_pessimistic;

// For each of these, `why_not_pessimistic` must have nothing against the problem. A point is x and
// a worst reply y. Its witness begins with those, and may go on.

GlobalResult solve_pessimistically(const model::Problem& problem, const numeric::Rational& slack,
                                   const BilevelOptions& options, const GlobalOptions& global);

/// `bilevel_feasible` says that the leader's rows hold at every reply that counts, and that y is a
/// worst of those. It is the only verdict.
Certified certify_pessimistic_given(const model::Problem& problem, const numeric::Rational& slack,
                                    const model::Point& given, const CertifyOptions& options);

/// The global verdicts on a point that has been judged by that function.
GlobalResult verify_pessimistically(const model::Problem& problem, const numeric::Rational& slack,
                                    const Certified& given, const BilevelOptions& options,
                                    const GlobalOptions& global);

}  // namespace bicert::solver
