// From the steps of an earlier run to a ledger that can grow again. Every step is checked.
#pragma once

#include "solve/bnb/numbers.hpp"
#include "verify/tree/ledger.hpp"

namespace bicert::solver::bnb {

/// Enters the steps into an empty ledger. A subtree whose bound on F is at least `cutoff` is
/// folded. Returns false if the deadline passed first; the ledger then has the steps so far. Throws
/// tree::Fault and model::LimitError.
bool read_checkpoint(std::span<const std::string> steps, double cutoff, tree::Ledger& ledger,
                     const numeric::Deadline& deadline);

}  // namespace bicert::solver::bnb
