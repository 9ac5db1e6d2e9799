// No propagator and no separator removes a feasible point that could beat the incumbent. Each is
// watched at every call within a real search, against the listed points of small problems. Without
// a prover nothing else checks what they do.
#include <gtest/gtest.h>

#include "small_problems.hpp"
#include "support/engine.hpp"

namespace bicert::parts_test {
namespace {

using namespace solver::bnb;
using small_problems::Family;
using small_problems::Point;

constexpr double doubt = 1e-7;
/// A part that seldom has anything to do gets more problems.
constexpr unsigned least_problems = 36, most_problems = 1000, least_tested = 20;
/// Enough to close nearly all of them.
constexpr double work = 3e7;

bool meets(const Cut& cut, const Point& point, double room) {
  const double value = cut.form.at(point);
  return cut.is_strict ? value > doubt - room : value >= -room && (!cut.is_zero || value <= room);
}

bool lies_in(const Context& at, const Point& point, double room) {
  const Domain& domain = at.domain;
  for (int j = 0; j < at.relaxation.columns(); ++j) {
    for (const Side side : both_sides) {
      const double inside = inward(side) * (point[j] - domain.end(j, side));
      if (inside < (domain.is_open(j, side) ? doubt : 0) - room * (1 + std::abs(point[j])))
        return false;
    }
  }
  for (int k = 0; k < std::ssize(at.relaxation.facts); ++k) {
    if (domain.sign(k) == Sign::zero && std::abs(at.relaxation.facts[k].form.at(point)) > room)
      return false;
  }
  return !domain.is_empty();
}

/// A tool makes its part by a plain function, so what the watcher needs is kept here.
struct Watch {
  std::vector<Point> points;  // by column
  std::vector<Point> lost;
  std::size_t tested = 0;  // calls that did something while a point was at stake
};
Watch watch;
template <class Kind>
std::unique_ptr<Kind> (*make_watched)(Context&) = nullptr;

template <class Call>
void watched(Context& at, const Call& call) {
  std::vector<const Point*> at_stake;
  for (const Point& point : watch.points) {
    const auto is_met = [&](const CutPool::Aged& aged) { return meets(*aged.cut, point, 1e-12); };
    if (point[at.relaxation.target] < at.goal.threshold() && lies_in(at, point, 1e-12) &&
        std::ranges::all_of(at.lp.pool().active(), is_met)) {
      at_stake.push_back(&point);
    }
  }
  const std::size_t changes = at.domain.trail().size();
  const Cuts cuts = call();
  if (!at_stake.empty() && (!cuts.empty() || at.domain.trail().size() > changes)) ++watch.tested;
  for (const Point* point : at_stake) {
    const auto is_met = [&](const CutRef& cut) { return meets(*cut, *point, doubt); };
    if (!lies_in(at, *point, doubt) || !std::ranges::all_of(cuts, is_met))
      watch.lost.push_back(*point);
  }
}

class WatchedPropagator : public Propagator {
 public:
  WatchedPropagator(Context& context, std::unique_ptr<Propagator> part)
      : Propagator(context), part_(std::move(part)) {}
  void propagate() override {
    watched(at, [&] {
      const std::size_t before = at.lp.pool().active().size();
      part_->propagate();
      Cuts added;
      for (std::size_t k = before; k < at.lp.pool().active().size(); ++k)
        added.push_back(at.lp.pool().active()[k].cut);
      return added;
    });
  }

 private:
  std::unique_ptr<Propagator> part_;
};

class WatchedSeparator : public Separator {
 public:
  WatchedSeparator(Context& context, std::unique_ptr<Separator> part)
      : Separator(context), part_(std::move(part)) {}
  void separate(Cuts& cuts) override {
    watched(at, [&] {
      const auto before = std::ssize(cuts);
      part_->separate(cuts);
      return Cuts(cuts.begin() + before, cuts.end());
    });
  }

 private:
  std::unique_ptr<Separator> part_;
};

/// Puts the part of that name under watch, with no limit on its work.
template <class Watcher, class Kind>
void watch_over(std::vector<Tool<Kind>>& tools, std::string_view name) {
  const auto tool = std::ranges::find(tools, name, &Tool<Kind>::name);
  if (tool == tools.end()) return;
  make_watched<Kind> = tool->make;
  *tool = {tool->name, [](Context& at) -> std::unique_ptr<Kind> {
             std::unique_ptr<Kind> part = make_watched<Kind>(at);
             return part ? std::make_unique<Watcher>(at, std::move(part)) : nullptr;
           }};
}

/// The concave follower's local minimizers are among its two ends.
class Ends : public Oracle {
 public:
  Point descend(std::span<const double> /*point*/, double& /*work*/) const override { return {}; }
  std::vector<Point> replies(std::span<const double> /*point*/) const override {
    return {{0}, {2}};
  }
};

Point by_column(const Relaxation& relaxation, const Point& point) {
  Point values = relaxation.values_at(point);
  relaxation.complete(values);
  for (int j = relaxation.unknowns; j < relaxation.columns(); ++j) {
    double product = 1;
    for (const int factor : relaxation.factors(j)) product *= values[factor];
    values.push_back(product);
  }
  return values;
}

void search(std::string_view part, Family family, unsigned seed, bool records) {
  const small_problems::SmallProblem problem = small_problems::Generator(seed).make(family);
  SCOPED_TRACE(problem.text);
  TestBench bench(problem.text, {family == Family::nonconvex, [] { return false; }});
  watch.points.clear();
  double best = infinity;
  for (const Point& point : problem.points) {
    watch.points.push_back(by_column(bench.relaxation, point));
    best = std::min(best, watch.points.back()[bench.relaxation.target]);
  }
  // With a good incumbent few points would be at stake.
  bench.tools.heuristics.clear();
  if (seed % 4 >= 2) {  // the parts that a search can do without leave the others little to do
    std::erase_if(bench.tools.before_lp, [&](const auto& tool) { return tool.name != part; });
    std::erase_if(bench.tools.separators,
                  [&](const auto& tool) { return tool.name != part && tool.share < infinity; });
  }
  watch_over<WatchedPropagator>(bench.tools.before_lp, part);
  watch_over<WatchedPropagator>(bench.tools.after_lp, part);
  watch_over<WatchedSeparator>(bench.tools.separators, part);
  const Ends ends;
  Engine& engine = bench.start(records, family == Family::nonconvex ? &ends : nullptr);
  if (seed % 2 == 1 && !watch.points.empty()) {  // a fair one, so that there is a cutoff
    std::ranges::sort(watch.points, {}, [&](const Point& p) { return p[bench.relaxation.target]; });
    const Point& start = watch.points[watch.points.size() / 10];
    engine.offer({start.begin(), start.begin() + bench.relaxation.unknowns});
  }
  const End end = engine.run(problem.is_complete ? work : work / 10, {});
  EXPECT_EQ(watch.lost, std::vector<Point>());
  EXPECT_LE(std::min(engine.bound(), engine.goal.best), best + 1e-5);
  if (problem.is_complete && end == End::closed && best < infinity) {
    EXPECT_NEAR(engine.goal.best, best, 1e-5);
  }
}

struct Case {
  std::string_view part;
  std::vector<Family> families;
  bool needs_prover = false;  ///< without one it must do nothing
};

const std::vector<Case>& cases() {
  using enum Family;
  static const std::vector<Case> all{
      {"activities", {integer, products, curves}},
      {"probing", {integer, products}},
      {"reply bounds", {tied}},
      {"fixed factors", {products}},
      {"reduced costs", {integer, products}},
      {"LP bound tightening", {products, curves}},
      {"McCormick cuts", {products, curves}},
      {"tangents", {products, curves}},
      {"curve cuts", {curves}},
      {"value-function cuts", {integer}},
      {"fitted reply cuts", {nonconvex}, true},
      {"cover cuts", {integer}},
      {"intersection cuts", {integer, products}},
      {"Gomory cuts", {integer, products}},
  };
  return all;
}

class EachPart : public testing::TestWithParam<std::tuple<std::size_t, bool>> {};

TEST_P(EachPart, KeepsTheFeasiblePointsBelowTheCutoff) {
  const auto [index, records] = GetParam();
  const auto& [part, families, needs_prover] = cases()[index];
  watch = {};
  for (unsigned k = 0;
       (k < least_problems || watch.tested < least_tested) && k < most_problems && !HasFailure();
       ++k) {
    search(part, families[k / 4 % families.size()], most_problems * index + k, records);
    if (needs_prover && !records && k == least_problems) break;
  }
  if (needs_prover && !records) {
    EXPECT_EQ(watch.tested, 0U);
  } else {
    EXPECT_GE(watch.tested, least_tested) << "the problems give it too little to do";
  }
}

std::string name_of(const testing::TestParamInfo<EachPart::ParamType>& info) {
  std::string name(cases()[std::get<0>(info.param)].part);
  std::ranges::replace_if(
      name, [](unsigned char c) { return std::isalnum(c) == 0; }, '_');
  return name + (std::get<1>(info.param) ? "_with_a_prover" : "_on_trust");
}

INSTANTIATE_TEST_SUITE_P(Parts, EachPart,
                         testing::Combine(testing::Range<std::size_t>(0, cases().size()),
                                          testing::Bool()),
                         name_of);

/// It takes the LP's value for an upper bound.
class Rash : public Separator {
 public:
  using Separator::Separator;
  void separate(Cuts& cuts) override {
    cuts.push_back(finished({{{{at.relaxation.target, -1}}, at.lp.value()}}));
  }
};

TEST(Parts, AWrongOneIsNoticed) {
  const small_problems::SmallProblem problem = small_problems::Generator(0).make(Family::integer);
  TestBench bench(problem.text);
  watch = {};
  for (const Point& point : problem.points)
    watch.points.push_back(by_column(bench.relaxation, point));
  bench.tools.separators = {{"rash", [](Context& at) -> std::unique_ptr<Separator> {
                               return std::make_unique<Rash>(at);
                             }}};
  watch_over<WatchedSeparator>(bench.tools.separators, "rash");
  bench.start(false).run(work, {});
  EXPECT_FALSE(watch.lost.empty());
}

TEST(Parts, AllAreWatched) {
  const auto expect_watched = [](const auto& tools) {
    for (const auto& tool : tools)
      EXPECT_EQ(std::ranges::count(cases(), tool.name, &Case::part), 1) << tool.name;
  };
  for (const Family family : {Family::integer, Family::curves, Family::nonconvex, Family::tied}) {
    const TestBench bench(small_problems::Generator(0).make(family).text,
                          {family == Family::nonconvex, [] { return false; }});
    expect_watched(bench.tools.before_lp);
    expect_watched(bench.tools.after_lp);
    expect_watched(bench.tools.separators);
  }
}

}  // namespace
}  // namespace bicert::parts_test
