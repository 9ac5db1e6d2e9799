// Points that come as they are, replies that doubles miss, rays and conflicts.
#include "models.hpp"
#include "solve/diagnose/conflict.hpp"
#include "solve/search/local_search.hpp"
#include "verify/unbounded/ray.hpp"

namespace bicert::search_test {
namespace {

using Names = std::vector<std::string>;

TEST(OfferedPoint, IsMadeExactAndStationaryOnItsFace) {
  const model::Problem problem =
      two_levels("var price >= 0, <= 20; maximize F: (price - 1/7)*order;",
                 "var order; maximize f: (20 - order)*order - price*order; low: order >= 0;");
  solver::LocalSearch search(problem, {});
  const std::vector<double> price{10.07}, order{4.965}, weight{0};
  EXPECT_TRUE(search.offer(price, order, weight, solver::Offer::as_it_is));
  EXPECT_FALSE(search.offer(price, order, weight, solver::Offer::as_it_is));
  const solver::Candidate solution = solution_of(search.finish(true));
  EXPECT_TRUE(is_proved(solution, "bilevel_feasible"));
  EXPECT_EQ(solution.certified.value_or(solver::Certified()).point.x,
            std::vector{numeric::fraction(141, 14)});
}

TEST(OfferedPoint, IsNotTakenOnTrust) {
  const model::Problem problem = two_levels("var x >= 0, <= 1; minimize F: x - y;",
                                            "var y; minimize f: y; a: y >= x; b: y <= 5;");
  solver::LocalSearch search(problem, {});
  search.offer(std::vector{0.0}, std::vector{5.0}, std::vector{0.0, 1.0}, solver::Offer::as_it_is);
  const solver::BilevelResult result = search.finish(true);
  EXPECT_TRUE(!result.solution || result.solution->value == 0);
}

TEST(OfferedPoint, OfManyBlocksIsProvedUnlessTheTimeIsOver) {
  constexpr std::size_t blocks = 3000;
  const model::Problem problem = two_levels(
      "param T := 3000; var x {1..T} >= 0, <= 1; minimize F: sum {t in 1..T} (x[t] - 2*y[t]);",
      "var y {1..T}; minimize f: sum {t in 1..T} y[t]; floor {t in 1..T}: 3*y[t] >= 2*x[t];");
  const solver::Candidate vertex{std::vector(blocks, 1.0), std::vector(blocks, 2.0 / 3),
                                 std::vector(blocks, 1.0 / 3)};
  const auto finish = [&](const numeric::Deadline& deadline) {
    solver::BilevelOptions options;
    options.deadline = deadline;
    solver::LocalSearch search(problem, options);
    search.offer(vertex.x, vertex.y, vertex.multipliers, solver::Offer::as_it_is);
    if (deadline.expired()) search.run();
    return search.finish();
  };
  const solver::Candidate proved = solution_of(finish({}));
  EXPECT_EQ(proved.value, -1000);
  EXPECT_TRUE(is_proved(proved, "local_minimum"));

  const solver::BilevelResult late = finish(numeric::Deadline(0));
  EXPECT_EQ(late.status, solver::BilevelStatus::time_limit);
  EXPECT_FALSE(solution_of(late).certified);
  solver::CertifyOptions expired;
  expired.deadline = numeric::Deadline(0);
  EXPECT_FALSE(certify_in_time(problem, as_rationals(vertex), expired));
  for (const auto& [key, verdict] :
       certify_given(problem, as_rationals(vertex), expired).findings.verdicts) {
    EXPECT_EQ(verdict.reason, "the time limit was reached") << key;
  }
}

TEST(GivenPoint, OfALargeDegenerateFollowerGetsItsMultipliers) {
  const model::Problem problem =
      two_levels("var x; minimize F: x^2;",
                 "var y {1..80}; minimize f: sum {i in 1..80} y[i]/i; a {i in 1..80}: y[i] >= 0; b "
                 "{i in 1..79}: y[i] + 7*y[i+1] >= 0;");
  model::Point point{{0}, std::vector<numeric::Rational>(80), std::nullopt};
  const solver::Certified best = solver::certify_given(problem, point, {});
  EXPECT_TRUE(best.findings.verdicts.at("bilevel_feasible").proved());
  EXPECT_EQ(best.point.multipliers.size(), problem.q());
  point.y.back() = 1;
  EXPECT_FALSE(
      solver::certify_given(problem, point, {}).findings.verdicts.at("bilevel_feasible").proved());
}

// After Beck, Bienstock, Schmidt and Thuerauf (2023): the last link is 3^-32, not 0, so u is x.
TEST(PreciseReply, SeesAPriceThatDoublesTakeForZero) {
  const solver::Candidate solution = solution_of(solve(two_levels(
      "var x >= 1, <= 4; minimize F: 3*u - x;",
      "var y {1..6} >= 0; var u >= 0; minimize f: y[6]*(x - u) - y[1]; ends: y[1] + y[6] <= 1/3;"
      "links {i in 1..5}: y[i]^2 <= y[i+1]; cap: u <= x;")));
  EXPECT_NEAR(solution.value, 2, 1e-12);
  EXPECT_TRUE(is_proved(solution, "bilevel_feasible"));
}

TEST(Unbounded, IsProvedByARay) {
  for (const auto& [leader, follower] : std::vector<std::pair<std::string, std::string>>{
           {"var x >= 0; maximize F: x + y;", "var y >= 0; minimize f: y; c: y >= 2*x - 3;"},
           {"var x >= 0; maximize F: x*y;", "var y >= 2, <= 9; minimize f: y^2 + (x - 20)*y;"},
           {"var x >= 0; maximize F: x*y;", "var y; minimize f: (y - x)^2;"},
           {"var x >= 0; var b binary; maximize F: y - b;",
            "var y >= 0; maximize f: y; c: y <= b*x;"},
           {"var x integer >= 0; maximize F: y;", "var y; maximize f: y; c: 3*y <= x;"},
           {"var x >= 0, <= 1; maximize F: x + a.dual;",
            "var y; minimize f: y; a: y >= 0; b: y <= 0;"}}) {
    const model::Problem problem = two_levels(leader, follower);
    const solver::BilevelResult result = solve(problem);
    const solver::Candidate solution = solution_of(result);
    EXPECT_EQ(result.status, solver::BilevelStatus::unbounded) << leader;
    EXPECT_TRUE(is_proved(solution, "unbounded")) << leader;
    EXPECT_TRUE(solution.certified &&
                verifier::decide_unbounded(problem, solution.certified->witness.ray).proved());
  }
}

TEST(Unbounded, IsNotStatedOfAFarOptimum) {
  const solver::BilevelResult result = solve(
      two_levels("var x >= 0; maximize F: x - x^2/1e14 + y;", "var y; minimize f: (y - 1)^2;"));
  EXPECT_FALSE(is_proved(solution_of(result), "unbounded"));
  EXPECT_EQ(result.diagnosis.find("without bound"), std::string::npos);
}

TEST(Diagnosis, StatesOnlyWhatWasSeen) {
  const auto says = [](const std::string& leader, const std::string& follower,
                       const std::string& words) {
    const std::string diagnosis = solve(two_levels(leader, follower)).diagnosis;
    EXPECT_NE(diagnosis.find(words), std::string::npos) << diagnosis;
  };
  says("var x >= 0, <= 1; minimize F: x + y;", "var y >= 1; minimize f: y/1e25 - log(y);",
       "or its best reply is very far out");
  says("var x >= 0, <= 1; minimize F: x + y; cap: c.dual >= -5;",
       "var y; minimize f: y; c: y^2 <= 0;", "seems to have no multipliers");
}

solver::Conflict conflict_of(const std::string& leader, const std::string& follower) {
  return solver::find_conflict(two_levels(leader, follower), {})
      .value_or(solver::Conflict{{"none"}});
}

TEST(Conflict, NamesRowsThatCannotHoldTogether) {
  const char* leader = "var x; var t >= 0; minimize F: x; low: x >= 5; spare: t <= 9;";
  EXPECT_EQ(conflict_of("var x >= 5, <= 1/3; minimize F: x;", "var y; minimize f: y^2;").crossed,
            "x >= 5 and x <= 1/3");
  const solver::Conflict linear =
      conflict_of(leader, "var y; minimize f: y; a: y >= x; b: y + x <= 4; c: y <= 100;");
  EXPECT_EQ(linear.rows, (Names{"low", "a", "b"}));
  EXPECT_TRUE(linear.no_reply && !linear.at_best_reply);
  const solver::Conflict curved =
      conflict_of(leader, "var y; minimize f: y; disc: x^2 + y^2 <= 4; c: y <= 100;");
  EXPECT_EQ(curved.rows, (Names{"low", "disc"}));
  const solver::Conflict whole =
      conflict_of("var x integer; minimize F: x; a: 3*x >= 1; b: 3*x <= 2; c: y <= 1;",
                  "var y; minimize f: y^2;");
  EXPECT_EQ(whole.rows, (Names{"a", "b"}));
  EXPECT_FALSE(whole.no_reply);
}

TEST(Conflict, KeepsTheFollowerWholeWhereItsOptimalityCounts) {
  const solver::Conflict unwilling =
      conflict_of("var x; minimize F: x; cap: x <= 1; spare: x >= -7; want: y >= 2;",
                  "var y; minimize f: y; a: y >= x; b: y <= 5;");
  EXPECT_EQ(unwilling.rows, (Names{"cap", "want"}));
  EXPECT_TRUE(unwilling.at_best_reply && !unwilling.no_reply);
  const solver::Conflict endless =
      conflict_of("var x >= 0, <= 1; minimize F: x;", "var y; minimize f: y; a: y <= x;");
  EXPECT_TRUE(endless.rows.empty() && endless.at_best_reply && endless.no_reply);
  const char* capped = "var x >= 0, <= 1; minimize F: x; cap: c.dual <= -5;";
  EXPECT_EQ(conflict_of(capped, "var y; minimize f: y; c: y >= 0;").rows, Names{"cap"});
  EXPECT_NE(conflict_of("var x >= 0, <= 1; minimize F: x; cap: c.dual >= -5;",
                        "var y; minimize f: y; c: y^2 <= 0;")
                .rows,
            Names{"cap"});
  // Without row a the follower would have no best reply, but this model is feasible.
  EXPECT_EQ(
      conflict_of("var x; minimize F: x; want: y >= 2;", "var y; minimize f: y; a: y >= x;").rows,
      Names{"none"});
}

}  // namespace
}  // namespace bicert::search_test
