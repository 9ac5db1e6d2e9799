#include "solve/refine/certify.hpp"

#include "numeric/environment.hpp"
#include "numeric/time_guard.hpp"
#include "solve/refine/affine_point.hpp"
#include "solve/refine/duals.hpp"
#include "solve/refine/exact_solution.hpp"
#include "solve/refine/exact_zero.hpp"
#include "solve/refine/lifted.hpp"
#include "solve/refine/outcome.hpp"
#include "solve/refine/precise_point.hpp"
#include "solve/refine/tolerances.hpp"
#include "verify/judge.hpp"
#include "verify/rewrite/integers.hpp"
#include "verify/zero/residual.hpp"

namespace bicert::solver {
namespace {

using verifier::Status;

/// How far the solver's own points may move. A small residual at a multiple root leaves a large
/// error.
constexpr double solver_reach = 0.02;
/// How far multipliers may move that a linear program in double has guessed.
constexpr double guess_reach = 1e-4;
/// A zero is the same point as a solution if it is nearer than a usual point is to either.
constexpr double same_zero = accuracy_of::usual / 10;

/// The point in the shortest decimals that give its doubles.
model::Point in_doubles(model::Point point) {
  const auto round = [](std::vector<Rational>& block) {
    for (Rational& value : block) {
      const double nearest = numeric::to_double(value);
      if (std::isfinite(nearest)) value = numeric::shortest_decimal(nearest);
    }
  };
  round(point.x);
  round(point.y);
  round(point.multipliers);
  if (!point.zero) return point;
  for (auto* block : {&point.zero->z, &point.zero->u, &point.zero->v, &point.zero->w})
    round(*block);
  return point;
}

bool has_small_residual(const model::Problem& problem, const model::Point& point,
                        const CertifyOptions& options) {
  Draft draft = as_given(problem, point, polish_options(options, 0));
  draft.witness.printed = coordinates_of(point);
  draft.witness.tolerance = std::max(Rational(2 * options.tolerance), Rational(accuracy_of::usual));
  return !decide_residual(*draft.catalogue, draft.witness, options.deadline).refuted();
}

Draft with_rivals(const model::Problem& problem, const model::Point& point, const Rivals& rivals,
                  const CertifyOptions& options) {
  const PolishOptions polish = polish_options(options, solver_reach);
  return rivals.added_to(as_given(problem, point, polish), polish);
}

Certified judge_as_it_is(const model::Problem& problem, const model::Point& point, bool is_zero,
                         const CertifyOptions& options) {
  const Rivals rivals(problem, coordinates_of(point), point.zero.has_value(), is_zero, options);
  return judge_draft(with_rivals(problem, point, rivals, options), point, options);
}

std::string why_no_point(const std::string& what, const CertifyOptions& options) {
  if (options.deadline.expired()) return "the time limit was reached";
  return "no exact " + what + " could be established near the point";
}

/// The same solution as a zero of Phi^lambda, if it is one and no less is proved of it.
std::optional<Certified> as_zero(const model::Problem& problem, const model::Point& start,
                                 const Certified& solution, const CertifyOptions& options) {
  model::Point guess = start;
  guess.x = solution.point.x;
  guess.y = solution.point.y;
  const std::vector<Rational> a = coordinates_of({guess.x, guess.y, std::nullopt});
  std::optional<Certified> zero = find_exact_zero(problem, guess, solver_reach, options);
  if (!zero || merit_of(*zero) < merit_of(solution)) return std::nullopt;
  const std::vector<Rational> b = coordinates_of(zero->point);
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (abs(a[i] - b[i]) > same_zero * (1 + abs(a[i]))) return std::nullopt;
  }
  zero->moved = distance_to(coordinates_of({start.x, start.y, std::nullopt}), zero->witness);
  return zero;
}

/// The box of a point that has moved must be far smaller than the radius that is to hold it.
CertifyOptions within_radius(CertifyOptions options) {
  options.digits = std::max(options.digits, static_cast<int>(-std::log10(options.radius)) + 1);
  return options;
}

/// The point with multipliers exactly if the leader uses them.
model::Point with_needed_multipliers(const model::Problem& problem, model::Point point,
                                     const numeric::Deadline& deadline) {
  if (problem.uses_duals || problem.has_integers()) point.zero.reset();
  if (!problem.uses_duals) {
    point.multipliers.clear();
  } else if (point.multipliers.size() != problem.q()) {
    point.multipliers = favourite_multipliers(problem, point, deadline);
  }
  return point;
}

model::Point with_whole_numbers(const model::Problem& problem, model::Point point) {
  for (std::size_t i = 0; i < problem.n(); ++i) {
    if (!problem.leader.variables[i].integer) continue;
    const Rational raised = point.x[i] + numeric::fraction(1, 2);
    mpz_class whole;
    mpz_fdiv_q(whole.get_mpz_t(), raised.get_num_mpz_t(), raised.get_den_mpz_t());
    point.x[i] = whole;
  }
  return point;
}

/// What `refine` returns, or the point as it is if the time runs out before any verdict.
Certified in_time(const model::Problem& problem, const model::Point& point,
                  const CertifyOptions& options, Settle refine) {
  const numeric::DefaultEnvironment environment;
  Certified result;
  if (numeric::TimeGuard::run(options.deadline, [&] { result = refine(problem, point, options); }))
    return result;
  result.point = point;
  if (problem.uses_duals || problem.has_integers()) result.point.zero.reset();
  result.point.multipliers.resize(problem.uses_duals ? problem.q() : 0);
  verifier::Witness& witness = result.witness;
  witness.shape.follower = problem.uses_duals;
  if (result.point.zero) witness.shape.lambda = result.point.zero->lambda;
  std::vector<Rational> values = coordinates_of(result.point);
  witness.coordinates.resize(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) witness.coordinates[i].value = values[i];
  if (result.point.zero) witness.printed = std::move(values);
  witness.tolerance = options.tolerance;
  verifier::list_verdicts(problem, witness.shape, {}, "the time limit was reached",
                          result.findings);
  verifier::add_enclosure(problem, witness, std::numeric_limits<double>::max_digits10,
                          result.findings);
  return result;
}

Certified settle_solution(const model::Problem& problem, const model::Point& start,
                          const CertifyOptions& options) {
  const model::Point primal{start.x, start.y, std::nullopt, start.multipliers};
  std::optional<Certified> best;
  if (options.precise_reply) best = find_precise_point(problem, primal, options);
  if (best) return *best;
  const Rivals rivals = rivals_at(problem, primal, options);
  if (rivals.clearly_better() == nullptr) {
    std::optional<Certified> precise;
    best = find_exact_solution(problem, primal, rivals, solver_reach, options, [&] {
      if (!options.precise_reply) precise = find_precise_point(problem, primal, options);
      return precise && precise->moved > solver_reach;
    });
    if (precise && (!best || merit_of(*best) < merit_of(*precise))) return *precise;
  }
  if (!best || (merit_of(*best) == Merit::infeasible && !best->better_reply)) {
    best = judge_draft(with_rivals(problem, in_doubles(primal), rivals, options), primal, options);
    if (merit_of(*best) == Merit::infeasible)
      withdraw_verdicts(*best, why_no_point("feasible point", options));
  }
  if (merit_of(*best) == Merit::feasible && !best->witness.shape.leader) {
    // The point may be a feasible neighbour of the minimizer that was meant.
    for (const char* key : {"local_minimum", "strict_local_minimum"}) {
      verifier::Verdict& verdict = best->findings.verdicts.at(key);
      if (verdict.refuted()) verdict = verifier::undecided(why_no_point("minimizer", options));
    }
  }
  if (start.zero && merit_of(*best) > Merit::infeasible) {
    if (auto zero = as_zero(problem, start, *best, options)) return *zero;
  }
  return *best;
}

Certified settle_given(const model::Problem& problem, const model::Point& given,
                       const CertifyOptions& options) {
  if (given.zero) {
    const Draft draft = as_given(problem, given, polish_options(options, 0));
    const bool is_zero = judge_key(draft, "stationary", true, options).proved();
    std::optional<Certified> moved;
    if (!is_zero && options.radius > 0)
      moved = find_exact_zero(problem, given, options.radius, within_radius(options));
    return moved && moved->moved <= options.radius
               ? *moved
               : judge_as_it_is(problem, given, is_zero, options);
  }
  const Rivals rivals = rivals_at(problem, given, options);
  Certified unmoved = judge_draft(with_rivals(problem, given, rivals, options), given, options);
  if (merit_of(unmoved) >= Merit::feasible || options.radius <= 0) return unmoved;
  std::optional<Certified> moved =
      find_exact_solution(problem, given, rivals, options.radius, within_radius(options));
  if (!moved || merit_of(*moved) <= merit_of(unmoved)) return unmoved;
  const std::size_t primal = problem.n() + problem.m();
  if (merit_of(unmoved) == Merit::undecided &&
      distance_to(values_in(unmoved.witness, 0, primal), moved->witness) > 0) {
    moved->doubts.local = moved->doubts.global =
        "the given point may be feasible as it is, and only a point next to it is refuted";
  }
  return *moved;
}

/// The point of a problem whose integers are held, by the cheapest way that proves enough.
Certified settle_held(const model::Problem& problem, const model::Point& start,
                      const CertifyOptions& options) {
  std::optional<Certified> affine =
      start.zero ? std::nullopt : find_affine_point(problem, start, options);
  if (affine) {
    const bool is_small = problem.n() + problem.m() <= max_small_point;
    const verifier::Verdict& local = affine->findings.verdicts.at("local_minimum");
    if (options.brief || options.feasibility_only || options.deadline.expired() ||
        merit_of(*affine) == Merit::strict_minimum || (!is_small && !local.undecided())) {
      return std::move(*affine);
    }
  }
  const auto general = [&] {
    return settle_with_kinks(problem, with_needed_multipliers(problem, start, options.deadline),
                             options, settle_solution);
  };
  if (!affine) return general();
  numeric::TimeGuard::run(options.deadline, [&] {
    if (Certified other = general(); merit_of(other) >= merit_of(*affine))
      affine = std::move(other);
  });
  return std::move(*affine);
}

Certified refine_zero(const model::Problem& problem, const model::Point& zero,
                      const CertifyOptions& options) {
  const model::Point start{zero.x, zero.y, zero.zero};
  if (!has_small_residual(problem, start, options)) {
    return judge_as_it_is(problem, in_doubles(start), false, options);
  }
  if (auto exact = find_exact_zero(problem, start, solver_reach, options)) return *exact;
  Certified result = judge_as_it_is(problem, start, true, options);
  if (status_of(result, "stationary") == Status::proved) return result;
  // It is omitted if the follower's conditions have no meaning there.
  const auto entry = result.findings.verdicts.find("stationary");
  const verifier::Verdict stationary = entry != result.findings.verdicts.end()
                                           ? entry->second
                                           : verifier::undecided(why_no_point("zero", options));
  withdraw_verdicts(result,
                    stationary.undecided() ? stationary.reason : why_no_point("zero", options));
  return result;
}

Certified refine_solution(const model::Problem& problem, const model::Point& start,
                          const CertifyOptions& options) {
  if (!problem.has_integers()) return settle_held(problem, start, options);
  const model::Point whole = with_whole_numbers(problem, start);
  CertifyOptions held = options;
  held.original = &problem;
  Certified result = settle_held(verifier::with_integers_at(problem, whole.x), whole, held);
  result.moved = std::max(result.moved, distance_to(start.x, result.witness));
  return result;
}

Certified refine_given(const model::Problem& problem, const model::Point& given,
                       const CertifyOptions& options) {
  model::Point point = with_needed_multipliers(problem, given, options.deadline);
  if (point.zero) return settle_given(problem, point, options);
  const std::vector<bool> open = open_multipliers(problem, given);
  if (given.multipliers.size() == open.size()) fit_bounds(problem, open, point, options.deadline);
  const model::Point whole = with_whole_numbers(problem, point);
  const std::optional<model::Problem> held =
      problem.has_integers() ? std::optional(verifier::with_integers_at(problem, whole.x))
                             : std::nullopt;

  // Guessed multipliers are no part of the point that must stay within the radius.
  const std::vector<Rational> from = coordinates_of(point);
  std::vector<bool> ignored(problem.n() + problem.m());
  ignored.insert(ignored.end(), open.begin(), open.end());
  const auto settle_within = [&](double radius) {
    CertifyOptions own = options;
    own.radius = radius;
    own.original = &problem;
    return settle_with_kinks(held ? *held : problem, whole, own, settle_given);
  };
  Certified result = settle_within(options.radius);
  if (merit_of(result) < Merit::feasible && options.radius < guess_reach &&
      std::ranges::find(open, true) != open.end()) {
    Certified wider = settle_within(guess_reach);
    if (distance_to(from, wider.witness, ignored) <= options.radius) result = std::move(wider);
  }
  if (distance_to(from, result.witness, ignored) > options.radius) {
    result = judge_as_it_is(problem, point, false, options);
  }
  result.moved = distance_to(from, result.witness, ignored);
  const verifier::Doubts doubts =
      doubts_about(problem, result.witness, result.findings, open, options.deadline);
  if (!doubts.feasibility.empty() || result.doubts.local.empty()) result.doubts = doubts;
  withdraw_refutations(result.doubts, result.findings.verdicts);
  return result;
}

}  // namespace

Certified certify_zero(const model::Problem& problem, const model::Point& zero,
                       const CertifyOptions& options) {
  return in_time(problem, zero, options, refine_zero);
}

Certified certify_solution(const model::Problem& problem, const model::Point& start,
                           const CertifyOptions& options) {
  return in_time(problem, start, options, refine_solution);
}

std::optional<Certified> certify_in_time(const model::Problem& problem, const model::Point& start,
                                         const CertifyOptions& options) {
  const numeric::DefaultEnvironment environment;
  std::optional<Certified> result;
  numeric::TimeGuard::run(options.deadline,
                          [&] { result = refine_solution(problem, start, options); });
  return result;
}

bool has_time_to_certify(const model::Problem& problem, const numeric::Deadline& deadline) {
  constexpr double least_seconds_per_node = 1e-6;  // a third of what a linear model takes
  return !deadline.expired() &&
         deadline.seconds_left() >
             least_seconds_per_node * static_cast<double>(problem.graph.size());
}

Certified certify_given(const model::Problem& problem, const model::Point& given,
                        const CertifyOptions& options) {
  return in_time(problem, given, options, refine_given);
}

}  // namespace bicert::solver
