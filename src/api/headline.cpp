// The first lines of a report: what the answer is, and whether it rests on a tie.
#include <fmt/core.h>

#include "api/verdict_queries.hpp"
#include "api/wording.hpp"

namespace bicert {
namespace {

std::string within_the_gap(const Result& result) {
  const std::string gap = show_above(result.gap.value_or(0));
  if (gap_is_wide_for_its_scale(result) || result.may_not_be_attained) {
    return fmt::format("a feasible point within a proved {}gap of {} of the optimal value",
                       gap_is_absolute(result) ? "absolute " : "", gap);
  }
  return fmt::format("the global optimum, within a proved {}gap of {}",
                     gap_is_absolute(result) ? "absolute " : "", gap);
}

std::string headline_of_verify(const Result& result) {
  if (result.proved("global_minimum")) return result.message + "; it is the proved global optimum";
  if (refuted(result, "bilevel_feasible")) {
    return result.message + (result.pessimistic ? "; it is NOT a feasible x with its worst reply"
                                                : "; it is NOT feasible");
  }
  if (result.proved("global_within_gap") && !refuted(result, "global_minimum")) {
    return result.message + "; it is " + within_the_gap(result);
  }
  if (!refuted(result, "global_minimum")) return result.message;
  return result.message + "; it is NOT the optimum" +
         (result.proved("global_within_gap") ? ", though within the gap" : "");
}

std::string headline_of_zero(const Result& result, double lambda) {
  const std::string system = fmt::format("zero of Phi^lambda at lambda = {}", show(lambda));
  if (result.status != "converged") {
    return fmt::format("did NOT reach a {} ({}); this is the best attempt", system,
                       result.interrupted ? "interrupted" : result.status);
  }
  return (result.proved("stationary") ? "converged to a " : "converged to an approximate ") +
         system;
}

std::string headline_of_search(const Result& result) {
  if (result.proved("global_minimum")) return "the proved global optimum";
  if (result.proved("global_within_gap") && result.gap) return within_the_gap(result);
  const char* what = result.proved("strict_local_minimum") ? "a proved strict local solution"
                     : result.proved("local_minimum")      ? "a proved local solution"
                     : result.proved("bilevel_feasible")   ? "a proved feasible point"
                                                           : "a candidate, not proved feasible";
  const char* when = result.interrupted              ? " before the interruption"
                     : result.status == "time_limit" ? " within the time limit"
                                                     : "";
  const std::string more = has_finite_bound(result) ? "; the proved bound is " +
                                                          show_bound(result.bound, result.maximize)
                           : may_be_unbounded(result) ? "; F may be unbounded, which is not proved"
                                                      : "";
  return fmt::format("the best point found{} is {}{}", when, what, more);
}

std::string finding_of(const Result& result) {
  if (result.status == "error") return "error";
  if (result.proved("infeasible")) return "proved infeasible";
  if (result.proved("unbounded")) return "proved unbounded";
  if (result.names.y.empty() && !result.has_point() && result.status == "time_limit") {
    return result.interrupted ? "interrupted before the model was read"
                              : "the model was not read in time";
  }
  if (!result.has_point()) return "no feasible point was found";
  if (result.moved) return headline_of_verify(result);
  if (result.options.contains("lambda") && result.zero) {
    return headline_of_zero(result, result.zero->lambda);
  }
  return headline_of_search(result);
}

}  // namespace

std::string headline(const Result& result) {
  if (!result.pessimistic) return finding_of(result) + (has_tie(result) ? " (optimistic)" : "");
  const bool has_slack = !result.slack.empty() && result.slack != "0";
  return fmt::format("pessimistic{}: {}", has_slack ? ", with slack " + result.slack : "",
                     finding_of(result));
}

std::string tie_warning(const Result& result) {
  if (!has_tie(result)) return "";
  std::string text = fmt::format(
      "{} best reply{} not unique, and this answer assumes that the follower breaks the tie in the "
      "leader's favour.",
      result.followers.empty() ? "the follower's" : "a follower's",
      result.uses_duals ? " or its duals are" : " is");
  if (const auto& tie = result.tie) {
    if (tie->is_worst || show(tie->F) != show(result.F)) {
      text += fmt::format(" At {} tied reply, {} = {}.", tie->is_worst ? "the worst" : "another",
                          result.names.F, show(tie->F));
    }
    if (tie->breaks_rows) text += " A tied reply breaks a constraint of the leader.";
  }
  const bool can_be_asked =
      !result.uses_duals && result.followers.empty() && !result.options.contains("lambda");
  return text + (can_be_asked ? " --pessimistic solves for what the leader can count on." : "");
}

}  // namespace bicert
