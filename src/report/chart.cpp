#include "report/chart.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "report/table.hpp"

namespace bicert::report {
namespace {

constexpr double left = 72, right = 465, top = 12, bottom = 226;
/// Okabe and Ito's colours, which stay apart for colour-blind readers.
constexpr std::array colours = {"#0072b2", "#d55e00", "#009e73", "#8c8c8c"};

const char* colour(std::size_t index) { return colours[index % colours.size()]; }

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
  return fmt::format(R"(<path class="curve" stroke="{}" d="{}"/>{})", paint, path, dots);
}

std::string figure(const Chart& chart, const std::string& drawing) {
  std::string legend;
  for (std::size_t k = 0; k < chart.series.size(); ++k) {
    if (chart.series[k].label.empty() || chart.series[k].y.empty()) continue;
    legend += fmt::format(R"(<span><b style="color:{}">●</b> {}</span> )", colour(k),
                          escape_html(chart.series[k].label));
  }
  return fmt::format(
      "<figure><figcaption>{0}</figcaption>\n"
      "<svg viewBox=\"0 0 480 268\" role=\"img\" aria-label=\"{0}\">{1}{2}"
      "<g transform=\"rotate(-90)\">{3}</g></svg>\n<p class=\"note\">{4}{5}</p></figure>\n",
      escape_html(chart.title), drawing, text_at((left + right) / 2, 262, "middle", chart.x.label),
      text_at(-(top + bottom) / 2, 12, "middle", chart.y.label), legend, escape_html(chart.note));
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
      if ((series.style == Series::Style::mark) == marks) svg += draw(series, colour(k), x, y);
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

}  // namespace bicert::report
