#include "model/problem.hpp"

#include <map>

#include "numeric/invariant.hpp"

namespace bicert::model {

std::size_t Problem::first_variable(std::size_t follower) const {
  std::size_t first = n();
  for (std::size_t i = 0; i < follower; ++i) first += followers[i].variables.size();
  return first;
}

std::size_t Problem::first_row(std::size_t follower) const {
  std::size_t first = 0;
  for (std::size_t i = 0; i < follower; ++i) first += followers[i].rows.size();
  return first;
}

std::vector<const Level*> Problem::levels() const {
  std::vector<const Level*> all{&leader};
  for (const Level& level : followers) all.push_back(&level);
  return all;
}

std::vector<Level*> Problem::levels() {
  std::vector<Level*> all{&leader};
  for (Level& level : followers) all.push_back(&level);
  return all;
}

const Level& Problem::follower() const {
  numeric::require(!is_game(), "the problem has one follower");
  return followers.front();
}

Level& Problem::follower() {
  numeric::require(!is_game(), "the problem has one follower");
  return followers.front();
}
namespace {

using Shape = std::vector<std::pair<Expr, Rational>>;

/// A row as scale * shape, where the first coefficient of the shape is 1.
std::pair<Rational, Shape> normalized(const Graph& graph, Expr e) {
  Rational scale = 1;
  while (graph.kind(e) == Kind::sum && graph.terms(e).size() == 1 &&
         graph.terms(e)[0].coefficient != Graph::zero) {
    scale *= graph.value(graph.terms(e)[0].coefficient);
    e = graph.terms(e)[0].value;
  }
  if (graph.kind(e) != Kind::sum || graph.terms(e)[0].coefficient == Graph::zero) {
    return {scale, {{e, 1}}};
  }
  const Rational& first = graph.value(graph.terms(e)[0].coefficient);
  Shape shape;
  for (const Term& term : graph.terms(e)) {
    shape.emplace_back(term.value, graph.value(term.coefficient) / first);
  }
  return {scale * first, shape};
}

}  // namespace

MergedRows merge_rows(const Graph& graph, const std::vector<Row>& rows) {
  MergedRows merged;
  std::vector<Rational> scales;
  std::map<std::pair<bool, Shape>, std::size_t> seen;
  for (std::size_t i = 0; i < rows.size(); ++i) {
    auto [scale, shape] = normalized(graph, rows[i].value);
    const auto [entry, is_new] =
        seen.try_emplace({rows[i].equality, std::move(shape)}, merged.rows.size());
    const std::size_t k = entry->second;
    if (is_new) {
      merged.rows.push_back(rows[i]);
      merged.source.push_back(i);
      merged.opposite.emplace_back();
      scales.push_back(scale);
    } else if (!merged.rows[k].equality && sgn(scale) != sgn(scales[k])) {
      merged.rows[k].equality = true;
      merged.opposite[k] = MergedRows::Opposite{i, scale / scales[k]};
    }
  }
  return merged;
}

}  // namespace bicert::model
