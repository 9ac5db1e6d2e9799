// The identities of phi, Phi^lambda and W, on whole random problems. The truth comes from the exact
// polynomials of support/planted.hpp; the solver's side is computed to 120 digits.
#include "numeric/interval.hpp"
#include "solve/newton/quad.hpp"
#include "subject.hpp"

namespace bicert::solver {
namespace {

/// Zero, subnormal, ordinary and huge, of either sign. RapidCheck's own doubles are all ordinary.
double any_double() {
  const int significand = draw(-1000, 1000) * draw(0, 3);
  return std::ldexp(significand, draw(0, 1) == 0 ? draw(-12, 2) : draw(-1074, 1008));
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

RC_GTEST_PROP(Phi, IsAffineInLambda, ()) {
  const Subject s;
  const Values zeta = random_values(s.size());
  const Rational t = numeric::fraction(draw(1, 40), 7);
  const Values at_one = s.at(zeta, 1).phi;
  const Values slope = along(s.at(zeta, 2).phi, -1, at_one);
  RC_ASSERT(distance(s.at(zeta, t).phi, along(at_one, t - 1, slope)) < tenth_to(100));
}

RC_GTEST_PROP(Phi, BeginsWithTheGradientOfTheLagrangian, ()) {
  const Subject s;
  const Values zeta = random_values(s.size());
  const auto lagrangian = [&](const Values& at) -> Rational {  // (4.2)
    const Planted p = s.moved_to(at);
    return p.upper_lagrangian()(joined(p.x, p.y)) -
           p.lambda * p.lower_lagrangian()(joined(p.x, p.z));
  };
  const Values phi = s.at(zeta).phi;
  const Rational h = tenth_to(40);
  for (std::size_t i = 0; i < s.primal(); ++i) {
    Values unit(s.size());
    unit[i] = 1;
    const Rational rise = lagrangian(along(zeta, h, unit)) - lagrangian(along(zeta, -h, unit));
    RC_ASSERT(Rational(abs(phi[i] - rise / (2 * h))) < tenth_to(70));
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

RC_GTEST_PROP(Jacobian, MatchesDifferencesAwayFromKinks, ()) {
  const Subject s;
  Values zeta = random_values(s.size());
  for (std::size_t i = s.primal(); i < s.size(); ++i) zeta[i] += numeric::fraction(1, 8);
  const Values d = random_values(s.size());
  const Rational h = tenth_to(40);
  const Values rise = along(s.at(along(zeta, h, d)).phi, -1, s.at(along(zeta, -h, d)).phi);
  RC_ASSERT(distance(times(s.at(zeta).W, d), along(Values(s.size()), 1 / (2 * h), rise)) <
            tenth_to(60));
}

RC_GTEST_PROP(Jacobian, IsALimitOfJacobiansAtExactKinks, ()) {
  // At 0, rows without a constant term and their multipliers are exactly 0 in every arithmetic.
  Planted p = planting::plant({.equalities = false}, draw);
  for (auto* rows : {&p.G, &p.g}) {
    for (planting::Polynomial& row : *rows) row.terms.erase(std::vector<std::size_t>());
  }
  const model::Problem problem = p.problem();
  const ZeroSystem system(problem);
  const Values kink(system.compiled().size);
  Values beside = kink;
  for (std::size_t i = system.compiled().primal; i < kink.size(); ++i) beside[i] = tenth_to(20);
  const Matrix limit = evaluate_in<double>(system, kink, p.lambda).W;
  const Matrix near = evaluate_in<double>(system, beside, p.lambda).W;
  for (std::size_t i = 0; i < kink.size(); ++i) RC_ASSERT(distance(limit[i], near[i]) < 1e-12);
}

RC_GTEST_PROP(Merit, HasTheGradientWTransposedPhiAtKinksToo, ()) {
  const Subject s;
  for (const Values& zeta : {near_the_kinks(s), random_values(s.size())}) {
    const Evaluation e = s.at(zeta);
    const Values d = random_values(s.size());
    const Rational slope = times({e.merit_gradient}, d)[0];
    RC_ASSERT(Rational(abs(slope - times({e.phi}, times(e.W, d))[0])) < tenth_to(90));
    for (const Rational& h : {tenth_to(50), Rational(-tenth_to(50))}) {
      RC_ASSERT(Rational(abs((s.at(along(zeta, h, d)).merit - e.merit) / h - slope)) <
                tenth_to(35));
    }
  }
}

// |Phi(zeta + h) - Phi(zeta) - W(zeta + h) h| = O(|h|^2), with one constant for all sizes of h.
RC_GTEST_PROP(Phi, IsStronglySemismooth, ()) {
  const Subject s;
  for (const Values& zeta : {s.planted.zeta(), near_the_kinks(s)}) {
    const Values phi = s.at(zeta).phi;
    const Values d = random_values(s.size());
    for (const Rational& h : {tenth_to(20), tenth_to(45)}) {
      const Evaluation e = s.at(along(zeta, h, d));
      RC_ASSERT(distance(along(e.phi, -h, times(e.W, d)), phi) <= Rational(1e12 * h * h));
    }
  }
}

RC_GTEST_PROP(Arithmetics, AgreeOnPhiAndW, ()) {
  const Subject s;
  Values zeta = random_values(s.size());
  for (std::size_t i = s.primal(); i < s.size(); ++i) zeta[i] += numeric::fraction(1, 8);
  const Evaluation truth = s.at(zeta);
  const auto agrees = [&](const Evaluation& e, long digits) {
    bool close = distance(e.phi, truth.phi) <= tenth_to(digits) * (1 + largest(truth.phi));
    for (std::size_t i = 0; i < s.size(); ++i) {
      close = close && distance(e.W[i], truth.W[i]) <= tenth_to(digits) * (1 + largest(truth.W[i]));
    }
    return close;
  };
  RC_ASSERT(agrees(evaluate_in<double>(s.system, zeta, s.planted.lambda), 9));
  RC_ASSERT(agrees(evaluate_in<Quad>(s.system, zeta, s.planted.lambda), 27));
  const WorkingPrecision precision(60);
  RC_ASSERT(agrees(evaluate_in<Multiple>(s.system, zeta, s.planted.lambda), 53));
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
