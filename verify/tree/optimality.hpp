// The step `optimality`: Fritz John's conditions for each follower. proofs/tree/optimality.md
#pragma once

#include "verify/tree/node.hpp"

namespace bicert::verifier::tree {

/// Where the step has put its facts and pairs. It is for the solver, and no proof rests on it.
struct Conditions {
  static constexpr std::size_t absent = SIZE_MAX;
  std::vector<std::size_t> stationarity;  ///< the fact, by entry of y
  std::vector<std::size_t> pairs;         ///< by row
  bool weighs_objective = false;          ///< some w0 is an unknown
};

/// Throws Fault.
Conditions state_optimality(Node& node, const StateOptimality& step);

}  // namespace bicert::verifier::tree
