// The identities that Phi^lambda and its generalized Jacobian W must satisfy, as property tests on
// any problem. `bicert identities` and the project's own tests run this one list.
//
// A derivative is held against a difference with a step of 1e-40 in 120 digits. A mismatch counts
// only if it stays at a far smaller step in far more digits, so no scale of a model passes for an
// error. A failing case is shrunk, as in QuickCheck (Claessen and Hughes 2000).
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "solve/newton/identity_cases.hpp"

namespace bicert::solver {

/// The two sides of an identity, where they differ.
struct Mismatch {
  std::optional<std::size_t> row;  ///< of Phi^lambda, if the identity is one of vectors
  numeric::Rational computed, expected;
};

struct Counterexample {
  IdentityCase at;
  Mismatch mismatch;
};

struct IdentityOutcome {
  std::string_view name, statement;
  std::size_t cases = 0, failures = 0;
  std::optional<Counterexample> counterexample{};  ///< the first failure, shrunk
};

struct IdentityRun {
  std::optional<numeric::Rational> lambda{};  ///< without it, each case draws its own
  std::size_t cases = 100;
  std::uint64_t seed = 0;
  numeric::Deadline deadline{};
};

/// Holds `system` against the functions of `problem`. An identity has fewer cases than asked if the
/// deadline passes, or if points where the model is smooth are hard to find. The outcome is the
/// same on any number of threads.
std::vector<IdentityOutcome> test_identities(const model::Problem& problem,
                                             const ZeroSystem::Compiled& system,
                                             const IdentityRun& run);

}  // namespace bicert::solver
