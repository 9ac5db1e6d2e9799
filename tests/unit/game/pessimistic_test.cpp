#include "games.hpp"
#include "solve/game/nudge.hpp"
#include "solve/game/worst_reply.hpp"
#include "solve/game/worst_tie.hpp"
#include "verify/rewrite/side_conditions.hpp"

namespace bicert::test {
namespace {

const Rational no_slack = 0;

/// The driver is indifferent at the toll 3, where it may pay nothing.
const std::string toll_road = R"(
leader: var toll >= 0, <= 10; maximize revenue: toll*road;
follower: var road >= 0; var lane >= 0; minimize cost: (2 + toll)*road + 5*lane;
  trip: road + lane = 1;)";

/// Every y in [0, 1] is a best reply.
std::string indifferent(const std::string& leader) {
  return "leader: var x >= 0, <= 2; " + leader + "\nfollower: var y >= 0, <= 1; minimize f: 0*y;";
}

TEST(Pessimistic, YMustBeAWorstReply) {
  EXPECT_TRUE(given(toll_road, "3 0 1", no_slack).feasible().proved());
  EXPECT_TRUE(given(toll_road, "2.99 1 0", no_slack).feasible().proved());
  const Judged hopeful = given(toll_road, "3 1 0", no_slack);
  EXPECT_TRUE(hopeful.feasible().refuted());
  EXPECT_TRUE(mentions(hopeful.feasible().reason, "worse for the leader"));
  EXPECT_NE(faults_of(claiming(hopeful.certificate(), "bilevel_feasible")), "");
}

TEST(Pessimistic, TheSlackWidensTheRepliesThatCount) {
  const Rational half(1, 2);
  EXPECT_TRUE(given(toll_road, "2 1 0", half).feasible().refuted());
  EXPECT_TRUE(given(toll_road, "2 1/2 1/2", half).feasible().proved());
  EXPECT_TRUE(mentions(given(toll_road, "2 0 1", half).feasible().reason, "no reply that counts"));

  verifier::Certificate widened = given(toll_road, "2 1 0", no_slack).certificate();
  widened.slack = half;
  EXPECT_NE(faults_of(widened), "");
}

TEST(Pessimistic, RowsMustHoldAtEveryReplyThatCounts) {
  const std::string capped = indifferent("minimize F: x - y; cap: y <= x;");
  EXPECT_TRUE(given(capped, "1 0", no_slack).feasible().proved());
  const Judged tight = given(capped, "1/2 0", no_slack);  // y = 0 itself meets the row
  EXPECT_TRUE(tight.feasible().refuted());
  EXPECT_TRUE(mentions(tight.feasible().reason, "at a reply that counts, the constraint cap"));
  // An equation can fail on either side.
  EXPECT_TRUE(given(indifferent("minimize F: y; e: y = x;"), "1 1", no_slack).feasible().refuted());
  EXPECT_TRUE(
      given(indifferent("minimize F: -y; e: y = x;"), "0 0", no_slack).feasible().refuted());
}

TEST(Pessimistic, TheLeadersFunctionsMustBeDefinedAtEveryReplyThatCounts) {
  EXPECT_FALSE(
      given(indifferent("minimize F: sqrt(y - x);"), "1/4 1", no_slack).feasible().proved());
  EXPECT_TRUE(
      given(indifferent("minimize F: sqrt(y + x);"), "1/4 1", no_slack).feasible().proved());
}

TEST(Pessimistic, AWrongCopyOfTheFollowerDecidesNothing) {
  // With the real follower on the lane, the adversary may take it too, which it may not in truth.
  verifier::Certificate forged = given(toll_road, "2 1 0", no_slack).certificate();
  ASSERT_TRUE(forged.witness);
  verifier::Witness witness = forged.witness.value_or(verifier::Witness());
  witness.coordinates[3].value = 0;
  witness.coordinates[4].value = 1;
  verifier::Request request;
  request.slack = 0;
  const auto findings = verifier::judge(problem_of(toll_road), witness, request).findings;
  EXPECT_TRUE(findings.verdicts.at("bilevel_feasible").undecided());
}

TEST(Pessimistic, AnOptimisticProofDoesNotPass) {
  const model::Problem problem = problem_of(toll_road);
  Judged optimistic{toll_road, {}, solver::certify_given(problem, point_of(problem, "3 1 0"), {})};
  ASSERT_TRUE(optimistic.feasible().proved());
  optimistic.slack = 0;
  EXPECT_TRUE(mentions(faults_of(claiming(optimistic.certificate(), "bilevel_feasible")),
                       "not proved the worst"));

  verifier::Certificate other = given(toll_road, "3 0 1", no_slack).certificate();
  other.slack.reset();
  EXPECT_TRUE(mentions(faults_of(other), "pessimistic"));
}

TEST(Pessimistic, AUniqueReplyIsTheWorstOnlyWithoutASlack) {
  const std::string text =
      "leader: var x; minimize F: x^2 + y;\nfollower: var y; minimize f: (y - x)^2;";
  const model::Problem problem = problem_of(text);
  Judged judged{text, no_slack, solver::certify_given(problem, point_of(problem, "1 1"), {})};
  EXPECT_EQ(faults_of(claiming(judged.certificate(), "bilevel_feasible")), "");
  judged.slack = 1;
  EXPECT_NE(faults_of(claiming(judged.certificate(), "bilevel_feasible")), "");
  EXPECT_TRUE(given(text, "1 2", Rational(1)).feasible().proved());
  EXPECT_TRUE(given(text, "1 2.41421356", Rational(2), 1e-6).feasible().proved());
}

TEST(Pessimistic, TheGameGivesNoLocalVerdict) {
  // (0, 1) is a local minimum of the game, but just above x = 0 the value is near 0.
  const Judged judged = given(
      "leader: var x >= 0, <= 1; minimize F: x^2 + y;\nfollower: var y >= 0, <= 1; minimize f: "
      "x*y;",
      "0 1", no_slack);
  EXPECT_TRUE(judged.feasible().proved());
  EXPECT_TRUE(judged.certified.findings.omitted.contains("local_minimum"));
  EXPECT_NE(faults_of(claiming(judged.certificate(), "local_minimum")), "");
}

TEST(Pessimistic, WorstRepliesAreProvedToExistOnlyWhereTheyDo) {
  const auto exist = [](const std::string& leader, const std::string& follower) {
    return verifier::worst_replies_exist(
        problem_of("leader: var x >= 0, <= 1; " + leader + "\nfollower: " + follower), {});
  };
  EXPECT_TRUE(exist("minimize F: x*y - y^2;", "var y >= 0; minimize f: x*y;"));
  EXPECT_TRUE(exist("minimize F: exp(y);", "var y >= 0; minimize f: sqrt(y); c: y <= 1 + x;"));
  EXPECT_TRUE(exist("minimize F: exp(y);", "var y; minimize f: (y - x)^2;"));
  EXPECT_FALSE(exist("minimize F: -exp(-y);", "var y >= 0; minimize f: 0*y;"));
  EXPECT_FALSE(exist("minimize F: -y;", "var y >= 0, <= 1; minimize f: 0*log(y);"));
  EXPECT_FALSE(exist("minimize F: -y;", "var y >= 0, <= 1; minimize f: log(y)^0;"));
  EXPECT_FALSE(exist("minimize F: (x - 1)*y;", "var y >= 0, <= 1; minimize f: (1/y)^0;"));
  EXPECT_FALSE(exist("minimize F: -y;", "var y >= 0, <= 1; minimize f: 0*y; c: log(y)^0 <= 2;"));
  EXPECT_FALSE(exist("minimize F: -y;", "var y >= 0; var z >= 0; minimize f: 0*y; c: y*z >= 1;"));
  EXPECT_FALSE(exist("minimize F: -1/k;", "var k integer, >= 1; minimize f: 0*k;"));
  EXPECT_FALSE(exist("minimize F: -y - 0^y;", "var y >= 0, <= 1; minimize f: 0*y;"));
  EXPECT_FALSE(exist("minimize F: -exp(-y);", "var y; minimize f: x*y^2;"));
}

TEST(Pessimistic, RefusesByName) {
  const auto why = [](const std::string& text, int slack) {
    return verifier::why_not_pessimistic(problem_of(text), slack);
  };
  const std::string shops = R"(leader: var x; minimize F: a + b;
    follower east: var a >= 0; minimize p: x*a;
    follower west: var b >= 0; minimize q: x*b)";
  EXPECT_EQ(why(shops + ";", 0), "");
  EXPECT_TRUE(mentions(why(shops + ";", 1), "slack"));
  EXPECT_TRUE(mentions(why(shops + "*a;", 0), "each other"));
  EXPECT_TRUE(mentions(
      why("leader: var x; minimize F: c.dual;\nfollower: var y; minimize f: y; c: y >= x;", 0),
      "duals"));
}

TEST(Pessimistic, ANudgeBreaksTheTieInTheLeadersFavour) {
  const model::Problem problem = problem_of(toll_road);
  const solver::Certified optimum = solver::certify_given(problem, point_of(problem, "3 1 0"), {});
  const auto nudged = solver::nudged_off_ties(problem, optimum.point, {}, 1e-7, {});
  ASSERT_TRUE(nudged);
  const solver::Certified worst =
      solver::WorstReplies(problem, 0, {}).at(nudged.value_or(optimum.point));
  EXPECT_TRUE(worst.findings.verdicts.at("bilevel_feasible").proved());
  EXPECT_LT(worst.point.x[0], 3);
  EXPECT_GE(worst.point.x[0], Rational(3) - Rational(1, 10'000'000));
  EXPECT_EQ(worst.point.y[0], 1);
}

TEST(Pessimistic, ValuesTheWorstOfTiedReplies) {
  const auto tie_of = [](const std::string& text, const std::string& numbers) {
    const model::Problem problem = problem_of(text);
    return solver::worst_tied_reply(
               problem, solver::certify_given(problem, point_of(problem, numbers), {}), {})
        .value_or(solver::WorstTie{-999, false, false});
  };
  const solver::WorstTie road = tie_of(toll_road, "3 1 0");
  EXPECT_TRUE(road.F.is_zero() && road.is_worst && !road.breaks_rows);
  const solver::WorstTie capped = tie_of(indifferent("minimize F: x + y; cap: y <= x;"), "0 0");
  EXPECT_TRUE((capped.F - 1).is_zero() && capped.is_worst && capped.breaks_rows);

  const model::Problem wells =
      problem_of("leader: var x; minimize F: x^2 + y;\nfollower: var y; minimize f: (y^2 - 1)^2;");
  solver::CertifyOptions options;
  options.replies = solver::make_reply_finder(wells);
  const auto other = solver::worst_tied_reply(
      wells, solver::certify_given(wells, point_of(wells, "0 -1"), options), {});
  EXPECT_TRUE(other && (other->F - 1).is_zero() && !other->is_worst);
}

}  // namespace
}  // namespace bicert::test
