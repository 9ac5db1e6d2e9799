#include "solve/nlp/smooth_form.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/calculus.hpp"

namespace bicert::solver::search {
namespace {

using model::Expr;
using model::Graph;
using model::Level;

/// Puts the graph's variable i at `place[i]`.
void renumber(Graph& graph, Level& level, const std::vector<std::size_t>& place) {
  const std::vector<Expr> roots = model::substitute(
      graph, functions_of(level), [&](std::size_t i) { return graph.variable(place[i]); });
  level.objective = roots[0];
  for (std::size_t j = 0; j < level.rows.size(); ++j) level.rows[j].value = roots[j + 1];
}

model::MergedRows as_written(const std::vector<model::Row>& rows) {
  model::MergedRows same{rows, Indices(rows.size()), {}};
  std::iota(same.source.begin(), same.source.end(), 0);
  same.opposite.resize(rows.size());
  return same;
}

}  // namespace

SmoothForm::SmoothForm(const model::Problem& original)
    : problem_(original),
      n_(original.n()),
      m_(original.m()),
      q_(original.q()),
      follower_rows_(original.uses_duals ? as_written(original.g())
                                         : model::merge_rows(original.graph, original.g())) {
  Graph& graph = problem_.graph;
  problem_.duals.clear();
  problem_.leader.rows = model::merge_rows(graph, problem_.leader.rows).rows;
  problem_.follower().rows = follower_rows_.rows;
  Box bounds = stated_bounds(problem_);
  for (std::size_t j = 0; j < q_ && original.uses_duals; ++j) {
    bounds.lower.push_back(original.g()[j].equality ? -INFINITY : 0);
    bounds.upper.push_back(INFINITY);
  }
  const std::size_t written = bounds.lower.size();
  NamedSums named;
  const std::vector<Expr> more_y =
      lift_level(graph, problem_.follower(), bounds, n_, written, named);
  const std::vector<Expr> more_x =
      lift_level(graph, problem_.leader, bounds, 0, written + more_y.size(), named);
  if (more_x.empty() && more_y.empty()) return;

  // The graph has x, y, w, more y, more x; the problem wants x, more x, y, more y, w.
  const std::size_t size = problem_.n() + problem_.m();
  Indices place;
  std::vector<Expr> definitions(size);
  const auto put = [&](std::size_t index, Expr definition) {
    place.push_back(index);
    if (index < size) definitions[index] = definition;
  };
  for (std::size_t i = 0; i < written; ++i) {
    put(i < n_ ? i : i + more_x.size() + (i < n_ + m_ ? 0 : more_y.size()), graph.variable(i));
  }
  for (std::size_t k = 0; k < more_y.size(); ++k) put(problem_.n() + m_ + k, more_y[k]);
  for (std::size_t k = 0; k < more_x.size(); ++k) put(n_ + k, more_x[k]);
  definitions_ = model::Tape(graph, definitions);
  renumber(graph, problem_.leader, place);
  renumber(graph, problem_.follower(), place);
}

Vector SmoothForm::lift(Vector original, std::span<const double> multipliers) const {
  if (definitions_.outputs().empty()) return original;
  if (problem_.uses_duals) {
    original.insert(original.end(), multipliers.begin(), multipliers.end());
    original.resize(n_ + m_ + q_);
  }
  model::Evaluator<double> values(definitions_);
  values.run(original.data());
  Vector lifted(definitions_.outputs().size());
  for (std::size_t i = 0; i < lifted.size(); ++i) {
    lifted[i] = std::isfinite(values[i]) ? values[i] : 1;
  }
  return lifted;
}

Vector SmoothForm::lift_multipliers(std::span<const double> written) const {
  Vector lifted;
  if (written.empty() || problem_.q() > follower_rows_.rows.size()) return lifted;
  for (std::size_t k = 0; k < problem_.q(); ++k) {
    lifted.push_back(written[follower_rows_.source[k]]);
    if (const auto& opposite = follower_rows_.opposite[k]) {
      lifted.back() += written[opposite->row] * opposite->factor.get_d();
    }
  }
  return lifted;
}

Vector SmoothForm::drop_multipliers(const Vector& lifted) const {
  return unmerged(lifted, follower_rows_, q_, [](const model::Rational& r) { return r.get_d(); });
}

void SmoothForm::redefine_leader(Vector& lifted, const Vector& multipliers) const {
  if (problem_.n() == n_) return;
  const Vector defined = lift(drop(lifted), multipliers);
  std::copy(defined.data() + n_, defined.data() + problem_.n(), lifted.data() + n_);
}

Vector SmoothForm::drop(const Vector& lifted) const {
  Vector original(lifted.data(), lifted.data() + n_);
  original.insert(original.end(), lifted.data() + problem_.n(), lifted.data() + problem_.n() + m_);
  return original;
}

}  // namespace bicert::solver::search
