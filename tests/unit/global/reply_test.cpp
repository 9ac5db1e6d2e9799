// The factor `z` with its supports, and the tree of one follower's own problem.
#include <gtest/gtest.h>

#include "support/trees.hpp"

namespace bicert::reply_test {
namespace {

using namespace trees;

TEST(Reply, IsWholeWhereTheFollowersEntryIs) {
  const auto model = [](const std::string& kind) {
    return "leader: minimize F: y; follower: var y " + kind +
           " >= 0, <= 1; minimize f: -y; c: 2*y <= 1;";
  };
  for (const std::string half : {"zv0=1/2", "r1/2"}) {
    const Lines steps{"model", "lower v4 1/2 1:f0 1:" + half, "leaf"};
    EXPECT_EQ(replayed(model(""), steps), "0.5");
    EXPECT_EQ(replayed(model("integer,"), steps), "step 2");
  }
  EXPECT_EQ(replayed(model("integer,"), {"model", "empty 1:zv0=1", "leaf"}), "step 2");
}

TEST(Reply, OfAnIntegerEntryHasOnlyIntegerUnknowns) {
  const auto model = [](const std::string& kind) {
    return "leader: var x " + kind +
           " >= 0, <= 3; minimize F: y - x; follower: var y integer; maximize f: y; c: y <= x;";
  };
  const Lines steps{"model", "lower v3 0 1:f0 1:zv1=1*v0", "leaf"};
  EXPECT_EQ(replayed(model("integer,"), steps), "0");
  EXPECT_EQ(replayed(model(""), steps), "step 2");
}

TEST(Reply, HoldsNoFunctionOfAnEntryThatItChanges) {
  // With exp y held, z = 1 would cut off the best reply 0.
  const auto model = [](const std::string& objective) {
    return "leader: var x; minimize F: y; follower: var y binary; minimize f: " + objective + ";";
  };
  const Lines steps{"let exp v0", "model", "lower v4 1 1:f0 1:zv1=1", "leaf"};
  EXPECT_EQ(replayed(model("exp(x) - y"), steps), "1");
  EXPECT_EQ(replayed(model("exp(y) - y"), with(steps, 1, "let exp v1")), "step 3");
}

TEST(Reply, HoldsNoFunctionThatCancels) {
  // The follower has y > 0 from the logarithm's domain alone.
  const std::string model =
      "leader: minimize F: y; follower: var y integer; minimize f: y + log(y) - log(2*y - y);";
  EXPECT_EQ(replayed(model, {"let log v0", "model", "empty 1:zv0=1*v0,-1", "leaf"}), "step 3");
}

TEST(Reply, ReachesIntoNamedSums) {
  const std::string model =
      "leader: var x; minimize F: y; follower: var y; minimize f: (y - x)^2 - y;";
  const After after(model, {"let name 1*v1,-1*v0", "model", "sum 1:zv1=1*v0"});
  EXPECT_EQ(after.fact(2), "-1*v0,1*v1,-1*v3*v3");
}

TEST(Reply, ChangesTheEntriesOfOneFollowerOnceEach) {
  const std::string model =
      "leader: var x; minimize F: p + q; follower a: var p; maximize f: p*(12 - p - q);"
      "follower b: var q; maximize h: q*(12 - p - q);";
  EXPECT_EQ(After(model, {"model", "sum 1:zv2=0"}).fact(1), "12*v2,-1*v1*v2,-1*v2*v2");
  for (const std::string reply :
       {"zv1=3;v2=3", "r3;3", "r3", "zv1=3;v1=3", "zv0=3", "zv1=3;v0=3", "zv3=0"})
    EXPECT_EQ(replayed(model, {"model", "sum 1:" + reply, "leaf"}), "step 2") << reply;
}

TEST(Reply, HasANonnegativeWeight) {
  EXPECT_EQ(replayed(hinge, {"model", "sum 1:zv1=1", "leaf"}), "-inf");
  EXPECT_EQ(replayed(hinge, {"model", "sum -1:zv1=1", "leaf"}), "step 2");
}

TEST(Reply, DropsWhatTheLeaderForbids) {
  const std::string model =
      "leader: var x binary; minimize F: x + y; follower: var y binary; maximize f: y;"
      "c: y <= 1 - x;";
  const Lines honest{"model", "lower v5 1 1:f0 1:zv1=1,-1*v0", "leaf"};
  EXPECT_EQ(replayed(model, honest), "1");
  EXPECT_EQ(replayed(model, with(honest, 2, "lower v5 1 1:f0 1:zv1=1")), "step 2");
}

TEST(Reply, AnImprovingDirectionNeedsRoomInEachRow) {
  const std::string model =
      "leader: var x integer, >= 0, <= 4; minimize F: y - x;"
      "follower: var y integer, >= 0, <= 5; maximize f: y; c: y <= x;";
  const Lines honest{"model",
                     "let whole 1*v0,-1*v1",
                     "upper v1 4 1:f3",
                     "over v6 0",
                     "empty 1:zv1=1*v1,1;g0=-1*f6",
                     "leaf",
                     "lower v5 0 1:f0 1:f6",
                     "leaf"};
  EXPECT_EQ(replayed(model, honest), "0");
  EXPECT_EQ(replayed(model, with(honest, 3, "sum 1:f3")), "step 5");
  EXPECT_EQ(replayed(model, with(honest, 4, "over v6 -1")), "step 5");
  // Only a whole-number slack may round.
  EXPECT_EQ(replayed(model, with(honest, 2, "let sum 1*v0,-1*v1")), "step 5");
}

// v2 is y, and v5 is F. At z = 1 row 0 has the slack x + u - 1, which v6 stands for, by f7. Row 1
// has no y.
std::string supported(const std::string& sense, const Lines& steps, const std::string& supports) {
  const std::string model =
      "leader: var x >= 0, <= 2; var u >= 0, <= 2; minimize F: y;"
      "follower: var y; maximize f: y; c: y " +
      sense + " x + u; d: x <= 2;";
  Lines all{"model", "let sum 1*v0,1*v1,-1"};
  all.insert(all.end(), steps.begin(), steps.end());
  all.push_back("lower v5 1 1:f0 1:zv2=1" + supports);
  const std::string outcome = replayed(model, all);
  return outcome == "cut short"                            ? "holds"
         : outcome == "step " + std::to_string(all.size()) ? "fails"
                                                           : outcome;
}

TEST(Support, MakesARowHoldAfterABranchOnItsSlack) {
  EXPECT_EQ(supported("<=", {"above v6 0"}, ";g0=-1*f7"), "holds");
  EXPECT_EQ(supported("<=", {"under v6 0", "leaf"}, ";g0=-1*f7"), "holds");
  EXPECT_EQ(supported("<=", {"under v6 0"}, ";g0=-1*f7"), "fails");
  EXPECT_EQ(supported("<=", {"above v6 -1/100"}, ";g0=-1*f7"), "fails");
  for (const char* supports : {"", ";g0=1*f7", ";g0=0*f7", ";g0=-1*f8"})
    EXPECT_EQ(supported("<=", {"above v6 0"}, supports), "fails") << supports;
}

TEST(Support, NamesAChangedRowOnce) {
  for (const std::string more : {";g0=-1*f7", ";g1=0*f7", ";g2=0*f7"})
    EXPECT_EQ(supported("<=", {"above v6 0"}, ";g0=-1*f7" + more), "fails") << more;
}

TEST(Support, ANonnegativeFactNeedsANonnegativeWeight) {
  EXPECT_EQ(supported("<=", {"above v6 0", "sum -1:f7 1:b1*v6"}, ";g0=1*f8"), "holds");
  EXPECT_EQ(supported("<=", {"sum 1:b1"}, ";g0=-1*f8"), "fails");
}

TEST(Support, AnEquationMustHoldFromBothSides) {
  EXPECT_EQ(supported("=", {"above v6 0", "below v6 0"}, ";g0=-1*f7"), "holds");
  EXPECT_EQ(supported("=", {"above v6 0"}, ";g0=-1*f7"), "fails");
  EXPECT_EQ(supported("=", {"below v6 0"}, ";g0=-1*f7"), "fails");
  EXPECT_EQ(supported("=", {"above v6 0", "sum -1:f7 1:b1*v6"}, ";g0=1*f8"), "fails");
}

std::string own_problem(const std::string& model, const std::vector<numeric::Rational>& point,
                        const Lines& steps, std::size_t follower = 0) {
  return outcome_of([&] { return tree::replay_reply(problem_of(model), follower, point, steps); });
}

// v4 stands for -y. f1 is the row c, and f2 is y >= 0.
constexpr const char* halving =
    "leader: var x integer, >= 0, <= 3; minimize F: y; G: y <= 0;"
    "follower: var y integer, >= 0; maximize f: y; c: 2*y <= x;";

TEST(OwnProblem, IsBoundedAtThatPointAlone) {
  const Lines honest{"model", "upper v1 3/2 1:f1", "lower v4 -1 1:f0", "leaf"};
  EXPECT_EQ(own_problem(halving, {3, 1}, honest), "-1");
  EXPECT_EQ(own_problem(halving, {4, 1}, honest), "step 2");
  EXPECT_EQ(own_problem(halving, {3, 0}, with(honest, 3, "lower v4 0 1:f0")), "step 3");
  EXPECT_EQ(own_problem(halving, {3, 1}, {}), "-inf");
  EXPECT_EQ(own_problem(halving, {-1, 0}, {"model", "empty 1:f1", "leaf"}), "inf");
}

TEST(OwnProblem, HasNothingOfTheLeaders) {
  EXPECT_EQ(own_problem(halving, {3, 0}, {"model", "sum 1:f2", "leaf"}), "-inf");
  EXPECT_EQ(own_problem(halving, {3, 0}, {"model", "sum 1:f3", "leaf"}), "step 2");
  const std::string logarithm = "leader: minimize F: log(y); follower: var y >= -1; minimize f: y;";
  EXPECT_EQ(own_problem(logarithm, {1}, {"model", "lower v2 -1 1:f0", "leaf"}), "-1");
  EXPECT_EQ(own_problem(logarithm, {1}, {"let log v0", "model", "leaf"}), "step 2");
}

TEST(OwnProblem, NeverAssumesThatTheReplyIsBest) {
  // As a bilevel problem it is infeasible. That proof would make every y a best reply.
  const std::string model = "leader: minimize F: y; follower: var y integer, >= 0; minimize f: -y;";
  for (const std::string reply : {"zv0=1*v0,1", "r1*v0,1"}) {
    const Lines steps{"model", "empty 1:" + reply, "leaf"};
    EXPECT_EQ(replayed(model, steps), "inf");
    EXPECT_EQ(own_problem(model, {0}, steps), "step 2");
  }
  EXPECT_EQ(own_problem(hinge, {0, 0}, {"model", "optimality", "leaf"}), "step 2");
}

TEST(OwnProblem, HoldsTheOtherFollowers) {
  const std::string model =
      "leader: minimize F: p; follower a: var p; minimize f: p; c: p >= q;"
      "follower b: var q; minimize h: q; d: q >= 2*p;";
  const Lines steps{"model", "lower v4 6 1:f0 1:f1", "leaf"};
  EXPECT_EQ(own_problem(model, {3, 5}, steps, 1), "6");
  EXPECT_EQ(own_problem(model, {3, 5}, steps, 0), "step 2");
  EXPECT_EQ(own_problem(model, {3, 6}, steps, 0), "6");
}

TEST(OwnProblem, NeedsAPointThatFits) {
  const Lines steps{"model", "leaf"};
  EXPECT_EQ(own_problem(halving, {numeric::fraction(5, 2), 1}, steps),
            "an integer variable is held at a fraction");
  EXPECT_EQ(own_problem(halving, {3}, steps), "the point does not fit the model");
  EXPECT_EQ(own_problem(halving, {}, steps), "the point does not fit the model");
  EXPECT_EQ(own_problem(halving, {3, 1}, steps, 1), "the point does not fit the model");
}

}  // namespace
}  // namespace bicert::reply_test
