#include "report/page.hpp"

#include <fmt/core.h>

#include <algorithm>

#include "api/wording.hpp"
#include "bicert/bicert.hpp"
#include "report/result_charts.hpp"

namespace bicert::report {
namespace {

constexpr std::size_t most_rows = 200;

constexpr std::string_view style = R"(
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2430; background: #fff; max-width: 66rem;
       margin: 1.5rem auto; padding: 0 1rem; overflow-wrap: break-word }
h1 { font-size: 1.6rem; margin: 0 } h2 { font-size: 1.1rem; margin: 1.5rem 0 .4rem }
.lead { font-size: 1.1rem; margin: .1rem 0 .7rem } .statement { margin: .25rem 0 }
.note, small, footer { color: #566070; font-size: .85rem } footer { margin-top: 2rem }
.note { margin: .2rem 0 } .note span { margin-right: .8rem; white-space: nowrap }
.wide, pre { overflow-x: auto } pre { background: #f4f6f8; padding: .8rem }
table { border-collapse: collapse } th { border-bottom: 2px solid #c5ccd6 }
th, td { text-align: left; vertical-align: top; padding: .2rem .6rem }
td { border-bottom: 1px solid #e6e9ee; min-width: 3rem; max-width: 44rem }
.number { text-align: right; font-variant-numeric: tabular-nums; white-space: nowrap }
.badge { border-radius: .3rem; padding: .05rem .45rem; font-weight: 600; white-space: nowrap }
.proved { background: #d9f2e3; color: #0b5a2d } .refuted { background: #fde1dc; color: #8f1d0b }
.undecided { background: #fdf1cf; color: #6b4e00 }
.charts { display: grid; grid-template-columns: repeat(auto-fill, minmax(min(26rem, 100%), 1fr));
          gap: .8rem 2rem; margin-top: 1.2rem }
figure { margin: 0 } figcaption { font-weight: 600 } svg { width: 100% }
svg text { font-size: 12px; fill: #566070 } .grid { stroke: #e6e9ee }
.curve { fill: none; stroke-width: 2; stroke-linecap: round }
)";

/// A notebook has its own fonts and colours, and these rules must not reach past the result.
constexpr std::string_view fragment_style = R"(
.bicert td { text-align: left; padding: .15rem .6rem } .bicert p { margin: .3rem 0 }
.bicert .badge { border-radius: .3rem; padding: .05rem .45rem; font-weight: 600 }
.bicert .proved { background: #d9f2e3; color: #0b5a2d }
.bicert .refuted { background: #fde1dc; color: #8f1d0b }
.bicert .undecided { background: #fdf1cf; color: #6b4e00 }
)";

std::string page(const std::string& title, const std::string& body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title><style>{1}</style></head>
<body><h1>{0}</h1>
{2}<footer>Written by bicert {3}.</footer></body></html>
)",
                     escape_html(title), style, body, version());
}

std::string paragraph(const char* kind, const std::string& text) {
  return text.empty() ? "" : fmt::format("<p class=\"{}\">{}</p>\n", kind, escape_html(text));
}

std::string badge(Status status, const std::string& label) {
  return fmt::format(R"(<span class="badge {}">{}</span>)", name_of(status), label);
}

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

std::string answer(const Point& point, const Names& names) {
  return paragraph("lead", in_brief(point, names)) + sentences(statements(point));
}

/// What the result is, and what is proved.
std::string findings(const Result& result) {
  const std::string tie = tie_warning(result);
  return paragraph("statement", tie.empty() ? "" : "Tie: " + tie) +
         paragraph("statement", result.has_point() ? "" : result.message) +
         sentences(statements(result));
}

Table duals(const Result& result) {
  Table table{"", "The follower's duals", {"constraint", "dual"}, {}, ""};
  for (const std::string& name : dual_names(result, result.names)) {
    if (table.rows.size() == most_rows) {
      table.note = fmt::format("The first {} are shown.", most_rows);
      break;
    }
    table.rows.push_back({name, Cell::number(result.duals.at(name), 12)});
  }
  return table;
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
  table.rows.push_back({names.F, "leader's objective", objective_value(point, "F"), ""});
  table.rows.push_back({names.f, "follower's objective", objective_value(point, "f"), ""});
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
    html += fmt::format("<h2>At the zero that it came from (λ = {}), not at this point</h2>\n",
                        show(result.source_zero->zero->lambda));
    html += paragraph("statement", in_brief(*result.source_zero, result.names)) +
            verdicts(*result.source_zero);
  }
  if (!result.other_solutions.empty())
    html += "<h2>Other local solutions found, not verified</h2>\n";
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
  return "<div class=\"charts\">" + bars_to_html(chart, groups) + "</div>\n";
}

}  // namespace

std::string result_page(const Result& result, double seconds) {
  std::string body = paragraph("lead", headline(result));
  if (result.has_point()) body += paragraph("lead", in_brief(result, result.names));
  body += findings(result);
  if (result.better) {
    body += "<h2>A better point</h2>\n" + answer(*result.better, result.names);
  }
  if (result.best_proved) {
    body += "<h2>The best point that is proved feasible</h2>\n" +
            answer(*result.best_proved, result.names);
  }
  const ResultCharts pictures = charts_of(result, seconds);
  body += "<div class=\"charts\">\n";
  for (const Chart& chart : pictures.charts) body += to_html(chart);
  body += "</div>\n" +
          paragraph("note", "The pictures are computed in floating point, and prove nothing. " +
                                pictures.remark);
  if (!result.verdicts.empty())
    body += fmt::format("<h2>Verdicts{}</h2>\n", result.has_point() ? " at this point" : "") +
            verdicts(result);
  if (result.has_point()) body += to_html(variables(result, result.names));
  if (!result.duals.empty()) body += to_html(duals(result));
  body += other_points(result);
  if (!result.model.empty())
    body += "<h2>The model</h2>\n<pre>" + escape_html(result.model) + "</pre>\n";
  for (const DataFile& file : result.data)
    body += paragraph("note", "With the data of " + file.name + ".");
  for (const auto& [name, value] : result.settings)
    body += paragraph("note", fmt::format("With {} = {}.", name, value));
  for (const std::string& notice : result.notices) body += paragraph("note", notice);
  return page(result.name,
              body + paragraph("note", "Status: " + result.status + ": " + result.message));
}

std::string result_fragment(const Result& result) {
  constexpr std::size_t most_values = 20;
  std::string rows;
  const auto add = [&rows](const std::string& name, const char* kind, const std::string& value) {
    rows += fmt::format("<tr><td>{}</td><td>{}</td><td>{}</td></tr>\n", escape_html(name),
                        escape_html(value), kind);
  };
  const bool large = result.x.size() + result.y.size() > 2 * most_values;
  for (const auto& [block, kind] : {std::pair{"x", "leader"}, {"y", "follower"}}) {
    const std::vector<double>& values = *block == 'x' ? result.x : result.y;
    std::size_t shown = 0;
    for (std::size_t i = 0; i < values.size() && (!large || shown < most_values); ++i) {
      if (large && values[i] == 0) continue;
      add(entry_name(result.names, block, i), kind, entry_value(result, block, i));
      ++shown;
    }
    if (shown < values.size())
      add("...", kind, fmt::format("{} more, in .values", values.size() - shown));
  }
  if (result.has_point()) {
    add(result.names.F, "leader's objective", objective_value(result, "F"));
    add(result.names.f, "follower's objective", objective_value(result, "f"));
  }
  return fmt::format(
      "<div class=\"bicert\"><style>{}</style>\n<p><b>{}</b>: "
      "{}</p>\n<table>\n{}</table>\n{}</div>\n",
      fragment_style, escape_html(result.name), escape_html(headline(result)), rows,
      findings(result));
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
