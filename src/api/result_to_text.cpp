// The long report for a person: the answer first, then the evidence.
#include <fmt/core.h>

#include <algorithm>

#include "api/result_json.hpp"
#include "api/short_report.hpp"
#include "api/text.hpp"
#include "api/wording.hpp"
#include "numeric/environment.hpp"

namespace bicert {
namespace {

/// Entries of one vector in the answer at the top, and in the sections below it.
constexpr std::size_t brief_rows = 10;
constexpr std::size_t full_rows = 200;

using Rows = std::vector<std::pair<std::string, std::string>>;

void add_remainder(Rows& rows, std::size_t count, std::size_t shown) {
  if (count <= shown) return;
  rows.emplace_back("...", fmt::format("{} more, all in the JSON form", count - shown));
}

/// Adds "name, content(i)" for the first entries of a vector.
template <class Content>
void add_rows(Rows& rows, const Names& names, const std::string& block, std::size_t count,
              std::size_t most, const Content& content) {
  for (std::size_t i = 0; i < std::min(count, most); ++i) {
    rows.emplace_back(entry_name(names, block, i), content(i));
  }
  add_remainder(rows, count, most);
}

std::string aligned(const Rows& rows) {
  std::size_t width = 0;
  for (const auto& [name, content] : rows) width = std::max(width, width_of(name));
  std::string text;
  for (const auto& [name, content] : rows) {
    text += fmt::format("  {} {}\n", padded(printable(name), width), printable(content));
  }
  return text;
}

std::string sentences(const std::vector<Statement>& list) {
  std::string text;
  for (const Statement& statement : list) {
    text += wrapped(statement.label + ": ", statement.text, 2);
    if (!statement.advice.empty()) text += wrapped("  Try: ", statement.advice + ".", 4);
  }
  return text;
}

std::string answer(const Point& point, const Names& names, std::size_t most) {
  Rows rows;
  for (const auto& [block, values] : {std::pair{"x", &point.x}, {"y", &point.y}}) {
    add_rows(rows, names, block, values->size(), values == &point.x ? 3 * most : most,
             [&, key = block](std::size_t i) { return "= " + entry_value(point, key, i); });
  }
  const std::vector<Objective> objectives = objectives_of(point, names);
  for (std::size_t k = 0; k < std::min(objectives.size(), full_rows); ++k) {
    const auto& [name, value, owner] = objectives[k];
    rows.emplace_back(name, fmt::format("= {}  ({})", value, owner));
  }
  add_remainder(rows, objectives.size(), full_rows);
  return aligned(rows);
}

std::string section(const char* title, const std::vector<std::pair<std::string, double>>& values) {
  Rows rows;
  for (std::size_t i = 0; i < std::min(values.size(), full_rows); ++i) {
    rows.emplace_back(values[i].first, "= " + show(values[i].second));
  }
  add_remainder(rows, values.size(), full_rows);
  return rows.empty() ? "" : fmt::format("\n{}\n{}", title, aligned(rows));
}

/// The enclosure or, without one, the numbers that the answer at the top left out.
std::string numbers(const Point& point, const Names& names) {
  std::vector<const std::vector<double>*> blocks{&point.x, &point.y};
  if (point.zero)
    blocks.insert(blocks.end(), {&point.zero->z, &point.zero->u, &point.zero->v, &point.zero->w});
  Rows rows;
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    const char* block = block_names.at(k);
    if (const auto found = point.enclosure.find(block); found != point.enclosure.end()) {
      add_rows(rows, names, block, found->second.size(), full_rows, [&](std::size_t i) {
        return fmt::format("in [{}, {}]", found->second[i].low, found->second[i].high);
      });
    } else if (k >= 2 || blocks[k]->size() > brief_rows) {
      add_rows(rows, names, block, blocks[k]->size(), full_rows,
               [&](std::size_t i) { return "= " + show((*blocks[k])[i]); });
    }
  }
  if (rows.empty()) return "";
  return (point.enclosure.empty() ? "\nValues\n" : "\nEnclosure of the exact point\n") +
         aligned(rows);
}

std::string verdict_lines(const std::string& name, const Verdict& verdict, std::size_t depth) {
  constexpr std::size_t name_width = 23, status_width = 10;
  const std::size_t indent = name_width + 1 + status_width;
  std::string text = wrapped(padded(std::string(2 * depth, ' ') + printable(name), name_width) +
                                 " " + padded(name_of(verdict.status), status_width),
                             verdict.reason, indent);
  for (const std::string& line : evidence(verdict)) {
    text += wrapped(std::string(indent + 2, ' '), line, indent + 4);
  }
  for (const auto& [key, hypothesis] : own_hypotheses(verdict)) {
    text += verdict_lines(key, *hypothesis, depth + 1);
  }
  return text;
}

std::string verdicts(const Point& point, const char* title) {
  std::string text = point.verdicts.empty() ? "" : fmt::format("\n{}\n", title);
  for (const auto& [key, verdict] : ordered(point.verdicts))
    text += verdict_lines(key, *verdict, 1);
  if (!point.omitted.empty()) text += "\nLeft out, because they have no meaning there\n";
  for (const auto& [keys, reason] : omissions(point))
    text += wrapped("  ", fmt::format("{}: {}", keys, reason), 4);
  return text;
}

std::string other_points(const Result& result) {
  std::string text;
  if (result.source_zero && result.source_zero->zero) {
    text += fmt::format(
        "\nThe zero of Phi^lambda that it came from, or else the nearest (lambda = {}, residual "
        "{})\n",
        show(result.source_zero->zero->lambda), show_residual(*result.source_zero));
    text += wrapped("  ", in_brief(*result.source_zero, result.names), 4);
    text += verdicts(*result.source_zero, "Verdicts at that zero, NOT at the returned point");
  }
  if (!result.other_solutions.empty())
    text += "\nOther points at which the search ended, not verified\n";
  for (const Point& other : result.other_solutions)
    text += wrapped("  ", in_brief(other, result.names), 4);
  return text;
}

std::string trace(const std::vector<Iterate>& iterates) {
  if (iterates.empty()) return "";
  constexpr auto row = "  {:>9}  {:<14}  {:<11}  {:<19}  {}\n";
  std::string text =
      "\nTrace\n" + fmt::format(row, "iteration", "residual", "step", "direction", "lambda");
  for (const Iterate& at : iterates) {
    text += fmt::format(row, at.iteration, at.residual,
                        at.step == 0 ? "" : fmt::format("{:.5g}", at.step), printable(at.direction),
                        show(at.lambda));
  }
  return text;
}

std::string run(const Result& result) {
  std::string text = "\n" + wrapped("Status: ", result.status + ": " + result.message, 2);
  if (result.run) {
    text += fmt::format("  {}, {}, precision {}", counted(result.run->iterations, "iteration"),
                        counted(result.run->restarts, "restart"), printable(result.run->precision));
    if (result.run->escalated) text += " (escalated)";
    if (result.zero) text += ", residual " + show_residual(result);
    text += "\n";
  }
  if (result.leaves > 0) {
    text += fmt::format("  bound {}; leaves of its tree: {}, of which {} open\n",
                        printable(result.bound), result.leaves, result.open_leaves);
  }
  if (!result.end.empty()) text += "  the tree ended by: " + printable(result.end) + "\n";
  if (result.statistics.empty()) return text;
  text += fmt::format("\n{:<32}{:>12}{:>12}{:>12}\n", "Parts of the branch and bound", "calls",
                      "seconds", "successes");
  for (const auto& [name, calls, seconds, successes] : result.statistics) {
    text +=
        fmt::format("  {:<30}{:>12}{:>12.3f}{:>12}\n", printable(name), calls, seconds, successes);
  }
  return text;
}

}  // namespace

std::string to_text(const Result& result) { return to_text(result, false); }

std::string to_text(const Result& result, bool verbose) {
  const numeric::DefaultEnvironment environment;
  if (!verbose) return short_report(result) + trace(result.trace);
  std::string text = first_lines(result);
  if (!result.has_point()) {
    return text + sentences(statements(result)) + verdicts(result, "Verdicts") +
           trace(result.trace) + run(result);
  }
  text += answer(result, result.names, brief_rows) + sentences(statements(result));
  for (const auto& [title, point] :
       {std::pair{"A better point", &result.better},
        {"The best point found that is proved feasible", &result.best_proved}}) {
    if (!*point) continue;
    text += fmt::format("\n{}\n{}{}", title, answer(**point, result.names, full_rows),
                        sentences(statements(**point, result)));
  }
  return text + numbers(result, result.names) +
         section("The follower's duals", duals_in(result, result.names)) +
         section("Defined variables", defined_in(result, result.names)) +
         verdicts(result, "Verdicts at this point") + other_points(result) + trace(result.trace) +
         run(result);
}

}  // namespace bicert
