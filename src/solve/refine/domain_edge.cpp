#include "solve/refine/domain_edge.hpp"

#include <algorithm>
#include <array>

#include "model/tape.hpp"
#include "numeric/interval.hpp"

namespace bicert::solver {
namespace {

/// Relative moves, from one unit in the last place to about 1e-13.
constexpr std::array<double, 5> nudges = {0x1p-52, 0x1p-51, 0x1p-49, 0x1p-47, 0x1p-44};

using numeric::Interval;

/// The functions of one level that are not defined everywhere.
class PartialFunctions {
 public:
  PartialFunctions(const model::Graph& graph, const model::Level& level) {
    std::vector<model::Expr> functions{level.objective};
    for (const model::Row& row : level.rows) functions.push_back(row.value);
    std::erase_if(functions, [&](model::Expr e) { return graph.is_total(e); });
    tape_ = model::Tape(graph, functions);
  }

  bool evaluate_in_double(const std::vector<double>& point) const {
    return holds(point, [](double value) { return !std::isnan(value); });
  }

  bool are_surely_defined(const std::vector<double>& point) const {
    return holds(std::vector<Interval>(point.begin(), point.end()),
                 [](const Interval& value) { return value.domain() <= numeric::Domain::defined; });
  }

 private:
  template <class T, class Test>
  bool holds(const std::vector<T>& point, Test test) const {
    model::Evaluator<T> evaluator(tape_);
    evaluator.run(point.data());
    for (std::size_t i = 0; i < tape_.outputs().size(); ++i) {
      if (!test(evaluator[i])) return false;
    }
    return true;
  }

  model::Tape tape_;
};

}  // namespace

std::vector<numeric::Rational> inside_domains(const model::Problem& problem,
                                              std::vector<double> point) {
  point.resize(problem.n() + problem.m());
  if (problem.uses_duals) return {};
  if (!std::ranges::all_of(point, [](double entry) { return std::isfinite(entry); })) return {};
  const PartialFunctions leader(problem.graph, problem.leader);
  const PartialFunctions follower(problem.graph, problem.follower());
  // At such an edge f is often steep, so y stays the best reply only if it moves no more than it
  // must.
  const auto is_inside = [&] {
    return leader.are_surely_defined(point) && follower.evaluate_in_double(point);
  };
  if (is_inside()) return {};
  for (const double size : nudges) {
    for (double& entry : point) {
      const double original = entry;
      for (const double sign : {1, -1}) {
        entry = original + sign * size * std::abs(original);
        if (is_inside()) return {point.begin(), point.end()};
      }
      entry = original;
    }
  }
  return {};
}

}  // namespace bicert::solver
