// Charts as inline SVG, with no script and nothing fetched.
#pragma once

#include <optional>
#include <string>
#include <vector>

namespace bicert::report {

struct Series {
  enum class Style { line, line_and_dots, dots, fine_dots, mark };
  std::string label;
  Style style = Style::line;
  /// An entry that is not finite is a break in the line.
  std::vector<double> x, y;
  bool dashed = false;                  ///< of a line
  std::optional<std::size_t> colour{};  ///< in place of its own position in the chart
};

struct Axis {
  enum class Scale {
    linear,
    integer,  ///< ticks at whole numbers
    log2,     ///< the values are base-2 logarithms
    log10,    ///< the values are base-10 logarithms
  };
  std::string label;
  Scale scale = Scale::linear;
};

struct Chart {
  std::string title;
  Axis x, y;
  std::vector<Series> series;
  std::string note;
};

/// A <figure>, or nothing if there is no point to draw.
std::string to_html(const Chart& chart);

/// One stacked bar for each group; `series[k].y[i]` is the height of part k in group i.
std::string bars_to_html(const Chart& chart, const std::vector<std::string>& groups);

/// One bar for each name, lying down so that the names can be read.
std::string named_bars_to_html(const std::string& title, const std::vector<std::string>& names,
                               const std::vector<double>& values, const std::string& note);

struct HeatMap {
  std::string title, row_label, column_label;
  std::vector<std::string> rows, columns;
  std::vector<double> values;  ///< by rows; NaN where there is no entry
  std::string note;
};

std::string to_html(const HeatMap& map);

}  // namespace bicert::report
