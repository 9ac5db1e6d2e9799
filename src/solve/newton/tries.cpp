#include "solve/newton/tries.hpp"

#include <algorithm>
#include <cmath>

#include "solve/newton/factorization_limits.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;

/// About -log10(value).
int decimal_places(const Rational& value) {
  return static_cast<int>(mpz_sizeinbase(value.get_den_mpz_t(), 10)) -
         static_cast<int>(mpz_sizeinbase(value.get_num_mpz_t(), 10));
}

}  // namespace

void Outcome::count(const Outcome& other) {
  for (TraceEntry entry : other.trace) {
    entry.iteration += iterations;
    trace.push_back(std::move(entry));
  }
  iterations += other.iterations;
  tries += other.tries;
}

void Outcome::merge(Outcome other) {
  count(other);
  if (!other.has_point()) return;
  if (has_point() && !other.converged() && other.best.residual >= best.residual) return;
  best = std::move(other.best);
}

Tries::Tries(const ZeroSystem& system, const ZeroOptions& options)
    : system_(system), options_(options) {}

Outcome Tries::first(const Rational& lambda) {
  const std::optional<model::Point>& given = options_.start;
  Outcome outcome =
      given && given->zero
          ? continued(lambda, flatten(*given), given->zero->lambda)
          : run(lambda, given ? flatten(*given) : std::vector<Rational>(), Direction::start);
  if (!outcome.has_point()) outcome = from_moved_start(lambda);
  if (!outcome.trace.empty()) outcome.trace.front().direction = Direction::start;
  return outcome;
}

Outcome Tries::from_moved_start(const Rational& lambda) {
  const std::vector<double> point = first_point();
  Outcome outcome;
  for (int k = 0; k <= 24 && !outcome.has_point(); ++k) {
    if (k > 0 && options_.deadline.expired()) break;
    // Ever further from the start; every other one is drawn towards 0, where little overflows.
    std::vector<double> other = point;
    for (double& t : other) t = k % 2 == 0 ? t : std::clamp(t, -1.0, 1.0) / k;
    const double scale = k == 0 ? 0 : k % 2 == 0 ? std::pow(1.5, k) / 100 : 1.0 / k;
    outcome = run_from(lambda, perturbed(other, scale, options_.seed, 1000 + k), Direction::start);
  }
  if (!outcome.has_point() && options_.escalate && options_.precision == Precision()) {
    // Quad has a wider range, which constants such as 1e200 need.
    const std::vector<Rational> start(point.begin(), point.end());
    outcome = run_in(Precision::quad(), {lambda, start, Direction::start, options_});
    escalate_while_rounding_matters(lambda, outcome);
    if (outcome.has_point()) return outcome;
  }
  outcome.start_fault = domains().violation(point).value_or(
      "a function or one of its first two derivatives is undefined or too large");
  return outcome;
}

Outcome Tries::proximal(const Rational& lambda) {
  return run_from(lambda, first_point(), Direction::restart, true);
}

Outcome Tries::continued(const Rational& lambda, std::vector<Rational> zeta,
                         const Rational& old_lambda) {
  const ZeroSystem::Compiled& s = system_.compiled();
  const Rational ratio = lambda / old_lambda;
  for (std::size_t j = 0; j < s.q; ++j) zeta[s.primal + s.p + j] *= ratio;
  return run(lambda, zeta, Direction::continuation);
}

Outcome Tries::restarted(const Rational& lambda, int number) {
  const double scale = 0.5 * std::pow(2, number % 6);
  return run_from(lambda, perturbed(first_point(), scale, options_.seed, number),
                  Direction::restart);
}

void Tries::probe(const Rational& lambda, Outcome& outcome) {
  if (!options_.escalate || outcome.best.precision != options_.precision) return;
  for (auto higher = above(options_.precision); higher && !options_.deadline.expired();
       higher = above(*higher)) {
    if (gains_in(lambda, *higher, 2, 100, outcome)) {
      if (!outcome.converged()) escalate(lambda, *higher, outcome);
      escalate_while_rounding_matters(lambda, outcome);
      return;
    }
    // Past this size the factors are in double, whatever the precision.
    if (system_.compiled().size > precise_dense_limit) return;
  }
}

Outcome Tries::run(const Rational& lambda, std::span<const Rational> start, Direction origin,
                   bool proximal) {
  Outcome outcome = run_in(options_.precision, {lambda, start, origin, options_, proximal});
  outcome.tries = outcome.has_point() ? 1 : 0;
  escalate_while_rounding_matters(lambda, outcome);
  return outcome;
}

Outcome Tries::run_from(const Rational& lambda, std::vector<double> point, Direction origin,
                        bool proximal) {
  if (!domains().move_inside(point)) return {};
  return run(lambda, std::vector<Rational>(point.begin(), point.end()), origin, proximal);
}

Outcome Tries::run_in(const Precision& precision, const Task& task) {
  std::unique_ptr<Engine>& engine = engines_[{precision.kind, precision.digits}];
  if (!engine) {
    const ZeroSystem::Compiled& s = system_.compiled();
    engine = precision.kind == Precision::Kind::binary64 ? make_double_engine(s)
             : precision.kind == Precision::Kind::quad   ? make_quad_engine(s)
                                                       : make_multiple_engine(s, precision.digits);
  }
  Outcome outcome;
  outcome.best = engine->descend(task);
  outcome.best.precision = precision;
  outcome.iterations = outcome.best.iterations;
  outcome.trace.swap(outcome.best.trace);
  return outcome;
}

void Tries::escalate_while_rounding_matters(const Rational& lambda, Outcome& outcome) {
  // Algorithm 4.1 has no escalation, but double cannot meet every tolerance.
  if (!options_.escalate ||
      (options_.method == Method::paper && decimal_places(options_.tolerance) < 14)) {
    return;
  }
  while (outcome.best.at_rounding_level && !options_.deadline.expired()) {
    const std::optional<Precision> higher = above(outcome.best.precision);
    if (!higher) return;
    // A run that has only wandered off to huge values is at the rounding level too.
    if (!outcome.converged()) {
      if (!gains_in(lambda, *higher, 4, 4, outcome)) return;
      if (outcome.converged() || outcome.best.at_rounding_level) continue;
    }
    escalate(lambda, *higher, outcome);
  }
}

/// Whether a few steps in a higher precision divide the residual by `gain`, or end at its own
/// rounding level. If so, the best point moves there.
bool Tries::gains_in(const Rational& lambda, const Precision& higher, int steps, int gain,
                     Outcome& outcome) {
  ZeroOptions brief = options_;
  brief.iteration_limit = steps;
  Outcome tried = run_in(higher, {lambda, outcome.best.zeta, Direction::escalation, brief});
  outcome.count(tried);
  if (!tried.has_point() || !(tried.converged() || tried.best.at_rounding_level ||
                              gain * tried.best.residual < outcome.best.residual)) {
    return false;
  }
  outcome.best = std::move(tried.best);
  return true;
}

/// The higher precision has the last word on the point, even if it finds a larger residual there.
void Tries::escalate(const Rational& lambda, const Precision& higher, Outcome& outcome) {
  Attempt& lower = outcome.best;
  Outcome next = run_in(higher, {lambda, lower.zeta, Direction::escalation, options_});
  outcome.count(next);
  if (!next.has_point()) {
    // The point is outside a domain after all.
    lower.at_rounding_level = false;
    if (lower.converged()) lower.status = ZeroStatus::stalled;
    return;
  }
  if (next.iterations == 0) {
    next.best.eoc = lower.eoc;
    next.best.full_last_step = lower.full_last_step;
  }
  lower = std::move(next.best);
}

/// Quad, then 100 digits; at once enough for the tolerance if that needs more.
std::optional<Precision> Tries::above(const Precision& precision) const {
  if (precision.digits < Precision::quad().digits) return Precision::quad();
  const int ceiling =
      std::clamp(decimal_places(options_.tolerance) + 50, 100, Precision::max_digits);
  if (precision.digits >= ceiling) return std::nullopt;
  return Precision::multiple(ceiling);
}

std::vector<double> Tries::first_point() const {
  if (!options_.start) return written_start(system_.problem());
  std::vector<double> point;
  for (const auto* block : {&options_.start->x, &options_.start->y}) {
    for (const Rational& t : *block) point.push_back(numeric::to_double(t));
  }
  return point;
}

const Domains& Tries::domains() {
  if (!domains_) domains_ = std::make_unique<Domains>(system_.problem());
  return *domains_;
}

}  // namespace bicert::solver
