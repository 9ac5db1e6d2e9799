// Newton's method on a draft's equations, with multiprecision residuals and a factorization in
// double. It also makes the system square: an unknown that the equations leave open is fixed at a
// rational, and an equation that follows from the others is dropped.
#pragma once

#include <optional>

#include "numeric/deadline.hpp"
#include "solve/refine/draft.hpp"

namespace bicert::solver {

/// How a nearly singular Jacobian is read.
enum class Reading {
  degenerate,       ///< as singular, at a point with simple coordinates
  ill_scaled,       ///< as regular, as far as doubles can tell
  ill_conditioned,  ///< as regular, and factorized in multiprecision
};

struct PolishOptions {
  int digits = 30;      ///< of the witness's box
  double reach = 1e-2;  ///< how far a rational may be from the value that it replaces
  numeric::Deadline deadline;
};

/// The digits to which `polish` makes the unknowns right.
int polished_digits(int digits);

/// The precision that goes with a box of that many digits.
int working_bits(int digits);

/// Moves the draft's unknowns to a solution of all its equations, and returns a witness with a
/// square part of them. Empty if it finds none; the draft is then left somewhere on the way.
std::optional<verifier::Witness> polish(Draft& draft, Reading reading,
                                        const PolishOptions& options);

}  // namespace bicert::solver
