// Verdicts on random problems against the truth, computed apart in rationals.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <set>

#include "exact_algebra.hpp"
#include "numeric/linear/curvature.hpp"
#include "numeric/linear/simplex.hpp"
#include "solve/refine/outcome.hpp"
#include "support/planted.hpp"

namespace bicert {
namespace {

using exact::Rows;
using exact::Vector;
using numeric::Rational;
using planting::Activity;
using planting::Planted;
using verifier::Status;

int draw(int low, int high) { return *rc::gen::resize(100, rc::gen::inRange(low, high + 1)); }

Status status_for(bool truth) { return truth ? Status::proved : Status::refuted; }

/// The paper's matrices at a planted zero, in the columns (x, y, z).
struct Truth {
  struct Constraint {
    Vector gradient;
    Activity set;
    int level;
  };
  const Planted& p;
  std::size_t size = p.n + 2 * p.m;
  std::vector<Constraint> constraints{};
  Rows form = Rows(size, Vector(size));

  explicit Truth(const Planted& planted) : p(planted) {
    const Vector at_y = planting::joined(p.x, p.y);
    const Vector at_z = planting::joined(p.x, p.z);
    const auto column = [&](std::size_t i, bool in_z) { return in_z && i >= p.n ? i + p.m : i; };
    const auto add = [&](const auto& rows, const std::vector<Activity>& sets, int level) {
      for (std::size_t j = 0; j < rows.size(); ++j) {
        const Vector slopes = rows[j].gradient(level == 3 ? at_z : at_y);
        Vector gradient(size);
        for (std::size_t i = 0; i < slopes.size(); ++i) gradient[column(i, level == 3)] = slopes[i];
        constraints.push_back({gradient, sets[j], level});
      }
    };
    add(p.G, p.upper, 1);
    add(p.g, p.lower_at_y, 2);
    add(p.g, p.lower_at_z, 3);
    const Rows upper = p.upper_lagrangian().hessian(at_y);
    const Rows lower = p.lower_lagrangian().hessian(at_z);
    for (std::size_t i = 0; i < upper.size(); ++i) {
      for (std::size_t j = 0; j < upper.size(); ++j) {
        form[i][j] += upper[i][j];
        form[column(i, true)][column(j, true)] -= p.lambda * lower[i][j];
      }
    }
  }

  bool licq(bool lower) const {
    Rows rows;
    for (const Constraint& c : constraints) {
      if (c.set == Activity::eta || (c.level == 3) != lower) continue;
      rows.emplace_back(c.gradient.begin() + static_cast<long>(lower ? p.n + p.m : 0),
                        c.gradient.end());
    }
    return exact::independent(rows);
  }

  bool strict(int level) const {
    return std::ranges::none_of(constraints, [&](const Constraint& c) {
      return c.level == level && c.set == Activity::theta;
    });
  }

  bool condition_5_6() const {
    Rows rows;
    for (const Constraint& c : constraints) {
      if (c.set == Activity::nu || c.set == Activity::equality) rows.push_back(c.gradient);
    }
    return exact::positive_on(form, rows);
  }

  /// The signs of det (5.1) over all choices for the biactive rows.
  std::set<int> corner_signs() const {
    const auto biactive = std::ranges::count(constraints, Activity::theta, &Constraint::set);
    std::set<int> signs;
    for (unsigned choice = 0; choice < 1U << biactive; ++choice) {
      Rows w = form;
      w.resize(size + constraints.size());
      for (Vector& row : w) row.resize(w.size());
      unsigned rest = choice;
      for (std::size_t j = 0; j < constraints.size(); ++j) {
        const Constraint& c = constraints[j];
        const bool inactive = c.set == Activity::eta || (c.set == Activity::theta && rest % 2 == 1);
        if (c.set == Activity::theta) rest /= 2;
        for (std::size_t i = 0; i < size; ++i) {
          w[i][size + j] = c.level == 3 ? Rational(-p.lambda * c.gradient[i]) : c.gradient[i];
          if (!inactive) w[size + j][i] = c.gradient[i];
        }
        if (inactive) w[size + j][size + j] = -1;
      }
      signs.insert(sgn(exact::determinant(w)));
    }
    return signs;
  }
};

RC_GTEST_PROP(Planted, VerdictsAreTheTruth, ()) {
  const Planted planted = planting::plant({.max_variables = 2, .max_rows = 2}, draw);
  const Truth truth(planted);
  const solver::Certified found = solver::certify_given(planted.problem(), planted.point(), {});
  RC_ASSERT(found.moved == 0.0);
  RC_ASSERT(status_of(found, "stationary") == Status::proved);
  RC_ASSERT(status_of(found, "ulicq") == status_for(truth.licq(false)));
  RC_ASSERT(status_of(found, "llicq") == status_for(truth.licq(true)));
  RC_ASSERT(status_of(found, "uscc") == status_for(truth.strict(1)));
  RC_ASSERT(status_of(found, "lscc") == status_for(truth.strict(3)));
  RC_ASSERT(status_of(found, "condition_5_6") == status_for(truth.condition_5_6()));
  const bool qualified = truth.licq(false) && truth.licq(true);
  const bool theorem = qualified && truth.strict(3) && truth.condition_5_6();
  RC_ASSERT(status_of(found, "theorem_5_2") == status_for(theorem));
  // The verifier may take a theorem's word; the determinants here never do.
  const std::set<int> signs = truth.corner_signs();
  const bool regular = signs.size() == 1 && !signs.contains(0);
  if (theorem || status_of(found, "theorem_5_3") == Status::proved) RC_ASSERT(regular);
  RC_ASSERT(status_of(found, "cd_regular") != status_for(!regular));
  if (regular || qualified) RC_ASSERT(status_of(found, "cd_regular") == status_for(regular));
}

RC_GTEST_PROP(Planted, ARegularZeroIsRecoveredFromItsDoubles, ()) {
  const Planted planted = planting::plant(
      {.max_variables = 2, .max_rows = 2, .degree = 2, .convex_follower = true}, draw);
  const std::set<int> signs = Truth(planted).corner_signs();
  RC_PRE(signs.size() == 1 && !signs.contains(0));
  model::Point start = planted.point();
  for (Rational& entry : start.y) entry = entry.get_d() + 1e-13;
  const solver::Certified found = solver::certify_zero(planted.problem(), start, {});
  RC_ASSERT(status_of(found, "stationary") == Status::proved);
  RC_ASSERT(found.point.y == planted.y);
  RC_ASSERT(status_of(found, "bilevel_feasible") == status_for(planted.y == planted.z));
}

solver::Certified judge_as_it_is(const std::string& text, const Rational& x, const Rational& y) {
  solver::CertifyOptions options;
  options.radius = 0;
  return solver::certify_given(model::read_model(text, "random").problem, {{x}, {y}, std::nullopt},
                               options);
}

// The follower's derivative is a product of known factors, so its minimizers are among few points.
RC_GTEST_PROP(Follower, GlobalMinimalityIsTheTruth, ()) {
  Vector candidates{-4, 4};
  planting::Polynomial slope;
  slope.add(draw(0, 1) == 0 ? 1 : -1, {});
  for (int k = draw(1, 5); k > 0; --k) {
    const Rational& root = candidates.emplace_back(numeric::fraction(draw(-9, 9), 3));
    planting::Polynomial product;
    product.add_multiple(-root, slope);
    for (const auto& [monomial, c] : slope.terms)
      product.add(c, std::vector<std::size_t>(monomial.size() + 1, 1));
    slope = product;
  }
  planting::Polynomial f;
  for (const auto& [monomial, c] : slope.terms) {
    f.add(c / (monomial.size() + 1), std::vector<std::size_t>(monomial.size() + 1, 1));
  }
  const Rational y = candidates[draw(0, static_cast<int>(candidates.size()) - 1)];
  const bool best = std::ranges::all_of(candidates, [&](const Rational& z) {
    return f({0, z}) >= f({0, y});
  });
  const std::string text =
      "leader: var x1; minimize F: x1; follower: var y1 >= -4, <= 4; minimize f: " + f.text(1) +
      ";";
  const Status status = status_of(judge_as_it_is(text, 0, y), "bilevel_feasible");
  RC_ASSERT(status != status_for(!best));
  const bool isolated = std::ranges::count_if(candidates, [&](const Rational& z) {
                          return f({0, z}) == f({0, y});
                        }) == 1;
  if (isolated) RC_ASSERT(status == status_for(best));
}

// The reply is a line clipped by other lines through the origin, so it is linear on each side of
// x = 0, and F is a quadratic there whose sign one small step shows.
RC_GTEST_PROP(Leader, LocalMinimalityIsTheTruth, ()) {
  const int target = draw(-2, 2);
  std::vector<int> floors(draw(0, 3));
  const int pull = floors.empty() ? 0 : draw(0, 1);
  std::string text = "follower: var y1; minimize f: (y1 + " + std::to_string(pull) + " - (" +
                     std::to_string(target) + ")*x1)^2;";
  for (std::size_t j = 0; j < floors.size(); ++j) {
    floors[j] = draw(-2, 2);
    text += "s.t. g" + std::to_string(j) + ": y1 >= (" + std::to_string(floors[j]) + ")*x1;";
  }
  planting::Polynomial objective;
  for (const auto& monomial :
       std::vector<std::vector<std::size_t>>{{0}, {1}, {0, 0}, {0, 1}, {1, 1}}) {
    objective.add(draw(-1, 1), monomial);
  }
  text += "leader: var x1; minimize F: " + objective.text(1) + ";";
  int lowest = 1;
  for (const Rational& x : {numeric::fraction(1, 1000), numeric::fraction(-1, 1000)}) {
    Rational y = target * x - pull;
    for (const int floor : floors) y = std::max(y, Rational(floor * x));
    lowest = std::min(lowest, sgn(objective({x, y})));
  }
  const solver::Certified found = judge_as_it_is(text, 0, 0);
  RC_ASSERT(status_of(found, "local_minimum") != status_for(lowest < 0));
  RC_ASSERT(status_of(found, "strict_local_minimum") != status_for(lowest <= 0));
  if (lowest > 0) RC_ASSERT(status_of(found, "local_minimum") == Status::proved);
}

/// The rows as exact numbers, or as intervals around them.
numeric::Matrix matrix_of(const Rows& rows, std::size_t columns, bool exact) {
  numeric::Matrix matrix{columns, std::vector<numeric::Row>(rows.size())};
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (std::size_t j = 0; j < columns; ++j) {
      const Rational& entry = rows[i][j];
      numeric::append(matrix.rows[i], j,
                      exact ? numeric::Real(entry) : numeric::Real::between(entry, entry, 53));
    }
  }
  return matrix;
}

Rows random_rows(std::size_t count, std::size_t columns) {
  Rows rows(count, Vector(columns));
  for (Vector& row : rows) {
    for (Rational& entry : row) entry = numeric::fraction(draw(-2, 2), 3);
  }
  return rows;
}

RC_GTEST_PROP(LinearAlgebra, CurvatureIsTheTruth, (bool exact)) {
  const std::size_t size = draw(1, 5);
  Rows form(size, Vector(size));
  for (const Vector& v : random_rows(draw(0, 5), size)) {  // often semidefinite and singular
    const int sign = draw(0, 5) == 0 ? -1 : 1;
    for (std::size_t a = 0; a < size * size; ++a)
      form[a / size][a % size] += sign * v[a / size] * v[a % size];
  }
  const Rows rows = random_rows(draw(0, 3), size);
  numeric::Budget budget(1'000'000);
  const auto found =
      curvature_on(matrix_of(form, size, exact), matrix_of(rows, size, exact), budget);
  const bool positive = exact::positive_on(form, rows);
  RC_ASSERT(!(positive ? found.direction.has_value() : found.positive));
  if (exact) RC_ASSERT((positive ? found.positive : found.direction.has_value()));
  const Rational shift = found.bound ? -Rational(*found.bound) : numeric::power(10, -30);
  for (std::size_t i = 0; i < size; ++i) form[i][i] += shift;
  if (found.nonnegative) RC_ASSERT(exact::positive_on(form, rows));
}

// By Caratheodory, a vector is in a cone exactly if it is in that of an independent subset.
RC_GTEST_PROP(LinearAlgebra, ConeMembershipIsTheTruth, (bool exact)) {
  const std::size_t size = draw(1, 3);
  const Rows vectors = random_rows(draw(0, 5), size);
  const Rows constant = random_rows(1, size);
  numeric::ConeProblem cone{
      matrix_of(vectors, size, exact), matrix_of(constant, size, exact).rows[0], {}};
  for (std::size_t j = 0; j < vectors.size(); ++j) cone.free.push_back(draw(0, 3) == 0);
  bool solvable = false;
  for (unsigned subset = 0; subset < 1U << vectors.size(); ++subset) {
    Rows system(size);
    for (std::size_t i = 0; i < size; ++i) {
      for (std::size_t j = 0; j < vectors.size(); ++j)
        system[i].push_back(vectors[j][i] * ((subset >> j) & 1U));
      system[i].emplace_back(-constant[0][i]);
    }
    const std::vector<std::size_t> pivots = exact::reduce(system);
    bool fits = true;
    for (std::size_t i = 0; i < pivots.size(); ++i) {
      fits = fits && pivots[i] < vectors.size() && (cone.free[pivots[i]] || system[i].back() >= 0);
    }
    solvable = solvable || fits;
  }
  numeric::Budget budget(1'000'000);
  numeric::ConeSolution found = solve_in_cone(cone, budget);
  RC_ASSERT(!(solvable ? found.impossible() : found.solved()));
  if (exact) RC_ASSERT((solvable ? found.solved() : found.impossible()));
  if (!found.solved()) return;
  spread_weights(cone, found.weights, budget);
  numeric::Row sum = cone.constant;
  for (std::size_t j = 0; j < vectors.size(); ++j) {
    RC_ASSERT(cone.free[j] || found.weights[j].is_nonnegative());
    add_multiple(sum, found.weights[j], cone.vectors.rows[j]);
  }
  for (const numeric::Entry& entry : sum) RC_ASSERT(!entry.value.is_nonzero());
}

}  // namespace
}  // namespace bicert
