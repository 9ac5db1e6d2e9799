#include "solve/follower/local/follower_model.hpp"

namespace bicert::solver::search {
namespace {

using model::Expr;
using model::Graph;

/// Random points at which the follower's curvature is looked at. Each costs a factorization.
constexpr std::size_t max_densely_probed = 200, many_probes = 32, few_probes = 4;
/// All those looks together take about a tenth of a second; each has an overhead.
constexpr std::size_t probing_instructions = 100'000'000, instructions_per_probe = 100;

Vector start_of(const model::Problem& problem) {
  std::vector<Expr> starts;
  for (const model::Level* level : problem.levels()) {
    for (const model::Variable& variable : level->variables) starts.push_back(variable.start);
  }
  Vector start = model::constant_values<double>(problem.graph, starts);
  std::ranges::replace_if(
      start, [](double value) { return !std::isfinite(value); }, 1.0);
  return start;
}

Program follower_program(const model::Problem& problem, const numeric::Deadline& deadline) {
  Graph graph = problem.graph;
  const std::vector<Expr> values = functions_of(problem.follower());
  return {graph,       values[0],   std::span(values).subspan(1),
          problem.n(), problem.m(), problem.n() + problem.m(),
          deadline};
}

/// Tests the Hessians of a program's functions at single points.
class CurvatureProbe {
 public:
  explicit CurvatureProbe(const Program& program)
      : program_(program),
        evaluator_(program.derivatives),
        matrix_(make_step_matrix(program)),
        derivatives_(program.column.size() + program.hessian.size()) {}

  /// Whether `weight` times function k is clearly not convex at `point`.
  bool bends_down(Vector point, std::size_t k, double weight) {
    point.resize(program_.width + program_.rows + 1);
    point[program_.width + k] = weight;
    evaluator_.run(point.data());
    double size = 0;
    for (std::size_t i = program_.column.size(); i < derivatives_.size(); ++i) {
      derivatives_[i] = evaluator_[i];
      size += std::abs(derivatives_[i]);
    }
    if (size == 0 || !std::isfinite(size)) return false;
    matrix_->assemble(derivatives_, Vector(program_.rows));
    Vector step(program_.unknowns);
    return !matrix_->solve(Vector(step.size(), tolerance * size), std::vector<char>(step.size()),
                           Vector(step.size()), step);
  }

 private:
  const Program& program_;
  model::Evaluator<double> evaluator_;
  std::unique_ptr<StepMatrix> matrix_;
  Vector derivatives_;
};

}  // namespace

FollowerModel::FollowerModel(const model::Problem& original, const numeric::Deadline& deadline)
    : form(original),
      problem(form.problem()),
      n(problem.n()),
      m(problem.m()),
      p(problem.p()),
      q(problem.q()),
      bounds(implied_bounds(problem)),
      start(form.lift(start_of(original))),
      leader_values(problem.graph, functions_of(problem.leader)),
      follower(follower_program(problem, deadline)),
      deadline_(deadline) {
  for (std::size_t i = 0; i < n; ++i) {
    if (!is_integer(i)) continue;
    integers.push_back(i);
    bounds.lower[i] = std::ceil(bounds.lower[i] - tolerance);
    bounds.upper[i] = std::floor(bounds.upper[i] + tolerance);
  }
  for (const model::Row& row : problem.g()) {
    follower_senses.push_back(row.equality ? Sense::zero : Sense::at_most_zero);
    const std::vector<std::size_t> variables = problem.graph.variables(row.value);
    moving_set = moving_set || (!variables.empty() && variables[0] < n);
  }
  if (!follower.usable) return;
  for (const model::Row& row : problem.g()) {
    curved_set = curved_set || problem.graph.degree(row.value) > 1;
  }
  probe_follower();
}

Vector FollowerModel::point_at(std::span<const double> x, std::span<const double> y,
                               std::span<const double> multipliers) const {
  Vector point = form.drop(start);
  std::ranges::copy(x, point.begin());
  std::ranges::copy(y, point.data() + x.size());
  round_integers(point);
  return form.lift(std::move(point), multipliers);
}

void FollowerModel::round_integers(Vector& point) const {
  for (const std::size_t i : integers) point[i] = bounds.nearest(i, std::round(point[i])) + 0.0;
}

void FollowerModel::probe_follower() {
  Random random(1);
  std::vector<Vector> points =
      sample(bounds, start, n + m <= max_densely_probed ? many_probes : few_probes, random);
  for (Vector& point : points) point = form.lift(form.drop(point));
  model::Evaluator<double> values(follower.values);
  Vector changes;
  for (std::size_t k = 1; k < points.size(); ++k) {
    Vector moved = points[k];
    values.run(moved.data());
    const double before = values[0];
    std::copy_n(points[k - 1].data() + n, m, moved.data() + n);
    values.run(moved.data());
    const double change = std::abs(values[0] - before);
    if (change > 0) changes.push_back(change);
  }
  std::ranges::sort(changes);
  if (!changes.empty()) follower_unit = std::min(1.0, changes[changes.size() / 2]);

  // A kink that is left in y is one that bends the wrong way.
  const Graph& graph = problem.graph;
  const std::vector<Expr> functions = functions_of(problem.follower());
  for (const Expr e : graph.reachable(functions)) {
    if (is_kink(graph, e) && graph.variables(e).back() >= n) convex = false;
  }
  if (follower.hessian.empty()) return;
  CurvatureProbe probe(follower);
  std::size_t probes_left =
      probing_instructions / (follower.derivatives.instructions().size() + instructions_per_probe);
  for (const Vector& point : points) {
    for (std::size_t k = 0; k <= q && convex && probes_left > 0 && !deadline_.expired(); ++k) {
      if (graph.degree(functions[k]) <= 1) continue;
      const bool equality = k > 0 && follower_senses[k - 1] == Sense::zero;
      convex = !probe.bends_down(point, k, 1) && !(equality && probe.bends_down(point, k, -1));
      --probes_left;
    }
  }
}

}  // namespace bicert::solver::search
