// Where `optimality` may stand, and what it says of parts, integers and several followers.
#include <gtest/gtest.h>

#include "solve/global/global.hpp"
#include "support/trees.hpp"

namespace bicert::optimality_test {
namespace {

using namespace trees;

Lines solvers_tree(const std::string& model) {
  return solver::solve_globally(problem_of(model), {}, {.gap = 0}).claims.tree;
}

TEST(Optimality, ComesOnlyWhileNothingWaits) {
  EXPECT_EQ(replayed(hinge, {"model", "below v0 0", "optimality", "leaf", "leaf"}), "step 3");
  EXPECT_EQ(replayed(hinge, {"model", "lemma lower v3", "optimality", "leaf", "leaf"}), "step 3");
  EXPECT_EQ(replayed(hinge, {"model", "lemma lower v3", "below v0 0", "leaf", "optimality", "leaf",
                             "leaf"}),
            "step 5");
  EXPECT_EQ(replayed(hinge, {"model", "below v0 0", "leaf", "optimality", "leaf"}), "-inf");
  EXPECT_EQ(replayed(hinge, {"model", "lemma lower v3", "leaf", "optimality", "leaf"}), "-inf");
}

TEST(Optimality, ComesOnceAndNotInAnEmptyNode) {
  EXPECT_EQ(replayed(hinge, {"model", "optimality", "optimality", "leaf"}), "step 3");
  EXPECT_EQ(replayed(hinge, {"model", "optimality", "below v0 0", "leaf", "optimality", "leaf"}),
            "step 5");
  EXPECT_EQ(replayed(hinge, {"model", "below v0 2", "leaf", "optimality", "leaf"}), "step 4");
}

// v0 is x, and v1 to v3 are y, u and k.
std::string follower_with(const std::string& objective, const std::string& row) {
  return "leader: var x; minimize F: x; follower: var y; var u; var k integer; minimize f: " +
         objective + "; c: " + row + ";";
}

TEST(Parts, ShareNoRowAndNoTerm) {
  const Lines steps{"model", "optimality v1", "leaf"};
  EXPECT_EQ(replayed(follower_with("x*y + k*y + k*u + x*u", "y + k <= x"), steps), "-inf");
  EXPECT_EQ(replayed(follower_with("y*u", "y <= x"), steps), "step 2");
  EXPECT_EQ(replayed(follower_with("y + u", "y + u <= x"), steps), "step 2");
}

TEST(Parts, AnIntegerEntryInOneTiesNothing) {
  EXPECT_EQ(replayed(follower_with("k*y + k*u", "y >= x"), {"model", "optimality v1,v3", "leaf"}),
            "-inf");
}

TEST(Parts, AreNotTiedThroughADefinition) {
  const Lines steps{"let sum 1*v1,1*v2", "let exp v6", "model", "optimality v1,v2", "leaf"};
  for (const std::string& model :
       {follower_with("exp(y + u)", "y <= x"), follower_with("y + u", "exp(y + u) <= x")}) {
    EXPECT_EQ(replayed(model, steps), "-inf");
    EXPECT_EQ(replayed(model, with(steps, 4, "optimality v1 v2")), "step 4");
  }
}

TEST(Parts, ListOnlyEntriesOfYAndNoneTwice) {
  const std::string model = follower_with("y + u", "y >= x");
  EXPECT_EQ(replayed(model, {"model", "optimality v2 v1", "leaf"}), "-inf");
  for (const char* parts : {"v1 v1", "v1,v1", "v0", "v4", "v5"})
    EXPECT_EQ(replayed(model, {"model", std::string("optimality ") + parts, "leaf"}), "step 2")
        << parts;
}

TEST(Parts, EachHasItsOwnWeightOfTheObjective) {
  // u = 0 has no multiplier. With one N, its row would leave y with no condition.
  const std::string model =
      "leader: minimize F: -y; follower: var y; var u; minimize f: y + u; a: y^2 <= 1; b: u^2 <= "
      "0;";
  const After parted(model, {"model", "optimality v0 v1"});
  EXPECT_EQ(parted.fact(7), "-1,1*v2");
  EXPECT_EQ(parted.fact(10), "-1,1*v3");
  EXPECT_EQ(parted.fact(11), "1*v5,2*v0*v2");
  EXPECT_EQ(parted.fact(12), "1*v6,2*v1*v3");
  const After whole(model, {"model", "optimality"});
  EXPECT_EQ(whole.fact(7), "-1,1*v2,1*v3");
  EXPECT_EQ(replayed(model, {"model", "optimality v0 v1", "sum 1:f7", "leaf"}), "step 3");
}

TEST(IntegerEntries, HaveNoStationarity) {
  // The best reply 0 is no KKT point. The three rows keep their facts and pairs.
  const After after("leader: minimize F: y; follower: var y binary; minimize f: -y; c: 2*y <= 1;",
                    {"model", "optimality"});
  EXPECT_EQ(after.node().facts().size(), 1U + 3 + 3);
  EXPECT_EQ(after.node().pairs().size(), 3U);
  EXPECT_EQ(after.range(0), "[0, 0]");
}

TEST(IntegerEntries, AreHeldLikeTheLeaders) {
  // Only u has a stationarity fact, which the row on k alone does not enter or make curved.
  const After after(
      "leader: minimize F: u; follower: var k integer; var u; minimize f: k*u - k;"
      "a: k^2 <= 2; b: u >= k;",
      {"model", "optimality"});
  ASSERT_EQ(after.node().facts().size(), 1U + 2 + 2 + 1);
  EXPECT_EQ(after.fact(5), "1*v0,-1*v3");
}

TEST(IntegerEntries, MakeTheTreeOfTheContinuousFollowerVoid) {
  // Moore and Bard's example, whose optimum is -22.
  const auto model = [](const std::string& kind) {
    return "leader: var u integer, >= 0, <= 10; minimize F: -u - 10*v; follower: var v " + kind +
           " >= 0, <= 5; minimize f: v; a: 20*v - 25*u <= 30; b: u + 2*v <= 10;"
           "c: 2*u - v <= 15; d: 2*u + 10*v >= 15;";
  };
  const Lines relaxed = solvers_tree(model(""));
  EXPECT_EQ(replayed(model(""), relaxed), "-18");
  EXPECT_TRUE(replayed(model("integer,"), relaxed).starts_with("step"));
  EXPECT_EQ(replayed(model("integer,"), solvers_tree(model("integer,"))), "-22");
}

TEST(SeveralFollowers, EachHasTheDerivativesOfItsOwnObjective) {
  // Cournot's rivals. A cartel's conditions would have 2*p + 2*q in both.
  const After after(
      "leader: minimize F: p + q; follower a: var p; maximize f: p*(12 - p - q);"
      "follower b: var q; maximize h: q*(12 - p - q);",
      {"model", "optimality"});
  EXPECT_EQ(after.fact(1), "-12,2*v0,1*v1");
  EXPECT_EQ(after.fact(2), "-12,1*v0,2*v1");
}

TEST(SeveralFollowers, ARowThatBothHaveGetsTwoMultipliers) {
  const After after(
      "leader: minimize F: p; follower a: var p; maximize f: p; c: p + q <= 1;"
      "follower b: var q; maximize h: 2*q; d: p + q <= 1;",
      {"model", "optimality"});
  EXPECT_EQ(after.range(2), "[1, 1]");
  EXPECT_EQ(after.range(3), "[2, 2]");
}

TEST(SeveralFollowers, EachHasItsOwnSlopeAtAKink) {
  // Every p = q is an equilibrium, with slopes -1/2 and 1/2. One slope would prove `infeasible`.
  const After after(
      "leader: minimize F: p; follower a: var p; minimize f: abs(p - q) + p/2;"
      "follower b: var q; minimize h: abs(p - q) + q/2;",
      {"let sum 1*v0,-1*v1", "let abs v3", "model", "optimality"});
  EXPECT_EQ(after.range(5), "[-0.5, -0.5]");
  EXPECT_EQ(after.range(6), "[0.5, 0.5]");
}

}  // namespace
}  // namespace bicert::optimality_test
