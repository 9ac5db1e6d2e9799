// The local solver, on programs whose minimizers and multipliers are known.
#include "models.hpp"
#include "solve/search/kkt_model.hpp"

namespace bicert::search_test {
namespace {

using namespace solver::search;

struct Outcome {
  Ending ending;
  Vector point, multipliers;
};

/// Minimizes a follower that has no leader, from its start.
Outcome minimize(const std::string& follower, double work = 1e10) {
  const KktModel compiled(two_levels("minimize F: 0;", follower), {});
  LocalSolver solver(compiled.follower);
  Budget budget{work, {}};
  Outcome outcome{Ending::undefined, compiled.start, {}};
  outcome.ending = solver.minimize(outcome.point, compiled.follower_senses, budget);
  for (std::size_t j = 0; j < compiled.q; ++j) outcome.multipliers.push_back(solver.multiplier(j));
  return outcome;
}

TEST(LocalSolver, FollowsACurvedValley) {
  const Outcome found = minimize("var a := -1.2; var b; minimize f: 100*(b - a^2)^2 + (1 - a)^2;");
  EXPECT_EQ(found.ending, Ending::minimum);
  expect_near(found.point, {1, 1}, 1e-10);
}

TEST(LocalSolver, GivesTheMultipliersOfRowsAndOfBounds) {
  const Outcome found =
      minimize("var a; var b >= -0.6; minimize f: a + 2*b; s.t. disc: a^2 + b^2 <= 1;");
  EXPECT_EQ(found.ending, Ending::minimum);
  expect_near(found.point, {-0.8, -0.6}, 1e-10);
  expect_near(found.multipliers, {0.625, 1.25}, 1e-8);
}

TEST(LocalSolver, ReachesAVertexOfALinearProgramWithDependentEqualities) {
  const Outcome found = minimize(R"(
    var a >= 0; var b >= 0; var c >= 0;
    minimize f: a + b + 3*c;
    s.t. source: a + c = 4; s.t. middle: b - a = 0; s.t. sink: b + c = 4;)");
  EXPECT_EQ(found.ending, Ending::minimum);
  expect_near(found.point, {4, 4, 0}, 1e-10);
}

TEST(LocalSolver, DoesNotDependOnTheUnitsOfRowsOrObjective) {
  const Outcome found = minimize(R"(
    var a; var b; minimize f: 1e-9*(a^2 + b^2);
    s.t. large: 1e8*(a + b) >= 4e8; s.t. small: 1e-8*(a - b) >= 2e-8;)");
  expect_near(found.point, {3, 1}, 1e-9);
}

TEST(LocalSolver, ConvergesWhereThereIsNoMultiplier) {
  expect_near(minimize("var a; minimize f: a; s.t. point: a^2 <= 0;").point, {0}, 1e-9);
}

TEST(LocalSolver, TellsItsFailuresApart) {
  EXPECT_EQ(
      minimize("var a; var b; minimize f: a; s.t. c: a^2 + b^2 <= 1; s.t. d: a + b >= 2;").ending,
      Ending::infeasible);
  EXPECT_EQ(minimize("var a >= 2, <= 1; minimize f: a;").ending, Ending::infeasible);
  EXPECT_EQ(minimize("var a; var b; minimize f: a; s.t. c: a >= b;").ending, Ending::unbounded);
  EXPECT_EQ(minimize("var a >= 0; minimize f: log(a);").ending, Ending::unbounded);
  EXPECT_EQ(minimize("var a := -1; minimize f: a - log(a);").ending, Ending::undefined);
  EXPECT_EQ(minimize("var a := 30; minimize f: exp(a) - a;", 500).ending, Ending::feasible);
}

TEST(LocalSolver, SolvesASparseProgramWithOneDenseRow) {
  // The projection of (1, 2, ..., 2000) on a simplex keeps the four largest entries.
  const Outcome found = minimize(R"(
    var a {1..2000} >= 0;
    minimize f: sum {i in 1..2000} (a[i] - i)^2;
    s.t. total: sum {i in 1..2000} a[i] = 8;)");
  Vector expected(1996, 0.0);
  expected.insert(expected.end(), {0.5, 1.5, 2.5, 3.5});
  expect_near(found.point, expected, 1e-9);
}

TEST(SmoothForm, LiftsOnlyTheKinksThatBendTheRightWay) {
  const SmoothForm form(two_levels("var x >= 0; minimize F: abs(x - 1) - abs(y);",
                                   "var y; minimize f: x*abs(y - 2) - min(y, 5) - max(y, 7);"));
  EXPECT_EQ(form.problem().n(), 2U);
  EXPECT_EQ(form.problem().m(), 3U);
  Vector lifted = form.lift({4, -1});
  EXPECT_EQ(form.drop(lifted), (Vector{4, -1}));
  std::sort(lifted.begin() + 3, lifted.end());
  EXPECT_EQ(lifted, (Vector{4, 3, -1, -1, 3}));
}

TEST(Bounds, AreInferredForTheFollowerFromItsOwnRowsAlone) {
  const Box box = implied_bounds(two_levels("var x >= 0, <= 4; minimize F: x; s.t. c: y <= 1;",
                                            "var y; minimize f: y; s.t. d: y^2 <= x;"));
  expect_near(box.lower, {0, -2}, 1e-3);
  expect_near(box.upper, {4, 2}, 1e-3);
}

}  // namespace
}  // namespace bicert::search_test
