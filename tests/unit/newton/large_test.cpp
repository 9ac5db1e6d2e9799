// Models large enough for the sparse factorization.
#include "runs.hpp"
#include "solve/newton/system.hpp"

namespace bicert::solver {
namespace {

/// `more` ends the follower's objective.
std::string chain(int length, const std::string& more = "") {
  std::string text = model::read_text_file("tests/benchmarks/chain.blp");
  text.insert(text.rfind(';'), more);
  return text.replace(text.find("200"), 3, std::to_string(length));
}

TEST(Large, TheChainTakesFewFullStepsAtLambda1) {
  const ZeroResult result = Loaded(chain(2000)).run(1);
  EXPECT_EQ(result.status, ZeroStatus::converged);
  EXPECT_LE(result.iterations, 12);
}

TEST(Large, TheChainConvergesAtLambda16) {
  const ZeroResult result = Loaded(chain(2000)).run(16, traced());
  EXPECT_EQ(result.status, ZeroStatus::converged);
  EXPECT_TRUE(took(result, Direction::proximal));
}

TEST(Large, DenseRowsSharedVariablesAndSharedSumsKeepTheMatrixSparse) {
  for (const char* more :
       {"; subject to budget: sum {i in 1..K} y[i] <= K/4",
        "; subject to total: sum {i in 1..K} y[i] = K/4", "+ sum {i in 1..K} (y[i] - x[1]/K)^2",
        "+ (sum {i in 1..K} y[i])^2 / K",
        "+ K * exp(sum {i in 1..K} y[i] / K) * exp(sum {i in 1..K} y[i]^2 / K)"}) {
    SCOPED_TRACE(more);
    const Loaded model(chain(600, more));
    EXPECT_LT(model.system.compiled().pattern.size(), 10 * model.system.compiled().size);
    EXPECT_EQ(model.run(1).status, ZeroStatus::converged);
  }
}

// y_i = x / (K + 1) solves y_i + sum y = x. A wrong link would need more than one step.
TEST(Large, ALinkGivesTheExactNewtonStepInEveryPrecision) {
  const Loaded model(R"(
    leader: var x; minimize F: (x - 2)^2;
    follower: var y {1..400};
      minimize f: sum {i in 1..400} (y[i]^2/2 - x*y[i]) + (sum {i in 1..400} y[i])^2 / 2;)");
  EXPECT_EQ(model.system.compiled().links, 2U);
  for (const auto& [precision, places] :
       {std::pair(Precision(), 8), {Precision::quad(), 24}, {Precision::multiple(200), 188}}) {
    ZeroOptions options;
    options.precision = precision;
    options.tolerance = tenth_to(places);
    const ZeroResult result = model.run(1, options);
    EXPECT_LT(abs(zero_of(result).y[17] - fraction(2, 401)), tenth_to(places));
    EXPECT_EQ(result.iterations, 1);
  }
}

TEST(Large, ASingularMatrixGetsLevenbergMarquardtSteps) {
  const Loaded model(R"(
    leader: var x; minimize F: (x - 2)^2;
    follower: var y {1..400}; minimize f: (sum {i in 1..400} y[i] - x)^2;)");
  const ZeroResult result = model.run(1, traced());
  EXPECT_NEAR(to_double(zero_of(result).y[17]), 2.0 / 400, 1e-8);
  EXPECT_TRUE(took(result, Direction::levenberg_marquardt));
  EXPECT_EQ(result.restarts, 0);
}

}  // namespace
}  // namespace bicert::solver
