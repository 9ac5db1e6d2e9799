// A point that a user gives may lack multipliers, or be moved. The verdicts are theorems about the
// completed point, but a refutation is worth stating only if it holds however the point is
// completed. proofs/duals.md
#pragma once

#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// For each kind of verdict, why a refutation would rest on a guess. Empty where it would not.
struct Doubts {
  std::string feasibility;  ///< `bilevel_feasible`
  std::string local;        ///< the local verdicts
  std::string global;       ///< those that compare F with its value at another point
};

/// `open` says which of the witness's multipliers were guessed; it may be empty. `findings` are the
/// verifier's at that witness.
Doubts doubts_about(const model::Problem& problem, const Witness& witness, const Findings& findings,
                    const std::vector<bool>& open, const numeric::Deadline& deadline);

/// Makes each refutation undecided that is in doubt.
void withdraw_refutations(const Doubts& doubts, Verdicts& verdicts);

}  // namespace bicert::verifier
