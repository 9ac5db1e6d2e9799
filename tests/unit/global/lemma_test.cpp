// A lemma narrows one end to the weakest among its leaves, and leaves nothing else behind.
#include <gtest/gtest.h>

#include <fstream>

#include "model/input_error.hpp"
#include "support/trees.hpp"

namespace bicert::lemma_test {
namespace {

using namespace trees;

// Numbered as `plane`. The row alone gives x >= 3/2.
constexpr const char* corner =
    "leader: var x >= 0, <= 2; var u >= 0, <= 2; minimize F: x + u; c: x + u >= 7/2;";

TEST(Lemma, TheExampleOfItsPage) {
  std::ifstream page("proofs/tree/lemmas.md");
  std::string line;
  while (std::getline(page, line) && line != "```text") {
  }
  Lines steps;
  while (std::getline(page, line) && line != "```")
    steps.push_back(line.substr(0, line.find("  ")));
  const std::string model =
      "leader: var x binary; minimize F: -x - y; c: 2*x + 2*y <= 3;"
      "follower: var y binary; minimize f: 0;";
  EXPECT_EQ(replayed(model, steps), "-1");
  EXPECT_EQ(replayed(model, with(steps, 6, "sum")), "step 7");
  EXPECT_EQ(replayed(model, with(steps, 7, "sum")), "-inf");
}

TEST(Lemma, TakesTheWeakestEndInEitherOrder) {
  const std::string strong = "lower v2 3/2 1:f0", weak = "lower v2 1 1:f0 1:f1";
  EXPECT_EQ(replayed(plane, {"model", "lemma lower v2", "above v0 3/2", strong, "leaf", weak,
                             "leaf", "leaf"}),
            "1");
  EXPECT_EQ(replayed(plane, {"model", "lemma lower v2", "below v0 3/2", weak, "leaf", strong,
                             "leaf", "leaf"}),
            "1");
  EXPECT_EQ(
      replayed(plane, {"model", "lemma lower v2", "above v0 3/2", strong, "leaf", "leaf", "leaf"}),
      "-inf");
}

TEST(Lemma, NarrowsOnlyTheEndThatItNames) {
  const Lines steps{"model",
                    "lemma upper v2",
                    "lower v2 1 1:f0 1:f1",
                    "below v0 1",
                    "upper v2 3 -1:f0",
                    "leaf",
                    "upper v2 4 -1:f0",
                    "leaf"};
  EXPECT_EQ(After(plane, steps).range(2), "(-inf, 4]");
  EXPECT_EQ(After(plane, steps).range(0), "[0, 2]");
  EXPECT_EQ(After(plane, with(steps, 2, "lemma lower v2")).range(2), "[1, inf)");
  EXPECT_EQ(After(plane, with(steps, 2, "lemma lower v1")).range(2), "(-inf, inf)");
}

TEST(Lemma, GivesBackTheSignsOfFacts) {
  EXPECT_EQ(replayed(hinge, {"model", "optimality", "lemma lower v0", "either 0 0", "leaf",
                             "sum -1:f3", "leaf", "sum -1:f3", "leaf"}),
            "step 8");
}

TEST(Lemma, AnEmptyLeafDoesNotCount) {
  const Lines steps{"model", "lemma lower v0", "below v0 1", "empty 1:f1", "leaf", "leaf"};
  EXPECT_EQ(After(corner, steps).range(0), "[1, 2]");
  EXPECT_EQ(After(corner, with(steps, 4, "sum")).range(0), "[0, 2]");
}

TEST(Lemma, TheNodeIsEmptyOnlyIfAllLeavesAre) {
  const std::string none =
      "leader: var x >= 0, <= 2; var u >= 0, <= 2; minimize F: x + u; c: x + u >= 5;";
  const Lines honest{"model", "lemma lower v2", "below v0 1", "empty 1:f1",
                     "leaf",  "empty 1:f1",     "leaf",       "leaf"};
  EXPECT_EQ(replayed(none, honest), "inf");
  EXPECT_EQ(replayed(none, with(honest, 4, "sum")), "-inf");
  EXPECT_EQ(replayed(none, with(honest, 6, "sum")), "-inf");
}

TEST(Lemma, InAnEmptyNodeIsFollowedAndStaysThere) {
  const Lines steps{"model", "above v0 3", "lemma lower v2", "leaf", "leaf", "leaf"};
  EXPECT_EQ(replayed(plane, steps), "-inf");
  EXPECT_EQ(replayed(plane, {steps.begin(), steps.end() - 1}), "cut short");
}

TEST(Lemma, ALeafBelongsToTheInnermost) {
  // The inner leaves have no bound on F, and the outer leaf needs the inner lemma's x >= 1.
  const Lines honest{"model", "lemma lower v2", "lemma lower v0",  "below v0 1", "empty 1:f1",
                     "leaf",  "leaf",           "lower v2 1 1:f0", "leaf",       "leaf"};
  EXPECT_EQ(replayed(corner, honest), "1");
  EXPECT_EQ(replayed(corner, with(honest, 3, "lemma upper v0")), "step 8");
  EXPECT_EQ(After(corner, {honest.begin(), honest.end() - 1}).range(0), "[0, 2]");
}

TEST(Lemma, OneInABranchEndsWithThatChild) {
  EXPECT_EQ(replayed(plane, {"model", "above v0 3/2", "lemma lower v2", "lower v2 3/2 1:f0", "leaf",
                             "leaf", "leaf"}),
            "-inf");
}

TEST(Lemma, AListThatEndsInsideOneIsVoid) {
  const Lines honest{"model",          "lemma lower v2", "lower v2 1 1:f0 1:f1",
                     "lemma lower v2", "below v0 1",     "leaf",
                     "leaf",           "leaf",           "leaf"};
  EXPECT_EQ(replayed(plane, honest), "1");
  for (auto end = honest.begin() + 1; end != honest.end(); ++end)
    EXPECT_EQ(replayed(plane, {honest.begin(), end}), "cut short");
}

TEST(Lemma, AtEqualNumbersTheClosedEndIsTheWeaker) {
  // One child of the split on u gets x > 1, and the other x >= 1.
  const Lines open{"over v0 1", "leaf", "empty 1:f1", "leaf"}, closed{"lower v0 1 1:f1", "leaf"};
  const auto joined = [](const Lines& first, const Lines& second) {
    Lines steps{"model", "lemma lower v0", "below v1 7/4"};
    for (const Lines* part : {&first, &second})
      steps.insert(steps.end(), part->begin(), part->end());
    return After(corner, steps).range(0);
  };
  EXPECT_EQ(joined(open, open), "(1, 2]");
  EXPECT_EQ(joined(open, closed), "[1, 2]");
  EXPECT_EQ(joined(closed, open), "[1, 2]");
}

TEST(Lemma, ItsLeavesEnterNeitherTheBoundNorALocalOne) {
  const Lines steps{"model", "lemma lower v0",       "below v0 1", "leaf",
                    "leaf",  "lower v2 1 1:f0 1:f1", "leaf"};
  const std::vector<tree::Range> around{{tree::End(1), tree::End(1)}};
  EXPECT_EQ(replayed(plane, steps), "1");
  EXPECT_EQ(replayed(plane, steps, around), "1");
}

TEST(Lemma, ALeafFarFromThePointStillWeakensIt) {
  const std::vector<tree::Range> around{{tree::End(2), tree::End(2)}};
  EXPECT_EQ(
      replayed(plane,
               {"model", "lemma lower v2", "below v0 1", "leaf", "lower v2 1 1:f0", "leaf", "leaf"},
               around),
      "-inf");
}

TEST(Lemma, CountsForTheLimitOnDepth) {
  Lines steps(tree::max_depth + 1, "lemma lower v2");
  steps[0] = "model";
  EXPECT_EQ(replayed(plane, steps), "cut short");
  steps.push_back(steps.back());
  EXPECT_THROW(replayed(plane, steps), model::LimitError);
}

}  // namespace
}  // namespace bicert::lemma_test
