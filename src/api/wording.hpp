// A result in plain words, for the text report and the page alike.
#pragma once

#include <string>
#include <utility>
#include <vector>

#include "bicert/result.hpp"

namespace bicert {

/// What the result is, in one sentence without the model's name. It says so if the problem is the
/// pessimistic one, or if the answer rests on optimism.
std::string headline(const Result& result);

/// One thing that is or is not known about a point.
struct Statement {
  Status status;
  std::string label;  ///< "Proved", "Refuted", "Not proved", "Not verified" or "Note"
  std::string text;
  std::string advice{};  ///< what to try, if it is undecided
};

/// On one of the points of a result, by itself.
std::vector<Statement> statements(const Point& point, const Result& of);
/// On the point and on the whole problem.
std::vector<Statement> statements(const Result& result);

/// The warning that the follower has other best replies; empty unless that is proved.
std::string tie_warning(const Result& result);

/// The verdicts that a point has, in the order of a report.
std::vector<std::pair<std::string, const Verdict*>> ordered(const Verdicts& verdicts);

/// A theorem's hypotheses, without those that are verdicts of their own.
std::vector<std::pair<std::string, const Verdict*>> own_hypotheses(const Verdict& verdict);

/// A verdict's values and lists, each as "name: content", and its empty lists together.
std::vector<std::string> evidence(const Verdict& verdict);

/// The omitted verdicts, as pairs of keys and the reason that they share.
std::vector<std::pair<std::string, std::string>> omissions(const Point& point);

/// The name of entry i of the vector "x", "y", "z", "u", "v" or "w": "price", or "w of cap[2]".
std::string entry_name(const Names& names, const std::string& block, std::size_t i);

/// Entry i of "x" or "y": "0.428571428571 (3/7)".
std::string entry_value(const Point& point, const std::string& block, std::size_t i);

/// "F = 1.5, f = 2 at x = 1, y = 2", with at most a few variables.
std::string in_brief(const Point& point, const Names& names);

/// "F" or "f".
std::string objective_value(const Point& point, const std::string& key);

/// The point's duals, and its defined variables, in the model's order.
std::vector<std::pair<std::string, double>> duals_in(const Point& point, const Names& names);
std::vector<std::pair<std::string, double>> defined_in(const Point& point, const Names& names);

/// With several followers, the name of each one's objective: "gain[3]", or "east.cost" where two
/// share a name.
std::vector<std::string> objective_names(const Point& point, const Names& names);
/// The names and values of all objectives, each with whose it is.
struct Objective {
  std::string name, value, owner;
};
std::vector<Objective> objectives_of(const Point& point, const Names& names);

/// The key of the proved verdict that says the most about the answer; or nothing.
std::string strongest_verdict(const Result& result);

std::string show(double value);
/// Three digits, rounded up: for a gap or a distance that must not be understated.
std::string show_above(double value);
/// The text of a bound with few digits, rounded outward.
std::string show_bound(const std::string& bound, bool maximize);
/// "a = 1, b = 2", or "no overrides".
std::string show(const Settings& settings);
std::string show_residual(const Point& point);

}  // namespace bicert
