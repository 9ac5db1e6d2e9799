#include "games.hpp"
#include "solve/follower/reply_proof.hpp"
#include "verify/rewrite/followers.hpp"
#include "verify/tree/replay.hpp"

namespace bicert::test {
namespace {

const std::string moore_bard = R"(
leader: var u integer, >= 0, <= 10; minimize F: -u - 10*v;
follower: var v integer, >= 0, <= 5; minimize f: v;
  left: 20*v - 25*u <= 30;  top: u + 2*v <= 10;  right: 2*u - v <= 15;  bottom: 2*u + 10*v >= 15;)";

/// The best reply is 0, which is no KKT point. Without integrality it would be 1/2.
const std::string half = R"(
leader: var x; minimize F: x^2;
follower: var y binary; minimize f: -y; room: 2*y <= 1;)";

/// The plant opens if x >= 2, and then makes x.
const std::string plant = R"(
leader: var x >= 0, <= 5; minimize F: (x - 3)^2 + make;
follower: var make >= 0; var open binary; minimize cost: 4*open + make^2 - 2*x*make;
  size: make <= 10*open;)";

std::string with_follower(const std::string& follower) {
  return "leader: var x >= 0, <= 1; minimize F: x;\nfollower: " + follower;
}

verifier::Certificate with_part(const Judged& judged, const verifier::FollowerWitness& part) {
  verifier::Certificate changed = claiming(judged.certificate(), "bilevel_feasible");
  if (changed.witness) changed.witness->followers = {{0, part}};
  return changed;
}

TEST(IntegerFollower, ATreeProvesTheReply) {
  const Judged optimum = given(moore_bard, "2 2");
  EXPECT_TRUE(optimum.feasible().proved());
  EXPECT_TRUE(optimum["unique_reply"].proved());
  EXPECT_TRUE(optimum.certified.findings.omitted.contains("llicq"));
  EXPECT_NE(faults_of(with_part(optimum, {})), "");
  EXPECT_TRUE(given(half, "0 0").feasible().proved());
}

TEST(IntegerFollower, ABetterReplyRefutes) {
  const Judged greedy = given(moore_bard, "2 4");
  ASSERT_TRUE(greedy.feasible().refuted());
  ASSERT_EQ(greedy.feasible().evidence.reply.size(), 1U);
  EXPECT_TRUE((greedy.feasible().evidence.reply[0].value - 2).is_zero());
  // The tree of the true reply bounds f by 2, which says nothing for f = 4.
  const verifier::Witness sound = given(moore_bard, "2 2").certified.witness;
  EXPECT_NE(faults_of(with_part(greedy, sound.followers.at(0))), "");
}

TEST(IntegerFollower, ATreeHoldsOnlyAtItsOwnPoint) {
  const verifier::FollowerWitness at_two =
      given(moore_bard, "2 2").certified.witness.followers.at(0);
  const Judged at_three = given(moore_bard, "3 2");  // the best reply is 1
  EXPECT_NE(faults_of(with_part(at_three, at_two)), "");
}

TEST(IntegerFollower, AFractionalReplyIsNoReply) {
  const Judged fractional = given(half, "0 1/2");
  EXPECT_TRUE(mentions(fractional.feasible().reason, "not a whole number"));
  // It is below every bound that a tree proves for the whole replies.
  const Judged whole = given(half, "0 0");
  EXPECT_NE(faults_of(with_part(fractional, whole.certified.witness.followers.at(0))), "");

  verifier::Certificate forged = with_part(whole, {{}, {}, {Rational(1, 2)}});
  forged.findings.verdicts = {{"bilevel_feasible", verifier::refuted("")}};
  EXPECT_NE(faults_of(forged), "");
  forged = with_part(whole, {{}, {}, {1}});  // whole, but outside the row
  forged.findings.verdicts = {{"bilevel_feasible", verifier::refuted("")}};
  EXPECT_NE(faults_of(forged), "");
}

TEST(IntegerFollower, ItsTreeCannotUseItsOwnOptimality) {
  const Judged endless = given(with_follower("var y integer, >= 0; minimize f: -y;"), "0 3");
  EXPECT_FALSE(endless.feasible().proved());
  for (const char* step : {"optimality", "empty 1:r1*v1,1"}) {
    EXPECT_NE(faults_of(with_part(endless, {{"model", step, "leaf"}, {}, {}})), "") << step;
  }
  // No reply is best, so the true tree over the best replies is empty.
  const std::vector<std::string> none{"model", "empty 1:r1*v1,1", "leaf"};
  const std::vector<Rational> point{0, 3};
  EXPECT_EQ(
      verifier::tree::replay(verifier::over_minimizers(problem_of(endless.text), point), none),
      verifier::Bound::infinite());
  EXPECT_TRUE(mentions(faults_of(with_part(endless, {{}, {}, {}, none})), "not proved to exist"));
}

TEST(IntegerFollower, BothKindsOfEntryMustBeBest) {
  EXPECT_TRUE(given(plant, "3 3 1").feasible().proved());
  EXPECT_TRUE(given(plant, "1 0 0").feasible().proved());
  EXPECT_TRUE(given(plant, "1 1 1").feasible().refuted());  // best with the plant open
  const Judged lazy = given(plant, "3 2 1");                // the right integer
  EXPECT_TRUE(lazy.feasible().refuted());
  EXPECT_EQ(lazy.feasible().evidence.reply.size(), 2U);
  // Other integers are no better, but that leaves the continuous entry open.
  const auto others = given(plant, "3 3 1").certified.witness.followers.at(0).other_tree;
  ASSERT_FALSE(others.empty());
  EXPECT_NE(faults_of(with_part(lazy, {{}, others, {}})), "");
}

TEST(IntegerFollower, OnlyAProofOfALocalMinimumCarriesOver) {
  EXPECT_TRUE(given(plant, "5/2 5/2 1")["strict_local_minimum"].proved());
  EXPECT_FALSE(given(plant, "3 3 1")["local_minimum"].proved());
  const Judged edge =
      given("leader: var x; minimize F: 2*y - x;\nfollower: var y binary; minimize f: (1 - 2*x)*y;",
            "1/2 0");
  EXPECT_TRUE(edge.feasible().proved());
  EXPECT_FALSE(edge["local_minimum"].refuted());
}

TEST(IntegerFollower, OnlyARefutationOfAUniqueReplyCarriesOver) {
  const Judged tie = given(plant, "2 0 0");
  EXPECT_TRUE(tie["unique_reply"].refuted()) << tie.feasible().reason;
  verifier::Certificate forged =
      with_part(tie, {tie.certified.witness.followers.at(0).tree, {}, {}});
  EXPECT_NE(faults_of(claiming(forged, "unique_reply")), "");
  // A bound that only equals the value leaves a tie open.
  const std::string either =
      with_follower("var a binary; var b binary; minimize f: a + b; one: a + b >= 1;");
  const Judged first = given(either, "0 1 0");
  const std::vector<Rational> point{0, 1, 0};
  const model::Problem others = verifier::with_other_integers(problem_of(either), 0, point);
  const verifier::Certificate weak =
      with_part(first, {{}, solver::prove_reply(others, 0, point, {}, 1).tree, {}});
  EXPECT_EQ(faults_of(weak), "");
  EXPECT_NE(faults_of(claiming(weak, "unique_reply")), "");

  const std::string flat = with_follower("var k binary; var t >= 0, <= 1; minimize f: k + 0*t;");
  EXPECT_TRUE(given(flat, "0 0 1/2")["unique_reply"].refuted());
}

TEST(IntegerFollower, ProvesAnIrrationalReplyByItsOtherIntegers) {
  const std::string cubic =
      with_follower("var k binary; var t >= 0, <= 3; minimize f: t^3 - 6*t + k*(t - 1);");
  const Judged best = given(cubic, "0 0 1.41421356", {}, 1e-6);
  EXPECT_TRUE(best.feasible().proved()) << best.feasible().reason;
  EXPECT_FALSE(best.certified.findings.rational);
  EXPECT_TRUE(given(cubic, "0 1 1.29099445", {}, 1e-6).feasible().refuted());
}

TEST(IntegerFollower, EveryEntryCountsInAFunction) {
  const std::string text = with_follower("var y integer, >= -2, <= 2; minimize f: exp(y) - 2*y;");
  EXPECT_TRUE(given(text, "0 1").feasible().proved());
  EXPECT_TRUE(given(text, "0 0").feasible().refuted());
}

TEST(IntegerFollower, PrefersARationalLeaderInsideACurvedRow) {
  const std::string text = R"(
    leader: var x >= 0; maximize F: x + y; disc: x^2 <= 2;
    follower: var y integer, >= 0; maximize f: y; room: y <= 3*x;)";
  const Judged judged = refined(text, point_of(problem_of(text), "1.4142135624 4"));
  EXPECT_TRUE(judged.feasible().proved());
  EXPECT_TRUE(judged.certified.findings.rational);
  EXPECT_LT(judged.certified.moved, 1e-7);
}

TEST(IntegerFollower, ADualIsThatOfTheFixedIntegers) {
  const std::string text = R"(
    leader: var x >= 0, <= 4; minimize F: need.dual;
    follower: var on binary; var t >= 0; minimize f: 5*on + 2*t; need: t >= x; size: t <= 4*on;)";
  const Judged judged = given(text, "1 1 1");
  EXPECT_TRUE(judged.feasible().proved());
  EXPECT_TRUE((judged.certified.findings.objective.value_or(0) - 2).is_zero());
}

TEST(NonconvexFollower, GetsATreeOrABetterReply) {
  const std::string text = with_follower(
      "var y {1..8} >= 0, <= 1; maximize f: sum {i in 1..7} i*y[i]*y[i + 1]; "
      "budget: sum {i in 1..8} y[i] <= 2; apart {i in 1..6}: y[i] + y[i + 2] <= 1;");
  const auto judged = [&](const std::string& numbers) {
    const model::Problem problem = problem_of(text);
    Judged result{text, {}, solver::certify_given(problem, point_of(problem, numbers), {})};
    EXPECT_EQ(faults_of(result.certificate()), "");
    return result;
  };
  const Judged best = judged("0 0 0 0 0 0 0 1 1");
  EXPECT_TRUE(best.feasible().proved());
  const Judged local = judged("0 0 0 1 1 0 0 0 0");
  EXPECT_TRUE(local.feasible().refuted());
  EXPECT_NE(faults_of(with_part(local, best.certified.witness.followers.at(0))), "");
}

TEST(IntegerFollower, EachOfSeveralNeedsItsOwnTree) {
  const std::string text = R"(
    leader: var x; minimize F: x^2;
    follower east: var a binary; minimize cost_a: a*(1 - 2*b);
    follower west: var b binary; minimize cost_b: b*(1 - 2*a);)";
  const Judged both = given(text, "0 1 1");
  EXPECT_TRUE(both.feasible().proved());
  EXPECT_TRUE(both["strict_local_minimum"].proved());
  EXPECT_NE(faults_of(with_part(both, both.certified.witness.followers.at(0))), "");
  EXPECT_EQ(given(text, "0 1 0").feasible().evidence.follower, "east");
}

}  // namespace
}  // namespace bicert::test
