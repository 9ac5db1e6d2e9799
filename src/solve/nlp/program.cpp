#include "solve/nlp/program.hpp"

#include <algorithm>

#include "model/calculus.hpp"
#include "numeric/time_guard.hpp"

namespace bicert::solver::search {

using model::Expr;
using model::Partial;

namespace {
/// A program with more derivatives than this would not fit in memory, and is left unusable.
constexpr std::size_t max_entries = 4'000'000;
}  // namespace

Program::Program(model::Graph& graph, Expr objective, std::span<const Expr> row_values,
                 std::size_t first_unknown, std::size_t unknown_count, std::size_t variable_count,
                 const numeric::Deadline& deadline)
    : Program(first_unknown, unknown_count, variable_count, row_values.size()) {
  numeric::TimeGuard::run(deadline, [&] { compile(graph, objective, row_values); });
}

void Program::compile(model::Graph& graph, Expr objective, std::span<const Expr> row_values) {
  const auto is_unknown = [&](std::size_t v) { return v >= first && v < first + unknowns; };
  const auto is_free_of_unknowns = [&](Expr e) {
    return graph.is_constant(e) || std::ranges::none_of(graph.variables(e), is_unknown);
  };
  std::vector<Expr> functions{objective};
  functions.insert(functions.end(), row_values.begin(), row_values.end());

  std::vector<Expr> outputs;
  std::vector<std::vector<Expr>> lagrangian_gradient(unknowns);
  const auto must_stop = [&] {
    numeric::TimeGuard::step();
    return outputs.size() > max_entries;
  };
  start.push_back(0);
  for (std::size_t k = 0; k < functions.size(); ++k) {
    if (must_stop()) return;
    for (const Partial& partial : model::gradient(graph, functions[k])) {
      if (!is_unknown(partial.variable)) continue;
      column.push_back(partial.variable - first);
      outputs.push_back(partial.value);
      if (graph.is_constant(partial.value)) continue;
      lagrangian_gradient[column.back()].push_back(
          graph.multiply(graph.variable(width + k), partial.value));
    }
    start.push_back(column.size());
    if (k > 0) {
      is_bound.push_back(start[k + 1] == start[k] + 1 && is_free_of_unknowns(outputs.back()));
    }
  }
  for (std::uint32_t i = 0; i < unknowns; ++i) {
    if (lagrangian_gradient[i].empty()) continue;
    if (must_stop()) return;
    for (const Partial& partial : model::gradient(graph, graph.sum(lagrangian_gradient[i]))) {
      if (partial.variable < first || partial.variable > first + i) continue;
      hessian.push_back({i, static_cast<std::uint32_t>(partial.variable - first)});
      outputs.push_back(partial.value);
    }
  }
  values = model::Tape(graph, functions);
  derivatives = model::Tape(graph, outputs);
  usable = true;
}

}  // namespace bicert::solver::search
