#include "solve/search/kkt_model.hpp"

#include "model/calculus.hpp"
#include "numeric/time_guard.hpp"
#include "solve/nlp/tolerances.hpp"

namespace bicert::solver::search {
namespace {

using model::Expr;
using model::Graph;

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

}  // namespace

bool KktModel::suits_smoothing() const {
  constexpr std::size_t least_size = 100;  // below it a step on a piece costs no more
  return convex && follower.usable && !follower.hessian.empty() && !problem.uses_duals &&
         m + q > least_size;
}

bool KktModel::is_large() const {
  constexpr std::size_t least_size = 250;
  return suits_smoothing() && m + q > least_size && integers.empty();
}

const Program& KktModel::in_both(bool of_leader) const {
  const std::size_t k = of_leader ? 1 : 0;
  std::call_once(built_in_both_[k], [&] {
    Graph graph = problem.graph;
    const std::vector<Expr> values = functions_of(of_leader ? problem.leader : problem.follower());
    in_both_[k].emplace(graph, values[0], std::span(values).subspan(1), 0, n + m, n + m, deadline_);
  });
  return *in_both_[k];  // NOLINT(bugprone-unchecked-optional-access): set just above
}

const Program& KktModel::kkt(bool with_cuts) const {
  const std::size_t k = with_cuts ? 1 : 0;
  std::call_once(built_[k], [&] {
    const std::size_t cuts = k * cut_slots;
    if (!numeric::TimeGuard::run(
            deadline_, [&] { kkt_[k] = kkt_program(problem, curved_set, cuts, deadline_); })) {
      kkt_[k].emplace(0, n + m + q, n + (cuts + 1) * (m + q) + 1, p + 2 * q + m + 1 + cuts);
    }
  });
  return *kkt_[k];  // NOLINT(bugprone-unchecked-optional-access): set just above
}

}  // namespace bicert::solver::search
