#include "api/named_values.hpp"

#include <fmt/core.h>

#include <cmath>

#include "api/result_json.hpp"
#include "api/wording.hpp"
#include "numeric/environment.hpp"
#include "numeric/rational.hpp"

namespace bicert {
namespace {

TableCell cell_at(const Point& point, const std::string& key, std::size_t i, double value) {
  const auto longer = point.decimals.find(key);
  if (longer == point.decimals.end() || i >= longer->second.size()) return cell_of(value);
  return {longer->second[i], true};
}

/// A plain `solve` often ends on a zero too, but its user has not asked for the multipliers.
bool shows_zero(const Result& result) {
  const auto precision = result.options.find("precision");
  return result.options.contains("lambda") || result.moved ||
         (precision != result.options.end() && precision->second != "double");
}

}  // namespace

TableCell cell_of(double value) {
  return std::isfinite(value) ? TableCell{fmt::format("{}", value + 0.0), true} : TableCell{};
}

TableCell cell_of(const std::string& text) {
  const auto number = numeric::parse_rational(text);
  if (!number || !std::isfinite(numeric::to_double(*number))) return {text, false};
  return cell_of(numeric::to_double(*number));
}

std::vector<NamedNumber> named_numbers(const Result& result) {
  std::vector<NamedNumber> list;
  if (!result.has_point()) return list;
  const auto add_block = [&](const char* key, const char* kind, const std::vector<double>& values) {
    for (std::size_t i = 0; i < values.size(); ++i) {
      list.push_back({entry_name(result.names, key, i), kind, cell_at(result, key, i, values[i])});
    }
  };
  add_block("x", "leader", result.x);
  add_block("y", "follower", result.y);
  list.push_back({result.names.F, "leader's objective", cell_at(result, "F", 0, result.F)});
  if (result.followers.empty()) {
    list.push_back({result.names.f, "follower's objective", cell_at(result, "f", 0, result.f)});
  }
  const std::vector<std::string> objectives = objective_names(result, result.names);
  for (std::size_t k = 0; k < objectives.size(); ++k) {
    list.push_back({objectives[k], "follower's objective", cell_of(result.followers[k].f)});
  }
  for (const auto& [name, value] : duals_in(result, result.names)) {
    list.push_back({name, "dual", cell_of(value)});
  }
  for (const auto& [name, value] : defined_in(result, result.names)) {
    list.push_back({name, "defined", cell_of(value)});
  }
  if (result.zero && shows_zero(result)) {
    add_block("z", "z", result.zero->z);
    add_block("u", "u", result.zero->u);
    add_block("v", "v", result.zero->v);
    add_block("w", "w", result.zero->w);
  }
  return list;
}

std::string to_csv(const Result& result) {
  const numeric::DefaultEnvironment environment;
  ResultTable table{"", "", {"name", "kind", "value"}, {}};
  for (NamedNumber& number : named_numbers(result)) {
    table.rows.push_back({{std::move(number.name)}, {number.kind}, std::move(number.value)});
  }
  return to_csv(table);
}

}  // namespace bicert
