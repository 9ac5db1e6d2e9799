#include "solve/refine/rational_point.hpp"

#include <algorithm>

#include "model/calculus.hpp"
#include "numeric/linear/elimination.hpp"
#include "verify/point/values.hpp"

namespace bicert::solver {
namespace {

using numeric::Real;

/// Enough for a dense system of about 150 unknowns, or a network of thousands.
constexpr long exact_solve_work = 10'000'000;

/// The draft's equations in its unknowns alone.
std::vector<model::Expr> in_unknowns(const Draft& draft, model::Graph& graph) {
  return model::substitute(graph, draft.expressions(draft.witness.equations), [&](std::size_t i) {
    const verifier::Coordinate& own = draft.witness.coordinates[i];
    if (own.kind == Draft::Kind::unknown) return graph.variable(i);
    const model::Expr value = graph.rational(own.value);
    return own.kind == Draft::Kind::rational ? value
                                             : graph.multiply(value, graph.variable(own.of));
  });
}

/// The slopes, and after them the right side; nothing unless all are rational constants.
std::optional<numeric::Row> affine_row(model::Graph& graph, model::Expr e,
                                       verifier::Values& at_zero, std::size_t size) {
  if (graph.degree(e) > 1) return std::nullopt;
  numeric::Row row;
  for (const auto& [i, slope] : model::gradient(graph, e)) numeric::append(row, i, at_zero(slope));
  numeric::append(row, size, -at_zero(e));
  const auto is_exact = [](const numeric::Entry& entry) { return entry.value.is_exact(); };
  return std::ranges::all_of(row, is_exact) ? std::optional(row) : std::nullopt;
}

bool fix_once(Draft& draft, numeric::Budget& budget) {
  const std::size_t size = draft.layout().size();
  model::Graph& graph = draft.catalogue->graph;
  const std::vector<model::Expr> equations = in_unknowns(draft, graph);
  verifier::Values at_zero =
      verifier::Values::at(graph, numeric::double_bits, std::vector<Real>(size), budget.deadline());
  numeric::Matrix system{size, {}};
  std::vector<std::size_t> affine;
  for (std::size_t k = 0; k < equations.size(); ++k) {
    if (auto row = affine_row(graph, equations[k], at_zero, size)) {
      system.rows.push_back(std::move(*row));
      affine.push_back(k);
    }
  }
  const numeric::Elimination whole(system, budget);
  if (affine.empty() || !whole.has_independent_rows() || budget.exhausted()) return false;
  const std::optional<numeric::Matrix> directions = whole.null_space(budget);
  if (!directions) return false;
  std::vector<bool> open(size);
  for (const numeric::Row& direction : directions->rows) {
    for (const numeric::Entry& entry : direction) open[entry.column] = true;
  }
  // The equations that stay are those that still have a pivot among the open unknowns.
  for (numeric::Row& row : system.rows) {
    std::erase_if(row, [&](const auto& e) { return e.column == size || !open[e.column]; });
  }
  const numeric::Elimination rest(std::move(system), budget);
  const std::vector<std::size_t> spent = rest.other_rows();
  if (!rest.rank_is_exact() || spent.empty()) return false;

  const numeric::Row solution = whole.solution(size);
  std::vector<verifier::Coordinate> coordinates = draft.witness.coordinates;
  for (std::size_t i = 0; i < size; ++i) {
    verifier::Coordinate& own = coordinates[i];
    const bool multiple = own.kind == Draft::Kind::multiple;
    if (own.kind == Draft::Kind::rational || open[multiple ? own.of : i]) continue;
    const Real* value = numeric::find(solution, multiple ? own.of : i);
    if (value != nullptr && !value->is_exact()) return false;
    const Rational exact = value != nullptr ? value->exact() : Rational(0);
    own = {Draft::Kind::rational, multiple ? Rational(own.value * exact) : exact, 0};
  }
  draft.witness.coordinates = std::move(coordinates);
  std::vector<bool> is_spent(equations.size());
  for (const std::size_t k : spent) is_spent[affine[k]] = true;
  std::vector<verifier::EquationName> kept;
  for (std::size_t k = 0; k < equations.size(); ++k) {
    if (!is_spent[k]) kept.push_back(std::move(draft.witness.equations[k]));
  }
  draft.witness.equations = std::move(kept);
  if (draft.witness.equations.empty()) draft.witness.radius = 0;
  return true;
}

}  // namespace

void fix_rational_unknowns(Draft& draft, const numeric::Deadline& deadline) {
  numeric::Budget budget(exact_solve_work, deadline);
  while (!draft.witness.equations.empty() && fix_once(draft, budget)) {
  }
}

}  // namespace bicert::solver
