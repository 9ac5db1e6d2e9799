#include "verify/game/view.hpp"

#include <unordered_map>

namespace bicert::verifier {
namespace {

/// Copies expressions into another graph, with new meanings for the variables. Like
/// `model::substitute` it keeps every domain.
class Transplant {
 public:
  Transplant(const Graph& from, Graph& to, std::function<Expr(std::size_t)> variable)
      : from_(from), to_(to), variable_(std::move(variable)) {}

  Expr operator()(Expr root) {
    const auto is_done = [&](Expr e) { return images_.contains(e); };
    for (const Expr e : from_.reachable({&root, 1}, is_done)) images_.emplace(e, copy(e));
    return images_.at(root);
  }

 private:
  Expr copy(Expr e) {
    switch (from_.kind(e)) {
      case model::Kind::rational:
        return to_.rational(from_.value(e));
      case model::Kind::pi:
        return to_.pi();
      case model::Kind::variable:
        return variable_(from_.variable_index(e));
      case model::Kind::integer_power:
        return to_.integer_power(images_.at(from_.left(e)), from_.exponent(e));
      case model::Kind::unary:
        return to_.apply(from_.unary(e), images_.at(from_.left(e)));
      case model::Kind::binary:
        return to_.apply(from_.binary(e), images_.at(from_.left(e)), images_.at(from_.right(e)));
      case model::Kind::sum:
        break;
    }
    std::vector<model::Term> terms;
    terms.reserve(from_.terms(e).size());
    for (const auto& [coefficient, value] : from_.terms(e)) {
      terms.push_back({to_.rational(from_.value(coefficient)), images_.at(value)});
    }
    return to_.sum(std::move(terms));
  }

  const Graph& from_;
  Graph& to_;
  std::function<Expr(std::size_t)> variable_;
  std::unordered_map<Expr, Expr> images_;
};

struct Span {
  std::size_t first, count;

  bool contains(std::size_t i) const { return i >= first && i - first < count; }
};

}  // namespace

FollowerView view_of(const model::Problem& game, std::size_t follower, Equations& catalogue,
                     const Witness& witness) {
  const model::Level& level = game.followers[follower];
  const Layout& layout = catalogue.layout;
  const Span variables{game.first_variable(follower), level.variables.size()};
  const Span rows{game.first_row(follower), level.rows.size()};
  const Span multipliers{layout.omega + rows.first, layout.shape.follower ? rows.count : 0};

  FollowerView view;
  std::unordered_map<std::size_t, std::size_t> places;
  const auto keep = [&](std::size_t i) {
    places.emplace(i, view.witness.coordinates.size());
    view.witness.coordinates.push_back(witness.coordinates[i]);
  };
  for (std::size_t i = 0; i < witness.coordinates.size(); ++i) {
    if (witness.coordinates[i].kind == Coordinate::Kind::rational) continue;
    if (variables.contains(i) || multipliers.contains(i)) continue;
    keep(i);
    view.problem.leader.variables.push_back({"coordinate " + std::to_string(i)});
  }
  for (const Span& block : {variables, multipliers}) {
    for (std::size_t k = 0; k < block.count; ++k) keep(block.first + k);
  }
  for (Coordinate& entry : view.witness.coordinates) {
    if (entry.kind == Coordinate::Kind::multiple) entry.of = places.at(entry.of);
  }

  Graph& graph = view.problem.graph;
  Transplant copy(catalogue.graph, graph, [&](std::size_t i) {
    const auto place = places.find(i);
    return place != places.end() ? graph.variable(place->second)
                                 : graph.rational(witness.coordinates[i].value);
  });
  model::Level& own = view.problem.follower() = level;
  own.objective = copy(level.objective);
  for (model::Row& row : own.rows) row.value = copy(row.value);
  for (model::Variable& variable : own.variables) variable.start = Graph::one;
  view.problem.uses_duals = game.uses_duals;

  for (const auto& [family, index] : witness.equations) {
    if (family == "g" && rows.contains(index)) {
      view.witness.equations.push_back({family, index - rows.first});
    } else if (family == "follower" && variables.contains(layout.y + index)) {
      view.witness.equations.push_back({family, layout.y + index - variables.first});
    } else {
      view.witness.equations.push_back({"G", view.problem.p()});
      view.problem.leader.rows.push_back(
          {family + std::to_string(index), copy(catalogue.family(family)[index]), true});
    }
  }
  view.witness.shape.follower = layout.shape.follower;
  view.witness.radius = witness.radius;
  view.witness.bits = witness.bits;
  return view;
}

}  // namespace bicert::verifier
