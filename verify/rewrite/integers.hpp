// The problem with the leader's integer variables held at their values. proofs/integers.md
#pragma once

#include <optional>

#include "model/problem.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

/// The same variables and rows, with each integer variable replaced by its entry of `x`.
model::Problem with_integers_at(const model::Problem& problem, const std::vector<Rational>& x);

/// That problem at the witness's x, if there are integer variables and each is a whole number.
std::optional<model::Problem> with_integers_held(const model::Problem& problem,
                                                 const Witness& witness);

/// Applies `change` at once to every function of both levels and to the duals.
void rewrite_functions(
    model::Problem& problem,
    const std::function<std::vector<model::Expr>(std::span<const model::Expr>)>& change);

}  // namespace bicert::verifier
