// The search without proofs, on small models of many kinds whose solutions are known in closed
// form.
#include <tbb/global_control.h>

#include "models.hpp"
#include "solve/follower/local/reply_finder.hpp"
#include "solve/search/explorer.hpp"

namespace bicert::search_test {
namespace {

using solver::BilevelResult;
using solver::BilevelStatus;

struct Case {
  std::string name, leader, follower;
  std::vector<double> x, y;
};

std::ostream& operator<<(std::ostream& out, const Case& c) { return out << c.name; }

const std::vector<Case> cases = {
    {"NoZeroIsFeasible",
     "var x; minimize F: x^2 + y^2;",
     "var y; minimize f: (x + y - 1)^2;",
     {0.5},
     {0.5}},
    {"Linear",
     "var x >= 0; minimize F: x - 4*y;",
     "var y >= 0; minimize f: y; s.t. a: x + y >= 3; s.t. b: y <= 2*x; s.t. c: 2*x + y <= 12;"
     "s.t. d: 3*x - 2*y <= 4;",
     {4},
     {4}},
    {"BothMaximizeLargeNumbers",
     "var x >= 0, <= 1e6; maximize F: (2e5 - x - y)*x;",
     "var y >= 0; maximize f: (2e5 - x - y)*y;",
     {1e5},
     {5e4}},
    {"LeaderOnlyPicksAmongTies",
     "minimize F: (a - 1)^2 + b;",
     "var a >= -2, <= 2, := -1; var b >= -1, <= 1; minimize f: (a^2 - 1)^2;",
     {},
     {1, -1}},
    {"OppositeInequalities",
     "var x; minimize F: (x - 3)^2 + a^2;",
     "var a; var b; minimize f: a^2 + b^2; s.t. c: a + b <= x; s.t. d: 2*a + 2*b >= 2*x;",
     {2.4},
     {1.2, 1.2}},
    {"LeaderEqualityOnTheReply",
     "var a; var b; minimize F: a^2 + b^2; s.t. e: y = 3;",
     "var y; minimize f: (y - a - 2*b)^2;",
     {0.6, 1.2},
     {3}},
    {"FollowerOnACircle",
     "var x >= -3, <= 3; minimize F: (a - 0.6)^2 + (b + 0.8)^2;",
     "var a; var b; minimize f: x*a + b; s.t. c: a^2 + b^2 = 1;",
     {-0.75},
     {0.6, -0.8}},
    {"Interdiction",
     "var x {1..3} >= 0, <= 1; minimize F: sum {i in 1..3} y[i]; s.t. b: sum {i in 1..3} x[i] <= "
     "1.5;",
     "var y {1..3} >= 0; maximize f: sum {i in 1..3} y[i];"
     "s.t. c {i in 1..3}: y[i] <= (i + 1)*(1 - x[i]);",
     {0, 0.5, 1},
     {2, 1.5, 0}},
    {"Lasso",
     "var x >= 0, <= 5; minimize F: (a - 1)^2 + (b - 0.2)^2;",
     "var a; var b; minimize f: (a - 2)^2/2 + (b - 0.5)^2/2 + x*(abs(a) + abs(b));",
     {1},
     {1, 0}},
    {"KinksOnBothLevels",
     "var x; minimize F: abs(x - 3) + 2*abs(y - 1);",
     "var y; minimize f: max(y - x, 2*(x - y));",
     {1},
     {1}},
    {"TieAcrossAConcaveKink",
     "var x >= -1, <= 1; minimize F: (x - 0.3)^2 + y;",
     "var y >= -1, <= 2; minimize f: -abs(y - x);",
     {0.5},
     {-1}},
    {"TieWithAStationaryRival",
     "var x >= -1, <= 1; minimize F: x^2 + y^2;",
     "var y >= -1, <= 1; minimize f: x*y^2 - y^4/2;",
     {0.5},
     {0}},
    {"TieWhereTheSetMoves",
     "var x >= -3, <= 2; minimize F: (y + 1)^2;",
     "var y; minimize f: y^3 - 3*y; s.t. c: y >= x;",
     {-2},
     {-2}},
    {"ReplyWithoutMultipliers",
     "var x; minimize F: (x - 3.5)^2 + (y + 4)^2;",
     "var y; minimize f: (y - 3)^2; s.t. c: y^2 <= x;",
     {0},
     {0}},
    {"FlatQuartic",
     "var x >= 0; minimize F: 16*x^2 + 9*y^2; s.t. c: y <= 4*x;",
     "var y >= 0; minimize f: (x + y - 20)^4; s.t. d: 4*x + y <= 50;",
     {11.25},
     {5}},
    {"Entropy",
     "var x >= -5, <= 5; minimize F: (a - 0.75)^2;",
     "var a >= 0; var b >= 0; minimize f: a*log(a) + b*log(b) - x*a; s.t. c: a + b = 1;",
     {std::log(3.0)},
     {0.75, 0.25}},
    {"Roots",
     "var p >= 0.1, <= 10; maximize F: (p - 1)*a;",
     "var a >= 0; var b >= 0; maximize f: sqrt(a) + sqrt(b); s.t. c: p*a + b <= 10;",
     {1 + M_SQRT2},
     {10 / (4 + 3 * M_SQRT2), 10 / M_SQRT2}},
    {"StartOutsideTheDomain",
     "var x >= 5, <= 9; minimize F: (y - 8)^2 + x;",
     "var y; minimize f: y - log(y - x);",
     {6.5},
     {7.5}},
};

class KnownSolution : public testing::TestWithParam<Case> {};

TEST_P(KnownSolution, IsFoundFromAnySeed) {
  const model::Problem problem = two_levels(GetParam().leader, GetParam().follower);
  for (const std::uint64_t seed : {0, 1, 2}) {
    const BilevelResult result = search_only(problem, seed);
    EXPECT_EQ(result.status, BilevelStatus::converged);
    expect_near(solution_of(result).x, GetParam().x, 1e-8);
    expect_near(solution_of(result).y, GetParam().y, 1e-8);
  }
}

INSTANTIATE_TEST_SUITE_P(Search, KnownSolution, testing::ValuesIn(cases),
                         testing::PrintToStringParamName());

void expect_no_point(const std::string& leader, const std::string& follower,
                     const std::string& cause) {
  const BilevelResult result = search_only(two_levels("var x >= 0, <= 1;" + leader, follower));
  EXPECT_EQ(result.status, BilevelStatus::no_point_found) << follower;
  EXPECT_FALSE(result.solution) << follower;
  EXPECT_NE(result.diagnosis.find(cause), std::string::npos) << result.diagnosis;
}

TEST(Search, NamesTheCauseWhenThereIsNoPoint) {
  const std::string sum = "minimize F: x + y;";
  expect_no_point(sum, "var y; minimize f: (x + 1)*y;", "unbounded");
  expect_no_point(sum, "var y; minimize f: y^3 - 3*y;", "unbounded");
  expect_no_point(sum, "var y >= 1; maximize f: log(y);", "unbounded");
  expect_no_point(sum, "var y >= 0; minimize f: y; s.t. c: x + y <= -1;", "no feasible point");
  expect_no_point(sum, "var y; minimize f: log(-1 - y^2);", "undefined");
  expect_no_point(sum + "s.t. cap: y <= 0.5;", "var y >= 0, <= 1; maximize f: y;",
                  "breaks the leader's constraint cap");
  expect_no_point(sum + "s.t. far: x >= 2;", "var y; minimize f: (y - x)^2;", "contradict");
  expect_no_point("minimize F: log(y);", "var y; minimize f: (y + 1)^2;", "leader's objective");
}

TEST(Search, SaysWhenTheLeaderIsUnbounded) {
  for (const char* leader : {"var x; minimize F: -y;", "var x >= 0; minimize F: log(x) + y;"}) {
    const BilevelResult result = search_only(two_levels(leader, "var y; minimize f: (y - x)^2;"));
    EXPECT_EQ(result.status, BilevelStatus::unbounded) << leader;
    expect_near(solution_of(result).y, solution_of(result).x, 1e-8);
  }
}

TEST(Search, DescendsOnALargeModelWithASquaredTotal) {
  const BilevelResult result =
      search_only(two_levels("var x {1..2500}; minimize F: (sum {i in 1..2500} y[i] - 2501)^2 + "
                             "sum {i in 1..2500} x[i]^2;",
                             "var y {1..2500}; minimize f: sum {i in 1..2500} (y[i] - x[i])^2;"));
  expect_near(solution_of(result).x, std::vector(2500, 1.0), 1e-8);
}

TEST(Search, StaysClearOfAnInfimumThatIsNotAttained) {
  const solver::Candidate solution =
      solution_of(search_only(two_levels("var x >= 0.3, <= 1; minimize F: x + y;",
                                         "var y >= 0, <= 1; maximize f: y; s.t. c: x*y = 0.3*y;")));
  EXPECT_GT(solution.x[0], 0.3 + 1e-6);
  EXPECT_LT(solution.value, 0.31);
}

TEST(Search, ListsTheOtherLocalSolutionAndTheSweep) {
  const BilevelResult result = search_only(from_file("problems/bolib/Bard1988Ex1.blp"));
  expect_near(solution_of(result).x, {1}, 1e-9);
  ASSERT_EQ(result.others.size(), 1U);
  expect_near(result.others[0].x, {5}, 1e-9);
  EXPECT_NEAR(result.others[0].value, 25, 1e-8);
  EXPECT_EQ(result.sweep.size(), 9U);
}

TEST(Search, GivesTheFollowersGapAtEachZero) {
  const BilevelResult result = search_only(two_levels(cases[0].leader, cases[0].follower));
  ASSERT_FALSE(result.sweep.empty());
  for (const solver::SweepRun& run : result.sweep) {
    const double miss = 1 / (1 + 2 * run.lambda.get_d());
    EXPECT_NEAR(run.follower_gap.value_or(-1), miss * miss, 1e-8);
    EXPECT_FALSE(run.zero.trace.empty());
  }
  EXPECT_TRUE(result.origin && !result.origin->at_solution);
}

TEST(Search, GivesTheSameBitsOnAnyNumberOfThreads) {
  const model::Problem problem = from_file("problems/bolib/NieWangYe2017Ex58.blp");
  const auto on_threads = [&](std::size_t count) {
    const tbb::global_control limit(tbb::global_control::max_allowed_parallelism, count);
    return solution_of(search_only(problem, 7));
  };
  const solver::Candidate alone = on_threads(1);
  const solver::Candidate together = on_threads(4);
  EXPECT_EQ(alone.x, together.x);
  EXPECT_EQ(alone.y, together.y);
}

TEST(Search, ClaimsNothingWhenThereIsNoTime) {
  solver::BilevelOptions options;
  options.deadline = numeric::Deadline(0);
  const BilevelResult result = solve(two_levels(cases[0].leader, cases[0].follower), options);
  EXPECT_EQ(result.status, BilevelStatus::time_limit);
  EXPECT_FALSE(result.solution);
}

TEST(Explorer, ExchangesRowsAtADegenerateVertex) {
  // The reply is |x|. At 0 row a holds the multiplier, and F falls only once row b has taken it.
  const model::Problem problem =
      two_levels("var x >= -1, <= 1; minimize F: y + 2*x;",
                 "var y; minimize f: y; s.t. a: y >= x; s.t. b: y >= -x;");
  const solver::search::KktModel compiled(problem, {});
  solver::search::PoolEntry vertex{{{0, 0}, {1, 0}, {true, true}}, 0, 0, std::nullopt};
  vertex.local = true;
  solver::search::Pool known;
  known.add(vertex);
  solver::search::Task task{known, solver::search::Random(0), {1e9, {}}, {}, {}};
  solver::search::Explorer(compiled).explore(vertex, task);
  EXPECT_NEAR(task.found.best_value(), -1, 1e-9);
}

TEST(ReplyFinder, RanksByTheFollowerAndThenByTheLeader) {
  const solver::ReplyFinder replies = solver::make_reply_finder(
      two_levels("var x; minimize F: -y;", "var y >= -1, <= 1; minimize f: x*y - y^2;"));
  using Replies = std::vector<std::vector<double>>;
  EXPECT_EQ(replies({0.5}, {0.9}), (Replies{{-1}, {1}}));
  EXPECT_EQ(replies({0}, {}), (Replies{{1}, {-1}}));
}

}  // namespace
}  // namespace bicert::search_test
