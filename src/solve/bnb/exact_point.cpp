#include "solve/bnb/exact_point.hpp"

#include <cmath>

#include "numeric/linear/elimination.hpp"

namespace bicert::solver::bnb {
namespace {

/// Relative to a fact's largest term: above the simplex tolerance, and well below `open_margin`.
constexpr double tight_accuracy = 4e-9;
/// An unknown that the equations leave open becomes the simplest fraction this near.
constexpr double open_accuracy = 1e-12;
constexpr long max_vertex_work = 20'000'000;

}  // namespace

bool is_tight(const Polynomial& fact, const std::map<Unknown, Approximation>& point) {
  double sum = 0, size = 0;
  for (const auto& [monomial, coefficient] : fact) {
    double term = coefficient.approximate();
    size = std::max(size, std::abs(term));
    for (const Unknown v : monomial) {
      const auto entry = point.find(v);
      if (entry == point.end()) return false;
      term *= entry->second.value;
    }
    sum += term;
    size = std::max(size, std::abs(term));
  }
  return std::abs(sum) <= tight_accuracy * size;
}

std::map<Unknown, Number> exact_point(const tree::Node& node, std::span<const std::size_t> facts,
                                      const std::map<Unknown, Approximation>& point,
                                      const numeric::Deadline& deadline) {
  std::map<Unknown, Number> values;
  std::map<Unknown, std::size_t> places;
  std::vector<Rational> given;
  for (const auto& [v, entry] : point) {
    const double value = std::isfinite(2 * entry.value) ? entry.value : 0;
    values[v] = entry.exact          ? *entry.exact
                : node.is_integer(v) ? Number::from_double(std::round(value))
                                     : simplest_near(value, open_accuracy);
    if (entry.exact || node.is_integer(v)) continue;
    places[v] = given.size();
    given.push_back(values[v].rational());
  }
  numeric::Matrix equations{given.size(), {}};
  for (const std::size_t k : given.empty() ? std::span<const std::size_t>() : facts) {
    const Polynomial& fact = node.facts()[k].value();
    if (node.facts()[k].sign == Sign::any || !is_tight(fact, point)) continue;
    std::map<std::size_t, Number> row;
    bool is_linear = true;
    for (auto [monomial, coefficient] : fact) {
      std::size_t place = given.size();
      for (const Unknown v : monomial) {
        const auto own = places.find(v);
        is_linear = is_linear && (own == places.end() || place == given.size());
        own == places.end() ? void(coefficient = coefficient * values[v])
                            : void(place = own->second);
      }
      row[place] = row[place] + (place == given.size() ? -coefficient : coefficient);
    }
    numeric::Row equation;
    for (const auto& [place, coefficient] : row)
      numeric::append(equation, place, numeric::Real(coefficient.rational()));
    if (is_linear && !equation.empty() && equation[0].column < given.size())
      equations.rows.push_back(std::move(equation));
  }
  if (equations.rows.empty()) return values;
  numeric::Budget budget(max_vertex_work, deadline);
  if (const auto solved = numeric::solve_exactly(std::move(equations), std::move(given), budget)) {
    for (const auto& [v, place] : places) values[v] = (*solved)[place];
  }
  return values;
}

std::optional<Number> value_at(const Polynomial& p, std::span<const std::optional<Number>> values) {
  tree::Total total;
  for (const auto& [monomial, coefficient] : p) {
    Number product = 1;
    for (const Unknown v : monomial) {
      const std::optional<Number>& factor = values[v];
      if (!factor) return std::nullopt;
      product = product * *factor;
    }
    total.add(product, coefficient);
  }
  return total.take();
}

std::vector<std::optional<Number>> with_sums(const tree::Node& node,
                                             std::vector<std::optional<Number>> values) {
  values.resize(node.size());
  for (Unknown v = node.objective() + 1; v < node.size(); ++v) {
    if (node.definition(v).is_sum()) values[v] = value_at(node.definition(v).sum, values);
  }
  return values;
}

}  // namespace bicert::solver::bnb
