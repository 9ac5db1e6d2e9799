#include "verify/rewrite/integers.hpp"

#include "model/calculus.hpp"

namespace bicert::verifier {

void rewrite_functions(
    model::Problem& problem,
    const std::function<std::vector<model::Expr>(std::span<const model::Expr>)>& change) {
  std::vector<model::Expr*> places;
  for (model::Level* level : problem.levels()) {
    places.push_back(&level->objective);
    for (model::Row& row : level->rows) places.push_back(&row.value);
  }
  for (model::Dual& dual : problem.duals) places.push_back(&dual.value);
  std::vector<model::Expr> functions;
  functions.reserve(places.size());
  for (const model::Expr* place : places) functions.push_back(*place);
  functions = change(functions);
  for (std::size_t k = 0; k < places.size(); ++k) *places[k] = functions[k];
}

model::Problem with_integers_at(const model::Problem& problem, const std::vector<Rational>& x) {
  model::Problem held = problem;
  rewrite_functions(held, [&](std::span<const model::Expr> functions) {
    return model::substitute(held.graph, functions, [&](std::size_t i) {
      const bool integer = i < problem.n() && problem.leader.variables[i].integer;
      return integer ? held.graph.rational(x[i]) : held.graph.variable(i);
    });
  });
  return held;
}

std::optional<model::Problem> with_integers_held(const model::Problem& problem,
                                                 const Witness& witness) {
  if (!problem.has_integers() || witness.coordinates.size() < problem.n()) return std::nullopt;
  std::vector<Rational> x;
  for (std::size_t i = 0; i < problem.n(); ++i) {
    const Coordinate& entry = witness.coordinates[i];
    const bool whole = entry.kind == Coordinate::Kind::rational && numeric::is_integer(entry.value);
    if (problem.leader.variables[i].integer && !whole) return std::nullopt;
    x.push_back(entry.value);
  }
  return with_integers_at(problem, x);
}

}  // namespace bicert::verifier
