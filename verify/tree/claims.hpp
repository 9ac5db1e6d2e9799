// What a certificate says about the whole problem, and the evidence for it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "verify/tree/bound.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

struct GlobalClaims {
  /// Every bilevel-feasible point has F >= bound, for F as minimized.
  Bound bound;
  /// The relative gap that `global_within_gap` speaks of.
  Rational gap;
  /// The steps that prove the bound, in preorder. proofs/tree/README.md
  std::vector<std::string> tree;
  /// A bilevel-feasible point with a lower F, which refutes the global verdicts.
  std::optional<Witness> better;
  /// Another tree, whose leaves around the point prove `local_minimum`; or no steps.
  std::vector<std::string> local_tree{};
  /// What the search has learned about its branches, for a run that goes on. Nothing rests on it.
  std::vector<double> pseudo_costs{};
};

}  // namespace bicert::verifier
