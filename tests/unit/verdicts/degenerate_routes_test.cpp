// Ties, kinks, duals, integers, curves and flat directions: each where the statement is true, and
// where it is false.
#include "cases.hpp"
#include "verify/judge.hpp"

namespace bicert::test {
namespace {

constexpr const char* plane_origin = R"({"x": [0], "y": [0, 0]})";

TEST(UniqueReply, OfAConvexFollower) {
  expect_all({
      {"strictly convex", any_leader, "var y; minimize f: (y - x)^2;", origin,
       "unique_reply proved"},
      {"a degenerate vertex", any_leader, "var a; var b >= 0; minimize f: a^2; c: b <= a;",
       plane_origin, "unique_reply proved"},
      {"an edge", any_leader, "var a >= 0; var b >= 0; minimize f: a;", plane_origin,
       "unique_reply refuted"},
      {"a flat sum", any_leader, "var a; var b; minimize f: exp(a + b) - a - b;", plane_origin,
       "unique_reply refuted"},
      {"a flat direction that a curved row cuts off", any_leader,
       "var a; var b; minimize f: a^2; c: b^2 <= a;", plane_origin, "unique_reply not_refuted"},
      {"no best reply", any_leader, "var y; minimize f: y^2;", at_one, "unique_reply refuted"},
  });
}

TEST(UniqueReply, OfANonconvexFollower) {
  expect_all({
      {"a row without a weight", any_leader, "var a; var b; minimize f: a^2; c: b^2 = 1;",
       R"({"x": [0], "y": [0, 1]})", "bilevel_feasible proved unique_reply not_proved"},
      {"two wells", any_leader, "var y; minimize f: (y^2 - 1)^2;", at_one, "unique_reply refuted"},
      {"one is deeper", any_leader, "var y; minimize f: (y^2 - 1)^2 + (y - 1)^2/100;", at_one,
       "unique_reply proved"},
      {"both ends", any_leader, "var y >= -1, <= 1; minimize f: -y^2;", at_one,
       "unique_reply not_proved"},
  });
}

constexpr const char* two_rows = "var y; minimize f: y; a: y >= 0; b: y >= 0;";

TEST(Duals, ArePartOfThePoint) {
  const char* halves = R"({"x": [0], "y": [0], "duals": {"a": 0.5, "b": 0.5}})";
  expect_all({
      {"a repeated row is kept", "var x; minimize F: x^2 + a.dual;", two_rows,
       R"({"x": [0], "y": [0], "duals": {"a": 1, "b": 0}})",
       "bilevel_feasible proved local_minimum refuted unique_reply refuted"},
      {"its optimum", "var x; minimize F: x^2 + a.dual;", two_rows,
       R"({"x": [0], "y": [0], "duals": {"a": 0, "b": 1}})", "local_minimum proved"},
      {"only the duals move", "var x; minimize F: x^2 - (a.dual - 1/2)^2;", two_rows, halves,
       "bilevel_feasible proved local_minimum not_proved"},
      {"no multipliers", "var x; minimize F: x^2 + a.dual;", two_rows,
       R"({"x": [0], "y": [0], "duals": {"a": 0, "b": 0.5}})", "bilevel_feasible refuted"},
      {"a guess refutes nothing", "var x >= 0; minimize F: -x*(a.dual - 1/2);", two_rows, origin,
       "local_minimum not_refuted"},
      {"one row", "var x; minimize F: x^2 + a.dual;", "var y; minimize f: y; a: y >= 0;", origin,
       "unique_reply proved strict_local_minimum proved"},
  });
}

TEST(Integers, AreWholeAndStayFixed) {
  const char* leader = "var x integer; minimize F: x + y^2;";
  const char* follower = "var y; minimize f: y^2;";
  expect_all({
      {"whole", leader, follower, origin, "strict_local_minimum proved"},
      {"nearly whole", leader, follower, R"({"x": ["1e-30"], "y": [0]})",
       "bilevel_feasible refuted"},
  });
}

TEST(Kinks, AreLiftedOnlyWhereThatIsExact) {
  const char* lasso = "var y; minimize f: (y - 1)^2 + (3 + x)*abs(y);";
  const char* bounded = "var x >= -1, <= 1; minimize F: x^2 + y;";
  expect_all({
      {"a zero weight", bounded, lasso, origin,
       "bilevel_feasible proved strict_local_minimum proved unique_reply proved"},
      {"too small a penalty", bounded, "var y; minimize f: (y - 1)^2 + (1 + x)*abs(y);", origin,
       "bilevel_feasible refuted"},
      {"a slack variable", "var x >= 0, <= 1; minimize F: -x;",
       "var y; minimize f: y^2 + x*abs(y);", origin, "local_minimum not_proved"},
      {"a slack variable is no tie", "var x >= 0, <= 1; minimize F: x;",
       "var y; minimize f: y^2 + x*abs(y);", origin,
       "unique_reply not_refuted strict_local_minimum not_refuted"},
      {"a domain", any_leader, "var y; minimize f: y^2 + sqrt(abs(y) - 1);", origin,
       "bilevel_feasible refuted"},
      {"the wrong way", any_leader, "var y >= -1, <= 1; minimize f: -abs(y);", origin,
       "bilevel_feasible refuted"},
      {"the leader's", "var x; minimize F: abs(y) + x/2;", "var y; minimize f: (y - x)^2;", origin,
       "strict_local_minimum proved"},
      {"one side falls", "var x; minimize F: abs(y) + 2*x;", "var y; minimize f: (y - x)^2;",
       origin, "local_minimum refuted"},
      {"a concave one", "var x; minimize F: y^2 - abs(y);", "var y; minimize f: (y - x)^2;", origin,
       "local_minimum refuted"},
  });
}

TEST(Curves, DecideWhereSecondDerivativesDoNot) {
  const char* well = "var y >= -2, <= 2; minimize f: y^4/4 - y^3/3 + y^2/2 - x*y - y^6/100;";
  expect_all({
      {"a sixth power", "var x; minimize F: y^3;", "var y; minimize f: (y - x^2)^2;", origin,
       "strict_local_minimum proved"},
      {"its negative", "var x; minimize F: -y^3;", "var y; minimize f: (y - x^2)^2;", origin,
       "local_minimum refuted"},
      {"a term past the series", "var x; minimize F: -y^4;",
       "var y; minimize f: y^2/2 + y^4 - x^2*y;", origin, "local_minimum not_proved"},
      {"no multiplier", "var x; minimize F: y - 7*x;", "var y; minimize f: (y - 3)^2; c: y^2 <= x;",
       origin, "strict_local_minimum proved"},
      {"the other half", "var x; minimize F: y - 7*x;",
       "var y; minimize f: (y + 3)^2; c: y^2 <= x;", origin, "local_minimum not_proved"},
      {"a nonconvex follower", "var x; minimize F: y;", well, origin, "local_minimum refuted"},
      {"the follower leaves the curve", "var x; minimize F: x + 10*y^2;",
       "var y >= -1, <= 2; minimize f: y^2*(y - 1)^2 + x*y;", origin, "local_minimum not_refuted"},
      {"a better reply comes from afar", "var x; minimize F: -x^2;",
       "var y; minimize f: y^2 - x^2*y^4;", origin, "local_minimum not_refuted"},
  });
}

TEST(FlatDirections, MoveNoFunction) {
  const char* follower = "var a; var b; minimize f: exp(a + b) - (1 + x)*(a + b);";
  expect_all({
      {"only the sum counts", "var x; minimize F: 1 - cos(a + b) - x^2/4;", follower, plane_origin,
       "local_minimum proved strict_local_minimum not_proved"},
      {"the leader tells them apart", "var x; minimize F: 1 - cos(a + b) + sin(a)^3;", follower,
       plane_origin, "local_minimum not_proved"},
      {"too little curvature", "var x; minimize F: 1 - cos(a + b) - x^2;", follower, plane_origin,
       "local_minimum not_proved"},
  });
}

TEST(Angles, OfRationalMultiplesOfPi) {
  expect_all({
      {"zero", any_leader, "var y >= 0, <= sin(pi); minimize f: -y;", origin,
       "bilevel_feasible proved"},
      {"not quite", any_leader, "var y >= 0, <= sin(pi - 1e-60); minimize f: -y;", origin,
       "bilevel_feasible not_proved"},
  });
}

TEST(Gap, OfAConvexFollowerIsSmall) {
  const solver::Certified certified = verify_text(
      "leader: minimize F: 0; follower: var y {1..8} >= -5, <= 5;"
      "minimize f: sum {i in 1..8} exp(y[i]) + (sum {i in 1..8} y[i])^2 - 2*sum {i in 1..8} y[i];",
      R"({"y": [0.05872014, 0.05872014, 0.05872014, 0.05872014, 0.05872014, 0.05872014, 0.05872014, 0.05872014]})",
      false, 0);
  const verifier::Verdict& verdict = certified.findings.verdicts.at("bilevel_feasible");
  ASSERT_FALSE(verdict.proved());
  EXPECT_TRUE(verdict.refuted() || verdict.evidence.gap.value_or(1).to_interval().upper() < 1e-3)
      << verdict.reason;
}

TEST(StoredSearch, IsReplayedAndNeverRepeated) {
  const std::string text =
      "leader: var x; minimize F: x^2; follower: var y >= -3, <= 3; minimize f: y^4 - 4*y^3 + "
      "9*y^2/2;";
  const model::Problem problem = model::read_model(text, "model").problem;
  verifier::Witness witness = verify_text(text, origin).witness;
  const verifier::Request replay{.keys = {"bilevel_feasible"}, .deadline = {}, .search = false};
  const auto is_proved = [&](const verifier::Witness& w) {
    return judge(problem, w, replay).findings.verdicts.at("bilevel_feasible").proved();
  };
  const std::vector<std::string> steps = witness.searches.at("y");
  ASSERT_GT(steps.size(), 2U);
  EXPECT_TRUE(is_proved(witness));
  for (const std::vector<std::string>& forged :
       std::vector<std::vector<std::string>>{{},
                                             {"leaf"},
                                             {steps.begin(), steps.end() - 1},
                                             {"exclude 0 -3 3", "leaf"},
                                             {"exclude 1 -3 3", "leaf"},
                                             {"split 1 0", "leaf", "leaf"},
                                             {"split 0 nan"},
                                             {"reply 0"}}) {
    witness.searches["y"] = forged;
    EXPECT_FALSE(is_proved(witness));
  }
}

}  // namespace
}  // namespace bicert::test
