// Each way to a verdict, once where the statement is true and once where it is false.
#include <gtest/gtest.h>

#include <filesystem>
#include <fstream>
#include <nlohmann/json.hpp>
#include <sstream>

#include "cases.hpp"

namespace bicert::test {
namespace {

TEST(Feasibility, Convexity) {
  expect_all({
      {"entropy", any_leader, "var y >= 0; minimize f: y*log(y) - y;", at_one,
       "bilevel_feasible proved"},
      {"concave entropy", any_leader, "var y >= 0, <= 3; minimize f: y - y*log(y);", at_one,
       "bilevel_feasible refuted"},
      {"norm", any_leader, "var y; minimize f: sqrt(1 + (y - x)^2);", origin,
       "bilevel_feasible proved"},
      {"square of a convex function", any_leader, "var y; minimize f: (y^2 - 1)^2;", origin,
       "bilevel_feasible refuted"},
      {"cube at its inflection", any_leader, "var y >= -1; minimize f: y^3;", origin,
       "bilevel_feasible refuted"},
      {"cube on its convex side", any_leader, "var y >= 0; minimize f: y^3;", origin,
       "bilevel_feasible proved"},
      {"a pole splits the domain", any_leader, "var y >= -2, <= 2; minimize f: 1/y + y;", at_one,
       "bilevel_feasible refuted"},
      {"a curved equality", any_leader, "var y; minimize f: y; s.t. c: y^2 = 1;", at_one,
       "bilevel_feasible refuted"},
      {"the outside of a disc", any_leader, "var y; minimize f: (y + 0.1)^2; s.t. c: y^2 >= 1;",
       at_one, "bilevel_feasible refuted"},
      {"a kink in x is no kink in y", any_leader, "var y; minimize f: (y - abs(x))^2;", origin,
       "bilevel_feasible proved"},
      {"outside the domain", any_leader, "var y; minimize f: (y - 1)^2 + 0*log(y - 2);", at_one,
       "bilevel_feasible refuted"},
      {"the leader's row", "var x >= 1e-40; minimize F: x;", "var y; minimize f: y^2;", origin,
       "bilevel_feasible refuted"},
  });
}

TEST(Feasibility, BranchAndBound) {
  expect_all({
      {"unbounded quartic", any_leader, "var y; minimize f: 3*y^4 - 4*y^3;", at_one,
       "bilevel_feasible proved"},
      {"falls far away", any_leader, "var y; minimize f: y^2 - 1e-12*y^4;", origin,
       "bilevel_feasible refuted"},
      {"coupled quartic", any_leader, "var y; var t; minimize f: y^4 + t^4 - 4*y*t;",
       R"({"x": [0], "y": [1, 1]})", "bilevel_feasible proved"},
      {"a valley to infinity", any_leader, "var y; var t; minimize f: (y - t)^4 + y^2 - 1e-6*t^3;",
       R"({"x": [0], "y": [0, 0]})", "bilevel_feasible not_proved"},
      {"tie at decimal bounds", any_leader, "var y >= -0.1, <= 0.1; minimize f: -y^2;",
       R"({"x": [0], "y": [0.1]})", "bilevel_feasible proved"},
      {"almost that tie", any_leader, "var y >= -0.1 - 1e-25, <= 0.1; minimize f: -y^2;",
       R"({"x": [0], "y": [0.1]})", "bilevel_feasible refuted"},
      {"irrational tie", any_leader, "var y; minimize f: y^4 - 4*y^2;",
       R"({"x": [0], "y": [1.41421356]})", "bilevel_feasible proved", 1e-6},
      {"almost an irrational tie", any_leader, "var y; minimize f: y^4 - 4*y^2 + 1e-28*y;",
       R"({"x": [0], "y": [1.41421356]})", "bilevel_feasible not_proved", 1e-6},
      {"the only feasible point", any_leader,
       "var y; var t; minimize f: t; s.t. a: (y - 1)^2 + t^2 <= 1; s.t. b: (y + 1)^2 + t^2 <= 1;",
       R"({"x": [0], "y": [0, 0]})", "bilevel_feasible proved"},
      {"a sliver of feasible points", any_leader,
       "var y; var t; minimize f: t; s.t. a: (y - 1)^2 + t^2 <= 1 + 1e-30; s.t. b: (y + 1)^2 + t^2 "
       "<= 1;",
       R"({"x": [0], "y": [0, 0]})", "bilevel_feasible not_proved"},
      {"a ratio on a polytope", any_leader,
       "var y; var t; minimize f: (y + t)/(3 + y - t); s.t. a: y + 2*t >= 0; s.t. b: 2*y + t >= 0; "
       "s.t. c: y + t <= 1;",
       R"({"x": [0], "y": [0, 0]})", "bilevel_feasible proved"},
      {"a kink at the minimum", any_leader, "var y; minimize f: abs(y);", origin,
       "bilevel_feasible proved"},
      {"a kink at the maximum", any_leader, "var y >= -1, <= 1; minimize f: -abs(y);", origin,
       "bilevel_feasible refuted"},
  });
}

TEST(LocalMinimum, Routes) {
  constexpr const char* clipped = "var y >= 0; minimize f: (y - x)^2;";
  constexpr const char* roof = "var y; maximize f: y; s.t. a: y <= 1 - x; s.t. b: y <= 1 + x;";
  constexpr const char* network =
      "var y >= 0; var t >= 0; minimize f: (1 + x)*y + t; s.t. a: y + t = 1; s.t. b: -2*y - 2*t = "
      "-2;";
  constexpr const char* vertex =
      "var y >= 0; var t >= 0; minimize f: (1 + x)*y + t; s.t. a: y + t >= 0; s.t. b: y <= 2*t;";
  constexpr const char* edge =
      "var y >= 0; var t >= 0; minimize f: x*y + t; s.t. a: y + t >= 0; s.t. b: y <= 1;";
  constexpr const char* together = "var y; maximize f: y; s.t. a: y <= x; s.t. b: 2*y <= 2*x;";
  expect_all({
      {"kink", "var x; minimize F: 2*y - x;", clipped, origin, "strict_local_minimum proved"},
      {"kink with a descent", "var x; minimize F: 2*y + x;", clipped, origin,
       "local_minimum refuted"},
      {"flat piece", "var x; minimize F: y;", clipped, origin,
       "local_minimum proved strict_local_minimum not_proved"},
      {"flat to second order", "var x; minimize F: y + x^3;", clipped, origin,
       "local_minimum not_proved"},
      {"dependent rows", "var x; minimize F: x^2 - y;", roof, at_one,
       "strict_local_minimum proved llicq refuted"},
      {"dependent rows with a descent", "var x; minimize F: 2*x - y;", roof, at_one,
       "local_minimum refuted"},
      {"dependent equalities", "var x; maximize F: x*y + y;", network, R"({"x": [0], "y": [1, 0]})",
       "strict_local_minimum proved"},
      {"dependent equalities with a descent", "var x; minimize F: x*y;", network,
       R"({"x": [0], "y": [1, 0]})", "local_minimum not_proved"},
      {"a vertex with many multipliers", "var x; minimize F: x^2 - y - t;", vertex,
       R"({"x": [0], "y": [0, 0]})", "strict_local_minimum proved"},
      {"an edge of it that every multiplier releases", "var x; minimize F: x^2 - y;", edge,
       R"({"x": [0], "y": [0, 0]})", "local_minimum not_proved"},
      {"rows that move together", "var x; minimize F: x^2 + x - y;", together, origin,
       "strict_local_minimum proved"},
      {"rows that part", "var x; minimize F: x^2 + y;", roof, at_one, "local_minimum refuted"},
      {"rows that part to second order", "var x; minimize F: x^2/2 + y;",
       "var y; maximize f: y; s.t. a: y <= -x^2; s.t. b: y <= x^2;", origin,
       "local_minimum not_proved"},
      {"third derivatives help", "var x; minimize F: -y;", "var y; minimize f: y^2/2 + x^2*y;",
       origin, "strict_local_minimum proved"},
      {"third derivatives hurt", "var x; minimize F: y + x^2/2;",
       "var y; minimize f: y^2/2 + x^2*y;", origin, "local_minimum not_proved"},
      {"a moving rival cuts", "var x; minimize F: (y + 1)^2;",
       "var y; minimize f: y^3 - 3*y; s.t. a: y >= x;", R"({"x": [-2], "y": [-2]})",
       "strict_local_minimum proved"},
      {"it cuts the wrong side", "var x; minimize F: y;",
       "var y; minimize f: y^3 - 3*y; s.t. a: y >= x;", R"({"x": [-2], "y": [-2]})",
       "local_minimum not_proved"},
      {"a rival that vanishes", "var x; minimize F: -x^2;",
       "var y >= -1, <= 1; minimize f: -y^2; s.t. a: y >= x^2 - 1;", at_one,
       "local_minimum not_proved"},
      {"F at its lower bound", "var x; minimize F: abs(x) + abs(y);", clipped, origin,
       "local_minimum proved"},
      {"F at a kink with a descent", "var x; minimize F: abs(x) - 2*y;", clipped, origin,
       "local_minimum not_proved"},
      {"a domain acts as a row", "var x; minimize F: (x + 1)^2 + y;",
       "var y; minimize f: (y - x)^2; s.t. a: sqrt(y) <= 5;", origin, "local_minimum not_proved"},
      {"no multipliers", "var x; minimize F: x;", "var y; minimize f: x*y; s.t. a: y^2 <= 0;",
       origin, "local_minimum not_proved"},
      {"irrational", "var x; minimize F: exp(x) + y^2;", "var y; minimize f: (y - x)^2;",
       R"({"x": [-0.3517337], "y": [-0.35173371]})", "strict_local_minimum proved", 1e-6},
      {"no leader variable", "minimize F: y;", "var y >= -1, <= 1; maximize f: y^2;",
       R"({"x": [], "y": [1]})", "strict_local_minimum proved"},
  });
}

// A shortest path leaves most of its arcs at a bound, so it has very many optimal bases.
TEST(LocalMinimum, OnAGrid) {
  constexpr int size = 5;
  const std::string follower =
      "param n := " + std::to_string(size) +
      "; var east {1..n, 1..n-1} >= 0; var south {1..n-1, 1..n} >= 0;"
      "minimize f: x[1]*east[1,1] + x[2]*east[n,1]"
      "  + sum {i in 1..n, j in 1..n-1} (i*east[i,j] + (n + 1 - i)*south[j,i]);"
      "s.t. flow {i in 1..n, j in 1..n}:"
      "  sum {k in j..j: k < n} east[i,k] + sum {k in i..i: k < n} south[k,j]"
      "  - sum {k in j..j: k > 1} east[i,k-1] - sum {k in i..i: k > 1} south[k-1,j]"
      "  = sum {k in i..i: k + j = 2} 1 - sum {k in i..i: k + j = 2*n} 1;";
  std::vector<int> path(2 * size * (size - 1));  // east along the top, then south
  for (int k = 0; k < size - 1; ++k) path[k] = path[size * (size - 1) + (k + 1) * size - 1] = 1;
  const auto expect_at = [&](int toll, const char* expected) {
    const std::string point = nlohmann::json{{"x", {toll, 1}}, {"y", path}}.dump();
    expect({"grid", "var x {1..2} >= 0, <= 50; maximize F: x[1]*east[1,1] + x[2]*east[n,1];",
            follower.c_str(), point.c_str(), expected});
  };
  expect_at(8, "local_minimum proved strict_local_minimum not_proved");
  expect_at(7, "bilevel_feasible proved local_minimum not_proved");
}

TEST(Zero, Conditions) {
  constexpr const char* two_replies = "var y >= -1, <= 1; minimize f: x*y - y^2;";
  constexpr const char* interior =
      R"({"lambda": 3, "x": [0.4285714], "y": [0.4285714], "z": [0.5714286], "u": [], "v": [], "w": []})";
  constexpr const char* tied =
      R"({"lambda": 1, "x": [0], "y": [1], "z": [1], "u": [], "v": [0, 2], "w": [0, 2]})";
  constexpr const char* zeros =
      R"({"lambda": 1, "x": [0], "y": [0], "z": [0], "u": [], "v": [], "w": []})";
  expect_all({
      {"moved to 3/7", "var x; minimize F: x^2 + y^2;", "var y; minimize f: (x + y - 1)^2;",
       interior, "stationary proved condition_5_6 refuted cd_regular proved", 1e-6},
      {"not allowed to move", "var x; minimize F: x^2 + y^2;", "var y; minimize f: (x + y - 1)^2;",
       interior, "stationary refuted residual refuted theorem_5_2 refuted cd_regular omitted"},
      {"several replies", "var x; minimize F: x^2;", two_replies, tied, "penalized_minimum proved"},
      {"several replies and a descent", "var x; minimize F: -x^2;", two_replies, tied,
       "stationary proved penalized_minimum not_proved"},
      {"a line of zeros", "var x; minimize F: (x - y)^2;", "var y; minimize f: (x - y)^2;", zeros,
       "cd_regular refuted penalized_minimum not_proved"},
      {"almost a line of zeros", "var x; minimize F: (x - y)^2 + 1e-40*x^2;",
       "var y; minimize f: (x - y)^2;", zeros, "cd_regular proved penalized_minimum proved"},
      {"a kink", "var x; minimize F: abs(x) + y^2;", "var y; minimize f: y^2;", zeros,
       "stationary not_proved"},
      {"y and z differ by 1e-35", "var x; minimize F: x^2 + 1e-35*y;",
       "var y; minimize f: exp(y) - 2*y;",
       R"({"lambda": 1, "x": [0], "y": [0.69314718], "z": [0.69314718], "u": [], "v": [], "w": []})",
       "stationary proved bilevel_feasible not_proved", 1e-6},
      {"y and z are one root", "var x; minimize F: x^2;", "var y; minimize f: exp(y) - 2*y;",
       R"({"lambda": 1, "x": [0], "y": [0.69314718], "z": [0.69314718], "u": [], "v": [], "w": []})",
       "stationary proved bilevel_feasible proved", 1e-6},
  });
}

TEST(Verdicts, MeetTheSharedExpectations) {
  const std::filesystem::path path = "../shared/data/verdicts.json";
  if (!std::filesystem::exists(path)) GTEST_SKIP() << path << " is absent";
  for (const auto& c : nlohmann::json::parse(std::ifstream(path))) {
    const solver::Certified certified = verify_text(c["model"], c["point"].dump());
    for (const auto& [key, status] : c["expect"].items()) {
      EXPECT_TRUE(meets(certified, key, status))
          << c["name"] << " " << key << ": " << reason_of(certified, key);
    }
  }
}

}  // namespace
}  // namespace bicert::test
