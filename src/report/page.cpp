#include "report/page.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/verdict_queries.hpp"
#include "api/wording.hpp"
#include "report/answer_charts.hpp"
#include "report/html.hpp"
#include "report/result_charts.hpp"

namespace bicert::report {
namespace {

constexpr std::size_t most_rows = 200;

/// Further pictures are folded away, and the rest is left to the tables.
constexpr std::size_t open_pictures = 8, most_pictures = 40;
/// The leader's variables without a subscript that stand beside F at the top.
constexpr std::size_t most_key_figures = 12;

std::string sentences(const std::vector<Statement>& list) {
  std::string html;
  for (const Statement& statement : list) {
    html += fmt::format(
        "<p class=\"statement\">{} {}</p>\n", badge(statement.status, statement.label),
        escape_html(statement.text +
                    (statement.advice.empty() ? "" : " Try: " + statement.advice + ".")));
  }
  return html;
}

std::string answer(const char* title, const std::optional<Point>& point, const Result& result) {
  if (!point) return "";
  return fmt::format("<h2>{}</h2>\n", title) + paragraph("lead", in_brief(*point, result.names)) +
         sentences(statements(*point, result));
}

/// The headline, in the colour of what is proved.
std::string verdict_banner(const Result& result) {
  const bool is_settled = result.proved("global_within_gap") || result.proved("infeasible") ||
                          result.proved("unbounded");
  const Status status = refuted(result, "bilevel_feasible") || refuted(result, "global_minimum")
                            ? Status::refuted
                        : is_settled ? Status::proved
                                     : Status::undecided;
  return paragraph(fmt::format("answer {}", name_of(status)).c_str(), headline(result));
}

/// F, its bound, and the decisions that have no picture.
std::string key_figures(const Result& result) {
  std::string html;
  const auto add = [&html](const std::string& name, const std::string& value) {
    html += fmt::format("<div><dt>{}</dt><dd>{}</dd></div>", escape_html(name), escape_html(value));
  };
  if (result.has_point())
    add(result.names.F + " (the leader's objective)", objective_value(result, "F"));
  if (has_finite_bound(result) && !result.proved("global_minimum")) {
    add("proved bound", show_bound(result.bound, result.maximize));
  }
  std::size_t shown = 0;
  for (const auto& [block, values] : {std::pair{"x", &result.x}, {"y", &result.y}}) {
    std::vector<std::size_t> scalars;
    for (std::size_t i = 0; i < values->size(); ++i) {
      if (entry_name(result.names, block, i).find('[') == std::string::npos) scalars.push_back(i);
    }
    if ((shown += scalars.size()) > most_key_figures) break;
    for (const std::size_t i : scalars)
      add(entry_name(result.names, block, i), entry_value(result, block, i));
  }
  return html.empty() ? "" : "<dl class=\"figures\">" + html + "</dl>\n";
}

/// What is proved, and what to mind.
std::string findings(const Result& result) {
  const std::string tie = tie_warning(result);
  return (tie.empty() ? "" : sentences({{Status::undecided, "Tie", tie}})) +
         paragraph("statement", result.has_point() || has_conflict(result) ? "" : result.message) +
         sentences(statements(result));
}

/// Variables without a subscript that are too many for the top of the page, level by level.
std::string pictures_of_scalars(const ResultTable& scalars) {
  std::string html;
  for (const char* level : {"leader", "follower"}) {
    ResultTable table{"single variables", level, {"name", "value"}, {}};
    for (const auto& row : scalars.rows) {
      if (row[1].text == level) table.rows.push_back({row[0], row[2]});
    }
    html += picture_of(table);
  }
  return html;
}

/// The pictures of the indexed variables: those to show at once, and the others.
std::pair<std::string, std::string> answer_pictures(const Result& result) {
  std::string open, more;
  std::size_t count = 0;
  for (const ResultTable& table : to_tables(result)) {
    if (table.kind == "summary" || table.kind == "zero" || count == most_pictures) continue;
    const std::string picture =
        table.kind == "scalars" ? pictures_of_scalars(table) : picture_of(table);
    if (picture.empty()) continue;
    const bool is_aside = table.kind == "dual" && !result.uses_duals;
    (++count <= open_pictures && !is_aside ? open : more) += picture;
  }
  return {side_by_side(open), side_by_side(more)};
}

std::string values_table(const char* title,
                         const std::vector<std::pair<std::string, double>>& values) {
  Table table{"", title, {"name", "value"}, {}, ""};
  for (std::size_t i = 0; i < std::min(values.size(), most_rows); ++i) {
    table.rows.push_back({values[i].first, Cell::number(values[i].second, 12)});
  }
  if (values.size() > most_rows) table.note = fmt::format("The first {} are shown.", most_rows);
  return values.empty() ? "" : to_html(table);
}

Table variables(const Point& point, const Names& names) {
  Table table{"", "The point", {"name", "level", "value", "enclosure of the exact point"}, {}, ""};
  for (const auto& [block, values] : {std::pair{"x", &point.x}, {"y", &point.y}}) {
    const auto bounds = point.enclosure.find(block);
    for (std::size_t i = 0; i < std::min(values->size(), most_rows); ++i) {
      const bool enclosed = bounds != point.enclosure.end() && i < bounds->second.size();
      table.rows.push_back(
          {entry_name(names, block, i), values == &point.x ? "leader" : "follower",
           entry_value(point, block, i),
           enclosed ? fmt::format("[{}, {}]", bounds->second[i].low, bounds->second[i].high) : ""});
    }
    if (values->size() > most_rows)
      table.note = fmt::format("At most {} variables of a level are shown.", most_rows);
  }
  for (const auto& [name, value, owner] : objectives_of(point, names)) {
    table.rows.push_back({name, owner, value, ""});
  }
  return table;
}

std::string verdict_rows(const std::string& name, const Verdict& verdict, int depth) {
  std::string detail = escape_html(verdict.reason);
  for (const std::string& line : evidence(verdict))
    detail += "<br><small>" + escape_html(line) + "</small>";
  std::string html = fmt::format(
      "<tr><td style=\"padding-left:{}rem\">{}</td><td>{}</td><td>{}</td></tr>\n",
      0.6 + 1.5 * depth, escape_html(name), badge(verdict.status, name_of(verdict.status)), detail);
  for (const auto& [key, hypothesis] : own_hypotheses(verdict)) {
    html += verdict_rows(key, *hypothesis, depth + 1);
  }
  return html;
}

std::string verdicts(const Point& point) {
  std::string html = "<div class=\"wide\"><table>\n";
  for (const auto& [key, verdict] : ordered(point.verdicts)) html += verdict_rows(key, *verdict, 0);
  html += "</table></div>\n";
  for (const auto& [keys, reason] : omissions(point)) {
    html += paragraph("note", fmt::format("Left out: {}: {}", keys, reason));
  }
  return html;
}

std::string other_points(const Result& result) {
  std::string html;
  if (result.source_zero && result.source_zero->zero) {
    html += fmt::format(
        "<h2>At the zero that it came from, or else the nearest (λ = {}): not at this point</h2>\n",
        show(result.source_zero->zero->lambda));
    html += paragraph("statement", in_brief(*result.source_zero, result.names)) +
            verdicts(*result.source_zero);
  }
  if (!result.other_solutions.empty())
    html += "<h2>Other points at which the search ended, not verified</h2>\n";
  for (const Point& other : result.other_solutions)
    html += paragraph("statement", in_brief(other, result.names));
  return html;
}

std::string eoc_chart(const Batch& batch) {
  Chart chart{"Experimental order of convergence (EOC)", {"λ"}, {"runs"}, {}, ""};
  for (const std::string& label : eoc_classes) chart.series.emplace_back().label = label;
  std::vector<std::string> groups;
  for (const auto& [lambda, column] : batch.columns()) {
    groups.push_back(column_name(lambda));
    const std::vector<std::size_t> counts = eoc_counts(column);
    for (std::size_t k = 0; k < counts.size(); ++k)
      chart.series[k].y.push_back(static_cast<double>(counts[k]));
  }
  return side_by_side(bars_to_html(chart, groups));
}

}  // namespace

std::string result_page(const Result& result, double seconds) {
  const auto [open, more] = answer_pictures(result);
  const ResultCharts computed = charts_of(result, seconds);
  const auto drawn = [](const std::vector<Chart>& charts) {
    std::string html;
    for (const Chart& chart : charts) html += to_html(chart);
    if (html.empty()) return html;
    return side_by_side(html) +
           paragraph("note", "These pictures are computed in floating point, and prove nothing.");
  };
  const bool has_lambda = result.options.contains("lambda");
  const std::string search = drawn(computed.of_the_run) + paragraph("note", computed.remark);

  std::string body = verdict_banner(result) + key_figures(result) + findings(result);
  for (const std::string& notice : result.notices) body += paragraph("note", notice);
  body += answer("A better point", result.better, result) + open + drawn(computed.of_the_answer) +
          answer("The best point found that is proved feasible", result.best_proved, result);
  if (has_lambda) body += search + "<h2>Verdicts at this point</h2>\n" + verdicts(result);
  body += folded("More pictures", more);
  if (result.has_point()) {
    body += folded("The values",
                   to_html(variables(result, result.names)) +
                       values_table("Defined variables", defined_in(result, result.names)) +
                       values_table("The follower's duals", duals_in(result, result.names)));
  }
  if (!has_lambda) {
    body += folded("The verdicts, with their evidence",
                   result.verdicts.empty() ? "" : verdicts(result));
    body += folded("How it was found", search + other_points(result));
  }
  std::string source = result.model.empty() ? "" : "<pre>" + escape_html(result.model) + "</pre>\n";
  for (const DataFile& file : result.data)
    source += paragraph("note", "With the data of " + file.name + ".");
  body += folded("The model", source);
  if (!result.settings.empty()) body += paragraph("note", "With " + show(result.settings) + ".");
  return page(result.name,
              body + paragraph("note", "Status: " + result.status + ": " + result.message));
}

std::string batch_page(const std::string& title, const Batch& batch, const Published& published) {
  const bool has_zeros =
      std::ranges::any_of(batch.columns(), [](const auto& c) { return c.first.has_value(); });
  std::string body = has_zeros ? eoc_chart(batch) : "";
  std::string longest;  // Table 1 has a row for each problem, so the summaries come before it
  for (const Table& table : tables(batch, published))
    (table.key == "1" ? longest : body) += to_html(table);
  return page(title, body + longest);
}

}  // namespace bicert::report
