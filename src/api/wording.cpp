#include "api/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "verify/verdict.hpp"

namespace bicert {
namespace {

constexpr std::size_t longest_list = 12;

const Verdict* find(const Point& point, const char* key) {
  const auto found = point.verdicts.find(key);
  return found == point.verdicts.end() ? nullptr : &found->second;
}

bool refuted(const Point& point, const char* key) {
  const Verdict* verdict = find(point, key);
  return verdict != nullptr && verdict->status == Status::refuted;
}

/// Adds what the verdict `key` says, if the point has it: that it `holds`, or that it `fails`.
void state(std::vector<Statement>& list, const Point& point, const char* key, const char* holds,
           const char* fails) {
  const Verdict* verdict = find(point, key);
  if (verdict == nullptr) return;
  if (verdict->status == Status::proved) {
    list.push_back({Status::proved, "Proved", fmt::format("{}.", holds)});
  } else if (verdict->status == Status::refuted) {
    list.push_back({Status::refuted, "Refuted", fmt::format("{} ({}).", fails, verdict->reason)});
  } else {
    list.push_back(
        {Status::undecided, "Not proved", fmt::format("that {} ({}).", holds, verdict->reason)});
  }
}

}  // namespace

const char* name_of(Status status) {
  return status == Status::proved ? "proved" : status == Status::refuted ? "refuted" : "undecided";
}

const std::vector<std::string>& verdict_keys() {
  static const std::vector<std::string> keys(verifier::verdict_keys.begin(),
                                             verifier::verdict_keys.end());
  return keys;
}

bool Point::proved(const std::string& key) const {
  const Verdict* verdict = find(*this, key.c_str());
  return verdict != nullptr && verdict->status == Status::proved;
}

std::string show(double value) {
  return std::isnan(value) ? "undefined" : fmt::format("{:.12g}", value == 0 ? 0.0 : value);
}

std::string show_residual(const Point& point) {
  const auto tiny = point.decimals.find("residual");
  if (tiny != point.decimals.end() && !tiny->second.empty()) return tiny->second.front();
  return point.zero && !std::isnan(point.zero->residual)
             ? fmt::format("{:.3g}", point.zero->residual)
             : "unknown";
}

std::string headline(const Result& result) {
  if (result.status == "error") return "error";
  if (!result.has_point()) return "no feasible point was found";
  if (result.moved) return result.message;
  if (result.options.contains("lambda") && result.zero) {
    const std::string system = fmt::format("Phi^lambda at lambda = {}", show(result.zero->lambda));
    return result.status == "converged"
               ? "converged to a zero of " + system
               : fmt::format("did NOT reach a zero of {} ({}); this is the best attempt", system,
                             result.status);
  }
  if (result.status == "unbounded") return "F seems unbounded, so this point is no optimum";
  const char* what = result.proved("strict_local_minimum") ? "a proved strict local solution"
                     : result.proved("local_minimum")      ? "a proved local solution"
                     : result.proved("bilevel_feasible")   ? "a proved feasible point"
                                                           : "a candidate, not proved feasible";
  return fmt::format("the best point found{} is {}",
                     result.status == "time_limit" ? " within the time limit" : "", what);
}

std::vector<Statement> statements(const Point& point) {
  if (!point.has_point()) return {};
  if (point.verdicts.empty()) {
    return {{Status::undecided, "Not verified", "nothing about this point is proved."}};
  }
  std::vector<Statement> list;
  state(list, point, "bilevel_feasible",
        "the point is feasible: all constraints hold, and the follower has no better reply",
        "that the point is feasible. It is NOT feasible, so it is no solution of the bilevel "
        "problem");
  if (point.proved("strict_local_minimum")) {
    state(list, point, "strict_local_minimum",
          "every other feasible point nearby is worse for the leader", "");
  } else if (!refuted(point, "bilevel_feasible")) {
    state(list, point, "local_minimum", "no feasible point nearby is better for the leader",
          "that the point is locally optimal. The leader can do better nearby");
  }
  state(list, point, "stationary", "the point is an exact zero of Phi^lambda",
        "that the point is an exact zero of Phi^lambda");
  if (point.proved("local_minimum") || point.proved("strict_local_minimum")) {
    list.push_back({Status::undecided, "Not proved", "that no better solution lies farther away."});
  }
  return list;
}

std::vector<std::pair<std::string, const Verdict*>> ordered(const Verdicts& verdicts) {
  std::vector<std::pair<std::string, const Verdict*>> list;
  for (const std::string& key : verdict_keys()) {
    if (verdicts.contains(key)) list.emplace_back(key, &verdicts.at(key));
  }
  return list;
}

std::vector<std::pair<std::string, const Verdict*>> own_hypotheses(const Verdict& verdict) {
  std::vector<std::pair<std::string, const Verdict*>> list;
  for (const auto& [key, hypothesis] : verdict.hypotheses) {
    if (std::ranges::count(verdict_keys(), key) == 0) list.emplace_back(key, &hypothesis);
  }
  return list;
}

std::vector<std::string> evidence(const Verdict& verdict) {
  std::vector<std::string> lines;
  lines.reserve(verdict.values.size() + verdict.lists.size());
  for (const auto& [name, value] : verdict.values)
    lines.push_back(fmt::format("{}: {}", name, value));
  std::string empty;
  for (const auto& [name, list] : verdict.lists) {
    if (list.empty()) {
      empty += (empty.empty() ? "" : ", ") + name;
      continue;
    }
    std::string line = name + ":";
    for (std::size_t i = 0; i < std::min(list.size(), longest_list); ++i) {
      line += (i == 0 ? " " : ", ") + list[i];
    }
    if (list.size() > longest_list) line += fmt::format(" and {} more", list.size() - longest_list);
    lines.push_back(line);
  }
  if (!empty.empty()) lines.push_back(empty + ": none");
  return lines;
}

std::vector<std::pair<std::string, std::string>> omissions(const Point& point) {
  std::vector<std::pair<std::string, std::string>> groups;
  for (const std::string& key : verdict_keys()) {
    const auto omitted = point.omitted.find(key);
    if (omitted == point.omitted.end()) continue;
    const auto same = std::ranges::find_if(
        groups, [&](const auto& group) { return group.second == omitted->second; });
    if (same == groups.end()) {
      groups.emplace_back(*omitted);
    } else {
      same->first += ", " + key;
    }
  }
  return groups;
}

std::string entry_name(const Names& names, const std::string& block, std::size_t i) {
  const auto& list = block == "x"                   ? names.x
                     : block == "y" || block == "z" ? names.y
                     : block == "u"                 ? names.G
                                                    : names.g;
  if (i >= list.size()) return fmt::format("{}[{}]", block, i + 1);
  return block == "x" || block == "y" ? list[i] : block + " of " + list[i];
}

std::string entry_value(const Point& point, const std::string& block, std::size_t i) {
  std::string text = show((block == "x" ? point.x : point.y).at(i));
  const auto exact = point.exact.find(block);
  if (exact == point.exact.end() || i >= exact->second.size()) return text;
  const std::string& fraction = exact->second[i];
  const bool says_more = text.size() > 10 && fraction.size() < 14 && fraction != text;
  return says_more ? fmt::format("{} ({})", text, fraction) : text;
}

std::string in_brief(const Point& point, const Names& names) {
  std::string text = fmt::format("F = {}, f = {} at", show(point.F), show(point.f));
  const char* separator = " ";
  for (const auto& [block, values] : {std::pair{"x", &point.x}, {"y", &point.y}}) {
    for (std::size_t i = 0; i < std::min(values->size(), longest_list); ++i) {
      text += fmt::format("{}{} = {:.8g}", std::exchange(separator, ", "),
                          entry_name(names, block, i), (*values)[i] + 0.0);
    }
    if (values->size() > longest_list) text += ", ...";
  }
  return text;
}

}  // namespace bicert
