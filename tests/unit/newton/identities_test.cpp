// The identities find an error that is planted in a derivative, and none where there is none.
#include "solve/newton/identities.hpp"

#include <gtest/gtest.h>

#include <set>

#include "model/read/reader.hpp"
#include "solve/newton/evaluation.hpp"

namespace bicert::solver {
namespace {

model::Problem with_coefficient(const std::string& a) {
  const std::string text =
      "param a; leader: var x >= 0; var s; minimize F: a*sin(x*y) + s^2 + exp(t);"
      "follower: var y <= 3; var t; minimize f: (y - x)^4 + t^2; c: y^2 + t^2 <= 2 + s;";
  return model::read_model(text, "planted", {{"a", a}}).problem;
}

std::set<std::string_view> failing(const std::vector<IdentityOutcome>& outcomes) {
  std::set<std::string_view> names;
  for (const IdentityOutcome& outcome : outcomes) {
    EXPECT_EQ(outcome.cases, 10U) << outcome.name;
    EXPECT_EQ(outcome.failures > 0, outcome.counterexample.has_value());
    if (outcome.failures > 0) names.insert(outcome.name);
  }
  return names;
}

TEST(Identities, FindAnErrorInAFirstDerivative) {
  const model::Problem problem = with_coefficient("3"), other = with_coefficient("3.000000000001");
  const ZeroSystem right(problem), wrong(other);
  EXPECT_TRUE(failing(test_identities(problem, right.compiled(), {.cases = 10})).empty());
  EXPECT_EQ(failing(test_identities(problem, wrong.compiled(), {.cases = 10})),
            std::set<std::string_view>{"lagrangian_gradient"});
}

TEST(Identities, FindAndShrinkAnErrorInASecondDerivative) {
  const model::Problem problem = with_coefficient("3"), other = with_coefficient("3.000000000001");
  ZeroSystem::Compiled system(problem);
  system.derivatives = ZeroSystem::Compiled(other).derivatives;
  const std::vector<IdentityOutcome> outcomes = test_identities(problem, system, {.cases = 10});
  EXPECT_EQ(failing(outcomes),
            (std::set<std::string_view>{"jacobian", "jacobian_on_kinks", "merit_gradient"}));
  for (const IdentityOutcome& outcome : outcomes) {
    if (outcome.name != "jacobian" || !outcome.counterexample) continue;
    const auto& [at, mismatch] = *outcome.counterexample;
    EXPECT_EQ(std::ranges::count(at.direction, 0), std::ssize(at.direction) - 1);
    EXPECT_TRUE(mismatch.row == 0U || mismatch.row == 2U);  // of x or y
    for (const numeric::Rational& t : at.zeta) EXPECT_TRUE(t == 0 || t == 1) << t;
  }
}

TEST(Identities, HoldWithLinksWhichTheJacobianEliminates) {
  const model::Problem problem =
      model::read_model(
          "leader: var x >= 0; minimize F: x^2; follower: var y {1..80} >= 0;"
          "minimize f: exp(x - sum {i in 1..80} y[i]/i) + sum {i in 1..80} y[i]^2;",
          "market")
          .problem;
  const ZeroSystem::Compiled system(problem);
  ASSERT_GT(system.links, 0U);
  EXPECT_TRUE(failing(test_identities(problem, system, {.cases = 10})).empty());

  std::vector<numeric::Rational> d(system.size), product(system.size);
  for (std::size_t i = 0; i < d.size(); ++i) d[i] = numeric::fraction(1, 1 + static_cast<long>(i));
  const std::optional<Evaluation> at = evaluate(system, d, 2, Precision());
  if (!at) FAIL();
  for (const auto& [row, column, value] : jacobian_of(system, *at))
    product[row] += value * d[column];
  EXPECT_EQ(product, jacobian_times(system, *at, d));
}

}  // namespace
}  // namespace bicert::solver
