// The identities of phi, Phi^lambda and W, on whole random problems: the list that `bicert
// identities` runs, and those whose truth comes from the exact polynomials of support/planted.hpp.
#include "solve/newton/identities.hpp"
#include "numeric/interval.hpp"
#include "subject.hpp"

namespace bicert::solver {
namespace {

/// Zero, subnormal, ordinary and huge, of either sign. RapidCheck's own doubles are all ordinary.
double any_double() {
  const int significand = draw(-1000, 1000) * draw(0, 3);
  return std::ldexp(significand, draw(0, 1) == 0 ? draw(-12, 2) : draw(-1074, 1008));
}

RC_GTEST_PROP(Identities, HoldOnRandomProblems, ()) {
  const Subject s;
  const IdentityRun run{.cases = 2, .seed = static_cast<std::uint64_t>(draw(0, 1'000'000))};
  for (const IdentityOutcome& outcome : test_identities(s.problem, s.system.compiled(), run)) {
    RC_LOG() << outcome.name << "\n";
    RC_ASSERT(outcome.cases == run.cases && outcome.failures == 0U);
  }
}

RC_GTEST_PROP(FischerBurmeister, IsZeroExactlyAtComplementarity, ()) {
  for (int k = 0; k < 20; ++k) {
    const double a = any_double();
    const double b = any_double();
    // Half of the smallest subnormal is not a double.
    if (std::abs(a) == 0x1p-1074 || std::abs(b) == 0x1p-1074) continue;
    RC_ASSERT((fischer_burmeister(a, b) == 0) == (a >= 0 && b >= 0 && (a == 0 || b == 0)));
  }
}

RC_GTEST_PROP(FischerBurmeister, IsSymmetricHomogeneousAndBoundedByTheMinimum, ()) {
  for (int k = 0; k < 20; ++k) {
    const double a = any_double();
    const double b = any_double();
    const double value = fischer_burmeister(a, b);
    const double slack = 1e-14 * std::abs(value) + 0x1p-1070;
    RC_ASSERT(value == fischer_burmeister(b, a));
    const double t = draw(1, 12) / 8.0;
    RC_ASSERT(std::abs(fischer_burmeister(t * a, t * b) - t * value) <= slack);
    const double low = std::abs(std::min(a, b));
    RC_ASSERT(std::abs(value) + slack >= (2 - M_SQRT2) * low);
    RC_ASSERT(std::abs(value) - slack <= (2 + M_SQRT2) * low);
  }
}

RC_GTEST_PROP(FischerBurmeister, NeitherCancelsNorOverflows, ()) {
  const double a = any_double();
  const double b = any_double();
  const WorkingPrecision precision(1400);
  const Multiple plain = sqrt(Multiple(a) * a + Multiple(b) * b) - a - b;
  const auto exact = static_cast<double>(plain);
  RC_ASSERT(std::abs(fischer_burmeister(a, b) - exact) <= 1e-15 * std::abs(exact) + 0x1p-1072);
}

/// The left sides of (3.5) and (3.6), and -lambda times that of (3.7).
Values stationarity(const Planted& p) {
  Values rows = p.upper_lagrangian().gradient(joined(p.x, p.y));
  const Values lower = p.lower_lagrangian().gradient(joined(p.x, p.z));
  for (std::size_t i = 0; i < p.n; ++i) rows[i] -= p.lambda * lower[i];
  for (std::size_t i = p.n; i < lower.size(); ++i) rows.emplace_back(-p.lambda * lower[i]);
  return rows;
}

/// The constraint that belongs to one multiplier.
struct Constraint {
  Rational value;
  Values gradient;  // by (x, y, z)
  Activity set;
  bool at_z;
};

/// Spreads derivatives by (x, y) or by (x, z) over (x, y, z).
Values spread(const Planted& p, Values derivatives, bool at_z) {
  const auto place = static_cast<std::ptrdiff_t>(at_z ? p.n : p.n + p.m);
  derivatives.insert(derivatives.begin() + place, p.m, Rational(0));
  return derivatives;
}

std::vector<Constraint> constraints_of(const Planted& p) {
  std::vector<Constraint> all;
  const auto add = [&](const auto& rows, const std::vector<Activity>& sets, bool at_z) {
    const Values at = joined(p.x, at_z ? p.z : p.y);
    for (std::size_t i = 0; i < rows.size(); ++i) {
      all.push_back({rows[i](at), spread(p, rows[i].gradient(at), at_z), sets[i], at_z});
    }
  };
  add(p.G, p.upper, false);
  add(p.g, p.lower_at_y, false);
  add(p.g, p.lower_at_z, true);
  return all;
}

/// For each row of Phi, whether its part of (3.5)-(3.10) holds.
std::vector<bool> conditions_hold(const Planted& p) {
  std::vector<bool> holds;
  for (const Rational& row : stationarity(p)) holds.push_back(row == 0);
  const Values zeta = p.zeta();
  for (const Constraint& c : constraints_of(p)) {
    const Rational& mu = zeta[holds.size()];
    holds.push_back(c.set == Activity::equality ? c.value == 0
                                                : c.value <= 0 && mu >= 0 && c.value * mu == 0);
  }
  return holds;
}

/// The planted zero with a few entries changed, so that many rows stay at their kinks.
Values near_the_kinks(const Subject& s) {
  Values zeta = s.planted.zeta();
  for (int k = draw(1, 2); k > 0; --k) {
    zeta[draw(0, static_cast<int>(zeta.size()) - 1)] = numeric::fraction(draw(-8, 8), 4);
  }
  return zeta;
}

RC_GTEST_PROP(Phi, IsZeroExactlyWhereTheOptimalityConditionsHold, ()) {
  const Subject s;
  RC_ASSERT(conditions_hold(s.planted) == std::vector<bool>(s.size(), true));
  for (const Values& zeta : {s.planted.zeta(), near_the_kinks(s), random_values(s.size())}) {
    std::vector<bool> vanishes;
    for (const Rational& row : s.at(zeta).phi) vanishes.push_back(abs(row) < tenth_to(100));
    RC_ASSERT(vanishes == conditions_hold(s.moved_to(zeta)));
  }
}

// Remark 3.4, whose (3.12) has a stray term: lambda times the x-gradient of f cancels.
RC_GTEST_PROP(Phi, LosesTheFollowersObjectiveFromItsFirstRowsWhenYIsZ, ()) {
  const Subject s;
  Planted p = s.moved_to(random_values(s.size()));
  p.z = p.y;
  planting::Polynomial rest = p.F;
  for (std::size_t i = 0; i < p.G.size(); ++i) rest.add_multiple(p.u[i], p.G[i]);
  for (std::size_t j = 0; j < p.g.size(); ++j)
    rest.add_multiple(p.v[j] - p.lambda * p.w[j], p.g[j]);
  Values expected = rest.gradient(joined(p.x, p.y));
  expected.resize(p.n);
  RC_ASSERT(distance(expected, s.at(p.zeta()).phi) < tenth_to(100));
}

/// The first block row of (5.1), with the blocks of (5.2).
Matrix stationarity_blocks(const Planted& p) {
  Matrix rows;
  for (const Values& row : p.upper_lagrangian().hessian(joined(p.x, p.y))) {
    rows.push_back(spread(p, row, false));
  }
  rows.resize(p.n + 2 * p.m, Values(p.n + 2 * p.m));
  const Matrix lower = p.lower_lagrangian().hessian(joined(p.x, p.z));
  for (std::size_t i = 0; i < lower.size(); ++i) {
    Values& row = rows[i < p.n ? i : i + p.m];
    row = along(row, -p.lambda, spread(p, lower[i], true));
  }
  for (const Constraint& c : constraints_of(p)) {
    for (std::size_t i = 0; i < rows.size(); ++i) {
      rows[i].emplace_back(c.at_z ? -p.lambda * c.gradient[i] : c.gradient[i]);
    }
  }
  return rows;
}

RC_GTEST_PROP(Jacobian, HasTheBlocksOfTheorem51AtAZero, ()) {
  const Subject s;
  const Matrix W = s.at(s.planted.zeta()).W;
  std::size_t i = 0;
  for (const Values& row : stationarity_blocks(s.planted)) {
    RC_ASSERT(distance(row, W[i++]) < tenth_to(100));
  }
  for (const Constraint& c : constraints_of(s.planted)) {
    // (5.3). In theta, read (a, b) from W: rounding decides which point of the circle it is.
    Rational a = c.set == Activity::eta ? 0 : 1;
    Rational b = c.set == Activity::eta ? -1 : 0;
    if (c.set == Activity::theta) {
      b = W[i][i];
      for (std::size_t j = 0; j < s.primal(); ++j) {
        if (c.gradient[j] != 0) a = W[i][j] / c.gradient[j];
      }
      const Rational off_circle = (a - 1) * (a - 1) + (b + 1) * (b + 1) - 1;
      RC_ASSERT(largest(c.gradient) == 0 || abs(off_circle) < tenth_to(100));
    }
    Values expected = along(Values(s.primal()), a, c.gradient);
    expected.resize(s.size());
    expected[i] = b;
    RC_ASSERT(distance(expected, W[i++]) < tenth_to(100));
  }
}

// |Phi(zeta + h) - Phi(zeta) - W(zeta + h) h| = O(|h|^2), with one constant for all sizes of h.
RC_GTEST_PROP(Phi, IsStronglySemismooth, ()) {
  const Subject s;
  for (const Values& zeta : {s.planted.zeta(), near_the_kinks(s)}) {
    const Values phi = s.at(zeta).phi;
    const Values d = random_values(s.size());
    for (const Rational& h : {tenth_to(20), tenth_to(45)}) {
      const Dense e = s.at(along(zeta, h, d));
      RC_ASSERT(distance(along(e.phi, -h, times(e.W, d)), phi) <= Rational(1e12 * h * h));
    }
  }
}

RC_GTEST_PROP(Arithmetics, IntervalsContainTheExactRows, ()) {
  const Subject s;
  const Values zeta = random_values(s.size());
  const Planted p = s.moved_to(zeta);
  Values exact = stationarity(p);
  for (const Constraint& c : constraints_of(p)) exact.push_back(c.value);
  std::vector<numeric::Interval> box;
  for (const Rational& value : joined(zeta, {p.lambda})) box.emplace_back(value);
  model::Evaluator<numeric::Interval> rows(s.system.compiled().values);
  rows.run(box.data());
  for (std::size_t i = 0; i < exact.size(); ++i) {
    RC_ASSERT(rows[i].lower() <= exact[i] && exact[i] <= rows[i].upper());
    RC_ASSERT(rows[i].radius() < 1e-9);
  }
}

}  // namespace
}  // namespace bicert::solver
