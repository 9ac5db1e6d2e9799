// What is known about a result, sentence by sentence. Each sentence rests on a verdict or the
// bound.
#include <fmt/core.h>

#include <algorithm>

#include "api/wording.hpp"

namespace bicert {
namespace {

const Verdict* verdict_of(const Point& point, const char* key) {
  const auto found = point.verdicts.find(key);
  return found == point.verdicts.end() ? nullptr : &found->second;
}

bool refuted(const Point& point, const char* key) {
  const Verdict* verdict = verdict_of(point, key);
  return verdict != nullptr && verdict->status == Status::refuted;
}

std::string option_of(const Result& result, const char* key) {
  const auto found = result.options.find(key);
  return found == result.options.end() ? "" : found->second;
}

bool has_finite_bound(const Result& result) {
  return !result.bound.empty() && !result.bound.ends_with("inf");
}

/// The words for one verdict.
struct Phrases {
  const char* key;
  std::string holds, fails, advice;
};

/// Adds what the verdict says, if the point has it.
void state(std::vector<Statement>& list, const Point& point, const Phrases& phrases) {
  const Verdict* verdict = verdict_of(point, phrases.key);
  if (verdict == nullptr) return;
  if (verdict->status == Status::proved) {
    list.push_back({Status::proved, "Proved", phrases.holds + "."});
  } else if (verdict->status == Status::refuted) {
    list.push_back(
        {Status::refuted, "Refuted", fmt::format("{} ({}).", phrases.fails, verdict->reason)});
  } else {
    list.push_back({Status::undecided, "Not proved",
                    fmt::format("that {} ({}).", phrases.holds, verdict->reason), phrases.advice});
  }
}

void state_feasibility(std::vector<Statement>& list, const Point& point) {
  state(list, point,
        {"bilevel_feasible",
         "the point is feasible: all constraints hold, and the follower has no better reply",
         "that the point is feasible. It is NOT feasible, so it is no solution of the bilevel "
         "problem",
         "tight bounds on the follower's variables, or more --digits"});
}

void state_local(std::vector<Statement>& list, const Point& point, bool has_integers) {
  const std::string fixed = has_integers ? "with the integer variables held fixed, " : "";
  if (point.proved("strict_local_minimum")) {
    state(list, point,
          {"strict_local_minimum",
           fixed + "every other feasible point nearby is worse for the leader", "", ""});
  } else if (!refuted(point, "bilevel_feasible")) {
    state(list, point,
          {"local_minimum", fixed + "no feasible point nearby is better for the leader",
           "that the point is locally optimal. The leader can do better nearby",
           "removing redundant constraints, or another --seed"});
  }
}

void state_zero(std::vector<Statement>& list, const Point& point) {
  state(list, point,
        {"stationary", "the point is an exact zero of Phi^lambda",
         "that the point is an exact zero of Phi^lambda", "--precision quad"});
}

std::string advice_on_bound(const Result& result) {
  if (option_of(result, "global") != "true") {
    return "--global, which goes on until the gap is closed or --time-limit is reached";
  }
  return has_finite_bound(result) ? "tighter bounds on the variables, or a wider --gap"
                                  : "finite bounds on all variables";
}

void state_bound(std::vector<Statement>& list, const Result& result) {
  if (!has_finite_bound(result)) return;
  list.push_back(
      {Status::proved, "Proved",
       fmt::format("{} {} {} at every feasible point{}.",
                   result.names.F.empty() ? "F" : result.names.F,
                   result.maximize ? "<=" : ">=", show_bound(result.bound, result.maximize),
                   result.gap ? ", a relative gap of " + show_above(*result.gap) : "")});
}

void state_global(std::vector<Statement>& list, const Result& result) {
  if (result.proved("global_minimum")) {
    list.push_back(
        {Status::proved, "Proved", "no feasible point anywhere is better for the leader."});
    return;
  }
  state_bound(list, result);
  if (refuted(result, "bilevel_feasible")) return;
  if (refuted(result, "global_minimum") || refuted(result, "global_within_gap")) {
    list.push_back(
        {Status::refuted, "Refuted",
         fmt::format("that the point is the optimum{}: a feasible point is better.",
                     refuted(result, "global_within_gap") ? ", even within the gap" : "")});
  } else if (!result.proved("global_within_gap") && !refuted(result, "local_minimum")) {
    list.push_back({Status::undecided, "Not proved", "that no better solution lies farther away.",
                    option_of(result, "lambda").empty() ? advice_on_bound(result) : ""});
  }
}

std::vector<Statement> statements_without_point(const Result& result) {
  if (result.proved("infeasible")) {
    return {{Status::proved, "Proved", "the problem has no feasible point."}};
  }
  std::vector<Statement> list;
  state_bound(list, result);
  if (verdict_of(result, "infeasible") != nullptr) {
    list.push_back({Status::undecided, "Not proved", "that there is no feasible point.",
                    advice_on_bound(result)});
  }
  return list;
}

std::string headline_of_verify(const Result& result) {
  const char* finding = result.proved("global_minimum") ? "; it is the proved global optimum"
                        : result.proved("global_within_gap")
                            ? "; it is the global optimum within the gap"
                        : refuted(result, "bilevel_feasible") ? "; it is NOT feasible"
                        : refuted(result, "global_minimum")   ? "; it is NOT the optimum"
                                                              : "";
  return result.message + finding;
}

}  // namespace

std::string headline(const Result& result) {
  if (result.status == "error") return "error";
  if (result.proved("infeasible")) return "proved infeasible";
  if (result.names.y.empty() && !result.has_point() && result.status == "time_limit") {
    return "the model was not read in time";
  }
  if (!result.has_point()) return "no feasible point was found";
  if (result.moved) return headline_of_verify(result);
  if (result.options.contains("lambda") && result.zero) {
    const std::string system = fmt::format("Phi^lambda at lambda = {}", show(result.zero->lambda));
    return result.status == "converged"
               ? "converged to a zero of " + system
               : fmt::format("did NOT reach a zero of {} ({}); this is the best attempt", system,
                             result.interrupted ? "interrupted" : result.status);
  }
  if (result.proved("global_minimum")) return "the proved global optimum";
  if (result.proved("global_within_gap") && result.gap) {
    return "the global optimum, within a proved gap of " + show_above(*result.gap);
  }
  if (result.status == "unbounded") return "F seems unbounded, so this point is no optimum";
  const char* what = result.proved("strict_local_minimum") ? "a proved strict local solution"
                     : result.proved("local_minimum")      ? "a proved local solution"
                     : result.proved("bilevel_feasible")   ? "a proved feasible point"
                                                           : "a candidate, not proved feasible";
  const char* when = result.interrupted              ? " before the interruption"
                     : result.status == "time_limit" ? " within the time limit"
                                                     : "";
  return fmt::format("the best point found{} is {}{}", when, what,
                     has_finite_bound(result)
                         ? "; the proved bound is " + show_bound(result.bound, result.maximize)
                         : "");
}

std::string tie_warning(const Result& result) {
  if (!refuted(result, "unique_reply") || refuted(result, "bilevel_feasible")) return "";
  return fmt::format(
      "the follower's best reply{} not unique, and this answer assumes that the follower breaks "
      "the tie in the leader's favour.",
      result.uses_duals ? " or its duals are" : " is");
}

std::vector<Statement> statements(const Point& point) {
  if (!point.has_point()) return {};
  if (point.verdicts.empty()) {
    return {{Status::undecided, "Not verified", "nothing about this point is proved."}};
  }
  std::vector<Statement> list;
  state_feasibility(list, point);
  state_local(list, point, false);
  return list;
}

std::vector<Statement> statements(const Result& result) {
  std::vector<Statement> list;
  if (!result.has_point()) {
    list = statements_without_point(result);
  } else if (result.verdicts.empty()) {
    list = statements(static_cast<const Point&>(result));
    state_bound(list, result);
  } else {
    state_feasibility(list, result);
    if (!result.proved("global_minimum")) state_local(list, result, !result.names.integers.empty());
    if (result.moved || result.options.contains("lambda")) state_zero(list, result);
    state_global(list, result);
    if (result.proved("bilevel_feasible") && !refuted(result, "unique_reply")) {
      state(list, result,
            {"unique_reply",
             result.uses_duals ? "the follower's best reply and its duals are unique"
                               : "the follower's best reply is unique",
             "", "a small strictly convex term in the follower's objective, which breaks ties"});
    }
  }
  if (result.status != "time_limit") return list;
  for (Statement& statement : list) {
    if (statement.advice.empty()) continue;
    statement.advice = result.leaves > 0 && !result.moved
                           ? "more time; --from continues the certificate of this run"
                           : "more time";
  }
  return list;
}

}  // namespace bicert
