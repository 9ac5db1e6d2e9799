#include "report/sweep_page.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "api/named_values.hpp"
#include "api/text.hpp"
#include "api/verdict_queries.hpp"
#include "api/wording.hpp"
#include "report/answer_charts.hpp"
#include "report/chart.hpp"
#include "report/html.hpp"
#include "report/table.hpp"

namespace bicert::report {
namespace {

/// After the swept params a sweep's table has F, the bound, the gap, the status and what is proved.
constexpr std::size_t fixed_columns = 5;
/// The leader's variables that fit beside them in a terminal, and the curves that have a colour.
constexpr std::size_t most_text_variables = 4, most_curves = 8;

std::string sweep_headline(const std::vector<Result>& sweep) {
  const auto count = [&](const auto& holds) { return std::ranges::count_if(sweep, holds); };
  const Result& first = sweep.front();
  std::string text =
      first.pessimistic ? fmt::format("pessimistic, with slack {}: ", first.slack) : "";
  text += fmt::format("{} of {}", counted(sweep.size(), "value"), listed(first.sweep, most_curves));
  const auto add = [&](std::ptrdiff_t number, const char* what) {
    if (number > 0) text += fmt::format("; {} {}", number, what);
  };
  add(count([](const Result& r) { return r.proved("global_within_gap"); }),
      "with the global optimum proved, within the gap");
  add(count([](const Result& r) { return r.proved("infeasible"); }), "proved infeasible");
  add(count([](const Result& r) { return r.proved("unbounded"); }), "proved unbounded");
  add(count([](const Result& r) {
        return r.proved("bilevel_feasible") && !r.proved("global_within_gap") &&
               !r.proved("unbounded");
      }),
      "with a feasible point that is not proved optimal");
  add(count([](const Result& r) { return refuted(r, "bilevel_feasible"); }),
      "whose point is NOT feasible");
  add(count([](const Result& r) { return r.status == "error"; }), "with an error");
  add(count(has_tie), "where the follower has a tie, which is broken in the leader's favour");
  return text;
}

Table readable_table(const std::vector<Result>& sweep, std::size_t most_variables) {
  const ResultTable full = sweep_table(sweep);
  const std::size_t params = sweep.front().sweep.size(), first_variable = params + fixed_columns;
  const bool has_variables = full.header.size() - 1 - first_variable <= most_variables;
  Table table{"", "", full.header, {}, ""};
  table.header.resize(has_variables ? full.header.size() - 1 : first_variable);
  for (std::size_t i = 0; i < sweep.size(); ++i) {
    std::vector<Cell>& row = table.rows.emplace_back();
    for (std::size_t j = 0; j < table.header.size(); ++j) {
      const TableCell& cell = full.rows[i][j];
      row.push_back(cell.is_number ? Cell::number(number_in(cell), 12) : Cell(cell.text));
    }
    const Result& result = sweep[i];
    if (has_finite_bound(result)) row[params + 1].shown = show_bound(result.bound, result.maximize);
    if (result.gap) row[params + 2].shown = show_above(*result.gap);
  }
  return table;
}

/// The param along which the charts run: that with the most values, of those that are numbers.
std::optional<std::size_t> axis_of(const ResultTable& table, std::size_t params) {
  std::optional<std::size_t> axis;
  std::size_t most = 0;
  for (std::size_t j = 0; j < params; ++j) {
    std::set<std::string> values;
    for (const auto& row : table.rows) values.insert(row[j].text);
    const bool is_numeric =
        std::ranges::all_of(table.rows, [&](const auto& row) { return row[j].is_number; });
    if (!is_numeric || values.size() < most) continue;
    axis = j;
    most = values.size();
  }
  return axis;
}

/// "tax = 2" for the swept params of a row, other than `except`.
std::string label_of(const ResultTable& table, const std::vector<TableCell>& row,
                     std::size_t params, std::optional<std::size_t> except) {
  std::vector<std::string> parts;
  for (std::size_t j = 0; j < params; ++j) {
    if (j != except) parts.push_back(table.header[j] + " = " + row[j].text);
  }
  return listed(parts, params);
}

/// One curve of a column against the axis, for each choice of the other params.
std::vector<Series> curves_of(const ResultTable& table, std::size_t params, std::size_t axis,
                              std::size_t column) {
  std::vector<Series> curves;
  for (const auto& row : table.rows) {
    const std::string label = label_of(table, row, params, axis);
    auto curve = std::ranges::find(curves, label, &Series::label);
    if (curve == curves.end()) {
      if (curves.size() == most_curves) continue;
      curve = curves.insert(curve, {label, Series::Style::line_and_dots, {}, {}});
    }
    curve->x.push_back(number_in(row[axis]));
    curve->y.push_back(number_in(row[column]));
  }
  return curves;
}

std::string sweep_pictures(const std::vector<Result>& sweep) {
  const ResultTable table = sweep_table(sweep);
  const std::size_t params = sweep.front().sweep.size();
  const auto named =
      std::ranges::find_if(sweep, [](const Result& r) { return !r.names.F.empty(); });
  const std::string F = named == sweep.end() ? "F" : named->names.F;
  const std::optional<std::size_t> axis = axis_of(table, params);
  if (!axis) {
    ResultTable bars{F, "", {"", F}, {}};
    for (const auto& row : table.rows)
      bars.rows.push_back({{label_of(table, row, params, {})}, row[params]});
    return picture_of(bars);
  }
  const std::string& param = table.header[*axis];
  Chart values{fmt::format("{} and its proved bound against {}", F, param),
               {param},
               {F},
               curves_of(table, params, *axis, params),
               "Nothing is known between two values; a value without a point leaves a break."};
  const std::size_t curves = values.series.size();
  if (curves == most_curves)
    values.note += fmt::format(" At most {} curves are drawn.", most_curves);
  if (curves == 1) values.series[0].label = F;
  for (Series& bound : curves_of(table, params, *axis, params + 1)) {
    const std::size_t k = values.series.size() - curves;
    values.series.push_back({k == 0 ? "bound" : "", Series::Style::line, std::move(bound.x),
                             std::move(bound.y), true, curves == 1 ? 1 : k});
  }
  std::string html = to_html(values);
  // A few variables get a curve each, and many, such as prices by hour, a map against the param.
  const std::size_t first = params + fixed_columns, variables = table.header.size() - 1 - first;
  if (variables <= most_text_variables) {
    for (std::size_t j = first; j < first + variables; ++j) {
      const std::string& name = table.header[j];
      html += to_html(Chart{fmt::format("{} against {}", name, param),
                            {param},
                            {name},
                            curves_of(table, params, *axis, j),
                            ""});
    }
    return html;
  }
  std::size_t drawn = 0;
  for (const ResultTable& decisions : to_tables(sweep)) {
    if (decisions.kind == "leader" && drawn++ < most_curves) html += picture_of(decisions);
  }
  return html;
}

}  // namespace

std::vector<Result> in_grid_order(std::vector<Result> sweep) {
  std::map<std::vector<std::pair<double, std::string>>, Result> sorted;
  for (Result& result : sweep) {
    std::vector<std::pair<double, std::string>> key;
    for (const std::string& name : result.sweep) {
      const std::string& value = result.settings[name];
      const double number = number_in(cell_of(value));
      key.emplace_back(std::isnan(number) ? std::numeric_limits<double>::infinity() : number,
                       value);
    }
    sorted.insert_or_assign(std::move(key), std::move(result));
  }
  sweep.clear();
  for (auto& entry : sorted) sweep.push_back(std::move(entry.second));
  return sweep;
}

std::string sweep_text(const std::vector<Result>& sweep, bool verbose) {
  Table table = readable_table(sweep, most_text_variables);
  table.title = wrapped(printable(sweep.front().name) + ": ", sweep_headline(sweep), 2);
  table.title.pop_back();
  std::string text = to_text(table);
  if (!verbose) return text + "More: --csv has every digit, and --tables or --json every value.\n";
  for (const Result& result : sweep) {
    text += "\n" + wrapped("With ", show(result.settings) + ":", 2) + to_text(result, true);
  }
  return text;
}

std::string sweep_page(const std::vector<Result>& sweep) {
  const bool is_settled = std::ranges::all_of(sweep, [](const Result& r) {
    return r.proved("global_within_gap") || r.proved("infeasible") || r.proved("unbounded");
  });
  Table table = readable_table(sweep, most_curves);
  table.title = "The values";
  std::string failures;
  for (const Result& result : sweep) {
    if (result.status == "converged") continue;
    failures +=
        paragraph("note", fmt::format("With {}: {}", show(result.settings), result.message));
  }
  const std::string& model = sweep.front().model;
  return page(
      sweep.front().name,
      paragraph(is_settled ? "answer proved" : "answer undecided", sweep_headline(sweep)) +
          side_by_side(sweep_pictures(sweep)) + to_html(table) + failures +
          folded("The model", model.empty() ? "" : "<pre>" + escape_html(model) + "</pre>\n"));
}

}  // namespace bicert::report
