#include "api/wording.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "api/text.hpp"
#include "numeric/rational.hpp"
#include "verify/verdict.hpp"

namespace bicert {
namespace {

constexpr std::size_t longest_list = 12;

constexpr int shown_digits = 12;

/// Entry i of the numbers under `key`, from its decimal text if a double cannot hold it.
std::string show_entry(const Point& point, const std::string& key, std::size_t i, double value) {
  const auto longer = point.decimals.find(key);
  if (std::isnormal(value) || longer == point.decimals.end() || i >= longer->second.size()) {
    return show(value);
  }
  const auto exact = numeric::parse_rational(longer->second[i]);
  return exact ? numeric::to_decimal(*exact, shown_digits) : show(value);
}

std::vector<std::pair<std::string, double>> in_order(const std::map<std::string, double>& values,
                                                     const std::vector<std::string>& names) {
  std::vector<std::pair<std::string, double>> list;
  for (const std::string& name : names) {
    if (const auto found = values.find(name); found != values.end()) list.emplace_back(*found);
  }
  return list;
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
  const auto found = verdicts.find(key);
  return found != verdicts.end() && found->second.status == Status::proved;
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

std::string show_above(double value) {
  if (!std::isfinite(value)) return show(value);
  const numeric::Rational exact(value);
  return numeric::to_decimal(exact, 3, numeric::Rounding::up);
}

std::string show_bound(const std::string& bound, bool maximize) {
  const auto value = numeric::parse_rational(bound);
  if (!value) return bound;
  return numeric::to_decimal(*value, shown_digits,
                             maximize ? numeric::Rounding::up : numeric::Rounding::down);
}

std::string show(const Settings& settings) {
  std::string text;
  for (const auto& [name, value] : settings) {
    text += fmt::format("{}{} = {}", text.empty() ? "" : ", ", name, value);
  }
  return text.empty() ? "no overrides" : text;
}

std::string objective_value(const Point& point, const std::string& key) {
  return show_entry(point, key, 0, key == "F" ? point.F : point.f);
}

std::vector<std::pair<std::string, double>> duals_in(const Point& point, const Names& names) {
  return in_order(point.duals, names.duals);
}

std::vector<std::pair<std::string, double>> defined_in(const Point& point, const Names& names) {
  return in_order(point.defined, names.defined);
}

std::vector<std::string> objective_names(const Point& point, const Names& names) {
  std::map<std::string, int> uses;
  for (const FollowerNames& follower : names.followers) ++uses[follower.f];
  std::vector<std::string> list;
  list.reserve(point.followers.size());
  for (const FollowerValue& follower : point.followers) {
    const std::string f =
        list.size() < names.followers.size() ? names.followers[list.size()].f : "f";
    list.push_back(uses[f] == 1 ? f : follower.name + "." + f);
  }
  return list;
}

std::vector<Objective> objectives_of(const Point& point, const Names& names) {
  std::vector<Objective> list{{names.F, objective_value(point, "F"), "the leader's objective"}};
  if (point.followers.empty()) {
    list.push_back({names.f, objective_value(point, "f"), "the follower's objective"});
  }
  const std::vector<std::string> own = objective_names(point, names);
  for (std::size_t k = 0; k < own.size(); ++k) {
    const FollowerValue& follower = point.followers[k];
    list.push_back({own[k], show(follower.f), "the objective of " + follower.name});
  }
  return list;
}

std::string strongest_verdict(const Result& result) {
  for (const char* key :
       {"infeasible", "unbounded", "global_minimum", "global_within_gap", "strict_local_minimum",
        "local_minimum", "bilevel_feasible", "stationary"}) {
    if (result.proved(key)) return key;
  }
  return "";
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
    lines.push_back(name + ": " + listed(list, longest_list));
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
  std::string text = show_entry(point, block, i, (block == "x" ? point.x : point.y).at(i));
  const auto exact = point.exact.find(block);
  if (exact == point.exact.end() || i >= exact->second.size()) return text;
  const std::string& fraction = exact->second[i];
  const auto value = numeric::parse_rational(fraction);
  if (!value || numeric::parse_rational(text) == *value) return text;
  if (fraction.size() < 14) return fmt::format("{} ({})", text, fraction);
  // A price just under 3 must not read as 3, where the follower may do something else.
  constexpr int most_digits = 40;
  const auto rounded = numeric::parse_rational(text);
  const bool looks_exact = text.size() < shown_digits - 2;
  for (int digits = shown_digits + 2; looks_exact && digits <= most_digits; digits += 2) {
    std::string longer = numeric::to_decimal(*value, digits);
    if (numeric::parse_rational(longer) != rounded) return longer;
  }
  return text;
}

std::string in_brief(const Point& point, const Names& names) {
  std::string text = "F = " + objective_value(point, "F");
  text += point.followers.empty() ? ", f = " + objective_value(point, "f") + " at" : " at";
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
