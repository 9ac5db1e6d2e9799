#include "solve/search/diagnosis.hpp"

namespace bicert::solver::search {

std::string diagnose(const KktModel& compiled, const Obstacles& seen) {
  if (!compiled.follower.usable || !compiled.kkt(false).usable) {
    return "the model has too many second derivatives for the search";
  }
  if (seen.tried == 0) return "the work allowed ran out before the follower's problem was solved";
  const std::string everywhere = compiled.n == 0 ? "" : " at every x that was tried";
  if (seen.replies == 0) {
    if (seen.unbounded_follower > 0) {
      return "the follower's objective kept improving as far as the search followed it" +
             (seen.unbounded_follower == seen.tried ? everywhere
                                                    : " wherever it had a feasible point") +
             ": it seems unbounded, or its best reply is very far out; a bound on its variables "
             "may be missing";
    }
    if (seen.undefined_follower == seen.tried) {
      return "the follower's objective or constraints are undefined at every point that was "
             "tried; give starts inside their domains";
    }
    return "the search found no feasible point for the follower" + everywhere;
  }
  if (seen.without_multipliers == seen.replies) {
    return "the leader uses duals, but the follower seems to have no multipliers at any best reply "
           "that was found: they grow without bound there, as they do where its constraints have "
           "no interior";
  }
  if (seen.undefined_leader == seen.replies) {
    return "the leader's objective or constraints are undefined at every best reply that was found";
  }
  // The row that is broken most often, or each of those that always are.
  constexpr std::size_t max_listed = 5;  // so that the sentence fits a line or two
  std::size_t most = 0;
  for (const auto& [row, count] : seen.broken) most = std::max(most, count);
  std::string names;
  std::size_t listed = 0;
  for (const auto& [row, count] : seen.broken) {
    if ((most == seen.replies && count < most) || ++listed > max_listed) continue;
    names += (names.empty() ? "" : ", ") + compiled.problem.leader.rows[row].name;
  }
  if (listed > max_listed) names += ", ...";
  if (listed == 0) return "at each point that was found, the follower seems to have a better reply";
  if (!seen.rows_hold_somewhere) {
    return "the constraints of the two levels seem to contradict each other, whatever the follower "
           "wants; see " +
           names;
  }
  const std::string which = listed == 1            ? "the leader's constraint "
                            : most == seen.replies ? "the leader's constraints "
                                                   : "one of the leader's constraints ";
  return "every best reply that was found breaks " + which + names +
         "; a leader's constraint does not bind the follower";
}

}  // namespace bicert::solver::search
