// Trees written by hand: each replays as it is, and fails or proves less once it is forged.
#include <gtest/gtest.h>

#include "support/trees.hpp"

namespace bicert::forged_test {
namespace {

using namespace trees;

Lines hinge_tree() {
  return {"model", "optimality",       "either 0 0", "lower v3 -2 1:f0 -3:f5",
          "leaf",  "lower v3 -1 1:f0", "leaf"};
}

TEST(Forgery, TheHonestTree) { EXPECT_EQ(replayed(hinge, hinge_tree()), "-2"); }

TEST(Forgery, ADroppedLeaf) {
  Lines steps = hinge_tree();
  steps.erase(steps.begin() + 3, steps.begin() + 5);
  EXPECT_EQ(replayed(hinge, steps), "step 4");
  steps = hinge_tree();
  steps.resize(5);
  EXPECT_EQ(replayed(hinge, steps), "cut short");
}

TEST(Forgery, ARaisedBound) {
  EXPECT_EQ(replayed(hinge, with(hinge_tree(), 4, "lower v3 -1999/1000 1:f0 -3:f5")), "step 4");
}

TEST(Forgery, AWrongSign) {
  EXPECT_EQ(replayed(hinge, with(hinge_tree(), 4, "lower v3 -2 1:f0 3:f5")), "step 4");
  EXPECT_EQ(replayed(hinge, {"model", "lower v3 -1 1:f0 -3:f3", "leaf"}), "step 2");
}

TEST(Forgery, AFactOfTheOtherBranch) {
  EXPECT_EQ(replayed(hinge, with(hinge_tree(), 4, "lower v3 -1 1:f0 -3:f3")), "step 4");
  EXPECT_EQ(replayed(hinge, with(hinge_tree(), 3, "either 0 1")), "step 4");
}

TEST(Forgery, ACutOutsideItsNode) {
  // The reply 1 is open to the follower only where x >= 1.
  const std::string model =
      "leader: var x >= 0, <= 2; minimize F: y; follower: var y >= 0; minimize f: -y; c: y <= x;";
  const Lines honest{"model", "above v0 1",      "lower v4 1 1:f0 1:r1",
                     "leaf",  "lower v4 0 1:f0", "leaf"};
  EXPECT_EQ(replayed(model, honest), "0");
  EXPECT_EQ(replayed(model, with(honest, 5, honest[2])), "step 5");
}

TEST(Forgery, ConditionsAtTheEdgeOfADomain) {
  // The best reply is the least y. At 0 no derivative exists, so the step itself must fail.
  const auto root = [](const std::string& bounds) {
    return "leader: minimize F: y; follower: var y " + bounds + "; minimize f: sqrt(y);";
  };
  const Lines steps{"let power v0 1/2", "model", "optimality", "leaf"};
  EXPECT_EQ(replayed(root(">= 1/4, <= 1"), steps), "-inf");
  EXPECT_EQ(replayed(root(">= 0, <= 1"), steps), "step 3");
  EXPECT_EQ(replayed(root("<= 1"), steps), "step 3");
}

TEST(Forgery, AFunctionThatTheModelDoesNotApply) {
  // Its domain would give x >= 0.
  EXPECT_EQ(replayed(hinge, {"let log v0", "model", "leaf"}), "step 2");
  EXPECT_EQ(replayed(hinge, {"model", "let log v0", "leaf"}), "step 2");
}

TEST(Forgery, StepsOutOfOrder) {
  EXPECT_EQ(replayed(hinge, {}), "-inf");
  for (const char* step : {"leaf", "optimality", "sum", "below v0 0", "lemma lower v0"})
    EXPECT_EQ(replayed(hinge, {step, "model", "leaf"}), "step 1") << step;
  EXPECT_EQ(replayed(hinge, {"model", "model", "leaf"}), "step 2");
  EXPECT_EQ(replayed(hinge, {"model", "leaf", "leaf"}), "step 3");
}

TEST(Forgery, MalformedSteps) {
  for (const char* step : {"",
                           " leaf",
                           "leaf ",
                           "leaf 1",
                           "lemma",
                           "lemma v0",
                           "lemma lower",
                           "lemma lower v4",
                           "lemma lower v0 1",
                           "under v0",
                           "under v0 1/0",
                           "under v0 0.5",
                           "over v0 +1",
                           "over v4 1",
                           "over v4294967296 1",
                           "let whole",
                           "let sum 1*v4",
                           "let sum 1,",
                           "either 0 0",
                           "sum 1",
                           "sum 1:f4",
                           "sum 1:f0:f0:f0:f0:f0",
                           "sum 1:z",
                           "sum 1:zv1",
                           "sum 1:zg0=1*f3",
                           "sum 1:zv1=1;",
                           "optimality v1,",
                           "optimality v4"}) {
    EXPECT_EQ(replayed(hinge, {"model", step, "leaf", "leaf"}), "step 2") << step;
  }
}

TEST(Forgery, EveryThreadChecksItsShare) {
  const model::Problem problem = problem_of(plane);
  Lines steps(1600, "lower v2 1 1:f0 1:f1");
  steps.front() = "model";
  steps.back() = "leaf";
  EXPECT_EQ(tree::replay(problem, steps, {}, 3).text(), "1");
  for (const std::size_t number : {2, 61, 62, 122, 123, 1599}) {
    const Lines forged = with(steps, number, "lower v2 2 1:f0 1:f1");
    EXPECT_EQ(outcome_of([&] { return tree::replay(problem, forged, {}, 3); }),
              "step " + std::to_string(number));
  }
}

}  // namespace
}  // namespace bicert::forged_test
