// `under` and `over`, and what an open end may and may not be used for.
#include <gtest/gtest.h>

#include "support/trees.hpp"

namespace bicert::open_ends_test {
namespace {

using namespace trees;

// v1 is F.
constexpr const char* real_line = "leader: var x >= -3, <= 3; minimize F: x;";
constexpr const char* whole_line = "leader: var x integer, >= -3, <= 3; minimize F: x;";

std::string children(const char* model, const std::string& branch) {
  return After(model, {"model", branch}).range(0) + " " +
         After(model, {"model", branch, "leaf"}).range(0);
}

TEST(OpenEnds, TheValueGoesToTheSecondChild) {
  EXPECT_EQ(children(real_line, "under v0 1"), "[-3, 1) [1, 3]");
  EXPECT_EQ(children(real_line, "over v0 1"), "(1, 3] [-3, 1]");
  EXPECT_EQ(children(real_line, "below v0 1"), "[-3, 1] [1, 3]");
  EXPECT_EQ(children(real_line, "under v0 -3"), "empty [-3, 3]");
  EXPECT_EQ(children(real_line, "under v0 3"), "[-3, 3) [3, 3]");
}

TEST(OpenEnds, AnIntegerLosesNoValueAndHasNone) {
  EXPECT_EQ(children(whole_line, "under v0 1"), "[-3, 0] [1, 3]");
  EXPECT_EQ(children(whole_line, "under v0 3/2"), "[-3, 1] [2, 3]");
  EXPECT_EQ(children(whole_line, "under v0 -3/2"), "[-3, -2] [-1, 3]");
  EXPECT_EQ(children(whole_line, "over v0 1"), "[2, 3] [-3, 1]");
  EXPECT_EQ(children(whole_line, "over v0 -1/2"), "[0, 3] [-3, -1]");
  EXPECT_EQ(children(whole_line, "below v0 1"), "[-3, 1] [2, 3]");
  EXPECT_EQ(children(whole_line, "above v0 1"), "[2, 3] [-3, 1]");
}

TEST(OpenEnds, AnEndIsReplacedAsAWhole) {
  const auto after = [](const char* first, const char* second) {
    return After(real_line, {"model", first, second}).range(0);
  };
  EXPECT_EQ(after("under v0 1", "below v0 1"), "[-3, 1)");
  EXPECT_EQ(after("below v0 1", "under v0 1"), "[-3, 1)");
  EXPECT_EQ(after("under v0 1", "below v0 0"), "[-3, 0]");
  EXPECT_EQ(after("below v0 0", "under v0 1"), "[-3, 0]");
  EXPECT_EQ(after("under v0 1", "above v0 1"), "empty");
  EXPECT_EQ(after("below v0 1", "above v0 1"), "[1, 1]");
}

std::string with_row(const std::string& row) {
  return "leader: var x >= -1, <= 1; var u >= 0, <= 1; minimize F: x; c: " + row + ";";
}

TEST(OpenEnds, ASumThatIsZeroOnlyAtOneIsNegative) {
  const Lines honest{"model", "under v0 0", "empty 1:f1", "leaf", "lower v2 0 1:f0", "leaf"};
  EXPECT_EQ(replayed(with_row("x >= u"), honest), "0");
  EXPECT_EQ(replayed(with_row("x >= u"), with(honest, 2, "below v0 0")), "step 3");
  // The open end is not the one at which the sum is highest.
  EXPECT_EQ(replayed(with_row("x + u <= -1"), honest), "step 3");
  // With u = 0 the product is zero for every x.
  EXPECT_EQ(replayed(with_row("x*u >= 0"), honest), "step 3");
}

TEST(OpenEnds, ABoundFromOneIsClosed) {
  const Lines steps{"model", "over v0 0", "lower v1 0 1:f0"};
  EXPECT_EQ(After(real_line, steps).range(1), "[0, inf)");
  EXPECT_EQ(replayed(real_line, with(steps, 3, "lower v1 1/1000000 1:f0")), "step 3");
}

TEST(OpenEnds, ALocalBoundCountsTheClosureOfALeaf) {
  // Else 0 would be a local minimum of x.
  const Lines steps{"model", "under v0 0", "lower v1 -3 1:f0", "leaf", "lower v1 0 1:f0", "leaf"};
  const auto around = [&](int x) {
    return replayed(real_line, steps, std::vector<tree::Range>{{tree::End(x), tree::End(x)}});
  };
  EXPECT_EQ(around(0), "-3");
  EXPECT_EQ(around(1), "0");
}

}  // namespace
}  // namespace bicert::open_ends_test
