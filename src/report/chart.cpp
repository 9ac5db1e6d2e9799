#include "report/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <set>
#include <utility>

#include "api/text.hpp"
#include "report/table.hpp"

namespace bicert::report {
namespace {

constexpr double left = 72, right = 465, top = 12, bottom = 226;
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
constexpr std::array colours = {"#0072b2", "#d55e00", "#009e73", "#8c8c8c",
                                "#cc79a7", "#e69f00", "#56b4e9", "#000000"};

const char* colour(std::size_t index) { return colours[index % colours.size()]; }

const char* colour(const Chart& chart, std::size_t k) {
  return colour(chart.series[k].colour.value_or(k));
}

bool drawable(double value) { return std::abs(value) < 1e300; }

/// The values that an axis covers, from one round tick to another, and their place on the page.
class Ruler {
 public:
  Ruler(double low, double high, Axis::Scale scale, double from, double to)
      : scale_(scale), from_(from), to_(to) {
    const double size = std::max(std::abs(low), std::abs(high));
    if (high - low <= 1e-5 * size || size < 1e-12) {
      const double margin = size < 1e-12 ? 1 : size / 10;
      low -= margin;
      high += margin;
    }
    const double rough = (high - low) / 6;
    const double unit = std::pow(10.0, std::floor(std::log10(rough)));
    step_ = unit * (rough <= unit ? 1 : rough <= 2 * unit ? 2 : rough <= 5 * unit ? 5 : 10);
    if (scale != Axis::Scale::linear) step_ = std::max(step_, 1.0);
    first_ = std::floor(low / step_ + 1e-9);
    steps_ = std::max(1, static_cast<int>(std::ceil(high / step_ - 1e-9) - first_));
  }

  int steps() const { return steps_; }
  double tick(int i) const { return (first_ + i) * step_ + 0.0; }
  double place(double value) const {
    return from_ + (to_ - from_) * (value - tick(0)) / (steps_ * step_);
  }
  std::string label(int i) const {
    if (scale_ == Axis::Scale::log10) return tick(i) == 0 ? "1" : fmt::format("1e{}", tick(i));
    return fmt::format("{:.7g}", scale_ == Axis::Scale::log2 ? std::exp2(tick(i)) : tick(i));
  }

 private:
  Axis::Scale scale_;
  double from_, to_;
  double step_ = 1, first_ = 0;
  int steps_ = 1;
};

std::string text_at(double x, double y, const char* anchor, std::string_view text) {
  return fmt::format(R"(<text x="{:.1f}" y="{:.1f}" text-anchor="{}">{}</text>)", x, y, anchor,
                     escape_html(text));
}

/// Text that reads upwards: its x is minus the height on the page, and its y the distance across.
std::string turned(const std::string& text) {
  return "<g transform=\"rotate(-90)\">" + text + "</g>";
}

std::string horizontal_grid(const Ruler& y) {
  std::string svg;
  for (int i = 0; i <= y.steps(); ++i) {
    const double at = y.place(y.tick(i));
    svg += fmt::format(R"(<path class="grid" d="M{} {:.1f}H{}"/>)", left, at, right);
    svg += text_at(left - 6, at + 4, "end", y.label(i));
  }
  return svg;
}

std::string draw(const Series& series, const char* paint, const Ruler& x, const Ruler& y) {
  using Style = Series::Style;
  std::string path, dots;
  bool joined = false;
  for (std::size_t i = 0; i < series.x.size(); ++i) {
    const bool continues = std::exchange(joined, drawable(series.x[i]) && drawable(series.y[i]));
    if (!joined) continue;
    const double across = x.place(series.x[i]), down = y.place(series.y[i]);
    path += fmt::format("{}{:.1f} {:.1f}{}", continues ? 'L' : 'M', across, down,
                        continues ? "" : "h0");
    if (series.style == Style::line) continue;
    dots += fmt::format(R"(<circle cx="{:.1f}" cy="{:.1f}" r="{}" fill="{}"/>)", across, down,
                        series.style == Style::mark        ? 6
                        : series.style == Style::fine_dots ? 1.4
                                                           : 3.5,
                        paint);
  }
  if (series.style != Style::line && series.style != Style::line_and_dots) return dots;
  return fmt::format(R"(<path class="curve{}" stroke="{}" d="{}"/>{})",
                     series.dashed ? " dashed" : "", paint, path, dots);
}

std::string framed(const std::string& title, double height, const std::string& drawing,
                   const std::string& below) {
  return fmt::format(
      "<figure><figcaption>{0}</figcaption>\n"
      "<svg viewBox=\"0 0 480 {1:.0f}\" role=\"img\" aria-label=\"{0}\">{2}</svg>\n"
      "<p class=\"note\">{3}</p></figure>\n",
      escape_html(title), height, drawing, below);
}

std::string figure(const Chart& chart, const std::string& drawing) {
  std::string legend;
  for (std::size_t k = 0; k < chart.series.size(); ++k) {
    if (chart.series[k].label.empty() || chart.series[k].y.empty()) continue;
    legend += fmt::format(R"(<span><b style="color:{}">{}</b> {}</span> )", colour(chart, k),
                          chart.series[k].dashed ? "╍" : "●", escape_html(chart.series[k].label));
  }
  const std::string labels = text_at((left + right) / 2, 262, "middle", chart.x.label) +
                             turned(text_at(-(top + bottom) / 2, 12, "middle", chart.y.label));
  return framed(chart.title, 268, drawing + labels, legend + escape_html(chart.note));
}

/// At most `most` characters, for a label that has a fixed room.
std::string shortened(const std::string& text, std::size_t most) {
  if (width_of(text) <= most) return text;
  std::size_t end = 0;
  while (width_of(std::string_view(text).substr(0, end + 1)) < most) ++end;
  return text.substr(0, end) + "…";
}

std::size_t longest_of(const std::vector<std::string>& labels, std::size_t most) {
  std::size_t longest = 1;
  for (const std::string& label : labels) longest = std::max(longest, width_of(label));
  return std::min(longest, most);
}

/// The room of a label's character, at the size that a narrow screen gives it.
constexpr double character_width = 10;
constexpr std::size_t longest_label = 18;

/// White at zero; blue above and orange below, in full at `share` = 1 and -1.
std::string shade(double share) {
  const std::array full = share < 0 ? std::array{213, 94, 0} : std::array{0, 76, 140};
  const auto mix = [&](int paper, int ink) {
    return std::lround(paper + std::abs(share) * (ink - paper));
  };
  return fmt::format("#{:02x}{:02x}{:02x}", mix(240, full[0]), mix(245, full[1]),
                     mix(250, full[2]));
}

}  // namespace

std::string to_html(const Chart& chart) {
  std::vector<double> xs, ys;
  for (const Series& series : chart.series) {
    for (std::size_t i = 0; i < series.x.size(); ++i) {
      if (!drawable(series.x[i]) || !drawable(series.y[i])) continue;
      xs.push_back(series.x[i]);
      ys.push_back(series.y[i]);
    }
  }
  if (xs.empty()) return "";
  const Ruler x(std::ranges::min(xs), std::ranges::max(xs), chart.x.scale, left, right);
  const Ruler y(std::ranges::min(ys), std::ranges::max(ys), chart.y.scale, bottom, top);
  std::string svg = horizontal_grid(y);
  for (int i = 0; i <= x.steps(); ++i) {
    svg += text_at(x.place(x.tick(i)), bottom + 18, "middle", x.label(i));
  }
  for (const bool marks : {false, true}) {  // marks lie on top
    for (std::size_t k = 0; k < chart.series.size(); ++k) {
      const Series& series = chart.series[k];
      if ((series.style == Series::Style::mark) == marks)
        svg += draw(series, colour(chart, k), x, y);
    }
  }
  return figure(chart, svg);
}

std::string bars_to_html(const Chart& chart, const std::vector<std::string>& groups) {
  std::vector<double> heights(groups.size());
  for (const Series& series : chart.series) {
    for (std::size_t i = 0; i < groups.size(); ++i) heights[i] += series.y[i];
  }
  if (groups.empty()) return "";
  const Ruler y(0, std::max(1.0, std::ranges::max(heights)), Axis::Scale::integer, bottom, top);
  const double width = (right - left) / static_cast<double>(groups.size());
  std::string svg = horizontal_grid(y);
  for (std::size_t i = 0; i < groups.size(); ++i) {
    const double start = left + static_cast<double>(i) * width;
    double base = 0;
    for (std::size_t k = 0; k < chart.series.size(); ++k) {
      const double count = chart.series[k].y[i];
      svg += fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="{:.1f}" fill="{}">)"
                         "<title>{}: {}</title></rect>",
                         start + 0.15 * width, y.place(base + count), 0.7 * width,
                         y.place(base) - y.place(base + count), colour(k),
                         escape_html(chart.series[k].label), count);
      base += count;
    }
    svg += text_at(start + width / 2, bottom + 18, "middle", groups[i]);
  }
  return figure(chart, svg);
}

std::string named_bars_to_html(const std::string& title, const std::vector<std::string>& names,
                               const std::vector<double>& values, const std::string& note) {
  constexpr double row = 21, room_for_a_value = 72;
  double low = 0, high = 0;
  for (const double value : values) {
    low = drawable(value) ? std::min(low, value) : low;
    high = drawable(value) ? std::max(high, value) : high;
  }
  const double start = 10 + character_width * static_cast<double>(longest_of(names, longest_label));
  const double unit = (right - room_for_a_value - start) / (high > low ? high - low : 1);
  const double origin = start - low * unit;
  std::string svg;
  double y = 4;
  for (std::size_t i = 0; i < names.size(); ++i, y += row) {
    const double length = drawable(values[i]) ? values[i] * unit : 0;
    svg += text_at(start - 8, y + 13, "end", shortened(names[i], longest_label));
    svg += fmt::format(R"(<rect x="{:.1f}" y="{:.1f}" width="{:.1f}" height="16" fill="{}"/>)",
                       origin + std::min(length, 0.0), y + 1, std::abs(length),
                       colour(length < 0 ? 1 : 0));
    svg +=
        text_at(origin + std::max(length, 0.0) + 5, y + 13, "start", Cell::number(values[i]).shown);
  }
  svg += fmt::format(R"(<path class="grid" d="M{:.1f} 2V{:.1f}"/>)", origin, y);
  return framed(title, y + 4, svg, escape_html(note));
}

std::string to_html(const HeatMap& map) {
  constexpr double tallest_cell = 30, tallest_map = 320, label_height = 16;
  constexpr double seam = 0.05;  // the overlap of cells, against hairlines from rounding
  constexpr std::size_t most_tooltips = 2000;
  double low = std::numeric_limits<double>::infinity(), high = -low;
  for (const double value : map.values) {
    low = drawable(value) ? std::min(low, value) : low;
    high = drawable(value) ? std::max(high, value) : high;
  }
  if (low > high) return "";
  // Values of one sign use the whole scale, from the one nearest to zero.
  const double blank = std::clamp(0.0, low, high), reach = std::max(high - blank, blank - low);
  const auto paint = [&](double value) { return shade(reach > 0 ? (value - blank) / reach : 0); };

  const auto rows = static_cast<double>(map.rows.size());
  const double start =
      26 + character_width * static_cast<double>(longest_of(map.rows, longest_label));
  const double width = (right - start) / static_cast<double>(map.columns.size());
  const double height = std::min(tallest_cell, tallest_map / rows), end = top + rows * height;
  std::string svg = "<g shape-rendering=\"crispEdges\">";
  for (std::size_t k = 0; k < map.values.size(); ++k) {
    if (!drawable(map.values[k])) continue;
    const std::size_t i = k / map.columns.size(), j = k % map.columns.size();
    svg +=
        fmt::format(R"(<rect x="{:.2f}" y="{:.2f}" width="{:.2f}" height="{:.2f}" fill="{}">)",
                    start + static_cast<double>(j) * width, top + static_cast<double>(i) * height,
                    width + seam, height + seam, paint(map.values[k]));
    if (map.values.size() <= most_tooltips) {
      svg += fmt::format("<title>{}, {}: {}</title>", escape_html(map.rows[i]),
                         escape_html(map.columns[j]), Cell::number(map.values[k]).shown);
    }
    svg += "</rect>";
  }
  svg += "</g>";
  const auto every = [](double needed, double room) {
    return static_cast<std::size_t>(std::ceil(needed / room));
  };
  for (std::size_t i = 0; i < map.rows.size(); i += every(label_height, height)) {
    svg += text_at(start - 6, top + (static_cast<double>(i) + 0.5) * height + 4, "end",
                   shortened(map.rows[i], longest_label));
  }
  // Words are set upright if they do not fit side by side; numbers are thinned out.
  const std::size_t letters = longest_of(map.columns, longest_label);
  const double label_width = character_width * static_cast<double>(letters) + 8;
  const bool upright = letters > 4 && label_width > width;
  for (std::size_t j = 0; j < map.columns.size();
       j += every(upright ? label_height : label_width, width)) {
    const double x = start + (static_cast<double>(j) + 0.5) * width;
    const std::string label = shortened(map.columns[j], longest_label);
    svg += upright ? turned(text_at(-end - 6, x + 4, "end", label))
                   : text_at(x, end + 17, "middle", label);
  }
  const double foot = end + 18 + (upright ? label_width : 18);
  svg += text_at((start + right) / 2, foot, "middle", map.column_label);
  svg += turned(text_at(-(top + end) / 2, 12, "middle",
                        shortened(map.row_label, every(end, character_width))));
  std::string legend;
  for (const double value : std::set{low + 0.0, (low + high) / 2, high + 0.0}) {
    legend += fmt::format(R"(<span><b class="swatch" style="background:{}"></b> {}</span> )",
                          paint(value), Cell::number(value).shown);
  }
  return framed(map.title, foot + 6, svg, legend + escape_html(map.note));
}

}  // namespace bicert::report
