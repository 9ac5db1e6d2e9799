// Why a model is infeasible: a few rows that are proved to clash. A linear clash is the support of
// a Farkas proof; any other is found by Chinneck's deletion filter. proofs/conflict.md
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "solve/search/bilevel.hpp"

namespace bicert::solver {

struct Conflict {
  std::vector<std::string> rows;  ///< bounds among them
  /// If false, these rows cannot hold together, whatever the follower wants. If true they are the
  /// leader's, and cannot hold at any best reply, with its multipliers if the leader uses duals.
  bool at_best_reply = false;
  /// At each x that meets the leader's rows among them, the follower has no feasible reply; with
  /// `at_best_reply`, no best one. Those rows mention nothing but x, and there may be none.
  bool no_reply = false;
  std::string crossed{};                    ///< for two bounds of one variable: "x >= 5 and x <= 3"
  std::vector<std::string> leaders_rows{};  ///< with `no_reply`: those that limit x
};

/// It proves what it returns by itself, for the optimistic problem. The set is small but need not
/// be minimal. Empty if nothing is proved in a few seconds.
std::optional<Conflict> find_conflict(const model::Problem& problem, const BilevelOptions& options);

}  // namespace bicert::solver
