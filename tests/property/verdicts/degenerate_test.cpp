// Local minimality at a vertex where many rows of the follower meet, against the exact reply curve.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "model/read/reader.hpp"
#include "solve/refine/outcome.hpp"

namespace bicert::degenerate_test {
namespace {

using numeric::Rational;
using verifier::Status;

int pick(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

/// The row s * y1 + t * y2 + slope * x <= 0.
struct Side {
  int s, t, slope;
};

struct Plane {
  Rational s, t;
};

/// The feasible point nearest to `target`. It is the target, or on one line, or on two.
std::optional<Plane> project(const Plane& target, const std::vector<Side>& sides,
                             const Rational& x) {
  const auto value = [&](const Side& a, const Plane& p) -> Rational {
    return a.s * p.s + a.t * p.t + a.slope * x;
  };
  const auto distance = [&](const Plane& p) -> Rational {
    return (p.s - target.s) * (p.s - target.s) + (p.t - target.t) * (p.t - target.t);
  };
  std::vector<Plane> candidates{target};
  for (const Side& a : sides) {
    const Rational step = value(a, target) / (a.s * a.s + a.t * a.t);
    candidates.push_back({target.s - step * a.s, target.t - step * a.t});
    for (const Side& b : sides) {
      const int determinant = a.s * b.t - a.t * b.s;
      if (determinant == 0) continue;
      candidates.push_back({x * (b.slope * a.t - a.slope * b.t) / determinant,
                            x * (a.slope * b.s - b.slope * a.s) / determinant});
    }
  }
  std::optional<Plane> best;
  for (const Plane& p : candidates) {
    const bool feasible =
        std::ranges::all_of(sides, [&](const Side& a) { return value(a, p) <= 0; });
    if (feasible && (!best || distance(p) < distance(*best))) best = p;
  }
  return best;
}

// The follower projects a moving target, which the origin answers at x = 0. Its reply is linear on
// each side of 0, and so is F.
RC_GTEST_PROP(Vertex, LocalMinimalityIsTheTruth, ()) {
  std::vector<Side> sides(pick(2, 5));
  const int motion = pick(0, 2);  // the rows stand still, move as one, or part
  const int drift = pick(-1, 1);
  int s = 0;
  int t = 0;
  std::string rows;
  for (std::size_t j = 0; j < sides.size(); ++j) {
    Side& a = sides[j] = {pick(-2, 2), pick(-2, 2), 0};
    if (a.s == 0 && a.t == 0) a.s = 1;
    a.slope = motion == 2 ? pick(-1, 1) : motion * drift * a.s;
    const int weight = std::max(0, pick(-1, 2));
    s += weight * a.s;
    t += weight * a.t;
    rows += fmt::format("s.t. g{}: ({})*y1 + ({})*y2 + ({})*x <= 0;", j, a.s, a.t, a.slope);
  }
  const Side speed{pick(-2, 2), pick(-2, 2), 0};
  const Side cost{pick(-2, 2), pick(-2, 2), pick(-1, 1)};
  const std::string text = fmt::format(
      "leader: var x; minimize F: ({})*y1 + ({})*y2 + ({})*x; follower: var y1; var y2;"
      "minimize f: (y1 - ({}) - ({})*x)^2 + (y2 - ({}) - ({})*x)^2; {}",
      cost.s, cost.t, cost.slope, s, speed.s, t, speed.t, rows);
  RC_LOG(text);

  int lowest = 1;
  for (const Rational& x : {numeric::fraction(1, 1'000'000), numeric::fraction(-1, 1'000'000)}) {
    if (const auto y = project({s + speed.s * x, t + speed.t * x}, sides, x)) {
      lowest = std::min(lowest, sgn(cost.s * y->s + cost.t * y->t + cost.slope * x));
    }
  }
  solver::CertifyOptions options;
  options.radius = 0;
  const solver::Certified found = solver::certify_given(model::read_model(text, "random").problem,
                                                        {{0}, {0, 0}, std::nullopt}, options);
  RC_ASSERT(status_of(found, "local_minimum") == (lowest < 0 ? Status::refuted : Status::proved));
  RC_ASSERT(status_of(found, "strict_local_minimum") !=
            (lowest > 0 ? Status::refuted : Status::proved));
}

}  // namespace
}  // namespace bicert::degenerate_test
