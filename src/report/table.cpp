#include "report/table.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>

#include "api/text.hpp"

namespace bicert::report {
namespace {

std::string csv_field(const Cell& cell) {
  return cell.full.empty() ? csv_text(cell.shown) : cell.full;
}

std::vector<std::vector<Cell>> with_header(const Table& table) {
  std::vector<std::vector<Cell>> rows{{table.header.begin(), table.header.end()}};
  rows.insert(rows.end(), table.rows.begin(), table.rows.end());
  return rows;
}

bool is_numeric(const Table& table, std::size_t column) {
  return std::ranges::any_of(table.rows,
                             [&](const auto& row) { return !row[column].full.empty(); });
}

}  // namespace

Cell Cell::number(double value, int digits) {
  Cell cell;
  if (!std::isfinite(value)) return cell;
  cell.shown = fmt::format("{:.{}g}", value + 0.0, digits);
  cell.full = fmt::format("{}", value + 0.0);
  return cell;
}

std::string escape_html(std::string_view text) {
  std::string escaped;
  for (const char c : text) {
    if (std::string_view("&<>\"'").find(c) == std::string_view::npos) {
      escaped += c;
    } else {
      escaped += c == '&'   ? "&amp;"
                 : c == '<' ? "&lt;"
                 : c == '>' ? "&gt;"
                 : c == '"' ? "&quot;"
                            : "&#39;";
    }
  }
  return escaped;
}

std::string to_text(const Table& table) {
  const auto rows = with_header(table);
  std::vector<std::string> lines(rows.size());
  for (std::size_t column = 0; column < table.header.size(); ++column) {
    std::size_t width = 0;
    for (const auto& row : rows) width = std::max(width, width_of(row[column].shown));
    const bool numeric = is_numeric(table, column);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      const std::string text = printable(rows[i][column].shown);
      lines[i] += "  ";
      lines[i] += numeric ? std::string(width - width_of(text), ' ') + text : padded(text, width);
    }
  }
  std::string text = table.title + "\n";
  for (const std::string& line : lines)
    text += line.substr(0, line.find_last_not_of(' ') + 1) + "\n";
  return table.note.empty() ? text : text + "  " + table.note + "\n";
}

std::string to_csv(const Table& table) {
  std::string text;
  for (const auto& row : with_header(table)) {
    for (std::size_t i = 0; i < row.size(); ++i) text += (i == 0 ? "" : ",") + csv_field(row[i]);
    text += '\n';
  }
  return text;
}

std::string to_html(const Table& table) {
  std::vector<const char*> styles;
  styles.reserve(table.header.size());
  for (std::size_t i = 0; i < table.header.size(); ++i) {
    styles.push_back(is_numeric(table, i) ? " class=\"number\"" : "");
  }
  std::string html =
      fmt::format("<h2>{}</h2>\n<div class=\"wide\"><table>\n", escape_html(table.title));
  const char* tag = "th";
  for (const auto& row : with_header(table)) {
    html += "<tr>";
    for (std::size_t i = 0; i < row.size(); ++i) {
      html += fmt::format("<{0}{1}>{2}</{0}>", tag, styles[i], escape_html(row[i].shown));
    }
    html += "</tr>\n";
    tag = "td";
  }
  html += "</table></div>\n";
  if (!table.note.empty()) html += "<p class=\"note\">" + escape_html(table.note) + "</p>\n";
  return html;
}

}  // namespace bicert::report
