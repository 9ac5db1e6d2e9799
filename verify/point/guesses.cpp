#include "verify/point/guesses.hpp"

#include <algorithm>

#include "verify/follower/multipliers.hpp"

namespace bicert::verifier {
namespace {

bool mentions_any(const model::Problem& problem, Expr e, const std::vector<bool>& multipliers) {
  const std::size_t first = problem.n() + problem.m();
  return std::ranges::any_of(problem.graph.variables(e),
                             [&](std::size_t i) { return i >= first && multipliers[i - first]; });
}

/// Whether the point is infeasible for all values of the open multipliers.
bool fails_however_completed(const model::Problem& problem, const Witness& witness,
                             const std::vector<bool>& open, const numeric::Deadline& deadline) {
  if (!witness.lifted.empty() && !std::ranges::all_of(witness.coordinates, [](const Coordinate& c) {
        return c.kind == Coordinate::Kind::rational;
      })) {
    return false;
  }
  ExactPoint point(problem, witness, deadline);
  if (!point.fault().empty()) return false;
  point.set_bits(witness.bits);
  std::vector<PlacedRow> rows = leader_rows(point);
  std::erase_if(rows, [&](const PlacedRow& row) { return mentions_any(problem, row.value, open); });
  return rows_hold(point, rows).refuted() || has_no_completion(point, open);
}

}  // namespace

Doubts doubts_about(const model::Problem& problem, const Witness& witness, const Findings& findings,
                    const std::vector<bool>& open, const numeric::Deadline& deadline) {
  if (std::ranges::find(open, true) == open.end()) return {};
  const auto is_seen = [&](Expr e) { return mentions_any(problem, e, open); };
  const Verdict& feasible = findings.verdicts.at("bilevel_feasible");
  if (feasible.refuted()) {
    if (!feasible.evidence.rests_on_duals ||
        fails_however_completed(problem, witness, open, deadline))
      return {};
    const std::string why =
        "the point came without some of the follower's multipliers, and none were found that make "
        "it feasible";
    return {why, why, why};
  }
  const auto unique = findings.verdicts.find("unique_reply");
  if (feasible.proved() && unique != findings.verdicts.end() && unique->second.proved()) return {};
  const std::string why =
      "the point came without duals; it is no minimum with those found, and there may be others";
  const bool in_objective = is_seen(problem.leader.objective);
  const bool in_rows = std::ranges::any_of(problem.leader.rows, is_seen, &model::Row::value);
  return {"", in_objective || in_rows ? why : "", in_objective ? why : ""};
}

void withdraw_refutations(const Doubts& doubts, Verdicts& verdicts) {
  for (auto& [key, verdict] : verdicts) {
    const bool of_x_and_y = key.ends_with("licq") || key == "lscc" || key == "unique_reply";
    if (!verdict.refuted() || of_x_and_y) continue;
    const std::string& why = key == "bilevel_feasible" ? doubts.feasibility
                             : is_global_key(key)      ? doubts.global
                                                       : doubts.local;
    if (!why.empty()) verdict = undecided(why);
  }
}

}  // namespace bicert::verifier
