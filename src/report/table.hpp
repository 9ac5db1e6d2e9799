// A table, and its three forms. A cell of text stays text in each of them.
#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace bicert::report {

struct Cell {
  Cell() = default;
  Cell(std::string text) : shown(std::move(text)) {}
  Cell(const char* text) : shown(text) {}
  /// A number that people see with `digits` significant digits, and CSV with all. NaN is empty.
  static Cell number(double value, int digits = 6);
  static Cell count(std::size_t value) { return number(static_cast<double>(value), 15); }

  std::string shown;
  std::string full;  ///< empty for text
};

struct Table {
  std::string key;  ///< what --table calls it
  std::string title;
  std::vector<std::string> header;
  std::vector<std::vector<Cell>> rows;
  std::string note;
};

std::string to_text(const Table& table);
std::string to_csv(const Table& table);
std::string to_html(const Table& table);

std::string escape_html(std::string_view text);

}  // namespace bicert::report
