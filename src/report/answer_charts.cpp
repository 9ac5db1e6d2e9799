#include "report/answer_charts.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "api/text.hpp"
#include "report/chart.hpp"

namespace bicert::report {
namespace {

/// More bars would not fit one screen, more dots would touch, and more cells would be below a
/// pixel.
constexpr std::size_t most_bars = 24, most_dots = 48, most_map_rows = 100, most_map_columns = 400;

/// The first `count` cells as one.
TableCell label_of_row(const std::vector<TableCell>& row, std::size_t count) {
  TableCell label = row[0];
  for (std::size_t k = 1; k < count; ++k) label = {label.text + ", " + row[k].text};
  return label;
}

std::string curve_of(const ResultTable& table, const std::string& title) {
  std::map<double, double> sorted;
  for (const auto& row : table.rows) sorted.emplace(number_in(row[0]), number_in(row[1]));
  Series series{
      "", sorted.size() > most_dots ? Series::Style::line : Series::Style::line_and_dots, {}, {}};
  bool whole = true;
  for (const auto& [x, y] : sorted) {
    series.x.push_back(x);
    series.y.push_back(y);
    whole = whole && x == std::floor(x);
  }
  return to_html(Chart{title,
                       {table.header[0], whole ? Axis::Scale::integer : Axis::Scale::linear},
                       {table.name},
                       {series},
                       ""});
}

std::string bars_of(const ResultTable& table, const std::string& title) {
  std::vector<double> all;
  all.reserve(table.rows.size());
  for (const auto& row : table.rows) all.push_back(number_in(row.back()));
  std::vector<std::size_t> order(all.size());
  std::iota(order.begin(), order.end(), 0);
  std::string note;
  if (order.size() > most_bars) {
    std::ranges::stable_sort(order, std::greater(), [&](std::size_t i) {
      return std::isnan(all[i]) ? 0 : std::abs(all[i]);
    });
    std::erase_if(order, [&](std::size_t i) { return all[i] == 0; });
    note = order.size() > most_bars
               ? fmt::format("The {} largest in size, of {}.", most_bars, all.size())
           : order.empty() ? fmt::format("All {} are 0.", all.size())
                           : fmt::format("The other {} are 0.", all.size() - order.size());
    order.resize(std::min(order.size(), most_bars));
  }
  std::vector<std::string> names;
  std::vector<double> values;
  for (const std::size_t i : order) {
    names.push_back(label_of_row(table.rows[i], table.header.size() - 1).text);
    values.push_back(all[i]);
  }
  return named_bars_to_html(title, names, values, note);
}

/// The distinct labels of one side of a map: numbers ascending, and words as they come.
class Side {
 public:
  void add(const TableCell& cell) {
    if (places_.try_emplace(cell.text, 0).second) cells_.push_back(cell);
  }

  std::vector<std::string> settle(std::size_t most) {
    if (std::ranges::all_of(cells_, &TableCell::is_number))
      std::ranges::sort(cells_, {}, number_in);
    std::vector<std::string> labels;
    for (std::size_t i = 0; i < cells_.size(); ++i) {
      places_[cells_[i].text] = i;
      if (i < most) labels.push_back(cells_[i].text);
    }
    return labels;
  }

  std::size_t size() const { return cells_.size(); }
  std::size_t place_of(const TableCell& cell) const { return places_.at(cell.text); }

 private:
  std::vector<TableCell> cells_;
  std::map<std::string, std::size_t> places_;
};

/// Whether it has a few entries that would leave most of a map empty, as the arcs of a network do.
bool is_sparse(const ResultTable& table) {
  if (table.rows.size() > most_bars) return false;
  const std::size_t last = table.header.size() - 2;
  Side down, across;
  for (const auto& row : table.rows) {
    down.add(label_of_row(row, last));
    across.add(row[last]);
  }
  return 2 * table.rows.size() <= down.size() * across.size();
}

/// The last subscript against all the others. The side with more members runs across.
std::string heat_map_of(const ResultTable& table, const std::string& title) {
  const std::size_t last = table.header.size() - 2;
  HeatMap map{title, table.header[0], table.header[last], {}, {}, {}, ""};
  for (std::size_t k = 1; k < last; ++k) map.row_label += ", " + table.header[k];
  std::vector<std::pair<TableCell, TableCell>> places;
  Side down, across;
  for (const auto& row : table.rows) {
    TableCell front = label_of_row(row, last);
    down.add(front);
    across.add(row[last]);
    places.emplace_back(std::move(front), row[last]);
  }
  if (down.size() > 2 * across.size() && down.size() > most_bars / 2) {
    std::swap(down, across);
    std::swap(map.row_label, map.column_label);
    for (auto& [first, second] : places) std::swap(first, second);
  }
  map.rows = down.settle(most_map_rows);
  map.columns = across.settle(most_map_columns);
  map.values.assign(map.rows.size() * map.columns.size(), std::nan(""));
  for (std::size_t k = 0; k < places.size(); ++k) {
    const std::size_t i = down.place_of(places[k].first), j = across.place_of(places[k].second);
    if (i >= map.rows.size() || j >= map.columns.size()) continue;
    map.values[i * map.columns.size() + j] = number_in(table.rows[k].back());
  }
  if (map.rows.size() < down.size() || map.columns.size() < across.size()) {
    map.note = fmt::format("The first {} by {} of {} by {}.", map.rows.size(), map.columns.size(),
                           down.size(), across.size());
  }
  return to_html(map);
}

}  // namespace

double number_in(const TableCell& cell) {
  return (cell.is_number ? double_in(cell.text) : std::nullopt).value_or(std::nan(""));
}

std::string picture_of(const ResultTable& table) {
  if (table.header.size() < 2 || table.rows.empty()) return "";
  const bool is_decision = table.kind == "leader" || table.kind == "follower";
  const std::string title =
      is_decision ? fmt::format("{} (the {}'s)", table.name, table.kind) : table.name;
  if (table.header.size() > 2)
    return is_sparse(table) ? bars_of(table, title) : heat_map_of(table, title);
  // A few numbers are more likely labels than a scale.
  constexpr std::size_t fewest_on_a_curve = 6;
  const bool is_curve =
      table.rows.size() >= fewest_on_a_curve &&
      std::ranges::all_of(table.rows, [](const auto& row) { return row[0].is_number; });
  return is_curve ? curve_of(table, title) : bars_of(table, title);
}

}  // namespace bicert::report
