// What a run promises, on whole random problems, and the linear algebra under it.
#include "solve/newton/sparse_lu.hpp"
#include "subject.hpp"

namespace bicert::solver {
namespace {

/// By exact elimination.
bool is_nonsingular(Matrix a) {
  for (std::size_t k = 0; k < a.size(); ++k) {
    std::size_t pivot = k;
    while (pivot < a.size() && a[pivot][k] == 0) ++pivot;
    if (pivot == a.size()) return false;
    std::swap(a[k], a[pivot]);
    for (std::size_t i = k + 1; i < a.size(); ++i) a[i] = along(a[i], -a[i][k] / a[k][k], a[k]);
  }
  return true;
}

/// W at the planted zero has entries with small denominators, which rounding cannot hide.
bool is_regular(const Subject& s) {
  Matrix W = s.at(s.planted.zeta()).W;
  for (Values& row : W) {
    for (Rational& t : row) t = numeric::simplest_between(t - tenth_to(90), t + tenth_to(90));
  }
  return is_nonsingular(W);
}

ZeroOptions random_options() {
  ZeroOptions options;
  options.method = draw(0, 3) == 0 ? Method::paper : Method::safeguarded;
  options.iteration_limit = 100;
  options.seed = draw(0, 100);
  options.trace = true;
  return options;
}

// Theorem 4.2, for both methods.
RC_GTEST_PROP(Newton, ConvergesQuadraticallyWithFullStepsNearARegularZero, ()) {
  const Subject s({.max_rows = 2, .biactive = false});
  RC_PRE(is_regular(s));
  ZeroOptions options = random_options();
  options.precision = Precision::multiple(200);
  options.tolerance = tenth_to(180);
  options.start =
      s.moved_to(along(s.planted.zeta(), tenth_to(15), random_values(s.size()))).point();
  // The descent test of step 2 holds only close to the zero, the closer the worse W's condition.
  if (options.method == Method::paper) {
    options.start =
        s.moved_to(along(s.planted.zeta(), tenth_to(60), random_values(s.size()))).point();
  }
  const ZeroResult result = find_zero(s.system, s.planted.lambda, options);
  RC_ASSERT(result.status == ZeroStatus::converged);
  RC_ASSERT(result.restarts == 0);
  RC_ASSERT(distance(flatten(result.point.value()), s.planted.zeta()) < tenth_to(170));
  for (std::size_t k = 1; k < result.trace.size(); ++k) {
    const Rational& before = result.trace[k - 1].residual;
    RC_ASSERT(result.trace[k].direction == Direction::newton && result.trace[k].step == 1);
    RC_ASSERT(result.trace[k].residual <= Rational(1e10 * before * before + tenth_to(190)));
  }
}

RC_GTEST_PROP(Newton, SucceedsOnlyAtAZeroAndCountsAllItsWork, ()) {
  const Subject s;
  const ZeroOptions options = random_options();
  const ZeroResult result = find_zero(s.system, s.planted.lambda, options);
  RC_TAG(std::string(name_of(result.status)));
  RC_ASSERT((result.status == ZeroStatus::converged) == (result.residual <= options.tolerance));
  if (result.status == ZeroStatus::converged && options.method == Method::safeguarded) {
    RC_ASSERT(largest(s.at(flatten(result.point.value())).phi) < 1e-7);
  }
  int steps = 0;
  int tries = 0;
  for (const TraceEntry& entry : result.trace) {
    steps += static_cast<int>(entry.step > 0);
    tries += static_cast<int>(entry.direction <= Direction::restart);
    RC_ASSERT(entry.iteration == steps);
  }
  RC_ASSERT(result.iterations == steps);
  RC_ASSERT(result.restarts == tries - 1);
}

RC_GTEST_PROP(Newton, AsPrintedNeverRaisesTheResidual, ()) {
  const Subject s;
  ZeroOptions options = random_options();
  options.method = Method::paper;
  const ZeroResult result = find_zero(s.system, s.planted.lambda, options);
  RC_ASSERT(result.restarts == 0);
  for (std::size_t k = 1; k < result.trace.size(); ++k) {
    const TraceEntry& entry = result.trace[k];
    RC_ASSERT(entry.residual < result.trace[k - 1].residual);
    RC_ASSERT(entry.direction == Direction::newton || entry.direction == Direction::gradient);
  }
}

RC_GTEST_PROP(Newton, GivesTheSameResultAloneAndInAnySweep, ()) {
  const Subject s({.max_variables = 2, .max_rows = 2});
  const ZeroOptions options = random_options();
  Values lambdas(draw(2, 4));
  for (Rational& lambda : lambdas) lambda = numeric::power(2, draw(-1, 4));
  const std::vector<ZeroResult> sweep = find_zeros(s.system, lambdas, options);
  const ZeroResult alone = find_zero(s.system, lambdas.back(), options);
  RC_ASSERT(flatten(alone.point.value()) == flatten(sweep.back().point.value()));
  RC_ASSERT(alone.iterations == sweep.back().iterations);
  RC_ASSERT(alone.restarts == sweep.back().restarts);
}

// Both the dense and the sparse factorization, with repeated positions and a zero diagonal.
RC_GTEST_PROP(SparseLu, SolvesShuffledDominantSystems, ()) {
  const auto size = static_cast<std::uint32_t>(draw(1, 260));
  const planting::Draw next = planting::seeded_draw(draw(0, 1'000'000));
  const int last = static_cast<int>(size) - 1;
  const auto shift = static_cast<std::uint32_t>(next(0, last));
  std::vector<Position> pattern;
  for (std::uint32_t i = 0; i < size; ++i) {
    pattern.push_back({i, (i + shift) % size});
    for (int k = 0; k < 3; ++k) pattern.push_back({i, static_cast<std::uint32_t>(next(0, last))});
  }
  SparseLu lu(size, pattern);
  for (int round = 0; round < 2; ++round) {
    std::vector<double> values;
    std::vector<double> b(size);
    for (const auto [i, j] : pattern) {
      values.push_back(std::ldexp(values.size() % 4 == 0 ? 10 : next(-2, 2), 9 * (i % 7)));
      b[i] += values.back() * (1 + j);
    }
    RC_ASSERT(lu.factor(values) && lu.solve(b));
    for (std::uint32_t j = 0; j < size; ++j) RC_ASSERT(std::abs(b[j] - (1 + j)) < 1e-9);
  }
}

}  // namespace
}  // namespace bicert::solver
