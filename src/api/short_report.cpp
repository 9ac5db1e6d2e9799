#include "api/short_report.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/text.hpp"
#include "api/verdict_queries.hpp"
#include "api/wording.hpp"

namespace bicert {
namespace {

constexpr std::size_t screen_lines = 25, screen_width = 100;
/// The lines that the words must leave to the point: the objectives, a summary and some values.
constexpr std::size_t least_point_lines = 7;

std::size_t line_count(std::string_view text) { return std::ranges::count(text, '\n'); }

/// The first lines of a text, with "..." if there were more.
std::string clipped(std::string text, std::size_t lines) {
  std::size_t end = 0;
  for (std::size_t i = 0; i < lines && end < text.size(); ++i) end = text.find('\n', end) + 1;
  if (end == text.size()) return text;
  text.resize(end - 1);
  return text + " ...\n";
}

using Entry = std::pair<std::string, std::string>;  // a name and its value

/// A leader with no more variables has them all printed, zeros included: they are the answer.
constexpr std::size_t few_decisions = 30;

/// The leader's variables, the follower's, the duals that the leader may use, or the objectives of
/// several followers.
struct Block {
  const char* noun;
  std::vector<Entry> entries{};  ///< no more than a screen can hold
  std::size_t size = 0, nonzero = 0;
};

std::vector<Block> blocks_in(const Point& point, const Result& result, bool with_zeros) {
  constexpr std::size_t most_entries = 200;
  std::vector<Block> blocks;
  const auto add = [&](double value, const auto& entry) {
    Block& block = blocks.back();
    ++block.size;
    block.nonzero += value == 0 ? 0 : 1;
    const bool is_answer = blocks.size() == 1 && point.x.size() <= few_decisions;
    if ((with_zeros || is_answer || value != 0) && block.entries.size() < most_entries) {
      block.entries.push_back(entry());
    }
  };
  for (const bool leader : {true, false}) {
    blocks.push_back({leader ? "leader's variable" : "follower's variable"});
    const char* key = leader ? "x" : "y";
    const std::vector<double>& values = leader ? point.x : point.y;
    for (std::size_t i = 0; i < values.size(); ++i) {
      add(values[i], [&] {
        std::string value = entry_value(point, key, i);
        // In columns there is no room for the fraction after a decimal.
        if (!with_zeros) value.resize(std::min(value.size(), value.find(" (")));
        return Entry{printable(entry_name(result.names, key, i)), value};
      });
    }
  }
  if (result.uses_duals) {
    blocks.push_back({"dual"});
    for (const auto& dual : duals_in(point, result.names)) {
      add(dual.second, [&] { return Entry{printable(dual.first) + ".dual", show(dual.second)}; });
    }
  }
  if (with_zeros) return blocks;  // then the objectives are listed together
  blocks.push_back({"follower's objective"});
  const std::vector<std::string> objectives = objective_names(point, result.names);
  for (std::size_t k = 0; k < objectives.size(); ++k) {
    const double f = point.followers[k].f;
    add(f, [&] { return Entry{printable(objectives[k]), show(f)}; });
  }
  return blocks;
}

std::vector<Entry> objectives_in(const Point& point, const Names& names) {
  std::vector<Entry> entries;
  for (const auto& [name, value, owner] : objectives_of(point, names)) {
    entries.emplace_back(printable(name), fmt::format("{}  ({})", value, printable(owner)));
  }
  return entries;
}

/// Entries in columns, row by row.
class Grid {
 public:
  Grid(std::vector<Entry> entries, const char* sign, std::size_t most_columns)
      : entries_(std::move(entries)), sign_(sign) {
    for (const auto& [name, value] : entries_) {
      name_width_ = std::max(name_width_, width_of(name));
      value_width_ = std::max(value_width_, width_of(value));
    }
    const std::size_t cell = 3 + name_width_ + sign_.size() + value_width_;
    columns_ = std::clamp<std::size_t>(screen_width / cell, 1, most_columns);
  }

  std::size_t lines() const { return (entries_.size() + columns_ - 1) / columns_; }
  std::size_t entries_in(std::size_t lines) const {
    return std::min(entries_.size(), lines * columns_);
  }

  std::string text(std::size_t lines = screen_lines) const {
    std::string text;
    const std::size_t count = entries_in(lines);
    for (std::size_t i = 0; i < count; ++i) {
      const auto& [name, value] = entries_[i];
      const bool ends_line = (i + 1) % columns_ == 0 || i + 1 == count;
      text += fmt::format("  {}{}{}", padded(name, name_width_), sign_,
                          ends_line ? value + "\n" : padded(value, value_width_ + 1));
    }
    return text;
  }

 private:
  std::vector<Entry> entries_;
  std::string sign_;
  std::size_t name_width_ = 0, value_width_ = 0, columns_ = 1;
};

constexpr std::size_t many_columns = 6;

/// The nonzero values that fit into `lines` lines, which the blocks share, and how many there are.
std::string summary_of(const Point& point, const Result& result, std::size_t lines) {
  const std::vector<Block> blocks = blocks_in(point, result, false);
  std::vector<Grid> grids;
  grids.reserve(blocks.size());
  for (const Block& block : blocks) grids.emplace_back(block.entries, " = ", many_columns);
  std::vector<std::size_t> shares(blocks.size());
  const bool has_all_decisions = point.x.size() <= few_decisions;
  if (has_all_decisions) shares[0] = grids[0].lines();
  std::vector<Entry> objectives = objectives_in(point, result.names);
  if (!point.followers.empty()) objectives.resize(1);
  const auto titles = static_cast<std::size_t>(
      std::ranges::count_if(blocks, [](const Block& block) { return block.size > 0; }));
  std::size_t left = lines - std::min(lines, objectives.size() + titles + shares[0]);
  for (std::size_t turn = 0; turn < screen_lines * blocks.size() && left > 0; ++turn) {
    const std::size_t k = turn % blocks.size();
    if (shares[k] == grids[k].lines()) continue;
    ++shares[k];
    --left;
  }
  std::string text = Grid(objectives, " = ", 1).text();
  for (std::size_t k = 0; k < blocks.size(); ++k) {
    const Block& block = blocks[k];
    if (block.size == 0) continue;
    if (k == 0 && has_all_decisions) {
      text += counted(block.size, block.noun) + ":\n" + grids[k].text(shares[k]);
      continue;
    }
    const std::size_t shown = grids[k].entries_in(shares[k]);
    text += fmt::format("{}, {} nonzero{}\n", counted(block.size, block.noun), block.nonzero,
                        shown == 0               ? "."
                        : shown == block.nonzero ? ":"
                                                 : fmt::format("; the first {} of those:", shown));
    text += grids[k].text(shares[k]);
  }
  return text;
}

std::string values_of(const Point& point, const Result& result, std::size_t lines) {
  std::vector<Entry> all;
  for (const Block& block : blocks_in(point, result, true)) {
    all.insert(all.end(), block.entries.begin(), block.entries.end());
  }
  const std::vector<Entry> objectives = objectives_in(point, result.names);
  if (all.size() + objectives.size() + point.defined.size() <= lines) {
    for (const auto& [name, value] : defined_in(point, result.names)) {
      all.emplace_back(printable(name), show(value));
    }
  }
  all.insert(all.end(), objectives.begin(), objectives.end());
  return all.size() <= lines ? Grid(all, " = ", 1).text() : summary_of(point, result, lines);
}

/// The verdicts that no sentence states.
std::string conditions_of(const Result& result) {
  if (!result.zero || !(result.moved || result.options.contains("lambda"))) return "";
  std::vector<Entry> entries;
  for (const auto& [key, verdict] : ordered(result.verdicts)) {
    if (key == "bilevel_feasible" || key.ends_with("local_minimum") || key.starts_with("global") ||
        key == "unique_reply") {
      continue;
    }
    entries.emplace_back(key, name_of(verdict->status));
  }
  std::string text = fmt::format("The norm of Phi^lambda is {}", show_residual(result));
  if (result.run) text += " after " + counted(result.run->iterations, "iteration");
  return text + (entries.empty() ? ".\n" : ". The paper's conditions:\n") +
         Grid(entries, " ", many_columns).text();
}

std::string other_point(const char* title, const std::optional<Point>& point, const Names& names,
                        std::size_t lines) {
  return point ? clipped(wrapped(title, in_brief(*point, names), 2), lines) : "";
}

/// All that follows the values, with at most `lines` lines for each sentence.
std::string words_of(const Result& result, std::size_t lines) {
  std::string text, advice;
  for (const Statement& statement : statements(result)) {
    text += clipped(wrapped(statement.label + ": ", statement.text, 2), lines);
    if (statement.advice.empty() || advice.find(statement.advice) != advice.npos) continue;
    advice += (advice.empty() ? "" : "; ") + statement.advice;
  }
  text += other_point("A better point, proved feasible: ", result.better, result.names, lines);
  text += other_point("The best point found that is proved feasible: ", result.best_proved,
                      result.names, lines);
  text += conditions_of(result);
  if (!advice.empty()) text += clipped(wrapped("Try: ", advice + ".", 2), lines);
  if (!result.has_point()) return text;
  return text + "More: --verbose gives the evidence, and --json or --csv every value.\n";
}

}  // namespace

std::string first_lines(const Result& result) {
  const std::string tie = tie_warning(result);
  return wrapped(printable(result.name) + ": ", headline(result), 2) +
         (tie.empty() ? "" : wrapped("Tie: ", tie, 2));
}

std::string short_report(const Result& result) {
  std::string top = first_lines(result);
  if (!result.has_point() && !has_conflict(result)) {
    constexpr std::size_t most_status_lines = 12;
    top +=
        clipped(wrapped("Status: ", result.status + ": " + result.message, 2), most_status_lines);
  }
  const auto room = [&](const std::string& words) {
    return screen_lines - std::min(screen_lines, line_count(top) + line_count(words));
  };
  const std::size_t needed =
      result.has_point() ? std::max(least_point_lines, line_count(summary_of(result, result, 0)))
                         : 0;
  std::size_t sentence_lines = result.has_point() ? 3 : 6;
  std::string words = words_of(result, sentence_lines);
  while (sentence_lines > 1 && room(words) < needed) {
    words = words_of(result, --sentence_lines);
  }
  return top + (result.has_point() ? values_of(result, result, room(words)) : "") + words;
}

}  // namespace bicert
