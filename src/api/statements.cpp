// What is known about a result, sentence by sentence. Each sentence rests on a verdict or the
// bound.
#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "api/text.hpp"
#include "api/verdict_queries.hpp"
#include "api/wording.hpp"
#include "numeric/rational.hpp"

namespace bicert {
namespace {

/// Names in one sentence.
constexpr std::size_t most_names = 12;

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
    const bool was_stopped = verdict->reason.find("time limit") != std::string::npos ||
                             verdict->reason.find("interrupted") != std::string::npos;
    list.push_back({Status::undecided, "Not proved",
                    fmt::format("that {} ({}).", phrases.holds, verdict->reason),
                    was_stopped ? "more time" : phrases.advice});
  }
}

/// "y = 1/3" stays, and a long fraction becomes "y = about 0.333333".
std::string with_short_value(const std::string& entry) {
  constexpr std::size_t longest_value = 14;
  constexpr int rough_digits = 8;
  const std::size_t sign = entry.rfind(" = ");
  if (sign == entry.npos || entry.size() - sign - 3 <= longest_value) return entry;
  const auto value = numeric::parse_rational(std::string_view(entry).substr(sign + 3));
  return value ? entry.substr(0, sign) + " = about " + numeric::to_decimal(*value, rough_digits)
               : entry;
}

/// Who would deviate, and how.
std::string better_reply(const Verdict& verdict, bool pessimistic) {
  const auto reply = verdict.lists.find("reply");
  if (reply == verdict.lists.end() || reply->second.empty()) return "";
  std::vector<std::string> entries = reply->second;
  std::ranges::transform(entries, entries.begin(), with_short_value);
  if (pessimistic) return fmt::format(" That reply: {}.", listed(entries, most_names));
  const auto who = verdict.values.find("follower");
  return fmt::format(" The better reply{}: {}.",
                     who == verdict.values.end() ? "" : " of the follower " + who->second,
                     listed(entries, most_names));
}

void state_feasibility(std::vector<Statement>& list, const Point& point, bool pessimistic) {
  const Verdict* verdict = verdict_of(point, "bilevel_feasible");
  if (verdict == nullptr) return;
  const char* holds =
      pessimistic ? "the point is feasible: all constraints hold at every reply that counts, and "
                    "this reply is the worst of them for the leader"
      : point.followers.empty()
          ? "the point is feasible: all constraints hold, and the follower has no better reply"
          : "the point is feasible: all constraints hold, and no follower has a better reply to "
            "the "
            "others";
  state(list, point,
        {"bilevel_feasible", holds,
         pessimistic ? "that x is feasible with this y as its worst reply"
                     : "that the point is feasible. It is NOT feasible, so it is no solution of "
                       "the bilevel problem",
         "tight bounds on the follower's variables, or more --digits"});
  if (verdict->status == Status::refuted) list.back().text += better_reply(*verdict, pessimistic);
}

void state_local(std::vector<Statement>& list, const Point& point, const Names& names) {
  // The follower's integers are never held: it still compares its reply with all the others.
  const bool is_held =
      !names.integers.empty() && std::ranges::count(names.x, names.integers.front()) > 0;
  const std::string fixed = is_held ? "with the leader's integer variables held fixed, " : "";
  if (point.proved("strict_local_minimum")) {
    state(list, point,
          {"strict_local_minimum",
           fixed + "every other feasible point nearby is worse for the leader", "", ""});
  } else if (!refuted(point, "bilevel_feasible")) {
    state(
        list, point,
        {"local_minimum", fixed + "no feasible point nearby is better for the leader",
         "that the point is locally optimal. The leader can do better nearby",
         point.proved("global_within_gap") ? ""
                                           : "removing redundant constraints, or another --seed"});
  }
}

void state_zero(std::vector<Statement>& list, const Point& point) {
  state(list, point,
        {"stationary", "the point is an exact zero of Phi^lambda",
         "that the point is an exact zero of Phi^lambda", "--precision quad"});
}

/// Whether the tree stopped for a reason that more time would not remove.
bool is_stuck(const Result& result) {
  return result.end == "stalled" || result.end == "memory" ||
         (!result.obstacles.empty() && !has_finite_bound(result));
}

std::string advice_on_bound(const Result& result) {
  if (result.end == "memory") return "a wider --gap, or --from with --shard on several machines";
  if (is_stuck(result) && !result.obstacles.empty()) {
    return fmt::format("{} bounds on what keeps the gap open",
                       has_finite_bound(result) ? "tighter" : "finite");
  }
  if (result.status == "time_limit" && !is_stuck(result)) {
    if (option_of(result, "global") != "true") return "--global, with more time";
    return result.leaves > 0 && !result.moved
               ? "more time; --from continues a run that wrote a --certificate"
               : "more time";
  }
  if (option_of(result, "global") != "true") {
    return "--global, which goes on until the gap is closed or --time-limit is reached";
  }
  return has_finite_bound(result) ? "tighter bounds on the variables, or a wider --gap"
                                  : "finite bounds on all variables";
}

void note(std::vector<Statement>& list, std::string text, std::string advice = "") {
  list.push_back({Status::undecided, "Note", std::move(text), std::move(advice)});
}

void state_bound(std::vector<Statement>& list, const Result& result) {
  if (!has_finite_bound(result)) return;
  const char* kind = gap_is_absolute(result) ? "an absolute" : "a relative";
  list.push_back(
      {Status::proved, "Proved",
       fmt::format(
           "{} {} {} at every feasible point{}.", result.names.F.empty() ? "F" : result.names.F,
           result.maximize ? "<=" : ">=", show_bound(result.bound, result.maximize),
           result.gap ? fmt::format(", {} gap of {}", kind, show_above(*result.gap)) : "")});
}

/// Why the gap is open, where the tree knows.
void state_obstacles(std::vector<Statement>& list, const Result& result) {
  std::string text = result.end == "memory"    ? "the tree reached its limit on memory"
                     : result.end == "stalled" ? "branching no longer raised the bound"
                                               : "";
  if (!result.obstacles.empty()) {
    text +=
        fmt::format("{}the {} at {}", text.empty() ? "" : ", and ",
                    has_finite_bound(result) ? "bound is weakest" : "tree found no finite bound",
                    listed(result.obstacles, most_names));
  }
  if (!text.empty()) note(list, text + ".");
}

void state_ray(std::vector<Statement>& list, const Result& result) {
  std::vector<std::string> entries;
  entries.reserve(result.ray.size());
  for (const auto& [name, slope] : result.ray) {
    entries.push_back(fmt::format("{} {:+.6g}", name, slope));
  }
  list.push_back({Status::proved, "Proved",
                  fmt::format("{} {} without bound along a ray of feasible points{}.",
                              result.names.F, result.maximize ? "rises" : "falls",
                              entries.empty() ? "" : ": " + listed(entries, most_names))});
  note(list, "the problem has no optimum.", "a bound on a variable of the ray");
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
    list.push_back({Status::undecided, "Not proved",
                    result.proved("local_minimum") ? "that no better solution lies farther away."
                                                   : "that there is no better solution.",
                    option_of(result, "lambda").empty() ? advice_on_bound(result) : ""});
  }
  if (!result.proved("global_within_gap")) return state_obstacles(list, result);
  if (result.may_not_be_attained) {
    note(list,
         "the optimum may not be attained: the reply can jump as x moves, so feasible points may "
         "only come ever closer to the best value.");
  }
  if (gap_is_wide_for_its_scale(result) && !result.may_not_be_attained) {
    note(list, "the gap is absolute while |F| is below 1, and this one is not small beside F.",
         "a smaller --gap, or an objective in larger numbers");
  }
}

std::vector<Statement> statements_without_point(const Result& result) {
  std::vector<Statement> list;
  if (result.proved("infeasible")) {
    list.push_back({Status::proved, "Proved", "the problem has no feasible point."});
    if (!has_conflict(result)) return list;
    const std::size_t guess = result.message.find(before_a_guess);
    list.push_back({Status::proved, "Proved", result.message.substr(0, guess) + "."});
    if (guess != std::string::npos) note(list, result.message.substr(guess + 2) + ".");
    return list;
  }
  state_bound(list, result);
  if (verdict_of(result, "infeasible") != nullptr) {
    list.push_back({Status::undecided, "Not proved", "that there is no feasible point.",
                    advice_on_bound(result)});
    state_obstacles(list, result);
  }
  return list;
}

void state_uniqueness(std::vector<Statement>& list, const Result& result) {
  if (result.pessimistic || !result.proved("bilevel_feasible") || refuted(result, "unique_reply")) {
    return;
  }
  const char* subject = result.followers.empty() ? "the follower's" : "each follower's";
  state(list, result,
        {"unique_reply",
         fmt::format("{} best reply {} unique", subject,
                     result.uses_duals ? "and its duals are" : "is"),
         "", "a small strictly convex term in the follower's objective, which breaks ties"});
}

}  // namespace

std::vector<Statement> statements(const Point& point, const Result& of) {
  if (!point.has_point()) return {};
  if (point.verdicts.empty()) {
    return {{Status::undecided, "Not verified", "nothing about this point is proved."}};
  }
  std::vector<Statement> list;
  state_feasibility(list, point, of.pessimistic);
  if (!of.pessimistic) state_local(list, point, of.names);
  return list;
}

std::vector<Statement> statements(const Result& result) {
  std::vector<Statement> list;
  if (!result.has_point()) {
    list = statements_without_point(result);
  } else if (result.verdicts.empty()) {
    list = statements(result, result);
    state_bound(list, result);
  } else if (result.proved("unbounded")) {
    state_feasibility(list, result, result.pessimistic);
    state_ray(list, result);
  } else {
    state_feasibility(list, result, result.pessimistic);
    if (!result.proved("global_minimum") && !result.pessimistic) {
      state_local(list, result, result.names);
    }
    if (result.moved || result.options.contains("lambda")) state_zero(list, result);
    state_global(list, result);
    state_uniqueness(list, result);
  }
  if (may_be_unbounded(result) && result.has_point()) note(list, result.message + ".");
  return list;
}

}  // namespace bicert
