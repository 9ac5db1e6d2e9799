#include "solve/search/landscape.hpp"

#include "model/calculus.hpp"
#include "solve/search/tolerances.hpp"

namespace bicert::solver::search {
namespace {

using model::Expr;
using model::Graph;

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

Program kkt_program(const model::Problem& problem, bool curved_set, std::size_t cuts,
                    const numeric::Deadline& deadline) {
  Graph graph = problem.graph;
  const std::size_t n = problem.n();
  const std::size_t reply_size = problem.m() + problem.q();
  std::vector<Expr> rows;
  for (const model::Level* level : problem.levels()) {
    for (const model::Row& row : level->rows) rows.push_back(row.value);
  }
  std::vector<Expr> terms;
  std::vector<Expr> normalization{Graph::minus_one};
  for (std::size_t j = 0; j < problem.q(); ++j) {
    const Expr w = graph.variable(n + problem.m() + j);
    rows.push_back(graph.negate(w));
    if (!problem.g()[j].equality) normalization.push_back(w);
    terms.push_back(graph.multiply(w, problem.g()[j].value));
  }
  const Expr f = problem.f();
  const std::size_t last = n + (cuts + 1) * reply_size;
  const Expr lagrangian = graph.add(f, graph.sum(terms));
  const Expr weighted = graph.add(graph.multiply(graph.variable(last), f), graph.sum(terms));
  const std::size_t stationarity = rows.size();
  rows.resize(stationarity + problem.m(), Graph::zero);
  for (const model::Partial& partial : model::gradient(graph, weighted)) {
    if (partial.variable < n || partial.variable >= n + problem.m()) continue;
    rows[stationarity + partial.variable - n] = partial.value;
  }
  rows.push_back(curved_set ? graph.sum(normalization) : Graph::zero);
  for (std::size_t cut = 1; cut <= cuts; ++cut) {
    const auto at_rival = [&](std::size_t i) {
      return graph.variable(i < n ? i : i + cut * reply_size);
    };
    const Expr rival = model::substitute(graph, std::span(&lagrangian, 1), at_rival)[0];
    rows.push_back(graph.subtract(f, rival));
  }
  return {graph, problem.leader.objective, rows, 0, n + reply_size, last + 1, deadline};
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

Landscape::Landscape(const model::Problem& original, const numeric::Deadline& deadline)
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

Vector Landscape::point_at(std::span<const double> x, std::span<const double> y,
                           std::span<const double> multipliers) const {
  Vector point = form.drop(start);
  std::ranges::copy(x, point.begin());
  std::ranges::copy(y, point.data() + x.size());
  round_integers(point);
  return form.lift(std::move(point), multipliers);
}

void Landscape::round_integers(Vector& point) const {
  for (const std::size_t i : integers) point[i] = bounds.nearest(i, std::round(point[i])) + 0.0;
}

void Landscape::probe_follower() {
  Random random(1);
  std::vector<Vector> points = sample(bounds, start, n + m <= 200 ? 32 : 4, random);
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
  std::size_t probes_left = 100'000'000 / (follower.derivatives.instructions().size() + 100);
  for (const Vector& point : points) {
    for (std::size_t k = 0; k <= q && convex && probes_left > 0 && !deadline_.expired(); ++k) {
      if (graph.degree(functions[k]) <= 1) continue;
      const bool equality = k > 0 && follower_senses[k - 1] == Sense::zero;
      convex = !probe.bends_down(point, k, 1) && !(equality && probe.bends_down(point, k, -1));
      --probes_left;
    }
  }
}

bool Landscape::suits_smoothing() const {
  constexpr std::size_t least_size = 100;  // below it a step on a piece costs no more
  return convex && follower.usable && !follower.hessian.empty() && !problem.uses_duals &&
         m + q > least_size;
}

bool Landscape::is_large() const {
  constexpr std::size_t least_size = 250;
  return suits_smoothing() && m + q > least_size && integers.empty();
}

const Program& Landscape::in_both(bool of_leader) const {
  const std::size_t k = of_leader ? 1 : 0;
  std::call_once(built_in_both_[k], [&] {
    Graph graph = problem.graph;
    const std::vector<Expr> values = functions_of(of_leader ? problem.leader : problem.follower());
    in_both_[k].emplace(graph, values[0], std::span(values).subspan(1), 0, n + m, n + m, deadline_);
  });
  return *in_both_[k];  // NOLINT(bugprone-unchecked-optional-access): set just above
}

const Program& Landscape::kkt(bool with_cuts) const {
  const std::size_t k = with_cuts ? 1 : 0;
  std::call_once(built_[k],
                 [&] { kkt_[k] = kkt_program(problem, curved_set, k * cut_slots, deadline_); });
  return *kkt_[k];  // NOLINT(bugprone-unchecked-optional-access): set just above
}

}  // namespace bicert::solver::search
