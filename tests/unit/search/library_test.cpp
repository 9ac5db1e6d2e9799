// The search on BOLIB, against the best values on record, also after a change of variables.
#include <nlohmann/json.hpp>

#include "model/calculus.hpp"
#include "models.hpp"
#include "solve/nlp/sampling.hpp"

namespace bicert::search_test {
namespace {

/// The same problem in variables t' with t = a (t' + b), 1/10 <= a <= 10, and its rows reversed.
model::Problem disguised(model::Problem problem, solver::search::Random& random) {
  model::Graph& graph = problem.graph;
  std::vector<model::Expr> images;
  for (model::Level* level : problem.levels()) {
    for (model::Variable& variable : level->variables) {
      const auto hundredths = [&](double value) {
        return graph.rational(numeric::fraction(std::lround(100 * value), 100));
      };
      const model::Expr a = hundredths(std::pow(10, 2 * random.uniform() - 1));
      const model::Expr b = hundredths(10 * random.uniform() - 5);
      images.push_back(graph.multiply(a, graph.add(graph.variable(images.size()), b)));
      variable.start = graph.subtract(graph.divide(variable.start, a), b);
    }
  }
  const auto change = [&](model::Expr& e) {
    e = model::substitute(graph, std::span(&e, 1), [&](std::size_t i) { return images[i]; })[0];
  };
  for (model::Level* level : problem.levels()) {
    change(level->objective);
    for (model::Row& row : level->rows) change(row.value);
    std::ranges::reverse(level->rows);
  }
  return problem;
}

class Library : public testing::TestWithParam<bool> {};

TEST_P(Library, ReachesTheBestValuesOnRecord) {
  std::ifstream file("../shared/data/bolib.json");
  if (!file) GTEST_SKIP() << "the records in ../shared are absent";
  solver::search::Random random(1);
  int reached = 0;
  std::string missed;
  for (const nlohmann::json& record : nlohmann::json::parse(file)) {
    if (record["F_best"].is_null()) continue;
    const auto name = record["name"].get<std::string>();
    model::Problem problem = from_file("problems/bolib/" + name + ".blp");
    if (GetParam()) problem = disguised(problem, random);
    const solver::BilevelResult result = search_only(problem);
    const auto best = record["F_best"].get<double>();
    const double value = result.solution ? result.solution->value : INFINITY;
    // A far lower value would be an infeasible point, except where the record is known to be weak.
    const bool weak_record = name == "LuDebSinha2016a" || name == "LuDebSinha2016c";
    const double tolerance = 1e-3 * std::max(1.0, std::abs(best));
    EXPECT_TRUE(weak_record || value >= best - tolerance) << name << ": " << value;
    if (value <= best + tolerance) {
      ++reached;
    } else {
      missed += " " + name;
    }
  }
  EXPECT_GE(reached, GetParam() ? 118 : 120) << "missed:" << missed;
}

INSTANTIATE_TEST_SUITE_P(Search, Library, testing::Bool(),
                         [](const auto& info) { return info.param ? "Disguised" : "AsWritten"; });

}  // namespace
}  // namespace bicert::search_test
