// What `let` and `sum` add lives until their node's last leaf; and `let whole`.
#include <gtest/gtest.h>

#include "support/trees.hpp"

namespace bicert::scope_test {
namespace {

using namespace trees;

TEST(Scope, AnUnknownEndsWithItsNode) {
  const Lines honest{"model",
                     "below v0 1",
                     "let sum 1*v0,1*v1",
                     "lower v3 1 1:f6 1:f1",
                     "lower v2 1 1:f0 -1:f6",
                     "leaf",
                     "lower v2 1 1:f0 1:f1",
                     "leaf"};
  EXPECT_EQ(replayed(plane, honest), "1");
  for (const char* step : {"lower v2 1 1:f0 -1:f6", "below v3 0", "sum 1:s1*v3", "lemma lower v3"})
    EXPECT_EQ(replayed(plane, with(honest, 7, step)), "step 7") << step;
}

TEST(Scope, ANumberThatIsUsedAgainInheritsNothing) {
  const After second(knapsack, {"model", "below v0 0", "let whole 1*v0,1*v1",
                                "upper v3 3/2 1:f1 -2:f6", "leaf", "let sum 1/2*v0"});
  EXPECT_EQ(second.range(3), "(-inf, inf)");
  EXPECT_FALSE(second.node().is_integer(3));
  EXPECT_EQ(second.fact(6), "-1/2*v0,1*v3");
}

TEST(Scope, AFactEndsWithItsNode) {
  const Lines honest{
      "model",           "above v0 1", "sum 1:b1*v0,-1 1:f4", "lower v2 1 1:f0 1:f6", "leaf",
      "lower v2 0 1:f0", "leaf"};
  EXPECT_EQ(replayed(plane, honest), "0");
  EXPECT_EQ(replayed(plane, with(honest, 6, honest[3])), "step 6");
  EXPECT_EQ(replayed(plane, with(honest, 6, honest[2])), "step 6");
}

TEST(Scope, BothChildrenHaveTheFactsOfTheirParent) {
  EXPECT_EQ(replayed(plane, {"model", "sum 1:f0 1:f1", "below v0 1", "sum 1:f6", "leaf", "sum 1:f6",
                             "leaf"}),
            "1");
}

TEST(Scope, ALemmaTakesItsUnknownsAndFactsAlong) {
  const After after(plane, {"model", "lemma lower v0", "let sum 1*v0", "sum 1:f0 1:f1", "leaf"});
  EXPECT_EQ(after.node().size(), 3U);
  EXPECT_EQ(after.node().facts().size(), 6U);
  EXPECT_EQ(after.range(2), "(-inf, inf)");
}

TEST(Scope, ASumIsZeroOnlyIfAllItsTermsAre) {
  EXPECT_EQ(replayed(plane, {"model", "sum 2:f0 -1:f0:a1*v0", "sum -1:f6", "leaf"}), "-inf");
  EXPECT_EQ(replayed(plane, {"model", "sum 2:f0 1:f1", "sum -1:f6", "leaf"}), "step 3");
  EXPECT_EQ(replayed(plane, {"model", "sum 1:f1:a1*v0", "leaf"}), "step 2");
}

TEST(Scope, ASumInAnEmptyNodeIsZeroAndUnread) {
  for (const char* step : {"sum -1:f1", "sum 1:f99", "sum nonsense"}) {
    const After after(plane, {"model", "above v0 3", step});
    ASSERT_EQ(after.node().facts().size(), 7U);
    EXPECT_EQ(after.fact(6), "0");
    EXPECT_EQ(after.node().facts()[6].sign, tree::Sign::zero);
    EXPECT_EQ(replayed(plane, {"model", "above v0 2", step, "leaf", "leaf"}), "step 3");
  }
}

TEST(Scope, NothingOfAnEmptyNodeReachesItsSibling) {
  const Lines steps{"model", "above v0 3", "sum 1:b-1", "lower v2 9", "leaf", "sum", "leaf"};
  EXPECT_EQ(replayed(plane, steps), "-inf");
  EXPECT_EQ(replayed(plane, with(steps, 6, "empty 1:f6")), "step 6");
  EXPECT_EQ(replayed(plane, with(steps, 4, "lower v9 9")), "step 4");
}

TEST(Whole, OnlyThatKindRounds) {
  const Lines honest{"model", "let whole 1*v0,1*v1", "upper v3 3/2 1:f1 -2:f6",
                     "lower v2 -1 1:f0 1:f6", "leaf"};
  EXPECT_EQ(replayed(knapsack, honest), "-1");
  for (const char* step : {"let sum 1*v0,1*v1", "let name 1*v0,1*v1"}) {
    const Lines unrounded = with(honest, 2, step);
    EXPECT_EQ(replayed(knapsack, unrounded), "step 4");
    EXPECT_EQ(replayed(knapsack, with(unrounded, 4, "lower v2 -3/2 1:f0 1:f6")), "-1.5");
  }
}

TEST(Whole, NeedsWholeCoefficientsAndIntegerUnknowns) {
  const auto defining = [](const std::string& polynomial) {
    return replayed(knapsack,
                    {"model", "let whole 1*v0", "let sum 1*v0", "let whole " + polynomial, "leaf"});
  };
  for (const char* whole : {"3*v0*v1,-2", "1*v3*v3", "1/2*v0,1/2*v0", "4/2", "1*v2,-1*v2"})
    EXPECT_EQ(defining(whole), "-inf") << whole;
  for (const char* other : {"1/2*v0", "1*v0,1/2", "1*v2", "1*v0*v2", "1*v4", "1*v5"})
    EXPECT_EQ(defining(other), "step 4") << other;
}

TEST(Whole, AMultiplierIsNoInteger) {
  const std::string model =
      "leader: minimize F: y; follower: var y integer, >= 0; minimize f: y/2;";
  EXPECT_EQ(replayed(model, {"model", "let whole 1*v0", "leaf"}), "-inf");
  EXPECT_EQ(replayed(model, {"model", "let whole 1*v1", "leaf"}), "step 2");
}

}  // namespace
}  // namespace bicert::scope_test
