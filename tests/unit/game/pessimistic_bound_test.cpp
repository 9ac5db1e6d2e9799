#include "games.hpp"

namespace bicert::test {
namespace {

using verifier::Bound;

/// The optimistic optimum is -2, at x = 0. The pessimistic one is -1, at x = 1.
const std::string shares = R"(
leader: var x >= 0, <= 1; minimize F: -x - 2*a + b;
follower: var a >= 0; var b >= 0; maximize f: a + b; rest: a + b <= 1 - x;)";

solver::GlobalOptions to_the_end() {
  solver::GlobalOptions global;
  global.effort = solver::GlobalEffort::complete;
  return global;
}

verifier::Certificate solved(const std::string& text, const Rational& slack) {
  const model::Problem problem = problem_of(text);
  const solver::GlobalResult result =
      solver::solve_pessimistically(problem, slack, {}, to_the_end());
  verifier::Certificate certificate{"model", text, {}, std::nullopt, {}};
  if (result.found.solution && result.found.solution->certified) {
    certificate = Judged{text, slack, *result.found.solution->certified}.certificate();
  }
  certificate.slack = slack;
  certificate.global = result.claims;
  for (const auto& [key, verdict] : result.verdicts) certificate.findings.verdicts[key] = verdict;
  EXPECT_EQ(faults_of(certificate), "");
  return certificate;
}

bool proves(const verifier::Certificate& certificate, const std::string& key) {
  const auto verdict = certificate.findings.verdicts.find(key);
  return verdict != certificate.findings.verdicts.end() && verdict->second.proved();
}

verifier::GlobalClaims claims_of(const verifier::Certificate& certificate) {
  return certificate.global.value_or(verifier::GlobalClaims());
}

TEST(PessimisticBound, TheOptimisticTreeClosesAPricingModel) {
  const verifier::Certificate certificate = solved(R"(
    leader: var toll >= 0, <= 10; maximize revenue: toll*road;
    follower: var road >= 0; var lane >= 0; minimize cost: (2 + toll)*road + 5*lane;
      trip: road + lane = 1;)",
                                                   0);
  EXPECT_TRUE(proves(certificate, "global_within_gap"));
  EXPECT_FALSE(proves(certificate, "global_minimum"));  // the toll 3 is not attained
  EXPECT_NE(claims_of(certificate).tree.at(0), "game");
}

TEST(PessimisticBound, TheGamesTreeDoesNotPassForAnOptimisticOne) {
  verifier::Certificate certificate = solved(shares, 0);
  EXPECT_TRUE(proves(certificate, "global_within_gap"));
  verifier::GlobalClaims claims = claims_of(certificate);
  ASSERT_EQ(claims.tree.at(0), "game");
  EXPECT_GT(claims.bound, Bound(Rational(-101, 100)));

  certificate.witness.reset();
  certificate.findings = {};
  EXPECT_EQ(faults_of(certificate), "");
  certificate.slack.reset();
  EXPECT_NE(faults_of(certificate), "");
  claims.tree.erase(claims.tree.begin());
  certificate.global = claims;
  EXPECT_NE(faults_of(certificate), "");
}

TEST(PessimisticBound, ATreeHoldsOnlyForItsSlackOrALargerOne) {
  verifier::Certificate certificate = solved(
      "leader: var x >= 0, <= 1; minimize F: x + y;\nfollower: var y >= 0, <= 3; minimize f: y;",
      2);
  EXPECT_TRUE(proves(certificate, "global_within_gap"));
  EXPECT_GT(claims_of(certificate).bound, Bound(1));
  certificate.witness.reset();
  certificate.findings = {};
  certificate.slack = 1;
  EXPECT_NE(faults_of(certificate), "");
}

TEST(PessimisticBound, ARowThatSomeTiedReplyBreaksMakesTheModelInfeasible) {
  EXPECT_TRUE(proves(solved("leader: var x >= 0, <= 1; minimize F: x; cap: 2*y <= x;\n"
                            "follower: var y binary; minimize f: 0*y;",
                            0),
                     "infeasible"));
}

TEST(PessimisticBound, TheGameBoundsNothingUnlessWorstRepliesExist) {
  // Each x is feasible, with the value x + 1, but no adversary has a best reply.
  const std::string text = R"(
    leader: var x >= 0, <= 1; minimize F: x + 1 - z;
    follower: var y >= 0; var z >= 0; minimize f: 0*y; curve: y*z >= 1;)";
  verifier::Certificate forged{"model", text, {}, std::nullopt, {}};
  forged.slack = 0;
  forged.global = {Bound(), 0, {"game", "model", "leaf"}, {}};
  EXPECT_TRUE(mentions(faults_of(forged), "not proved to exist"));
}

TEST(PessimisticBound, ARunWithoutTimeKeepsItsPoint) {
  solver::GlobalOptions global = to_the_end();
  global.from = {solved(shares, 0)};
  std::atomic<bool> stop = false;
  global.progress = [&](const solver::Progress&) { stop = true; };
  solver::BilevelOptions options;
  options.deadline = numeric::Deadline(numeric::infinity, &stop);
  const solver::GlobalResult result =
      solver::solve_pessimistically(problem_of(shares), 0, options, global);
  EXPECT_TRUE(result.found.solution && result.found.solution->value == -1);
  EXPECT_EQ(result.claims.tree.at(0), "game");
}

TEST(PessimisticBound, ABetterChoiceRefutesTheGlobalVerdicts) {
  const Judged judged = given(shares, "0 0 1", Rational(0));
  ASSERT_TRUE(judged.feasible().proved());
  const solver::GlobalResult result =
      solver::verify_pessimistically(problem_of(shares), 0, judged.certified, {}, to_the_end());
  EXPECT_TRUE(result.verdicts.at("global_within_gap").refuted());
  verifier::Certificate certificate = judged.certificate();
  certificate.global = result.claims;
  for (const auto& [key, verdict] : result.verdicts) certificate.findings.verdicts[key] = verdict;
  EXPECT_EQ(faults_of(certificate), "");

  // The optimistic optimum is no better point for this leader.
  const model::Problem problem = problem_of(shares);
  verifier::GlobalClaims claims = result.claims;
  claims.better = solver::certify_given(problem, point_of(problem, "0 1 0"), {}).witness;
  certificate.global = claims;
  EXPECT_NE(faults_of(certificate), "");
}

}  // namespace
}  // namespace bicert::test
