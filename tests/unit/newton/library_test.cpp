// The paper's experiments on problems/bolib.
#include <filesystem>

#include "runs.hpp"

namespace bicert::solver {
namespace {

std::vector<Rational> lambdas() { return {fraction(1, 2), 1, 2, 4, 8, 16, 32, 64, 128}; }

TEST(Library, FewRunsFailAndMostConvergeFast) {
  int runs = 0;
  int failures = 0;
  std::vector<int> fast(lambdas().size());
  for (const auto& entry : std::filesystem::directory_iterator("problems/bolib")) {
    if (entry.path().extension() != ".blp") continue;
    const Loaded model(model::read_text_file(entry.path()));
    const std::vector<ZeroResult> results = find_zeros(model.system, lambdas());
    for (std::size_t k = 0; k < results.size(); ++k, ++runs) {
      const bool converged = results[k].status == ZeroStatus::converged;
      failures += static_cast<int>(!converged);
      fast[k] += static_cast<int>(converged && results[k].eoc.value_or(0) >= 1.5);
    }
  }
  EXPECT_EQ(runs, 1116);
  EXPECT_LE(failures, 25);
  for (const int count : fast) EXPECT_GE(count, 0.7 * 124);
}

TEST(Library, MacalHurter1997IsAsInTable1) {
  const Loaded model(file("bolib/MacalHurter1997"));
  for (const Method method : {Method::paper, Method::safeguarded}) {
    for (const auto& [lambda, F] : {std::pair(2, 81.26), {4, 81.30}, {8, 81.31}, {128, 81.33}}) {
      EXPECT_NEAR(model.run(lambda, traced(method)).leader_objective, F, 0.005);
    }
  }
}

/// The least distance from (x, y) to a zero, over the paper's values of lambda.
double nearest_zero(const Loaded& model, double x, double y) {
  double least = INFINITY;
  for (const ZeroResult& result : find_zeros(model.system, lambdas())) {
    const model::Point& zero = zero_of(result);
    least = std::min(least, std::hypot(to_double(zero.x[0]) - x, to_double(zero.y[0]) - y));
  }
  return least;
}

TEST(Library, CalamaiVicente1994aIsSolvedInEachCaseOfRho) {
  const std::string text = file("bolib/CalamaiVicente1994a");
  EXPECT_LT(nearest_zero(Loaded(text, {{"rho", "1.5"}}), 1.25, 0.25), 1e-6);
  const Loaded tie(text, {{"rho", "2"}});  // It has two solutions, with F = 1/4.
  EXPECT_LT(std::min(nearest_zero(tie, 0.5, 0.5), nearest_zero(tie, 1.5, 0.5)), 1e-6);
  EXPECT_LT(nearest_zero(Loaded(text, {{"rho", "3"}}), 0.5, 0.5), 1e-2);
}

// The zero is x = -c/2, y = x - c/lambda, so it tends to the solution x = y = -c/2.
TEST(Library, HenrionSurowiec2011IsSolvedForBothSignsOfC) {
  for (const int c : {-1, 1}) {
    const Loaded model(file("bolib/HenrionSurowiec2011"), {{"c", std::to_string(c)}});
    EXPECT_NEAR(nearest_zero(model, -c / 2.0, -c / 2.0), 1.0 / 128, 1e-9);
  }
}

TEST(Library, ARunThatNeedsContinuationIsTheSameAloneAndInASweep) {
  const Loaded model(file("bolib/ShimizuAiyoshi1981Ex2"));
  const ZeroResult alone = model.run(128, traced());
  const ZeroResult last = find_zeros(model.system, lambdas(), traced()).back();
  EXPECT_TRUE(took(alone, Direction::continuation) && took(alone, Direction::watchdog));
  EXPECT_EQ(zero_of(alone).x, zero_of(last).x);
  EXPECT_EQ(alone.iterations, last.iterations);
  EXPECT_EQ(alone.iterations, alone.trace.back().iteration);
}

}  // namespace
}  // namespace bicert::solver
