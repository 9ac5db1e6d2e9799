// Guesses, convexity for learning, gaps, multipliers and rays: each where the statement is true,
// and where it is false.
#include <gtest/gtest.h>

#include <random>

#include "cases.hpp"
#include "model/input_error.hpp"
#include "model/tape.hpp"
#include "solve/global/global.hpp"
#include "verify/follower/convex_gap.hpp"
#include "verify/follower/convexity.hpp"
#include "verify/local/multiplier_set.hpp"
#include "verify/unbounded/ray.hpp"

namespace bicert::test {
namespace {

using numeric::Rational;

model::Problem problem_of(const std::string& leader, const std::string& follower) {
  return model::read_model("leader:\n" + leader + "\nfollower:\n" + follower, "model").problem;
}

verifier::Witness witness_at(const std::vector<Rational>& coordinates,
                             bool has_multipliers = false) {
  verifier::Witness witness;
  witness.shape.follower = has_multipliers;
  for (const Rational& value : coordinates)
    witness.coordinates.push_back({verifier::Coordinate::Kind::rational, value, 0});
  return witness;
}

constexpr const char* equal_rows = "var y; minimize f: y; a: y >= 0; b: y >= 0;";
constexpr const char* steep =
    "var y >= 1; var z; minimize f: 1e12*exp(y) - 2718281828459*y + z; c: z >= 0;";
constexpr const char* pays_dual = "var x >= 0, <= 1; minimize F: x + c.dual;";

TEST(Guesses, NeverRefute) {
  expect_all({
      {"a bound's multiplier is irrational", pays_dual, steep,
       R"({"x": 0, "y": 1, "z": 0, "c.dual": 1})", "bilevel_feasible proved local_minimum proved"},
      {"and no dual is given", pays_dual, steep, R"({"x": 0, "y": 1, "z": 0})",
       "bilevel_feasible proved"},
      {"the best duals are at the other vertex",
       "var x >= 0, <= 1; minimize F: x - (a.dual - 0.4)^2;", equal_rows, origin,
       "local_minimum proved"},
      {"the best duals are inside", "var x; minimize F: x^2 + (a.dual - 0.4)^2;", equal_rows,
       origin,
       "bilevel_feasible proved local_minimum not_refuted strict_local_minimum not_refuted"},
      {"a curved row on the duals", "var x; minimize F: x^2; r: (a.dual - 0.4)^2 <= 0.01;",
       equal_rows, origin, "bilevel_feasible not_refuted local_minimum not_refuted"},
  });
}

TEST(Guesses, LeaveWhatHoldsForEveryCompletion) {
  expect_all({
      {"a wrong dual", pays_dual, steep, R"({"x": 0, "y": 1, "z": 0, "c.dual": 2})",
       "bilevel_feasible refuted"},
      {"a given dual breaks a row", "var x; minimize F: x^2; r: c.dual <= 1/2;", steep,
       R"({"x": 0, "y": 1, "z": 0, "c.dual": 1})", "bilevel_feasible refuted"},
      {"no multiplier exists", pays_dual, "var y; minimize f: y; c: y^2 <= 0;", origin,
       "bilevel_feasible refuted"},
      {"the only duals", pays_dual, "var y; minimize f: y; c: y >= 0;", R"({"x": 1, "y": 0})",
       "local_minimum refuted"},
  });
}

TEST(Guesses, DoNotRefuteTheGlobalVerdicts) {
  const auto global_minimum = [](const std::string& point) {
    const std::string leader = "var x >= 0, <= 1; minimize F: x + (a.dual - 0.4)^2;";
    const solver::Certified given =
        verify_text("leader: " + leader + " follower: " + equal_rows, point);
    verifier::Verdicts verdicts =
        solver::verify_globally(problem_of(leader, equal_rows), given, {}, {}).verdicts;
    withdraw_refutations(given.doubts, verdicts);
    return verdicts.at("global_minimum");
  };
  EXPECT_FALSE(global_minimum(origin).refuted());
  EXPECT_TRUE(global_minimum(R"({"x": 0, "y": 0, "duals": {"a": 1, "b": 0}})").refuted());
}

/// For u and v in [low, high], or everywhere.
bool is_proved_convex(const std::string& function, double low = -numeric::infinity,
                      double high = numeric::infinity) {
  const model::Problem problem =
      problem_of(any_leader, "var u; var v; minimize f: " + function + ";");
  const verifier::Witness witness = witness_at({0, 0, 0});
  verifier::ExactPoint point(problem, witness);
  verifier::Variation on_box(point, 1, verifier::as_reals({{low, high}, {low, high}}));
  return verifier::Convexity(point, on_box.values, on_box.depends).is_convex(problem.f());
}

TEST(Convexity, OfLosses) {
  for (const char* convex :
       {"log(1 + exp(-2*u + v))", "log(exp(u) + 3*exp(v) + exp(u^2 - v))",
        "-log(1/(1 + exp(-u - v)))", "-log(1 - 1/(1 + exp(-u - v)))",
        "-log(exp(u)/(exp(u) + exp(v)))", "-log(exp(u + v)/(1 + exp(u + v)))",
        "log(exp(u) + exp(-u))", "u*atan(u)", "sqrt(u^2 + pi*(u - v)^2)", "(u^2 + v^2)^0.5",
        "(1 + u^2 + v^2)^0.75", "sqrt(max(u, 0)^2 + v^2)", "2*u*log(3*u)",
        "(1 - u)*log(1 - u) + u*log(u/pi)", "(u + v)*atan(u + v) - log(1 + (u + v)^2)/2",
        "log(1 + exp(u)) + log(1 + exp(v)) + exp(u*atan(u) - log(1 + u^2)/2)"}) {
    EXPECT_TRUE(is_proved_convex(convex)) << convex;
  }
  for (const char* convex : {"u^2/v", "(u - 1)^2/(2*v + u)", "(u^2 + 1)*v^-1", "u*log(u/v)"}) {
    EXPECT_TRUE(is_proved_convex(convex, 0)) << convex;
  }
  EXPECT_TRUE(is_proved_convex("1/(1 + exp(u + v))", 0.25, 4));
}

TEST(Convexity, IsNotProvedOfTheirNeighbours) {
  for (const char* other : {"-log(1 + exp(u))",
                            "log(exp(u) - 1)",
                            "log(exp(u) - exp(v))",
                            "log(1 + exp(-u^2))",
                            "log(1 + u^2)",
                            "log(u + exp(v))",
                            "1/(1 + exp(u + v))",
                            "log(1 + exp(u*v))",
                            "sqrt(u^2 - v^2)",
                            "sqrt(u^2 - 1)",
                            "(u^2 + v^2)^0.4",
                            "sqrt((u^2 - 1)^2 + v^2)",
                            "u^2/v",
                            "u*log(-u)",
                            "u*log(v)",
                            "(u + 2)*log(1 - u)",
                            "u*log(u/v)",
                            "u*log(u^2)",
                            "1/u^2",
                            "-log(u^2)",
                            "u*tanh(u)",
                            "u*atan(v) - log(1 + u^2)/2",
                            "u^2 + 3*exp(-1e8*(u - 1000.123)^2)",
                            "exp(u) + 1e-30*sin(u)",
                            "u^2 + 1/(u - 5)^2"}) {
    EXPECT_FALSE(is_proved_convex(other)) << other;
  }
  for (const char* other :
       {"-u^2/v", "u/v", "u^2/v^2", "u^2/(1 + v^2)", "u*log(v/u)", "u*log(u/v^2)*-1", "u^3/v^3"}) {
    EXPECT_FALSE(is_proved_convex(other, 0)) << other;
  }
}

std::string random_function(std::mt19937& random, int depth) {
  static const std::vector<std::string> leaves = {"u",     "v", "u + v", "2*u - 1",
                                                  "1 - u", "2", "1/2"};
  static const std::vector<std::string> shapes = {
      "A + B",  "A + 2*B", "A - B",   "-A",           "A*B",       "A/B",        "exp(A)",
      "exp(A)", "log(A)",  "sqrt(A)", "A^2",          "A^2",       "A^-1",       "A^3",
      "A^0.7",  "A^-0.5",  "2^A",     "abs(A)",       "max(A, B)", "log(1 + A)", "A*log(A/B)",
      "A^2/B",  "atan(A)", "tanh(A)", "sqrt(A^2 + B)"};
  if (depth == 0) return leaves[random() % leaves.size()];
  const std::string first = random_function(random, depth - 1);
  const std::string second = random_function(random, static_cast<int>(random() % depth));
  std::string text;
  for (const char c : shapes[random() % shapes.size()]) {
    text += c == 'A' ? "(" + first + ")" : c == 'B' ? "(" + second + ")" : std::string(1, c);
  }
  return text;
}

TEST(Convexity, AgreesWithTheMidpointsOfRandomFunctions) {
  std::mt19937 random(1);
  int proved = 0;
  for (int k = 0; k < 900; ++k) {
    const std::string function = random_function(random, 2 + k % 2);
    const double low = k % 3 == 0 ? -3 : k % 3 == 1 ? 0 : 0.25;
    try {
      if (!is_proved_convex(function, low, 3)) continue;
    } catch (const model::InputError&) {
      continue;  // a constant that is undefined
    }
    ++proved;
    const model::Problem problem =
        problem_of(any_leader, "var u; var v; minimize f: " + function + ";");
    const model::Tape tape(problem.graph, std::array{problem.f()});
    model::Evaluator<numeric::Interval> values(tape);
    const auto at = [&](double u, double v) {
      values.run(std::array<numeric::Interval, 3>{0.0, u, v}.data());
      return values[0];
    };
    const auto draw = [&] { return low + (3 - low) * static_cast<double>(random() % 65) / 64; };
    for (int trial = 0; trial < 20; ++trial) {
      const std::array<double, 4> ends{draw(), draw(), draw(), draw()};
      const numeric::Interval sum = at(ends[0], ends[1]) + at(ends[2], ends[3]);
      if (sum.domain() > numeric::Domain::defined) continue;
      const numeric::Interval middle = at((ends[0] + ends[2]) / 2, (ends[1] + ends[3]) / 2);
      ASSERT_TRUE(!middle.is_empty() && 2 * middle.lower() <= sum.upper())
          << function << " from " << low;
    }
  }
  EXPECT_GT(proved, 100);
}

TEST(Convexity, OnTheFaceThatTheObjectivePrefers) {
  // Eight variables keep the branch and bound from deciding it.
  const std::string rest = "var z {1..6}; minimize f: sum {i in 1..6} (z[i] - y)^2 + ";
  const std::string convex =
      "var y >= 0, <= 3; var u >= 0, <= 1;" + rest + "(y - 1)^2 + y*(1 - u);";
  const std::string either_way =
      "var y >= -3, <= 3; var u >= 0, <= 1;" + rest + "(y - 1)^2 + 9*y*(1 - u);";
  const std::string tied = "var y >= 0, <= 3; var u >= 0, <= 1; var s; c: s <= 1 - u;" + rest +
                           "(y - 1)^2 + 3*y*(1 - u) - 2.5*s;";
  const char* point = R"({"x": [0], "y": [1, 1, 1, 1, 1, 1, 1, 1]})";
  expect_all({
      {"u only goes up", any_leader, convex.c_str(), point, "bilevel_feasible proved"},
      {"u goes down where y is negative", any_leader, either_way.c_str(), point,
       "bilevel_feasible not_proved"},
      {"u is in another row", any_leader, tied.c_str(),
       R"({"x": [0], "y": [1, 1, 0, 1, 1, 1, 1, 1, 1]})", "bilevel_feasible not_proved"},
  });
}

/// The bound on the follower's gain at (x, y) or (x, y, w); infinite if none is given.
double convex_gap(const std::string& follower_text, const std::vector<Rational>& at) {
  const model::Problem problem = problem_of(any_leader, follower_text);
  const verifier::Witness witness = witness_at(at, at.size() > 2);
  verifier::ExactPoint point(problem, witness);
  verifier::Follower follower(point);
  while (follower.tighten()) {
  }
  verifier::Verdict verdict;
  narrow_gap(follower, point.layout.at_y(), verdict);
  return verdict.evidence.gap ? verdict.evidence.gap->to_interval().upper() : numeric::infinity;
}

TEST(ConvexGap, IsNeverBelowTheTrueGain) {
  const double near =
      convex_gap("var y >= 0, <= 2; minimize f: (y - 1)^2;", {0, numeric::fraction(7, 8)});
  EXPECT_GE(near, 1.0 / 64);
  EXPECT_LE(near, 1.0 / 8);
  // Each is stationary, so a gap of 0 is claimed if the concavity, the sign or the slack is missed.
  EXPECT_GE(convex_gap("var y >= -1, <= 1; minimize f: -y^2;", {0, 0}), 1);
  EXPECT_GE(convex_gap("var y; minimize f: y; a: y >= 0; b: y <= 1;", {0, 1, 0, -1}), 1);
  EXPECT_GE(convex_gap("var y; minimize f: y; a: y >= 0; b: y <= 1;", {0, 1, 1, 0}), 1);
  EXPECT_GE(convex_gap("var y; minimize f: y; a: y^2 >= 1; b: y >= -2;",
                       {0, 1, numeric::fraction(1, 2), 0}),
            3);
}

// With the wrong sign on either part of the form, F would become y^2 where it is -y^2.
TEST(StrongDuality, CancelsAProductWithTheRightSign) {
  const char* floor = "var y; minimize f: y^2/2; a: y >= x;";
  const char* priced = "var y >= 0; minimize f: y^2/2 + x*y;";
  const char* at_zero = R"({"x": [0], "y": [0], "duals": {"a": 0}})";
  expect_all({
      {"a price times a right side", "var x; minimize F: x*a.dual;", floor, at_zero,
       "local_minimum proved"},
      {"its negative", "var x; minimize F: -x*a.dual;", floor, at_zero, "local_minimum not_proved"},
      {"a price times a quantity", "var x; minimize F: -x*y;", priced, origin,
       "local_minimum proved"},
      {"its negative too", "var x; minimize F: x*y;", priced, origin, "local_minimum not_proved"},
  });
}

TEST(MultiplierSet, HoldsTightOnlyTheRowsThatEveryMultiplierNeeds) {
  const char* rows = "var y; var z; minimize f: y + z; a: y >= x; b: y >= -x; c: z >= x;";
  const model::Problem problem = problem_of(any_leader, rows);
  const verifier::Witness witness = witness_at({0, 0, 0});
  verifier::ExactPoint point(problem, witness);
  numeric::Budget budget = point.budget();
  verifier::MultiplierSet multipliers(point, follower_rows(point, point.layout.at_y()),
                                      std::nullopt, false, budget);
  verifier::Node node = multipliers.root();
  multipliers.tighten(node, {1, 0, 1});
  using verifier::Choice;
  EXPECT_EQ(node, (verifier::Node{Choice::relaxed, Choice::relaxed, Choice::tight}));
  const char* zeros = R"({"x": [0], "y": [0, 0]})";
  expect_all({
      {"F falls where a is released", "var x; minimize F: y + 2*x;", rows, zeros,
       "local_minimum refuted"},
      {"F falls where b is released", "var x; minimize F: y - 2*x;", rows, zeros,
       "local_minimum refuted"},
      {"F rises on both sides", "var x; minimize F: y + z/2;", rows, zeros,
       "strict_local_minimum proved"},
  });
}

TEST(Ray, ProvesOnlyWhatFallsThroughBestReplies) {
  const auto is_proved = [](const std::string& leader, const std::string& follower,
                            const std::vector<Rational>& ray) {
    return verifier::decide_unbounded(problem_of(leader, follower), ray).proved();
  };
  const std::string falls = "var x; minimize F: -y;";
  const std::string floor = "var y; minimize f: y; a: y >= x;";
  const std::vector<Rational> up{0, 0, 1, 1, 1, 0};
  const Rational half = numeric::fraction(1, 2);
  EXPECT_TRUE(is_proved(falls, floor, up));
  EXPECT_TRUE(is_proved("var x integer; minimize F: y - x*y;", floor, up));
  EXPECT_FALSE(is_proved(falls, floor, {0, 0, 1, 1, 1}));
  EXPECT_FALSE(is_proved(falls, floor, {0, 0, 1, 0, 1, 0})) << "the row with a multiplier is left";
  EXPECT_FALSE(is_proved(falls, floor, {0, 0, 0, 0, 1, 0})) << "not stationary";
  EXPECT_FALSE(is_proved(falls, "var y; minimize f: -y; a: y >= x;", {0, 0, -1, 1, 1, 0}))
      << "a negative multiplier";
  EXPECT_FALSE(is_proved(falls, "var y; minimize f: y - y*x; a: y >= x;", {0, 0, 1, 1, 1, -1}))
      << "it turns negative";
  EXPECT_FALSE(is_proved("var x; minimize F: -y + x^2/1e30;", floor, up)) << "F turns up again";
  EXPECT_FALSE(is_proved("var x; minimize F: x - y - 1;", floor, up)) << "F is constant";
  EXPECT_FALSE(is_proved("var x <= 1e30; minimize F: -y;", floor, up));
  EXPECT_FALSE(is_proved("var x; minimize F: -y; r: x + y = 0;", floor, up));
  EXPECT_FALSE(is_proved("var x; minimize F: -y + 0*log(1 - x);", floor, up))
      << "it leaves F's domain";
  EXPECT_FALSE(is_proved("var x integer; minimize F: -y;", floor, {half, half, 1, 1, 1, 0}));
  EXPECT_FALSE(is_proved(falls, floor + "b: y <= 5;", {0, 0, 1, 0, 1, 1, 0, 0}));
  EXPECT_FALSE(is_proved(falls, "var y; minimize f: -(y - x)^2;", {0, 0, 1, 1})) << "a maximizer";
  EXPECT_FALSE(is_proved(falls, "var y; minimize f: (1 - x)*(y - x)^2;", {0, 0, 1, 1}))
      << "convex only at first";
}

}  // namespace
}  // namespace bicert::test
