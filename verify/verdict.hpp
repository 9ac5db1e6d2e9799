// What the verifier says about a point.
#pragma once

#include <array>
#include <map>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "verify/evidence.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {

/// `proved` and `refuted` are theorems about one exact point.
enum class Status { undecided, proved, refuted };

std::string_view name_of(Status status);

struct Hypothesis;

struct Verdict {
  Status status = Status::undecided;
  std::string reason;
  Evidence evidence;
  std::vector<Hypothesis> hypotheses;  ///< of a theorem, each with its own status

  bool proved() const { return status == Status::proved; }
  bool refuted() const { return status == Status::refuted; }
  bool undecided() const { return status == Status::undecided; }
};

struct Hypothesis {
  std::string name;
  Verdict verdict;
};

Verdict proved(std::string reason);
Verdict refuted(std::string reason);
Verdict undecided(std::string reason);

/// The conjunction: refuted if one hypothesis is, proved if all are.
Verdict all_of(std::vector<Hypothesis> hypotheses);

/// How far a refutation says that the point is from feasible: its `violation` or its `gain`.
double margin_of(const Verdict& verdict);

/// Whether a local verdict is undecided because its search used all its work.
inline bool ran_out_of_pieces(const Verdict& verdict) {
  return verdict.evidence.pieces_visited.has_value();
}

/// The conjunction, with the reason of the one that fails, or that fails by more; else with a's.
Verdict worse_of(const Verdict& a, const Verdict& b);

/// Every key, in the order of a report.
inline constexpr std::array<std::string_view, 21> verdict_keys = {"bilevel_feasible",
                                                                  "global_minimum",
                                                                  "global_within_gap",
                                                                  "infeasible",
                                                                  "unbounded",
                                                                  "local_minimum",
                                                                  "strict_local_minimum",
                                                                  "unique_reply",
                                                                  "residual",
                                                                  "stationary",
                                                                  "ulicq",
                                                                  "llicq",
                                                                  "uscc",
                                                                  "lscc",
                                                                  "condition_5_6",
                                                                  "theorem_5_2",
                                                                  "theorem_5_3",
                                                                  "theorem_5_4",
                                                                  "cd_regular",
                                                                  "robinson",
                                                                  "penalized_minimum"};

/// Whether the verdict rests on the tree, so that `global_verdicts` gives it and `judge` does not.
inline bool is_global_key(std::string_view key) {
  return key.starts_with("global_") || key == "infeasible";
}

using Verdicts = std::map<std::string, Verdict>;

/// Decimal bounds, rounded outward.
using Bounds = std::array<std::string, 2>;

struct Findings {
  Verdicts verdicts;
  /// The keys that have no meaning at this point, each with the reason.
  std::map<std::string, std::string> omitted;
  /// Bounds on the exact point: "x" and "y"; with duals the follower's "multipliers"; and at a zero
  /// "z", "u", "v" and "w".
  std::map<std::string, std::vector<Bounds>> enclosure;
  /// Whether x and y, and with duals the multipliers, are rational, so that the witness states them
  /// exactly.
  bool rational = false;
  /// F at the exact point, as minimized, where it is proved defined.
  std::optional<Real> objective{};
  /// The runs of the follower's branch and bound on which a verdict rests.
  Searches searches{};
};

}  // namespace bicert::verifier
