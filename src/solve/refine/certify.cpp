#include "solve/refine/certify.hpp"

#include "numeric/environment.hpp"
#include "numeric/linear/preconditioned.hpp"
#include "solve/refine/exact_solution.hpp"
#include "solve/refine/exact_zero.hpp"
#include "solve/refine/outcome.hpp"
#include "verify/judge.hpp"
#include "verify/zero/residual.hpp"

namespace bicert::solver {
namespace {

using verifier::Status;

/// How far the solver's own points may move. A small residual at a multiple root leaves a large
/// error.
constexpr double solver_reach = 0.02;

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
  if (!point.zero) return point;
  for (auto* block : {&point.zero->z, &point.zero->u, &point.zero->v, &point.zero->w})
    round(*block);
  return point;
}

bool has_small_residual(const model::Problem& problem, const model::Point& point,
                        const CertifyOptions& options) {
  Draft draft = as_given(problem, point, polish_options(options, 0));
  draft.witness.printed = coordinates_of(point);
  draft.witness.tolerance =
      std::max(Rational(2 * options.tolerance), numeric::fraction(1, 10'000'000));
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

/// What to add to a reason if an irrational solution would have too many unknowns.
std::string note_on_size(const model::Problem& problem) {
  const std::size_t unknowns = problem.n() + 3 * problem.m() + problem.p() + problem.q();
  if (unknowns <= numeric::max_dense_size) return "";
  return "; a box may have at most " + std::to_string(numeric::max_dense_size) + " unknowns";
}

std::string why_no_point(const model::Problem& problem, const std::string& what,
                         const CertifyOptions& options) {
  if (options.deadline.expired()) return "the time limit was reached";
  return "no exact " + what + " could be established near the point" + note_on_size(problem);
}

/// The same solution as a zero of Phi^lambda, if it is one and no less is proved of it.
std::optional<Certified> as_zero(const model::Problem& problem, const model::Point& start,
                                 const Certified& solution, const CertifyOptions& options) {
  model::Point guess = start;
  guess.x = solution.point.x;
  guess.y = solution.point.y;
  std::optional<Certified> zero = find_exact_zero(problem, guess, solver_reach, options);
  if (!zero || merit_of(*zero) < merit_of(solution)) return std::nullopt;
  const std::vector<Rational> a = coordinates_of(solution.point);
  const std::vector<Rational> b = coordinates_of(zero->point);
  for (std::size_t i = 0; i < a.size(); ++i) {
    if (abs(a[i] - b[i]) > 1e-8 * (1 + abs(a[i]))) return std::nullopt;
  }
  zero->moved = solution.moved;
  return zero;
}

}  // namespace

Certified certify_zero(const model::Problem& problem, const model::Point& start,
                       const CertifyOptions& options) {
  const numeric::DefaultEnvironment environment;
  if (verifier::is_too_large(problem)) {
    return judge_draft(as_given(problem, start, polish_options(options, 0)), start, options);
  }
  if (!has_small_residual(problem, start, options)) {
    return judge_as_it_is(problem, in_doubles(start), false, options);
  }
  if (auto exact = find_exact_zero(problem, start, solver_reach, options)) return *exact;
  Certified result = judge_as_it_is(problem, start, true, options);
  if (status_of(result, "stationary") == Status::proved) return result;
  const verifier::Verdict stationary = result.findings.verdicts.at("stationary");
  withdraw_verdicts(
      result, stationary.undecided() ? stationary.reason : why_no_point(problem, "zero", options));
  return result;
}

Certified certify_solution(const model::Problem& problem, const model::Point& start,
                           const CertifyOptions& options) {
  const numeric::DefaultEnvironment environment;
  const model::Point primal{start.x, start.y, std::nullopt};
  if (verifier::is_too_large(problem))
    return judge_as_it_is(problem, in_doubles(primal), false, options);
  const Rivals rivals = rivals_at(problem, primal, options);
  std::optional<Certified> best;
  if (rivals.clearly_better() == nullptr) {
    best = find_exact_solution(problem, primal, rivals, solver_reach, options);
  }
  if (!best || (merit_of(*best) == 0 && !best->better_reply)) {
    best = judge_draft(with_rivals(problem, in_doubles(primal), rivals, options), primal, options);
    if (merit_of(*best) == 0)
      withdraw_verdicts(*best, why_no_point(problem, "feasible point", options));
  }
  if (merit_of(*best) == 1 && best->findings.verdicts.at("bilevel_feasible").evidence.gap) {
    best->findings.verdicts.at("bilevel_feasible").reason += note_on_size(problem);
  }
  if (merit_of(*best) == 2 && !best->witness.shape.leader) {
    // The point may be a feasible neighbour of the minimizer that was meant.
    for (const char* key : {"local_minimum", "strict_local_minimum"}) {
      verifier::Verdict& verdict = best->findings.verdicts.at(key);
      if (verdict.refuted())
        verdict = verifier::undecided(why_no_point(problem, "minimizer", options));
    }
  }
  if (start.zero && merit_of(*best) > 0) {
    if (auto zero = as_zero(problem, start, *best, options)) return *zero;
  }
  return *best;
}

Certified certify_given(const model::Problem& problem, const model::Point& given,
                        const CertifyOptions& options) {
  const numeric::DefaultEnvironment environment;
  if (verifier::is_too_large(problem)) return judge_as_it_is(problem, given, false, options);
  if (given.zero) {
    const Draft draft = as_given(problem, given, polish_options(options, 0));
    const bool is_zero = judge_key(draft, "stationary", true, options).proved();
    std::optional<Certified> moved;
    if (!is_zero && options.radius > 0)
      moved = find_exact_zero(problem, given, options.radius, options);
    return moved ? *moved : judge_as_it_is(problem, given, is_zero, options);
  }
  const Rivals rivals = rivals_at(problem, given, options);
  Certified unmoved = judge_draft(with_rivals(problem, given, rivals, options), given, options);
  if (merit_of(unmoved) >= 2 || options.radius <= 0) return unmoved;
  const std::optional<Certified> moved =
      find_exact_solution(problem, given, rivals, options.radius, options);
  return moved && merit_of(*moved) > merit_of(unmoved) ? *moved : unmoved;
}

}  // namespace bicert::solver
