#include "solve/search/smooth_form.hpp"

#include <algorithm>
#include <cmath>

#include "model/calculus.hpp"

namespace bicert::solver::search {
namespace {

using model::Expr;
using model::Graph;
using model::Level;

/// Puts the graph's variable i at `place[i]`.
void renumber(Graph& graph, Level& level, const std::vector<std::size_t>& place) {
  const std::vector<Expr> roots = model::substitute(
      graph, values_of(level), [&](std::size_t i) { return graph.variable(place[i]); });
  level.objective = roots[0];
  for (std::size_t j = 0; j < level.rows.size(); ++j) level.rows[j].value = roots[j + 1];
}

}  // namespace

SmoothForm::SmoothForm(const model::Problem& original)
    : problem_(original), n_(original.n()), m_(original.m()) {
  Graph& graph = problem_.graph;
  for (Level* level : {&problem_.leader, &problem_.follower}) {
    level->rows = model::merge_rows(graph, level->rows).rows;
  }
  const Box bounds = stated_bounds(problem_);
  const std::vector<Expr> more_x = lift_level(graph, problem_.leader, bounds, 0, n_ + m_);
  const std::vector<Expr> more_y =
      lift_level(graph, problem_.follower, bounds, n_, n_ + m_ + more_x.size());
  if (more_x.empty() && more_y.empty()) return;

  // The graph has x, y, more x, more y; the problem wants x, more x, y, more y.
  std::vector<std::size_t> place(problem_.n() + problem_.m());
  std::vector<Expr> definitions(place.size());
  for (std::size_t i = 0; i < place.size(); ++i) {
    const std::size_t added = i - n_ - m_;
    if (i < n_ + m_) {
      place[i] = i < n_ ? i : i + more_x.size();
      definitions[place[i]] = graph.variable(i);
    } else {
      place[i] = added < more_x.size() ? n_ + added : i;
      definitions[place[i]] = added < more_x.size() ? more_x[added] : more_y[added - more_x.size()];
    }
  }
  definitions_ = model::Tape(graph, definitions);
  renumber(graph, problem_.leader, place);
  renumber(graph, problem_.follower, place);
}

Vector SmoothForm::lift(const Vector& original) const {
  if (definitions_.outputs().empty()) return original;
  model::Evaluator<double> values(definitions_);
  values.run(original.data());
  Vector lifted(definitions_.outputs().size());
  for (std::size_t i = 0; i < lifted.size(); ++i) {
    lifted[i] = std::isfinite(values[i]) ? values[i] : 1;
  }
  return lifted;
}

void SmoothForm::redefine_leader(Vector& lifted) const {
  if (problem_.n() == n_) return;
  const Vector defined = lift(drop(lifted));
  std::copy(defined.data() + n_, defined.data() + problem_.n(), lifted.data() + n_);
}

Vector SmoothForm::drop(const Vector& lifted) const {
  Vector original(lifted.data(), lifted.data() + n_);
  original.insert(original.end(), lifted.data() + problem_.n(), lifted.data() + problem_.n() + m_);
  return original;
}

}  // namespace bicert::solver::search
