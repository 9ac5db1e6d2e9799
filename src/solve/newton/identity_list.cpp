#include "solve/newton/identity_list.hpp"

#include <array>

#include "solve/newton/evaluation.hpp"
#include "solve/newton/multiple.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;
using Rationals = std::vector<Rational>;

/// The two sides of an identity must agree to this many digits.
constexpr long agreeing_digits = 30;
/// How much larger an arithmetic's error may be than those of MPFR with a few digits less.
constexpr int rounding_allowance = 10'000;

std::optional<Mismatch> compare(const Rational& computed, const Rational& expected,
                                std::optional<std::size_t> row = {}) {
  static const Rational tolerance = numeric::power(10, -agreeing_digits);
  if (abs(computed - expected) <= tolerance * (1 + abs(expected))) return std::nullopt;
  return Mismatch{row, computed, expected};
}

std::optional<Mismatch> compare(const Rationals& computed, const Rationals& expected) {
  for (std::size_t i = 0; i < computed.size(); ++i) {
    if (auto mismatch = compare(computed[i], expected[i], i)) return mismatch;
  }
  return std::nullopt;
}

Rationals moved(Rationals point, const Rational& step, const Rationals& direction) {
  for (std::size_t i = 0; i < direction.size(); ++i) point[i] += step * direction[i];
  return point;
}

Rationals difference_quotient(const Rationals& from, const Rationals& to, const Rational& step) {
  Rationals quotient(from.size());
  for (std::size_t i = 0; i < from.size(); ++i) quotient[i] = (to[i] - from[i]) / step;
  return quotient;
}

Rational inner_product(const Rationals& a, const Rationals& b) {
  Rational sum;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) sum += a[i] * b[i];
  return sum;
}

template <class T>
T usable(std::optional<T> value) {
  if (!value) throw UnusableCase();
  return std::move(*value);
}

Evaluation solver_at(const Trial& t, const Rationals& zeta, const Rational& lambda) {
  return usable(evaluate(t.system, zeta, lambda, Precision::multiple(t.digits), t.deadline));
}
Evaluation solver_at(const Trial& t, const Rationals& zeta) {
  return solver_at(t, zeta, t.at.lambda);
}
ModelValues model_at(const Trial& t, const Rationals& zeta) {
  return usable(t.model.values_at(zeta, t.at.lambda, t.digits));
}

std::optional<Mismatch> complementarity(const Trial& t) {
  const Rationals phi = solver_at(t, t.at.zeta).phi;
  const Rationals constraints = model_at(t, t.at.zeta).constraints;
  const WorkingPrecision precision(t.digits);
  for (std::size_t j = 0; j < constraints.size(); ++j) {
    const std::size_t row = t.system.primal + j;
    const Rational& c = constraints[j];
    const Rational& mu = t.at.zeta[row];
    Rational expected = c;
    if (!t.system.equality[j]) {
      const Multiple squares = numeric::Scalar<Multiple>::from_rational(c * c + mu * mu);
      expected = Arithmetic<Multiple>::exact(square_root(squares)) + c - mu;
      // min(-c, mu) is zero exactly at complementarity. By Tseng (1996), the row is between
      // 2 - sqrt(2) and 2 + sqrt(2) times as large.
      const Rational least = abs(std::min<Rational>(-c, mu)), size = abs(phi[row]);
      const Rational allowed = std::clamp<Rational>(size, least * 58 / 100, least * 342 / 100);
      if (auto mismatch = compare(size, allowed, row)) return mismatch;
    }
    if (auto mismatch = compare(phi[row], expected, row)) return mismatch;
  }
  return std::nullopt;
}

std::optional<Mismatch> lagrangian_gradient(const Trial& t) {
  Rationals d = t.at.direction;
  d.resize(t.system.primal);
  const Rational rise =
      model_at(t, moved(t.at.zeta, t.step, d)).lagrangian - model_at(t, t.at.zeta).lagrangian;
  return compare(inner_product(solver_at(t, t.at.zeta).phi, d), Rational(rise / t.step));
}

/// W at zeta, or at zeta + h d, times d against the difference from zeta to zeta + h d.
template <bool beside>
std::optional<Mismatch> jacobian_against_difference(const Trial& t) {
  const Evaluation here = solver_at(t, t.at.zeta);
  const Evaluation there = solver_at(t, moved(t.at.zeta, t.step, t.at.direction));
  if (!beside) {
    const Rationals constraints = model_at(t, t.at.zeta).constraints;
    for (std::size_t j = 0; j < constraints.size(); ++j) {
      // Shrinking must not lead onto a kink, where W(zeta) d need not be the derivative.
      if (t.at.zeta[t.system.primal + j] == 0 && !compare(constraints[j], 0)) throw UnusableCase();
    }
  }
  return compare(jacobian_times(t.system, beside ? there : here, t.at.direction),
                 difference_quotient(here.phi, there.phi, t.step));
}

std::optional<Mismatch> limit_of_jacobians(const Trial& t) {
  Rationals raised = t.at.zeta;
  for (std::size_t i = t.system.primal; i < raised.size(); ++i) raised[i] += t.step;
  const Evaluation here = solver_at(t, t.at.zeta);
  const Rationals computed = jacobian_times(t.system, here, t.at.direction);
  const Rationals constraints = model_at(t, t.at.zeta).constraints;
  Rationals limit = jacobian_times(t.system, solver_at(t, raised), t.at.direction);
  for (std::size_t i = t.system.primal; i < limit.size(); ++i) {
    // A row that misses its kink by a rounding error has the Jacobian of that side, whose slope by
    // the multiplier is -1.
    const Rational& by_multiplier = here.matrix[t.system.row_start[i + 1] - 1];
    const bool is_near = t.at.zeta[i] == 0 && !compare(constraints[i - t.system.primal], 0);
    if (is_near && by_multiplier == -1) limit[i] = computed[i];
  }
  return compare(computed, limit);
}

std::optional<Mismatch> merit_gradient(const Trial& t) {
  const Evaluation here = solver_at(t, t.at.zeta);
  const Rationals& d = t.at.direction;
  const Rational slope = inner_product(here.merit_gradient, d);
  if (auto mismatch = compare(slope, inner_product(here.phi, jacobian_times(t.system, here, d)))) {
    return mismatch;
  }
  for (const Rational& h : {t.step, Rational(-t.step)}) {
    const Rational rise = solver_at(t, moved(t.at.zeta, h, d)).merit - here.merit;
    if (auto mismatch = compare(slope, Rational(rise / h))) return mismatch;
  }
  return std::nullopt;
}

std::optional<Mismatch> dependence_on_lambda(const Trial& t) {
  const Rational& lambda = t.at.lambda;
  const Rationals first = solver_at(t, t.at.zeta, lambda + 1).phi;
  Rationals slope = difference_quotient(first, solver_at(t, t.at.zeta, lambda + 3).phi, 2);
  slope.resize(t.system.primal);
  return compare(solver_at(t, t.at.zeta).phi, moved(first, -1, slope));
}

std::optional<Mismatch> agreement_of_scalars(const Trial& t) {
  const auto numbers = [&](const Precision& precision) {
    Evaluation e = usable(evaluate(t.system, t.at.zeta, t.at.lambda, precision, t.deadline));
    e.phi.insert(e.phi.end(), e.matrix.begin(), e.matrix.end());
    return std::move(e.phi);
  };
  const Rationals truth = numbers(Precision::multiple(t.digits));
  Rational largest = 1;
  for (const Rational& value : truth) largest = std::max<Rational>(largest, abs(value));
  for (const Precision& precision : {Precision(), Precision::quad()}) {
    const Rational unit = numeric::power(10, -precision.digits);
    Rationals noise(truth.size());
    for (const int fewer : {2, 3, 4}) {  // one alone may be right by chance
      const Rationals coarse = numbers(Precision::multiple(precision.digits - fewer));
      for (std::size_t i = 0; i < truth.size(); ++i) noise[i] += abs(coarse[i] - truth[i]);
    }
    const Rationals computed = numbers(precision);
    for (std::size_t i = 0; i < truth.size(); ++i) {
      // The last term allows for underflow, which MPFR does not have.
      const Rational allowed = noise[i] + unit * abs(truth[i]) + unit * unit * largest;
      if (abs(computed[i] - truth[i]) <= rounding_allowance * allowed) continue;
      const std::size_t size = t.system.size;
      return Mismatch{i < size ? i : t.system.pattern[i - size].row, computed[i], truth[i]};
    }
  }
  return std::nullopt;
}

constexpr auto all_identities = std::to_array<Identity>({
    {"fischer_burmeister", "a multiplier's row is zero exactly at complementarity", true,
     complementarity},
    {"lagrangian_gradient", "the first rows are the gradient of the Lagrangian", false,
     lagrangian_gradient},
    {"jacobian", "W d is the derivative along d, away from kinks", false,
     jacobian_against_difference<false>},
    {"jacobian_on_kinks", "W(zeta + h d) d tends to the derivative along d", true,
     jacobian_against_difference<true>},
    {"limit_of_jacobians", "on a kink, W is a limit of Jacobians", true, limit_of_jacobians},
    {"merit_gradient", "the merit function has the gradient W' Phi, on kinks too", true,
     merit_gradient},
    {"lambda_dependence", "the first rows are affine in lambda, the others free of it", true,
     dependence_on_lambda},
    {"scalar_types", "double, quad and multiple precision agree on Phi and W", false,
     agreement_of_scalars},
});

}  // namespace

std::span<const Identity> identity_list() { return all_identities; }

}  // namespace bicert::solver
