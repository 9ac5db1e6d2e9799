#include "report/batch_tables.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <functional>

#include "api/wording.hpp"

namespace bicert::report {
namespace {

using Test = std::function<bool(const Result&)>;

bool converged(const Result& result) { return result.status == "converged"; }

/// The paper's "approximately equal": |a - b| / max(1, |b|) <= 0.01.
bool near(const std::vector<double>& a, const std::vector<double>& b) {
  if (a.size() != b.size()) return false;
  double distance = 0, size = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    distance = std::hypot(distance, a[i] - b[i]);
    size = std::hypot(size, b[i]);
  }
  return distance <= 0.01 * std::max(1.0, size);
}

std::size_t count(const Batch::Column& column, const Test& test) {
  return std::ranges::count_if(column, [&](const auto& entry) { return test(entry.second); });
}

Table by_lambda(const Batch& batch, const char* key, const char* title) {
  Table table{key, title, {"lambda"}, {}, ""};
  for (const auto& [lambda, column] : batch.columns()) table.header.push_back(column_name(lambda));
  return table;
}

void add_row(Table& table, const Batch& batch, const std::string& label,
             const std::function<Cell(const Batch::Column&)>& cell) {
  std::vector<Cell>& row = table.rows.emplace_back(1, label);
  for (const auto& [lambda, column] : batch.columns()) row.push_back(cell(column));
}

void add_count(Table& table, const Batch& batch, const std::string& label, const Test& test) {
  add_row(table, batch, label,
          [&](const auto& column) { return Cell::count(count(column, test)); });
}

void add_average(Table& table, const Batch& batch, const char* label, int digits,
                 const std::function<double(const Result&)>& measure) {
  add_row(table, batch, label, [&](const auto& column) {
    double sum = 0;
    for (const auto& [name, result] : column) sum += converged(result) ? measure(result) : 0;
    return Cell::number(sum / static_cast<double>(count(column, converged)), digits);
  });
}

Cell status_cell(const Result* result, const char* key) {
  if (result == nullptr || !result->verdicts.contains(key)) return {};
  return name_of(result->verdicts.at(key).status);
}

bool has_bounds(const Batch::Column& column) {
  return std::ranges::any_of(column, [](const auto& entry) { return entry.second.leaves > 0; });
}

/// The strongest of the global verdicts that is proved.
std::string global_finding(const Result& result) {
  for (const char* key : {"infeasible", "global_minimum", "global_within_gap"}) {
    if (result.proved(key)) return key;
  }
  return "open";
}

/// The row of Table 1 for one problem. Returns its delta*.
double add_problem(Table& table, const Batch& batch, const std::string& label,
                   const PublishedValues* known) {
  std::vector<Cell>& row = table.rows.emplace_back(1, label);
  if (known != nullptr) row.insert(row.end(), {known->status, Cell::number(known->F)});
  double best = std::nan("");
  for (const auto& [lambda, column] : batch.columns()) {
    const Result* result = column.contains(label) ? &column.at(label) : nullptr;
    Cell& cell = row.emplace_back(Cell::number(result != nullptr ? result->F : std::nan("")));
    if (result != nullptr && !converged(*result)) cell.shown += "*";
    if (result != nullptr && known != nullptr)
      best = std::fmin(best, delta(*known, result->F, result->f));
    if (lambda) continue;
    row.insert(row.end(),
               {status_cell(result, "bilevel_feasible"), status_cell(result, "local_minimum")});
    if (!has_bounds(column)) continue;
    const bool bounded = result != nullptr && !result->bound.empty();
    row.insert(row.end(), {bounded ? Cell(show_bound(result->bound, result->maximize)) : Cell(),
                           bounded && result->gap ? Cell(show_above(*result->gap)) : Cell(),
                           result != nullptr ? Cell(global_finding(*result)) : Cell()});
  }
  if (known != nullptr) {
    Cell& cell = row.emplace_back(Cell::number(best));
    if (std::isfinite(best)) cell.shown = fmt::format("{:.2f}", std::round(100 * best) / 100 + 0.0);
  }
  return best;
}

Table objective_values(const Batch& batch, const Published& published) {
  Table table{"1",
              "Table 1: the leader's objective F",
              {"name"},
              {},
              "* marks a run that did not converge."};
  if (!published.empty()) table.header.insert(table.header.end(), {"status", "F_known"});
  std::map<std::string, std::string> names;
  for (const auto& [lambda, column] : batch.columns()) {
    table.header.push_back(lambda ? "lambda=" + column_name(lambda) : "F");
    if (!lambda) table.header.insert(table.header.end(), {"bilevel_feasible", "local_minimum"});
    if (!lambda && has_bounds(column))
      table.header.insert(table.header.end(), {"bound", "gap", "global"});
    for (const auto& [label, result] : column) names[label] = result.name;
  }
  std::size_t compared = 0, close = 0;
  const PublishedValues unlisted;
  for (const auto& [label, name] : names) {
    const PublishedValues* known = published.contains(name) ? &published.at(name) : &unlisted;
    const double best = add_problem(table, batch, label, published.empty() ? nullptr : known);
    compared += std::isnan(best) ? 0 : 1;
    close += best < 0.05 ? 1 : 0;
  }
  if (published.empty()) return table;
  table.header.emplace_back("delta*");
  table.note +=
      fmt::format(" delta* < 0.05 in {} of {} problems with a published value.", close, compared);
  return table;
}

Table performance(const Batch& batch) {
  Table table = by_lambda(batch, "2", "Table 2: performance");
  add_count(table, batch, "runs", [](const Result&) { return true; });
  add_count(table, batch, "failures", std::not_fn(converged));
  add_count(table, batch, "full last steps",
            [](const Result& r) { return converged(r) && r.run && r.run->full_last_step; });
  add_count(table, batch, "y ~ z",
            [](const Result& r) { return converged(r) && r.zero && near(r.y, r.zero->z); });
  add_count(table, batch, "v ~ w",
            [](const Result& r) { return converged(r) && r.zero && near(r.zero->w, r.zero->v); });
  add_average(table, batch, "average iterations", 4,
              [](const Result& r) { return r.run ? r.run->iterations : 0; });
  add_average(table, batch, "average time (s)", 3, [](const Result& r) { return r.seconds; });
  table.note = "The rows after failures count converged runs; ~ is equality to 1%.";
  return table;
}

Table convergence(const Batch& batch) {
  Table table = by_lambda(batch, "eoc", "Experimental order of convergence (EOC)");
  for (std::size_t k = 0; k < eoc_classes.size(); ++k) {
    add_row(table, batch, eoc_classes[k],
            [k](const auto& column) { return Cell::count(eoc_counts(column)[k]); });
  }
  table.note = "A run that failed, or began at a zero, has no EOC.";
  return table;
}

Table verdict_counts(const Batch& batch) {
  Table table{"verdicts",
              "Verdicts",
              {"verdict", "proved", "refuted", "undecided"},
              {},
              "With lambda, only converged runs count."};
  for (const std::string& key : verdict_keys()) {
    std::vector<Cell> row{key};
    std::size_t all = 0;
    for (const Status status : {Status::proved, Status::refuted, Status::undecided}) {
      std::size_t total = 0;
      for (const auto& [lambda, column] : batch.columns()) {
        total += count(column, [&](const Result& r) {
          return (converged(r) || !r.options.contains("lambda")) && r.verdicts.contains(key) &&
                 r.verdicts.at(key).status == status;
        });
      }
      row.push_back(Cell::count(total));
      all += total;
    }
    if (all > 0) table.rows.push_back(row);
  }
  return table;
}

Table errors(const Batch& batch) {
  Table table{"errors", "Models with an error", {"name", "message"}, {}, ""};
  for (const auto& [name, message] : batch.errors()) {
    table.rows.push_back({name, message.substr(0, message.find('\n'))});
  }
  return table;
}

}  // namespace

std::string Batch::label_of(const Result& result) {
  std::string label = result.name;
  for (const auto& [name, value] : result.settings) label += fmt::format(" {}={}", name, value);
  // Files of one name in different folders are different problems, unless their text is the same.
  const std::string file = std::filesystem::path(result.file).lexically_normal();
  std::vector<std::pair<std::string, std::string>>& seen = models_[label];
  auto same = std::ranges::find_if(seen, [&](const auto& model) {
    return model.first == file || (!result.model.empty() && model.second == result.model);
  });
  if (same == seen.end()) same = seen.emplace(seen.end(), file, result.model);
  return same == seen.begin() ? label : fmt::format("{} ({})", label, same->first);
}

void Batch::add(Result result) {
  const std::string label = label_of(result);
  if (result.status == "error") {
    errors_[label] = result.message;
    return;
  }
  errors_.erase(label);
  const bool has_lambda =
      result.zero && (result.options.empty() || result.options.contains("lambda"));
  const Lambda lambda = has_lambda ? Lambda(result.zero->lambda) : std::nullopt;
  columns_[lambda][label] = std::move(result);
}

std::vector<std::size_t> eoc_counts(const Batch::Column& column) {
  std::vector<std::size_t> counts(eoc_classes.size());
  for (const auto& [name, result] : column) {
    const auto eoc = converged(result) && result.run ? result.run->eoc : std::nullopt;
    ++counts[!eoc ? 3 : *eoc < 1.1 ? 0 : *eoc < 1.5 ? 1 : 2];
  }
  return counts;
}

std::string column_name(const Batch::Lambda& lambda) { return lambda ? show(*lambda) : "solution"; }

std::vector<Table> tables(const Batch& batch, const Published& published) {
  std::vector<Table> all{objective_values(batch, published), performance(batch), convergence(batch),
                         verdict_counts(batch), errors(batch)};
  std::erase_if(all, [&](const Table& table) {
    return table.rows.empty() || (batch.columns().empty() && table.key != "errors");
  });
  return all;
}

}  // namespace bicert::report
