#include "solve/newton/solve_zero.hpp"

#include "numeric/environment.hpp"
#include "solve/newton/engine.hpp"
#include "verify/judge.hpp"

namespace bicert::solver {
namespace {

/// A few Newton steps in quad, which tell a small multiplier from one that is zero.
model::Point polished(const ZeroSystem& system, const model::Point& point, const ZeroResult& run,
                      const numeric::Deadline& deadline) {
  if (run.status != ZeroStatus::converged || run.precision.digits >= Precision::quad().digits ||
      run.residual == 0 || !point.zero) {
    return point;
  }
  const numeric::DefaultEnvironment environment;
  ZeroOptions options;
  options.tolerance = 1e-28;
  options.iteration_limit = 6;
  options.deadline = deadline;
  const std::vector<numeric::Rational> start = flatten(point);
  Attempt attempt = make_quad_engine(system.compiled())
                        ->descend({point.zero->lambda, start, Direction::escalation, options});
  if (attempt.status == ZeroStatus::undefined_start) return point;
  // Where zeros are not isolated, a step can go far at no cost; the user's point is the one to
  // judge.
  for (std::size_t i = 0; i < start.size(); ++i) {
    if (1000 * abs(attempt.zeta[i] - start[i]) > 1 + abs(start[i])) return point;
  }
  return unflatten(system.compiled(), std::move(attempt.zeta), point.zero->lambda);
}

}  // namespace

SolvedZero certify_run(const ZeroSystem& system, ZeroResult run, const CertifyOptions& options) {
  SolvedZero solved{std::move(run), std::nullopt};
  if (const auto& point = solved.run.point) {
    solved.certified = certify_zero(
        system.problem(), polished(system, *point, solved.run, options.deadline), options);
  }
  return solved;
}

SolvedZero solve_zero(const ZeroSystem& system, const numeric::Rational& lambda,
                      const ZeroOptions& options, const std::optional<CertifyOptions>& certify) {
  if (!certify) return {find_zero(system, lambda, options), std::nullopt};
  ZeroOptions iteration = options;
  iteration.deadline = options.deadline.share(0.8);
  CertifyOptions proof = *certify;
  proof.tolerance = options.tolerance;
  return certify_run(system, find_zero(system, lambda, iteration), proof);
}

}  // namespace bicert::solver
