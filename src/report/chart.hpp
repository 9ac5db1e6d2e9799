// Charts as inline SVG, with no script and nothing fetched.
#pragma once

#include <string>
#include <vector>

namespace bicert::report {

struct Series {
  enum class Style { line, line_and_dots, dots, fine_dots, mark };
  std::string label;
  Style style = Style::line;
  /// An entry that is not finite is a break in the line.
  std::vector<double> x, y;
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

}  // namespace bicert::report
