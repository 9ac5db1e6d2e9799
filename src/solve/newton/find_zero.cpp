// The order of the tries for one lambda: the start, the start with proximal steps, a few restarts,
// continuation, the other restarts.
//
// The neighbours of lambda are fixed multiples of it, not the other values of a sweep. A run is
// therefore the same alone and in any sweep, and a sweep only saves the tries that runs share.
#include "solve/newton/find_zero.hpp"

#include <algorithm>
#include <cmath>
#include <map>

#include "model/input_error.hpp"
#include "numeric/environment.hpp"
#include "solve/newton/settings.hpp"
#include "solve/newton/tries.hpp"

namespace bicert::solver {
namespace {

using numeric::Rational;

void require(bool holds, const std::string& rule) {
  if (!holds) throw model::InputError(rule);
}

void require_lambda(const Rational& lambda) {
  const double rounded = numeric::to_double(lambda);
  if (rounded >= 1e-100 && rounded <= 1e100) return;
  throw model::InputError("lambda is " + numeric::to_decimal(lambda, 6) +
                          ", but must be positive, from 1e-100 to 1e100");
}

void validate(const model::Problem& problem, const ZeroOptions& options) {
  require(options.tolerance > 0, "the tolerance must be positive");
  require(options.precision.digits >= 1 && options.precision.digits <= Precision::max_digits,
          "the precision must be from 1 to " + std::to_string(Precision::max_digits) + " digits");
  require(options.restarts >= 0, "the number of restarts must not be negative");
  require(options.iteration_limit >= 0, "the iteration limit must not be negative");
  if (!options.start) return;
  const model::Point& start = *options.start;
  require(start.x.size() == problem.n() && start.y.size() == problem.m(),
          "the start must have one entry for each variable");
  if (!start.zero) return;
  require_lambda(start.zero->lambda);
  require(start.zero->z.size() == problem.m() && start.zero->u.size() == problem.p() &&
              start.zero->v.size() == problem.q() && start.zero->w.size() == problem.q(),
          "the start must have one multiplier for each row, and z as long as y");
}

/// The next lambda on the way down to about 1/2, where the method converges most easily. The
/// factor is 2, and larger above 256 so that the way stays short.
std::optional<Rational> rung_below(const Rational& lambda) {
  if (lambda < 1) return std::nullopt;
  return Rational(lambda >> std::max(1, std::ilogb(numeric::to_double(lambda)) / 4));
}

class Sweep {
 public:
  Sweep(const ZeroSystem& system, const ZeroOptions& options)
      : system_(system), options_(options), tries_(system, options) {}

  ZeroResult run(const Rational& lambda) {
    const bool safeguarded = options_.method == Method::safeguarded;
    Outcome outcome = safeguarded && options_.continuation ? from_below(lambda) : direct(lambda);
    if (safeguarded) {
      if (options_.continuation) {
        for (int k = 1; k <= settings::rungs_above && is_open(outcome); ++k) {
          continue_from(direct(lambda << k), lambda << k, lambda, outcome);
        }
      }
      for (int k = settings::early_restarts; k < options_.restarts && is_open(outcome); ++k) {
        outcome.merge(tries_.restarted(lambda, k));
      }
      if (is_open(outcome)) tries_.probe(lambda, outcome);
    }
    return result_of(std::move(outcome), lambda);
  }

 private:
  bool is_open(const Outcome& outcome) const {
    return outcome.has_point() && !outcome.converged() && !options_.deadline.expired();
  }

  /// The tries that need no other lambda.
  const Outcome& direct(const Rational& lambda) {
    const auto known = direct_.find(lambda);
    if (known != direct_.end()) return known->second;
    Outcome outcome = tries_.first(lambda);
    if (options_.method == Method::safeguarded && options_.restarts > 0 && is_open(outcome)) {
      outcome.merge(tries_.proximal(lambda));
      for (int k = 0; k < std::min(options_.restarts, settings::early_restarts) && is_open(outcome);
           ++k) {
        outcome.merge(tries_.restarted(lambda, k));
      }
    }
    return direct_.emplace(lambda, std::move(outcome)).first->second;
  }

  /// The direct try, and if that fails, continuation from the rung below.
  const Outcome& from_below(const Rational& lambda) {
    const Outcome& first = direct(lambda);
    const std::optional<Rational> below = rung_below(lambda);
    if (!below || !is_open(first)) return first;
    const auto known = from_below_.find(lambda);
    if (known != from_below_.end()) return known->second;
    Outcome outcome = first;
    continue_from(from_below(*below), *below, lambda, outcome);
    return from_below_.emplace(lambda, std::move(outcome)).first->second;
  }

  void continue_from(const Outcome& neighbour, const Rational& old_lambda, const Rational& lambda,
                     Outcome& outcome) {
    const std::size_t first_entry = outcome.trace.size();
    outcome.count(neighbour);
    if (!neighbour.trace.empty()) outcome.trace[first_entry].direction = Direction::continuation;
    if (neighbour.converged()) {
      outcome.merge(tries_.continued(lambda, neighbour.best.zeta, old_lambda));
    }
  }

  ZeroResult result_of(Outcome outcome, const Rational& lambda) const {
    Attempt& best = outcome.best;
    ZeroResult result;
    result.status = best.status;
    if (!outcome.converged() && options_.deadline.expired()) result.status = ZeroStatus::time_limit;
    result.iterations = outcome.iterations;
    result.restarts = std::max(outcome.tries - 1, 0);
    result.trace = std::move(outcome.trace);
    if (!outcome.has_point()) {
      result.status = ZeroStatus::undefined_start;
      result.message = "at the start " + outcome.start_fault +
                       ", and no other start was found where the model is defined; give the "
                       "variables a start with :=";
      return result;
    }
    result.message = explain(result.status, best);
    result.point = unflatten(system_.compiled(), std::move(best.zeta), lambda);
    result.residual = best.residual;
    result.leader_objective = best.leader_objective;
    result.follower_objective = best.follower_objective;
    result.full_last_step = best.full_last_step;
    result.eoc = best.eoc;
    result.precision = best.precision;
    result.escalated = best.precision != options_.precision;
    if (!outcome.start_fault.empty()) {
      result.notices.push_back("the start was moved, because there " + outcome.start_fault);
    }
    if (result.escalated) result.notices.push_back(escalation_notice(best.precision));
    if (best.converged() && best.at_rounding_level) {
      result.notices.push_back("rounding errors in " + name_of(best.precision) +
                               " are above the tolerance here, so the true residual may be larger; "
                               "a higher precision would tell");
    }
    return result;
  }

  std::string escalation_notice(const Precision& reached) const {
    const bool too_fine =
        options_.tolerance < numeric::power(10, 2 - static_cast<long>(options_.precision.digits));
    return (too_fine ? "the tolerance is too small for "
                     : "the problem is too ill-conditioned for ") +
           name_of(options_.precision) + ", so the run escalated to " + name_of(reached);
  }

  static std::string explain(ZeroStatus status, const Attempt& best) {
    if (status == ZeroStatus::converged) return "the residual is within the tolerance";
    const std::string residual = "the residual " + numeric::to_decimal(best.residual, 3);
    if (status == ZeroStatus::time_limit) return "it stopped at " + residual;
    if (status == ZeroStatus::iteration_limit) return "the iteration limit came at " + residual;
    if (best.at_rounding_level) {
      return "rounding errors in " + name_of(best.precision) + " are as large as " + residual +
             "; a higher precision may help";
    }
    return "the steps no longer reduce " + residual +
           "; there may be no zero for this lambda, or none near the start";
  }

  const ZeroSystem& system_;
  const ZeroOptions& options_;
  Tries tries_;
  std::map<Rational, Outcome> direct_;
  std::map<Rational, Outcome> from_below_;
};

}  // namespace

std::vector<ZeroResult> find_zeros(const ZeroSystem& system, std::span<const Rational> lambdas,
                                   const ZeroOptions& options) {
  const numeric::DefaultEnvironment environment;
  validate(system.problem(), options);
  for (const Rational& lambda : lambdas) require_lambda(lambda);
  Sweep sweep(system, options);
  std::vector<ZeroResult> results;
  results.reserve(lambdas.size());
  for (const Rational& lambda : lambdas) results.push_back(sweep.run(lambda));
  return results;
}

ZeroResult find_zero(const ZeroSystem& system, const Rational& lambda, const ZeroOptions& options) {
  return std::move(find_zeros(system, {&lambda, 1}, options).front());
}

}  // namespace bicert::solver
