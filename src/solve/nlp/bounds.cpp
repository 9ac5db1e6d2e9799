#include "solve/nlp/bounds.hpp"

#include <algorithm>
#include <cmath>

#include "numeric/interval.hpp"

namespace bicert::solver::search {
namespace {

/// Bounds are sought up to sinh(20), about 2e8, and to four digits.
constexpr double farthest_level = 20;
constexpr int bisections = 20;
/// Each bound takes twenty passes over the model, so only a small one gets them.
constexpr std::size_t max_bounded_variables = 40, max_bounded_nodes = 5000;

using numeric::Interval;

/// Shows that some rows cannot hold on a box.
class Refuter {
 public:
  Refuter(const model::Graph& graph, const std::vector<model::Row>& rows)
      : tape_(graph, tests_of(rows)), values_(tape_), rows_(rows) {}

  /// A number t with `sign` * variable i <= t wherever the rows hold in the box; maybe infinite.
  double reach(std::vector<Interval> box, std::size_t i, double sign) {
    const auto is_past = [&](double level) {
      const double t = std::sinh(level);
      box[i] = sign > 0 ? Interval(t, numeric::infinity) : Interval(-numeric::infinity, -t);
      return refutes(box);
    };
    // Bisection on a scale that is linear near zero and logarithmic far from it.
    double inside = -farthest_level;
    double outside = farthest_level;
    if (!is_past(outside) || is_past(inside)) return numeric::infinity;
    for (int step = 0; step < bisections; ++step) {
      const double middle = (inside + outside) / 2;
      (is_past(middle) ? outside : inside) = middle;
    }
    return std::sinh(outside);
  }

 private:
  static std::vector<model::Expr> tests_of(const std::vector<model::Row>& rows) {
    std::vector<model::Expr> values(rows.size());
    std::ranges::transform(rows, values.begin(), &model::Row::value);
    return values;
  }

  bool refutes(const std::vector<Interval>& box) {
    values_.run(box.data());
    for (std::size_t j = 0; j < rows_.size(); ++j) {
      if (values_[j].lower() > 0 || (rows_[j].equality && values_[j].upper() < 0)) return true;
    }
    return false;
  }

  model::Tape tape_;
  model::Evaluator<Interval> values_;
  const std::vector<model::Row>& rows_;
};

}  // namespace

Box stated_bounds(const model::Problem& problem) {
  const std::size_t size = problem.n() + problem.m();
  std::vector<model::Expr> values;
  std::vector<std::pair<std::size_t, bool>> bounded;  // the variable, and whether it is fixed
  for (const model::Level* level : problem.levels()) {
    for (const model::Row& row : level->rows) {
      if (problem.graph.degree(row.value) != 1) continue;
      const std::vector<std::size_t> variables = problem.graph.variables(row.value);
      if (variables.size() != 1 || (level == &problem.leader && variables[0] >= problem.n())) {
        continue;
      }
      values.push_back(row.value);
      bounded.emplace_back(variables[0], row.equality);
    }
  }
  const model::Tape tape(problem.graph, values);
  model::Evaluator<double> at_zero(tape);
  model::Evaluator<double> at_one = at_zero;
  at_zero.run(Vector(size, 0.0).data());
  at_one.run(Vector(size, 1.0).data());
  Box box{Vector(size, -numeric::infinity), Vector(size, numeric::infinity)};
  for (std::size_t k = 0; k < values.size(); ++k) {
    const auto [i, fixed] = bounded[k];
    const double slope = at_one[k] - at_zero[k];
    const double limit = 0.0 - at_zero[k] / slope;
    if (!std::isfinite(limit)) continue;
    if (fixed || slope < 0) box.lower[i] = std::max(box.lower[i], limit);
    if (fixed || slope > 0) box.upper[i] = std::min(box.upper[i], limit);
  }
  return box;
}

Box implied_bounds(const model::Problem& problem) {
  Box box = stated_bounds(problem);
  const std::size_t size = box.lower.size();
  if (size > max_bounded_variables || problem.graph.size() > max_bounded_nodes) return box;
  std::vector<model::Row> all_rows =
      problem.uses_duals ? std::vector<model::Row>() : problem.leader.rows;
  all_rows.insert(all_rows.end(), problem.g().begin(), problem.g().end());
  Refuter for_x(problem.graph, all_rows);
  Refuter for_y(problem.graph, problem.g());
  std::vector<Interval> ranges(size);
  for (std::size_t i = 0; i < size; ++i) ranges[i] = {box.lower[i], box.upper[i]};
  for (int pass = 0; pass < 2; ++pass) {
    for (std::size_t i = 0; i < size; ++i) {
      Refuter& refuter = i < problem.n() ? for_x : for_y;
      if (std::isinf(box.lower[i])) box.lower[i] = -refuter.reach(ranges, i, -1);
      if (std::isinf(box.upper[i])) box.upper[i] = refuter.reach(ranges, i, 1);
      ranges[i] = {box.lower[i], box.upper[i]};
    }
  }
  return box;
}

}  // namespace bicert::solver::search
