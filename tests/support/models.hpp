// Reading models in tests, and seeing what was read.
#pragma once

#include <fmt/format.h>

#include <string>
#include <vector>

#include "model/read/reader.hpp"
#include "model/tape.hpp"

namespace bicert::test {

inline double value_at(const model::Graph& graph, model::Expr e, const std::vector<double>& point) {
  const model::Tape tape(graph, {&e, 1});
  model::Evaluator<double> evaluator(tape);
  evaluator.run(point.data());
  return evaluator[0];
}

/// A level as "x:=1 | F=4 | cap<=-3 total==0": its starts, then its objective and rows at the point
/// where the problem's variables are 2, 3, 4, ...
inline std::string describe(const model::Problem& problem, const model::Level& level) {
  std::vector<double> point(problem.n() + problem.m());
  for (std::size_t i = 0; i < point.size(); ++i) point[i] = static_cast<double>(i + 2);
  const auto show = [&](model::Expr e) {
    return fmt::format("{:.10g}", value_at(problem.graph, e, point) + 0.0);
  };
  std::string text;
  for (const auto& variable : level.variables)
    text += variable.name + ":=" + show(variable.start) + " ";
  text += "| " + level.objective_name + "=" + show(level.objective) + " |";
  for (const auto& row : level.rows)
    text += " " + row.name + (row.equality ? "==" : "<=") + show(row.value);
  return text;
}

inline std::string describe(std::string_view text, const model::Settings& settings = {}) {
  const model::Problem problem = model::read_model(text, "m.blp", settings).problem;
  std::string levels = describe(problem, problem.leader);
  for (const model::Level& follower : problem.followers) {
    levels += "\n" + (follower.name.empty() ? "" : follower.name + ": ");
    levels += describe(problem, follower);
  }
  return levels;
}

/// A model of x and y with the leader's `objective` on line 2, and `rest` in the follower's section
/// from line 4 on.
inline std::string model_with(const std::string& objective, const std::string& rest = "") {
  return "leader: var x; minimize F:\n" + objective + ";\nfollower: var y; minimize f: y;\n" + rest;
}

/// The message of the InputError that `action` throws, or "no error".
template <class Action>
std::string error_of(Action action) {
  try {
    action();
  } catch (const model::InputError& error) {
    return error.what();
  }
  return "no error";
}

}  // namespace bicert::test
