// What the verifier says about a point.
#pragma once

#include <array>
#include <map>
#include <string>
#include <string_view>
#include <vector>

namespace bicert::verifier {

/// `proved` and `refuted` are theorems about one exact point.
enum class Status { undecided, proved, refuted };

std::string_view name_of(Status status);

struct Hypothesis;

struct Verdict {
  Status status = Status::undecided;
  std::string reason;
  /// Evidence, by name: single values such as a bound on an eigenvalue, lists such as an index set
  /// or a direction, and the hypotheses of a theorem, each with its own status.
  std::map<std::string, std::string> values;
  std::map<std::string, std::vector<std::string>> lists;
  std::vector<Hypothesis> hypotheses;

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

/// The evidence of a local verdict that is undecided because its search used all its work.
inline constexpr const char* pieces_visited = "pieces_visited";
inline bool ran_out_of_pieces(const Verdict& verdict) {
  return verdict.values.contains(pieces_visited);
}

/// The conjunction, with the reason of the one that fails, or that fails by more; else with a's.
Verdict worse_of(const Verdict& a, const Verdict& b);

/// Every key, in the order of a report.
inline constexpr std::array<std::string_view, 16> verdict_keys = {"bilevel_feasible",
                                                                  "local_minimum",
                                                                  "strict_local_minimum",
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

using Verdicts = std::map<std::string, Verdict>;

/// Decimal bounds, rounded outward.
using Bounds = std::array<std::string, 2>;

struct Findings {
  Verdicts verdicts;
  /// The keys that have no meaning at this point, each with the reason.
  std::map<std::string, std::string> omitted;
  /// Bounds on the exact point: "x" and "y", and at a zero "z", "u", "v" and "w".
  std::map<std::string, std::vector<Bounds>> enclosure;
  /// Whether x and y are rational, so that the witness states them exactly.
  bool rational = false;
};

}  // namespace bicert::verifier
