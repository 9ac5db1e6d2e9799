// Runs in quad and multiprecision, and the models of problems/hard that need them.
#include <thread>

#include "runs.hpp"

namespace bicert::solver {
namespace {

ZeroOptions in(const Precision& precision, long places) {
  ZeroOptions options = traced();
  options.precision = precision;
  options.tolerance = tenth_to(places);
  return options;
}

/// Its zero has x = 1/10 and y^3 = x.
std::string cube_root() { return one_by_one("(x - 0.1)^2", "y^4/4 - x*y"); }

Rational cube_root_error(const ZeroResult& result) {
  return abs(numeric::power(zero_of(result).y[0], 3) - fraction(1, 10));
}

TEST(Precision, HoldsForConstantsToo) {
  const Loaded roots(cube_root());
  const Loaded angle(one_by_one("(x - sin(pi/6))^2", "(y - exp(log(3)))^2"));
  for (const auto& [precision, places] : {std::pair(Precision::quad(), 30),
                                          {Precision::multiple(100), 95},
                                          {Precision::multiple(Precision::max_digits), 9990}}) {
    const ZeroResult result = roots.run(2, in(precision, places));
    EXPECT_LT(cube_root_error(result), tenth_to(places));
    EXPECT_EQ(result.precision, precision);
    const ZeroResult other = angle.run(2, in(precision, places));
    EXPECT_LT(abs(zero_of(other).x[0] - fraction(1, 2)) + abs(zero_of(other).y[0] - 3),
              tenth_to(places));
  }
}

TEST(Precision, CorrectDigitsDoubleAtEachStep) {
  const ZeroResult result =
      Loaded(file("bolib/Outrata1990Ex2a")).run(1, in(Precision::multiple(200), 150));
  EXPECT_EQ(result.status, ZeroStatus::converged);
  int doublings = 0;
  for (std::size_t k = 1; k < result.trace.size(); ++k) {
    const Rational& before = result.trace[k - 1].residual;
    if (before > 1e-4) continue;
    EXPECT_LT(result.trace[k].residual, 10 * before * before + tenth_to(195));
    ++doublings;
  }
  EXPECT_GE(doublings, 5);
}

TEST(Precision, RisesByItselfToMeetASmallTolerance) {
  for (const Method method : {Method::paper, Method::safeguarded}) {
    ZeroOptions options = in({}, 400);
    options.method = method;
    const ZeroResult result = Loaded(cube_root()).run(2, options);
    EXPECT_LT(cube_root_error(result), tenth_to(400));
    EXPECT_TRUE(result.escalated && took(result, Direction::escalation));
    EXPECT_EQ(result.notices.at(0).find("the tolerance is too small for double"), 0U);
  }
}

// In double the residual is exactly 0 at the double next to 1/10, which is no zero to 1e-80.
TEST(Precision, AResidualThatIsZeroByRoundingIsNoSuccess) {
  const ZeroResult result = Loaded(one_by_one("x^2", "(y - 0.1)^2", ":= 0.1")).run(1, in({}, 80));
  EXPECT_LT(abs(zero_of(result).y[0] - fraction(1, 10)), tenth_to(80));
}

TEST(Precision, QuadTakesConstantsThatOverflowInDouble) {
  const ZeroResult result = Loaded(one_by_one("1e200*(x - 2)^2", "1e200*(y - x)^2")).run(1);
  EXPECT_NEAR(to_double(zero_of(result).y[0]), 2, 1e-14);
  EXPECT_TRUE(result.escalated);
}

TEST(Precision, ThreadsKeepTheirOwn) {
  const Loaded model(cube_root());
  const auto run = [&](int digits) {
    return zero_of(model.run(2, in(Precision::multiple(digits), digits - 5))).y;
  };
  std::vector<std::jthread> threads;
  for (const int digits : {40, 150, 600}) {
    threads.emplace_back([&run, digits, alone = run(digits)] {
      for (int k = 0; k < 30; ++k) EXPECT_EQ(run(digits), alone);
    });
  }
}

struct Hard {
  const char* name;
  double x;
  double y;  // its first entry
  Precision enough;
};

class HardModel : public testing::TestWithParam<Hard> {};

TEST_P(HardModel, FailsInDoubleAndIsSettledInHigherPrecision) {
  const Hard& hard = GetParam();
  const Loaded model(file(std::string("hard/") + hard.name));
  ZeroOptions options;
  options.escalate = false;
  // Where a run in double seems to converge, rounding has hidden the residual, and the run warns.
  for (const ZeroResult& result : {model.run(1, options), model.run(1, traced(Method::paper))}) {
    ZeroOptions look = in(Precision::multiple(100), -100);
    look.start = result.point;
    EXPECT_GT(model.run(1, look).residual, options.tolerance);
    EXPECT_EQ(result.notices.size(), result.status == ZeroStatus::converged ? 1U : 0U);
  }

  options.precision = hard.enough;
  const ZeroResult asked = model.run(1, options);
  const ZeroResult by_itself = model.run(1);
  for (const ZeroResult* result : {&asked, &by_itself}) {
    EXPECT_NEAR(to_double(zero_of(*result).x[0]), hard.x, 1e-7);
    EXPECT_NEAR(to_double(zero_of(*result).y[0]) / hard.y, 1, 1e-7);
    EXPECT_EQ(result->precision, hard.enough);
  }
  EXPECT_FALSE(asked.escalated);
  EXPECT_TRUE(by_itself.escalated);
  EXPECT_NE(by_itself.notices.at(0).find("ill-conditioned for double"), std::string::npos);
}

INSTANTIATE_TEST_SUITE_P(
    Problems, HardModel,
    testing::Values(Hard{"large-units", 336.0 / 113, 87.0 / 113, Precision::quad()},
                    Hard{"hilbert", 1.0 / 3, -16 * 300540195.0 / 3, Precision::quad()},
                    Hard{"parallel-rows", 2, -1e20, Precision::quad()},
                    Hard{"cancellation", 7.0 / 3, 5.0 / 3, Precision::quad()},
                    Hard{"steep-exponential", 2, std::log(2e15), Precision::quad()},
                    Hard{"beyond-quad", 2, std::cbrt(2), Precision::multiple(100)}),
    [](const testing::TestParamInfo<Hard>& info) {
      std::string name = info.param.name;
      std::ranges::replace(name, '-', '_');
      return name;
    });

}  // namespace
}  // namespace bicert::solver
