#include "solve/game/equilibrium.hpp"

#include "games.hpp"

namespace bicert::test {
namespace {

/// The equilibrium is a = b = (12 - x)/3. A cartel would sell (12 - x)/2 in all.
const std::string duopoly = R"(
leader: var x >= 0, <= 6; maximize F: (12 - x - a - b)*x;
follower east: var a >= 0; maximize sales_a: (12 - x - a - b)*a;
follower west: var b >= 0; maximize sales_b: (12 - x - a - b)*b;)";

/// The equilibrium is irrational.
const std::string hyperbolic = R"(
var total = x + a + b;
leader: var x >= 0, <= 50, := 10; minimize F: 3*x - 100*x/total;
follower east: var a >= 0, <= 50; minimize loss_a: a + a^2/10 - 100*a/total;
follower west: var b >= 0, <= 50; minimize loss_b: 2*b + b^2/7 - 100*b/total;)";

const std::string two_shops = R"(
leader: var x; minimize F: (x - 1)^2 + a^2 + b^2;
follower east: var a; minimize cost_a: (a - x)^2;
follower west: var b >= 0; minimize cost_b: (b - 2*x)^2;)";

TEST(Game, ProvesTheEquilibriumAndRefutesTheCartel) {
  EXPECT_TRUE(given(duopoly, "6 2 2").feasible().proved());
  const Judged cartel = given(duopoly, "6 3/2 3/2");
  EXPECT_TRUE(cartel.feasible().refuted());
  EXPECT_TRUE(cartel["local_minimum"].refuted());
  EXPECT_NE(faults_of(claiming(cartel.certificate(), "bilevel_feasible")), "");
}

TEST(Game, ARefutationNamesWhoDeviatesAndHow) {
  const Judged judged = given(duopoly, "6 3 0");  // a is the best reply to b = 0
  ASSERT_TRUE(judged.feasible().refuted());
  const verifier::Evidence& evidence = judged.feasible().evidence;
  EXPECT_EQ(evidence.follower, "west");
  ASSERT_EQ(evidence.reply.size(), 1U);
  EXPECT_EQ(evidence.reply[0].name, "b");
  EXPECT_TRUE(mentions(judged.feasible().reason, "west"));
}

TEST(Game, AKktPointOfAConcaveFollowerIsNoEquilibrium) {
  const std::string text = R"(
    leader: var x; minimize F: x^2;
    follower east: var a >= -1, <= 1; minimize cost_a: a*b - a^2;
    follower west: var b; minimize cost_b: (b - a)^2;)";
  EXPECT_EQ(given(text, "0 0 0").feasible().evidence.follower, "east");
}

TEST(Game, ASharedRowHasAMultiplierForEachFollower) {
  const std::string text = R"(
    leader: var x; minimize F: x^2;
    follower east: var a; minimize cost_a: (a - 2)^2; room_a: a + b <= 2;
    follower west: var b; minimize cost_b: (b - 2)^2; room_b: a + b <= 2;)";
  const Judged uneven = given(text, "0 1/2 3/2");
  EXPECT_TRUE(uneven.feasible().proved());
  EXPECT_EQ(uneven.certified.point.multipliers, (std::vector<Rational>{3, 1}));
  EXPECT_TRUE(given(text, "0 -1 3").feasible().refuted());
}

TEST(Game, DualsMustBeEachFollowersOwn) {
  const std::string text = R"(
    leader: var x; minimize F: x^2 + room_a.dual;
    follower east: var a; minimize cost_a: (a - 2)^2; room_a: a + b <= 2;
    follower west: var b; minimize cost_b: (b - 2)^2; room_b: a + b <= 2;)";
  EXPECT_TRUE(given(text, "0 1/2 3/2 3 1").feasible().proved());
  EXPECT_TRUE(given(text, "0 1/2 3/2 1 3").feasible().refuted());
  EXPECT_TRUE(given(text, "0 1/2 3/2").feasible().proved());
}

TEST(Game, NoRefutationRestsOnAGuessedMultiplier) {
  const std::string text = R"(
    leader: var x; minimize F: x^2; dear: cap.dual <= -1;
    follower east: var a <= 1; minimize cost_a: (a - 2)^2 + a*b; cap: a <= 1;
    follower west: var b >= 0; minimize cost_b: b*(1 + a);)";
  EXPECT_FALSE(given(text, "0 1 0").feasible().refuted());
  // The bounds' multipliers have no name, so a point's file leaves them at 0.
  EXPECT_TRUE(given(text, "0 1 0 3/2 0 0").feasible().proved());
}

TEST(Game, TheLeadersRowsAndIntegersCount) {
  std::string text = duopoly;
  text.replace(text.find("x >= 0"), 1, "x integer,");
  EXPECT_TRUE(given(text, "3 3 3").feasible().proved());
  EXPECT_TRUE(mentions(given(text, "3/2 7/2 7/2").feasible().reason, "not a whole number"));
  EXPECT_TRUE(mentions(given(text, "9 1 1").feasible().reason, "x.upper"));
}

TEST(Game, InteractingFollowersGetNoVerdictOfOneFollower) {
  const Judged judged = given(duopoly, "3 3 3");  // feasible, and no minimum
  EXPECT_FALSE(judged["local_minimum"].proved());
  for (const char* key : {"unique_reply", "llicq", "ulicq", "stationary"}) {
    EXPECT_TRUE(judged.certified.findings.omitted.contains(key)) << key;
    EXPECT_NE(faults_of(claiming(judged.certificate(), key)), "") << key;
  }
}

TEST(Game, ProvesALocalMinimumOnTheJointKktSystem) {
  EXPECT_TRUE(given(duopoly, "6 2 2")["strict_local_minimum"].proved());
  const auto optimum = solver::descend_over_equilibria(problem_of(hyperbolic), {10}, {1, 1}, {});
  const Judged irrational = refined(hyperbolic, optimum.value_or(model::Point()));
  EXPECT_TRUE(irrational["strict_local_minimum"].proved());
  EXPECT_FALSE(irrational.certified.findings.rational);
}

TEST(Game, ALocalMinimumMustBeOneOnEveryPiece) {
  const auto at_kink = [](const std::string& objective) {  // a = b = max(x, 0)
    return given("leader: var x; minimize F: " + objective + R"(;
      follower east: var a >= 0; minimize cost_a: (a - x)^2;
      follower west: var b; minimize cost_b: (b - a)^2;)",
                 "0 0 0")["local_minimum"];
  };
  EXPECT_TRUE(at_kink("2*b - x").proved());
  EXPECT_FALSE(at_kink("b + x").proved());
  EXPECT_FALSE(at_kink("b - 2*x").proved());
}

TEST(Game, OneChoiceOfSeveralMultipliersProvesNoLocalMinimum) {
  const std::string text = R"(
    leader: var x; minimize F: (x - 1)^2 + (b - 1)^2;
    follower east: var a; maximize gain: a; left: a <= 1 - x; right: a <= 1 + x;
    follower west: var b; minimize cost: (b - a)^2;)";
  verifier::Certificate forged = claiming(given(text, "0 1 1").certificate(), "local_minimum");
  for (const std::size_t j : {3, 4}) {
    if (forged.witness) forged.witness->coordinates.at(j).value = Rational(1, 2);
  }
  EXPECT_TRUE(mentions(faults_of(forged), "LLICQ"));
}

TEST(Game, IndependentFollowersGetEveryVerdict) {
  const Judged optimum = given(two_shops, "1/6 1/6 1/3");
  for (const char* key : {"bilevel_feasible", "strict_local_minimum", "unique_reply", "llicq"}) {
    EXPECT_TRUE(optimum[key].proved()) << key;
  }
  EXPECT_TRUE(given(two_shops, "1 1 2")["local_minimum"].refuted());
  const Judged off = given(two_shops, "1 1 3");
  EXPECT_EQ(off.feasible().evidence.follower, "west");
  EXPECT_EQ(off.feasible().evidence.reply.size(), 1U);
}

TEST(Game, RefinesRoundedNumbersToTheRationalEquilibrium) {
  const Judged judged = given(duopoly, "1 3.6666667 3.6666667", {}, 1e-6);
  EXPECT_TRUE(judged.feasible().proved());
  EXPECT_TRUE(judged.certified.findings.rational);
  EXPECT_GT(judged.certified.moved, 0);
  EXPECT_FALSE(given(duopoly, "1 3.6666667 3.6666667").feasible().proved());
}

TEST(Game, ProvesAnIrrationalEquilibrium) {
  const model::Problem problem = problem_of(hyperbolic);
  const std::optional<model::Point> start = solver::find_equilibrium(problem, {10}, {1, 1}, {});
  ASSERT_TRUE(start);
  const Judged judged = refined(hyperbolic, start.value_or(model::Point()));
  EXPECT_TRUE(judged.feasible().proved()) << judged.feasible().reason;
  EXPECT_FALSE(judged.certified.findings.rational);

  // In a slightly different game the box holds no zero of those equations.
  verifier::Certificate forged = claiming(judged.certificate(), "bilevel_feasible");
  forged.model.replace(forged.model.find("b^2/7"), 5, "b^2/8");
  EXPECT_NE(faults_of(forged), "");
}

TEST(Game, DescendsToTheLeadersOptimum) {
  const auto optimum = solver::descend_over_equilibria(problem_of(duopoly), {1}, {1, 1}, {});
  ASSERT_TRUE(optimum);
  const Judged judged = refined(duopoly, optimum.value_or(model::Point()));
  EXPECT_TRUE(judged.feasible().proved());
  EXPECT_EQ(judged.certified.point.x, std::vector<Rational>{6});
}

TEST(Game, FindsNoEquilibriumWhereThereIsNone) {
  const std::string chase = R"(
    leader: var x; minimize F: x^2;
    follower east: var a; minimize cost_a: (a - b - 1)^2;
    follower west: var b; minimize cost_b: (b - a)^2;)";
  EXPECT_FALSE(solver::find_equilibrium(problem_of(chase), {0}, {0, 0}, {}));
}

TEST(Game, AWitnessMustFitItsFollowers) {
  const verifier::Certificate sound = given(duopoly, "6 2 2").certificate();
  const auto faults_with = [&](const std::function<void(verifier::Witness&)>& change) {
    verifier::Certificate changed = sound;
    if (changed.witness) change(*changed.witness);
    return faults_of(changed);
  };
  EXPECT_TRUE(mentions(faults_with([](auto& w) { w.followers[2].rival = {1}; }), "model lacks"));
  EXPECT_TRUE(mentions(faults_with([](auto& w) { w.followers[0].rival = {1, 1}; }), "not fit"));
  EXPECT_TRUE(mentions(faults_with([](auto& w) { w.shape.lambda = 1; }), "lambda"));
  EXPECT_TRUE(mentions(faults_with([](auto& w) { w.shape.replies = 1; }), "other replies"));
  EXPECT_TRUE(mentions(faults_with([](auto& w) { w.coordinates.resize(1); }), "not fit"));
  EXPECT_TRUE(mentions(faults_with([](auto& w) { w.of_game = true; }), "pessimistic"));
}

}  // namespace
}  // namespace bicert::test
