// Each presolver, heuristic and branching rule on a model that is made for it. The optimum is still
// proved, and the statistics show that the part had a share in that.
#include <fmt/format.h>
#include <gtest/gtest.h>

#include "solve/global/global.hpp"
#include "solve/global/point_search.hpp"
#include "support/engine.hpp"

namespace bicert::parts_test {
namespace {

using namespace solver;
using namespace solver::bnb;

constexpr double ample_work = 1e9;

struct Known {
  const char* text;
  double optimum;
};

constexpr Known toll{
    "leader: var t >= 0, <= 10; minimize F: -t*a;"
    "follower: var a >= 0; var b >= 0; minimize f: (1 + t)*a + 5*b; c: a + b = 1;",
    -4};
// The reply is y = min(2x, 12 - x).
constexpr Known ridge{
    "leader: var x >= 0, <= 10; minimize F: 2*y - 5*x/2 + 3*u; var u >= 0; G: u >= x - 3;"
    "follower: var y >= 0; maximize f: y; a: y <= 2*x; b: x + y <= 12;",
    0};
constexpr Known moore_bard{
    "leader: var u integer, >= 0, <= 10; minimize F: -u - 10*v;"
    "follower: var v integer, >= 0, <= 5; minimize f: v;"
    "a: 20*v - 25*u <= 30; b: u + 2*v <= 10; c: 2*u - v <= 15; d: 2*u + 10*v >= 15;",
    -22};
// All twenty buy at the best price, 61/4.
constexpr Known customers{
    "leader: var p >= 0, <= 50; minimize F: -p * sum {i in 1..20} y[i];"
    "follower: var y {1..20} >= 0; minimize f: sum {i in 1..20} (y[i]^2/2 + (p - 20 - i)*y[i]);",
    -4651.25};
// The leader makes the two cheapest of sixteen roads dear, so the three units take roads 3 to 5.
constexpr Known roads{
    "leader: var x {1..16} binary; minimize F: -sum {i in 1..16} i*y[i];"
    "G: sum {i in 1..16} x[i] <= 2; follower: var y {1..16} >= 0; minimize f: sum {i in 1..16} "
    "i*y[i];"
    "d: sum {i in 1..16} y[i] >= 3; c {i in 1..16}: y[i] <= 1 - x[i];",
    -12};
// Against a mixed strategy the follower takes the larger of 2 x1 and x2.
constexpr Known commitment{
    "leader: var x {1..2} >= 0, <= 1; G: x[1] + x[2] = 1;"
    "minimize F: -x[1]*y[1] - 2*x[2]*y[1] + x[1]*y[2] - x[2]*y[2];"
    "follower: var y {1..2} >= 0; maximize f: 2*x[1]*y[1] + x[2]*y[2]; c: y[1] + y[2] = 1;",
    -5.0 / 3};
constexpr Known budget{
    "leader: var a binary; var b binary; var c binary; G: 5*a + 4*b + 4*c <= 8;"
    "minimize F: y - 10*a - 7*b - 6*c; follower: var y binary; minimize f: y; g: y >= a;",
    -13};
// Nothing bounds the reply y[i] = i/(1 + p) but its own conditions.
constexpr Known penalty{
    "leader: var p >= 0, <= 1; minimize F: p + sum {i in 1..16} y[i];"
    "follower: var y {1..16}; minimize f: sum {i in 1..16} ((1 + p)*y[i]^2/2 - i*y[i]);",
    69};
constexpr Known bowl{
    "leader: var x; minimize F: x*x + x*y + y*y - 3*x; follower: var y; minimize f: (y - x)^2;",
    -0.75};
constexpr Known cubic{
    "leader: var x >= 0, <= 2; minimize F: x*y^2 - 3*y; follower: var y; minimize f: (y - x)^2;",
    -2};

struct Case {
  std::string_view part;
  Known model;
};

void PrintTo(const Case& tested, std::ostream* out) { *out << tested.model.text; }

std::string name_of(const testing::TestParamInfo<Case>& info) {
  std::string name(info.param.part);
  std::ranges::replace_if(
      name, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return name;
}

template <class Kind>
void keep_only(std::vector<Tool<Kind>>& tools, std::string_view name) {
  std::erase_if(tools, [&](const Tool<Kind>& tool) { return tool.name != name; });
}

/// Returns the statistics of the presolvers and of the search together.
Statistics prove(TestBench& bench, double optimum, const Oracle* oracle = nullptr) {
  Engine& engine = bench.start(true, oracle);
  EXPECT_EQ(engine.run(ample_work, {}), End::closed);
  const double gap = 2e-6 * std::max(1.0, std::abs(optimum));
  EXPECT_NEAR(engine.goal.best, optimum, gap);
  EXPECT_NEAR(bench.model.ledger.bound().to_double(numeric::Rounding::down), optimum, gap);
  Statistics all = bench.model.statistics;
  all.add(engine.statistics());
  return all;
}

class EachPresolver : public testing::TestWithParam<Case> {};

TEST_P(EachPresolver, AddsToItsModel) {
  TestBench bench(GetParam().model.text);
  EXPECT_EQ(prove(bench, GetParam().model.optimum).of(GetParam().part).successes, 1U);
}

INSTANTIATE_TEST_SUITE_P(Parts, EachPresolver,
                         testing::Values(Case{"optimality conditions", ridge},
                                         Case{"common factors", customers},
                                         Case{"first box", penalty}, Case{"strong duality", toll},
                                         Case{"equation products", commitment},
                                         Case{"squares", bowl}, Case{"row slacks", moore_bard},
                                         Case{"whole objective", moore_bard}),
                         name_of);

class EachRule : public testing::TestWithParam<Case> {};

TEST_P(EachRule, BranchesOnItsModel) {
  TestBench bench(GetParam().model.text);
  // These would close such small models at the root.
  if (bench.model.study.ties.empty()) keep_only(bench.tools.before_lp, "activities");
  bench.tools.after_lp.clear();
  bench.tools.heuristics.clear();
  std::erase_if(bench.tools.separators, [](const auto& tool) { return tool.share < infinity; });
  EXPECT_GT(prove(bench, GetParam().model.optimum).of(GetParam().part).successes, 0U);
}

INSTANTIATE_TEST_SUITE_P(Parts, EachRule,
                         testing::Values(Case{"tie branching", customers},
                                         Case{"value-function branching", moore_bard},
                                         Case{"integers first", roads},
                                         Case{"reliability branching", ridge},
                                         Case{"spatial branching", cubic}),
                         name_of);

TEST(Parts, BlindBranchingDecidesThePairsWithoutAnyRule) {
  TestBench bench(ridge.text);
  bench.tools = {};
  EXPECT_GT(prove(bench, ridge.optimum).of("nodes").calls, 1U);
}

class EachHeuristic : public testing::TestWithParam<Case> {};

TEST_P(EachHeuristic, FindsAPointOfItsModel) {
  const auto& [part, model] = GetParam();
  TestBench bench(model.text);
  keep_only(bench.tools.heuristics, part);
  bench.tools.heuristics.at(0).allowance = ample_work / 100;
  keep_only(bench.tools.before_lp, "activities");
  std::erase_if(bench.tools.separators, [](const auto& tool) { return tool.share < infinity; });
  const BilevelOptions options;
  const std::unique_ptr<global::PointSearch> local =
      part == "local descent" ? global::make_point_search(bench.problem, options) : nullptr;
  EXPECT_GT(prove(bench, model.optimum, local ? local->oracle() : nullptr).of(part).successes, 0U);
}

INSTANTIATE_TEST_SUITE_P(Parts, EachHeuristic,
                         testing::Values(Case{"local descent", cubic}, Case{"piece walk", ridge},
                                         Case{"integer search", budget}),
                         name_of);

TEST(Parts, RoundingFindsAReplyToAKnapsack) {
  const model::Problem problem =
      model::read_model(
          "leader: minimize F: a; follower: var a binary; var b binary; var c binary;"
          "maximize f: 10*a + 7*b + 6*c; room: 5*a + 4*b + 4*c <= 8;",
          "model")
          .problem;
  const Formulation own({&problem, 0}, {}, false, {});
  const Relaxation relaxation(own.node(), own.whole_scope());
  Toolbox tools = choose_parts(own.study, Role::subproblem);
  keep_only(tools.heuristics, "rounding");
  tools.separators.clear();
  Engine engine({relaxation, own.study, tools}, nullptr, 0);
  engine.restart({}, infinity);
  EXPECT_EQ(engine.run(ample_work, {}), End::closed);
  EXPECT_EQ(engine.goal.best, -13);
  EXPECT_GT(engine.statistics().of("rounding").successes, 0U);
}

/// Copies of `moore_bard`, or of `ridge`, with nothing between them.
GlobalResult solve_copies(int count, bool integer) {
  const std::string text =
      integer
          ? "leader: var u {I} integer, >= 0, <= 10; minimize F: sum {i in I} (-u[i] - 10*v[i]);"
            "follower: var v {I} integer, >= 0, <= 5; minimize f: sum {i in I} v[i];"
            "a {i in I}: 20*v[i] - 25*u[i] <= 30; b {i in I}: u[i] + 2*v[i] <= 10;"
            "c {i in I}: 2*u[i] - v[i] <= 15; d {i in I}: 2*u[i] + 10*v[i] >= 15;"
          : "leader: var x {I} >= 0, <= 10; minimize F: sum {i in I} (2*y[i] - x[i]);"
            "follower: var y {I} >= 0; maximize f: sum {i in I} y[i];"
            "a {i in I}: y[i] <= 2*x[i]; b {i in I}: x[i] + y[i] <= 12;";
  const model::Problem problem =
      model::read_model(fmt::format("set I := 1..{}; {}", count, text), "model").problem;
  GlobalResult result = solve_globally(problem, {}, {.effort = GlobalEffort::complete, .gap = 0});
  EXPECT_EQ(result.claims.bound.text(), std::to_string(count * (integer ? -22 : -6)));
  EXPECT_EQ(tree::replay(problem, result.claims.tree).text(), result.claims.bound.text());
  return result;
}

TEST(Blocks, LeavesGrowInProportionToTheCopies) {
  for (const bool integer : {false, true}) {
    const GlobalResult few = solve_copies(2, integer), many = solve_copies(32, integer);
    EXPECT_EQ(std::ranges::count_if(many.statistics,
                                    [](const PartStatistics& part) {
                                      return part.name == "blocks" && part.successes > 0;
                                    }),
              1);
    EXPECT_GT(many.leaves, 32U);
    EXPECT_LE(many.leaves, 2 * (16 * few.leaves));
  }
}

}  // namespace
}  // namespace bicert::parts_test
