// Trees written by hand: each replays as it is, and fails or proves less once it is forged.
#include <gtest/gtest.h>

#include "model/read/reader.hpp"
#include "verify/tree/replay.hpp"

namespace bicert::forged_test {
namespace {

using Steps = std::vector<std::string>;

/// The bound as text, or "fault".
std::string replayed(const std::string& model, const Steps& steps) {
  try {
    return verifier::tree::replay(model::read_model(model, "model").problem, steps, {}).text();
  } catch (const verifier::tree::Fault&) {
    return "fault";
  }
}

Steps with(Steps steps, std::size_t place, const std::string& step) {
  steps.at(place) = step;
  return steps;
}

// The reply is y = max(x, 0). v2 is the multiplier, and v3 is F.
constexpr const char* hinge =
    "leader: var x >= -1, <= 1; minimize F: x - 3*y; follower: var y >= 0; minimize f: (y - "
    "x)^2/2;";

// Facts: 0 is F, 1 and 2 bound x, 3 is y >= 0, 4 is w >= 0, and 5 is stationarity.
Steps hinge_tree() {
  return {"model", "optimality",       "either 0 0", "lower v3 -2 1:f0 -3:f5",
          "leaf",  "lower v3 -1 1:f0", "leaf"};
}

TEST(Forgery, TheHonestTree) { EXPECT_EQ(replayed(hinge, hinge_tree()), "-2"); }

TEST(Forgery, ADroppedLeaf) {
  Steps steps = hinge_tree();
  steps.erase(steps.begin() + 3, steps.begin() + 5);
  EXPECT_EQ(replayed(hinge, steps), "fault");
  steps = hinge_tree();
  steps.resize(5);
  EXPECT_EQ(replayed(hinge, steps), "fault");
}

TEST(Forgery, ARaisedBound) {
  EXPECT_EQ(replayed(hinge, with(hinge_tree(), 3, "lower v3 -1999/1000 1:f0 -3:f5")), "fault");
}

TEST(Forgery, AWrongSign) {
  EXPECT_EQ(replayed(hinge, with(hinge_tree(), 3, "lower v3 -2 1:f0 3:f5")), "fault");
  EXPECT_EQ(replayed(hinge, {"model", "lower v3 -1 1:f0 -3:f3", "leaf"}), "fault");
}

TEST(Forgery, AFactOfTheOtherBranch) {
  EXPECT_EQ(replayed(hinge, with(hinge_tree(), 3, "lower v3 -1 1:f0 -3:f3")), "fault");
  EXPECT_EQ(replayed(hinge, with(hinge_tree(), 2, "either 0 1")), "fault");
}

TEST(Forgery, ACutOutsideItsNode) {
  // The reply 1 is open to the follower only where x >= 1.
  const std::string model =
      "leader: var x >= 0, <= 2; minimize F: y; follower: var y >= 0; minimize f: -y; c: y <= x;";
  const Steps honest{"model", "above v0 1",      "lower v4 1 1:f0 1:r1",
                     "leaf",  "lower v4 0 1:f0", "leaf"};
  EXPECT_EQ(replayed(model, honest), "0");
  EXPECT_EQ(replayed(model, with(honest, 4, honest[2])), "fault");
}

TEST(Forgery, ConditionsTwiceOrAtTheEdgeOfADomain) {
  EXPECT_EQ(replayed(hinge, {"model", "optimality", "optimality", "leaf"}), "fault");
  const std::string root = "leader: minimize F: y; follower: var y <= 1; minimize f: sqrt(y);";
  EXPECT_NE(replayed(root, {"let power v0 1/2", "model", "optimality", "leaf"}), "inf");
}

}  // namespace
}  // namespace bicert::forged_test
