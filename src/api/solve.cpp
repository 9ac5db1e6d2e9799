// `solve`: with lambda one zero of Phi^lambda, and without it the bilevel problem.
#include <fmt/core.h>

#include <cmath>

#include "api/convert.hpp"
#include "api/stopwatch.hpp"
#include "solve/newton/solve_zero.hpp"
#include "solve/search/solve_bilevel.hpp"

namespace bicert {
namespace {

using numeric::Rational;

/// Up to this many variables a run takes microseconds, and the values of lambda gain more by
/// sharing their tries than by running side by side.
constexpr std::size_t small_model = 50;

/// The part of a time limit that the iteration may use when proofs are to follow.
constexpr double iteration_share = 0.8;

void set_point(Result& result, Point point) { static_cast<Point&>(result) = std::move(point); }

/// The exact point, with the residual of the run that led to it unless the verifier has its own.
Point point_of(const model::Problem& problem, const solver::Certified& certified,
               const solver::ZeroResult* run) {
  Point point = convert(problem, certified);
  if (point.zero && std::isnan(point.zero->residual) && run != nullptr) {
    set_residual(point, run->residual);
  }
  return point;
}

Point point_of(const model::Problem& problem, const solver::Solution& solution,
               const solver::ZeroResult* run = nullptr) {
  if (solution.certified) return point_of(problem, *solution.certified, run);
  Point point;
  point.x = solution.x;
  point.y = solution.y;
  point.F = as_written(problem.leader, solution.leader_objective);
  point.f = as_written(problem.follower, solution.follower_objective);
  return point;
}

Result finish_zero(const Model& model, const solver::ZeroSystem& system, const Rational& lambda,
                   solver::ZeroResult run, const Options& options,
                   const numeric::Deadline& deadline) {
  const model::Problem& problem = system.problem();
  if (run.status == solver::ZeroStatus::undefined_start) {
    throw InputError(fmt::format("{}: {}", origin_of(model), run.message));
  }
  Result result = blank_result(model, options);
  result.options["lambda"] = numeric::to_fraction(lambda);
  solver::SolvedZero solved{std::move(run), {}};
  if (options.verify) {
    solver::CertifyOptions certify = certify_options(options, deadline);
    certify.replies = solver::make_reply_finder(problem, options.seed, deadline);
    solved = solver::certify_run(system, std::move(solved.run), certify);
  }
  result.status = name_of(solved.run.status);
  result.message = solved.run.message;
  set_point(result, solved.certified ? point_of(problem, *solved.certified, &solved.run)
                                     : convert(problem, solved.run));
  if (!result.zero) result.zero.emplace().lambda = numeric::to_double(lambda);
  describe_run(result, solved.run, options.trace);
  if (solved.certified && options.certificate) {
    result.certificate = certificate_of(model, *solved.certified);
  }
  return result;
}

std::string message_of(const solver::BilevelResult& found) {
  if (!found.diagnosis.empty()) return found.diagnosis;
  if (found.status != solver::BilevelStatus::time_limit) return "the search ran to its end";
  return found.solution ? "the time limit cut the search short; this is the best point so far"
                        : "the time limit passed before any feasible point was found";
}

}  // namespace

void solve_zeros(const Model& model, std::span<const Rational> lambdas, const Options& options,
                 const std::function<void(std::size_t, Result)>& ready) {
  const Stopwatch shared_work;
  const numeric::Deadline deadline(options.time_limit, options.cancel);
  const model::Problem& problem = model.data().problem;
  const solver::ZeroOptions newton =
      zero_options(options, options.verify ? deadline.share(iteration_share) : deadline);
  const solver::ZeroSystem system(problem);
  std::vector<solver::ZeroResult> runs;
  if (problem.n() + problem.m() <= small_model && newton.precision == solver::Precision{}) {
    runs = solver::find_zeros(system, lambdas, newton);
  }
  // The runs divide the time that they shared by their iterations.
  const auto weight = [&](std::size_t i) { return 1.0 + (runs.empty() ? 0 : runs[i].iterations); };
  double total_weight = 0;
  for (std::size_t i = 0; i < lambdas.size(); ++i) total_weight += weight(i);
  const double unit = shared_work.seconds() / total_weight;

  for_each_index(lambdas.size(), [&](std::size_t i) {
    const Stopwatch own_work;
    const double share = unit * weight(i);
    Result result = finish_zero(
        model, system, lambdas[i],
        runs.empty() ? solver::find_zero(system, lambdas[i], newton) : std::move(runs[i]), options,
        deadline);
    result.seconds = share + own_work.seconds();
    ready(i, std::move(result));
  });
}

Result solve_problem(const Model& model, const Options& options) {
  const Stopwatch stopwatch;
  const numeric::Deadline deadline(options.time_limit, options.cancel);
  const model::Problem& problem = model.data().problem;
  const solver::BilevelResult found =
      solver::solve_bilevel(problem, {zero_options(options, deadline), options.seed, options.verify,
                                      certify_options(options, deadline), deadline});
  Result result = blank_result(model, options);
  result.status = name_of(found.status);
  result.message = message_of(found);
  const solver::ZeroResult* run = found.origin ? &found.origin->run.zero : nullptr;
  if (found.solution) {
    set_point(result, point_of(problem, *found.solution, run));
    if (found.solution->certified && options.certificate) {
      result.certificate = certificate_of(model, *found.solution->certified);
    }
  }
  if (found.origin) {
    describe_run(result, *run, options.trace);
    result.run->iterations = found.iterations;  // NOLINT(bugprone-unchecked-optional-access)
    if (!result.zero) {
      result.notices = model.notices();  // those of the run concern another point
      result.source_zero = found.origin->certified
                               ? point_of(problem, *found.origin->certified, run)
                               : convert(problem, *run);
    }
  }
  if (found.best_proved) result.best_proved = point_of(problem, *found.best_proved);
  for (const solver::Solution& other : found.others) {
    result.other_solutions.push_back(point_of(problem, other));
  }
  result.seconds = stopwatch.seconds();
  return result;
}

Result solve(const Model& model, const Options& options) {
  validate(options);
  Result result;
  with_threads(options.jobs, [&] {
    if (options.lambda) {
      const Rational lambda = positive_number("lambda", *options.lambda);
      solve_zeros(model, {&lambda, 1}, options,
                  [&](std::size_t, Result only) { result = std::move(only); });
    } else {
      result = solve_problem(model, options);
    }
  });
  return result;
}

}  // namespace bicert
