// The two methods on small models: what they find, and how they stop.
#include <cfenv>

#include "runs.hpp"
#include "solve/newton/sparse_lu.hpp"

namespace bicert::solver {
namespace {

std::string quadratic() { return one_by_one("x^2 + y^2", "(x + y - 1)^2"); }

TEST(Method, FindsTheKnownZeroOfAQuadraticInOneFullStep) {
  const Loaded model(quadratic());
  for (const Method method : {Method::paper, Method::safeguarded}) {
    const ZeroResult result = model.run(3, traced(method));
    EXPECT_NEAR(to_double(zero_of(result).x[0]), 3.0 / 7, 1e-14);
    EXPECT_NEAR(to_double(multipliers_of(result).z[0]), 4.0 / 7, 1e-14);
    EXPECT_NEAR(result.leader_objective, 18.0 / 49, 1e-14);
    EXPECT_NEAR(result.follower_objective, 1.0 / 49, 1e-14);
    EXPECT_EQ(result.iterations, 1);
    EXPECT_TRUE(result.full_last_step);
    EXPECT_TRUE(result.notices.empty());
  }
}

TEST(Method, StartsAsInSection71) {
  const Loaded model(
      "leader: var x := 2; minimize F: x^2; subject to G: x + y <= 1;"
      "follower: var y := 5; minimize f: y^2; subject to g: x - y <= 0;");
  ZeroOptions options;
  options.tolerance = 1e6;
  const ZeroResult result = model.run(4, options);
  EXPECT_EQ(result.iterations, 0);
  EXPECT_FALSE(result.eoc);
  EXPECT_EQ(multipliers_of(result).z[0], 5);
  EXPECT_EQ(multipliers_of(result).u[0], 6);
  EXPECT_EQ(multipliers_of(result).v[0], 3);
  EXPECT_EQ(multipliers_of(result).w[0], 3);
}

TEST(Method, GivesAnEqualityAFreeMultiplier) {
  const Loaded model(
      "leader: var x; minimize F: (x - 1)^2;"
      "follower: var y; minimize f: y^2; subject to g: y = 2;");
  EXPECT_NEAR(to_double(multipliers_of(model.run(3)).w[0]), -4, 1e-12);
}

TEST(Method, AsPrintedTakesTheGradientWhereWIsSingular) {
  const ZeroResult result = Loaded(one_by_one("0", "(y - 3)^2")).run(1, traced(Method::paper));
  EXPECT_NEAR(to_double(zero_of(result).y[0]), 3, 1e-8);
  EXPECT_FALSE(took(result, Direction::newton));
  EXPECT_TRUE(took(result, Direction::gradient));
}

TEST(Method, ReportsTheOrderOfConvergenceOfItsLastResiduals) {
  const ZeroResult result = Loaded(one_by_one("(x - 2)^2", "exp(y) - x*y")).run(1, traced());
  ASSERT_GE(result.trace.size(), 3U);
  const auto log_of = [&](int back) {
    return std::log(to_double(result.trace.end()[-back].residual));
  };
  EXPECT_DOUBLE_EQ(result.eoc.value_or(0), std::max(log_of(2) / log_of(3), log_of(1) / log_of(2)));
  EXPECT_GT(result.eoc.value_or(0), 1.8);
}

TEST(Method, StallsWithoutAZeroAndSaysSo) {
  const Loaded model(one_by_one("x", "y"));
  for (const Method method : {Method::paper, Method::safeguarded}) {
    const ZeroResult result = model.run(1, traced(method));
    EXPECT_EQ(result.status, ZeroStatus::stalled);
    EXPECT_NE(result.message.find("no zero"), std::string::npos);
    EXPECT_FALSE(result.escalated);
    EXPECT_TRUE(result.point);
  }
}

TEST(Method, StopsAtItsLimitsWithThePointSoFar) {
  const Loaded model(one_by_one("x^8", "y^8"));
  ZeroOptions options = traced(Method::paper);
  options.iteration_limit = 3;
  EXPECT_EQ(model.run(1, options).status, ZeroStatus::iteration_limit);
  EXPECT_EQ(model.run(1, options).iterations, 3);
  options = {};
  options.deadline = numeric::Deadline(0);
  EXPECT_EQ(model.run(1, options).status, ZeroStatus::time_limit);
  EXPECT_TRUE(model.run(1, options).point);
}

// The derivative 1 + 1/y has a zero at y = -1, where the logarithm is undefined.
TEST(Domain, AZeroOfTheDerivativeOutsideItIsNoZero) {
  const ZeroResult result = Loaded(one_by_one("x^2", "y + log(y)")).run(1);
  EXPECT_NE(result.status, ZeroStatus::converged);
  EXPECT_GT(result.point.value_or(model::Point{{}, {0}, {}}).y[0], 0);
}

TEST(Domain, AStepThatLeavesItIsShortened) {
  for (const Method method : {Method::paper, Method::safeguarded}) {
    const ZeroResult result =
        Loaded(one_by_one("x^2", "y - log(y)", ":= 10")).run(1, traced(method));
    EXPECT_NEAR(to_double(zero_of(result).y[0]), 1, 1e-7);
    EXPECT_LT(result.trace.at(1).step, 1);
  }
}

TEST(Domain, AStartOutsideItIsMovedWithANotice) {
  const std::vector<std::tuple<std::string, std::string, double>> cases = {
      {"y - log(y - 1000)", "takes the logarithm of -999", 1001},
      {"-log(y - 7) - log(7.002 - y)", "takes the logarithm of -6", 7.001},
      {"y - 2*sqrt(y - 1)", "takes the square root of 0", 2},
      {"y + 1/(y - 1)", "divides by 0", 2},
      {"(y - 3)^1.5 - 3*y", "takes a non-integer power of -2", 7},
      {"exp(1000*y^20) + y^2", "too large", 0}};
  for (const auto& [f, cause, y] : cases) {
    SCOPED_TRACE(f);
    const ZeroResult result = Loaded(one_by_one("x^2", f)).run(1);
    EXPECT_NEAR(to_double(zero_of(result).y[0]), y, 1e-6);
    EXPECT_NE(result.notices.at(0).find(cause), std::string::npos) << result.notices.at(0);
  }
}

TEST(Domain, AnEmptyOneNamesTheFunctionAndItsPlace) {
  const ZeroResult result = Loaded(one_by_one("x^2", "log(-1 - y^2)")).run(1);
  EXPECT_EQ(result.status, ZeroStatus::undefined_start);
  EXPECT_FALSE(result.point);
  EXPECT_NE(result.message.find("the follower's objective f takes the logarithm of -2"),
            std::string::npos);
}

TEST(Options, OutOfRangeAreRefused) {
  const Loaded model(quadratic());
  EXPECT_THROW(model.run(0), model::InputError);
  EXPECT_THROW(model.run(numeric::power(10, 400)), model::InputError);
  std::vector<ZeroOptions> bad(3);
  bad[0].tolerance = 0;
  bad[1].precision = Precision::multiple(Precision::max_digits + 1);
  bad[2].start = model::Point{{1, 2}, {1}, {}};
  for (const ZeroOptions& options : bad) EXPECT_THROW(model.run(1, options), model::InputError);
}

TEST(Options, AStartWithMultipliersIsScaledToTheNewLambda) {
  const Loaded model(file("paper/example-6-3"));
  ZeroOptions options;
  options.start = model::Point{{0}, {0}, model::Multipliers{2, {0}, {0}, {2}, {1}}};
  const ZeroResult result = model.run(50, options);
  EXPECT_EQ(multipliers_of(result).v[0], 50);
  EXPECT_EQ(result.iterations, 0);
}

TEST(Environment, TheCallersRoundingModeNeitherMattersNorChanges) {
  const Loaded model(quadratic());
  const ZeroResult nearest = model.run(3);
  std::fesetround(FE_UPWARD);
  const ZeroResult upward = model.run(3);
  EXPECT_EQ(std::fegetround(), FE_UPWARD);
  std::fesetround(FE_TONEAREST);
  EXPECT_EQ(zero_of(nearest).x, zero_of(upward).x);
}

TEST(SparseLu, ReportsSingularAndUndefinedMatricesAtEverySize) {
  for (const std::uint32_t size : {2U, 500U}) {
    std::vector<Position> pattern{{0, 1}, {1, 0}};
    for (std::uint32_t i = 0; i < size; ++i) pattern.push_back({i, i});
    SparseLu lu(size, pattern);
    std::vector<double> values(pattern.size(), 1);
    std::vector<double> b(size, 1);
    EXPECT_FALSE(lu.factor(values));
    EXPECT_FALSE(lu.solve(b));
    EXPECT_EQ(lu.pivot_ratio(), 0);
    values[0] = NAN;
    EXPECT_FALSE(lu.factor(values));
    values[0] = 1 - 1e-13;
    EXPECT_TRUE(lu.factor(values));
    EXPECT_NEAR(lu.pivot_ratio(), 1e-13, 1e-15);
  }
}

}  // namespace
}  // namespace bicert::solver
