// The search with its proofs. Each application's answer is checked by a computation of its own.
#include <array>

#include "models.hpp"

namespace bicert::search_test {
namespace {

solver::Candidate solve_application(const std::string& name) {
  return solution_of(solve(from_file("problems/applications/" + name + ".blp")));
}

/// The dominant firm's profit, with the rival's reply from the shadow price of its plant.
double market_profit(const std::array<double, 3>& sales) {
  constexpr std::array<double, 3> top = {110, 100, 85};
  constexpr std::array<double, 3> slope = {1, 2, 1};
  const auto rival = [&](std::size_t r, double shadow) {
    return std::max(0.0, (top[r] - slope[r] * sales[r] - 20 - shadow) / (2 * slope[r]));
  };
  double low = 0;
  double high = 100;
  for (int step = 0; step < 45; ++step) {
    const double shadow = (low + high) / 2;
    (rival(0, shadow) + rival(1, shadow) + rival(2, shadow) > 30 ? low : high) = shadow;
  }
  double profit = 0;
  for (std::size_t r = 0; r < 3; ++r) {
    profit += (top[r] - slope[r] * (sales[r] + rival(r, low)) - 10) * sales[r];
  }
  return profit;
}

TEST(Applications, StackelbergMarket) {
  const solver::Candidate solution = solve_application("stackelberg_market");
  expect_near(solution.x, {44, 19.5, 31.5}, 1e-12);
  EXPECT_NEAR(-solution.value, market_profit({44, 19.5, 31.5}), 1e-6);
  EXPECT_TRUE(is_proved(solution, "strict_local_minimum"));
  for (int k = 0; k < 17 * 17 * 17; ++k) {
    const std::array<int, 3> step = {k % 17, k / 17 % 17, k / 289};
    ASSERT_LT(market_profit({5.0 * step[0], 5.0 * step[1], 5.0 * step[2]}), 3649.375);
  }
}

/// The revenue from tolls a, b and c on the roads 2-3, 3-4 and 4-6, by shortest paths.
int toll_revenue(int a, int b, int c) {
  // From, to, cost and toll, in an order in which a town's roads in come before its roads out.
  const std::vector<std::array<int, 4>> roads = {
      {1, 2, 2, 0}, {1, 3, 8, 0}, {1, 6, 22, 0}, {2, 3, 1, a}, {2, 4, 9, 0}, {2, 5, 13, 0},
      {3, 4, 2, b}, {3, 5, 9, 0}, {4, 5, 2, 0},  {4, 6, 3, c}, {5, 6, 7, 0}};
  const auto paid = [&](int origin, int destination) {
    std::vector<std::pair<int, int>> best(7, {1000, 0});  // the cost, and minus the tolls in it
    best[origin] = {0, 0};
    for (const auto& [from, to, cost, toll] : roads) {
      best[to] = std::min(best[to], {best[from].first + cost + toll, best[from].second - toll});
    }
    return -best[destination].second;
  };
  return 10 * paid(1, 6) + 6 * paid(2, 5);
}

TEST(Applications, TollSetting) {
  int most = 0;
  for (int k = 0; k < 21 * 21 * 21; ++k) {
    most = std::max(most, toll_revenue(k % 21, k / 21 % 21, k / 441));
  }
  EXPECT_EQ(most, 156);
  const solver::Candidate solution = solve_application("toll_setting");
  EXPECT_NEAR(-solution.value, most, 1e-9);
  EXPECT_TRUE(is_proved(solution, "bilevel_feasible"));
}

TEST(Applications, HyperparameterTuning) {
  // From the normal equations of ridge regression and a scalar minimization, in NumPy and SciPy.
  const solver::Candidate solution = solve_application("hyperparameter_tuning");
  expect_near(solution.x, {-3.7914555}, 1e-6);
  EXPECT_NEAR(solution.value, 0.0116282174, 1e-10);
  EXPECT_TRUE(is_proved(solution, "strict_local_minimum"));
}

TEST(Selection, CertifiesTheZeroThatTheSolutionCameFrom) {
  const solver::BilevelResult result =
      solve(two_levels("var x; minimize F: x^2 + y^2;", "var y; minimize f: (x + y - 1)^2;"));
  EXPECT_TRUE(is_proved(solution_of(result), "strict_local_minimum"));
  EXPECT_FALSE(result.best_proved);
  const solver::Origin origin = result.origin.value_or(solver::Origin());
  EXPECT_FALSE(origin.at_solution);
  EXPECT_TRUE(origin.certified && origin.certified->findings.verdicts.at("stationary").proved());
}

TEST(Selection, GivesThePapersVerdictsAtASolutionThatIsAZero) {
  const solver::BilevelResult result = solve(from_file("problems/bolib/Bard1988Ex1.blp"));
  EXPECT_TRUE(result.origin && result.origin->at_solution);
  EXPECT_TRUE(is_proved(solution_of(result), "stationary"));
}

TEST(Selection, LearnsOfAWellTooNarrowForSampling) {
  const solver::Candidate solution = solution_of(
      solve(two_levels("var x >= 0, <= 1; minimize F: (x - 0.5)^2 + y^2;",
                       "var y >= -1, <= 1; minimize f: y^2 - 2*exp(-1e12*(y - 0.7123)^2);")));
  expect_near(solution.y, {0.7123}, 1e-6);
}

}  // namespace
}  // namespace bicert::search_test
