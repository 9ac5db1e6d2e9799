// `solve`: with lambda one zero of Phi^lambda, and without it the bilevel problem.
#include <fmt/core.h>

#include <array>
#include <cmath>
#include <set>

#include "api/certificates.hpp"
#include "api/convert.hpp"
#include "api/global.hpp"
#include "api/stopwatch.hpp"
#include "model/tape.hpp"
#include "solve/follower/local/reply_finder.hpp"
#include "solve/newton/solve_zero.hpp"
#include "solve/search/bilevel.hpp"
#include "verify/judge.hpp"

namespace bicert {
namespace {

using numeric::Rational;

/// Up to this many variables a run takes microseconds, and the values of lambda gain more by
/// sharing their tries than by running side by side.
constexpr std::size_t small_model = 50;

/// The part of a time limit that the iteration may use when proofs are to follow.
constexpr double iteration_share = 0.8;
/// The least that a proof takes for each node of the model.
constexpr double seconds_per_node = 5e-6;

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

Point point_of(const model::Problem& problem, const solver::Candidate& solution,
               const solver::ZeroResult* run = nullptr) {
  if (solution.certified) return point_of(problem, *solution.certified, run);
  Point point;
  point.x = solution.x;
  point.y = solution.y;
  point.F = as_written(problem.leader, solution.value);
  point.f = as_written(problem.follower(), solution.follower_value);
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
  Options with_lambda = options;
  with_lambda.lambda = numeric::to_fraction(lambda);
  result.options = recorded(with_lambda);
  solver::SolvedZero solved{std::move(run), {}};
  // Even a proof that gives up at once first makes some passes over the model.
  const double needed = seconds_per_node * static_cast<double>(problem.graph.size());
  const bool is_late = problem.n() + problem.m() > small_model &&
                       (deadline.expired() || deadline.seconds_left() < needed);
  if (options.verify && !is_late) {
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
  if (options.verify && is_late && result.has_point()) {
    verifier::Findings findings;
    verifier::list_verdicts(problem, {lambda}, {}, "the time limit was reached", findings);
    result.verdicts = convert(findings.verdicts);
  }
  if (solved.certified && options.certificate) {
    result.certificate = certificate_of(model, &*solved.certified);
  }
  return result;
}

std::string message_of(const solver::BilevelResult& found, bool interrupted) {
  if (interrupted) {
    return found.solution ? "the run was interrupted; this is the best point so far"
                          : "the run was interrupted before any feasible point was found";
  }
  if (!found.diagnosis.empty()) return found.diagnosis;
  if (found.status != solver::BilevelStatus::time_limit) return "the search ran to its end";
  return found.solution ? "the time limit cut the search short; this is the best point so far"
                        : "the time limit passed before any feasible point was found";
}

/// Phi^lambda has no place for an integer, or for a multiplier in the leader's functions.
void refuse_what_newton_cannot_take(const Model& model) {
  const model::Problem& problem = model.data().problem;
  const auto refuse = [&](const std::string& what) {
    throw InputError(fmt::format(
        "{}: lambda asks for the paper's method, which cannot take {}; solve without lambda",
        origin_of(model), what));
  };
  if (problem.has_integers()) refuse("the integer variable " + model.names().integers.front());
  if (!problem.uses_duals) return;
  std::vector<model::Expr> functions{problem.leader.objective};
  for (const model::Row& row : problem.leader.rows) functions.push_back(row.value);
  const model::Tape leader(problem.graph, functions);
  const std::set<std::uint32_t> used(leader.variables().begin(), leader.variables().end());
  for (const model::Dual& dual : problem.duals) {
    const model::Tape own(problem.graph, std::array{dual.value});
    if (std::ranges::any_of(own.variables(), [&](std::uint32_t i) { return used.contains(i); })) {
      refuse(fmt::format("the follower's dual {}.dual", dual.name));
    }
  }
  refuse("the follower's duals");
}

const solver::Certified* exact_point_of(const solver::BilevelResult& found) {
  return found.solution && found.solution->certified ? &*found.solution->certified : nullptr;
}

void add_points(Result& result, const Model& model, const solver::BilevelResult& found,
                bool trace) {
  const model::Problem& problem = model.data().problem;
  const solver::ZeroResult* run = found.origin ? &found.origin->run.zero : nullptr;
  if (found.solution) set_point(result, point_of(problem, *found.solution, run));
  if (found.origin) {
    describe_run(result, *run, trace);
    result.run->iterations = found.iterations;  // NOLINT(bugprone-unchecked-optional-access)
    if (!result.zero) {
      result.notices = model.notices();  // those of the run concern another point
      result.source_zero = found.origin->certified
                               ? point_of(problem, *found.origin->certified, run)
                               : convert(problem, *run);
    }
  }
  if (found.best_proved) result.best_proved = point_of(problem, *found.best_proved);
  for (const solver::Candidate& other : found.others) {
    result.other_solutions.push_back(point_of(problem, other));
  }
}

}  // namespace

void solve_zeros(const Model& model, std::span<const Rational> lambdas, const Options& options,
                 const std::function<void(std::size_t, Result)>& ready) {
  refuse_what_newton_cannot_take(model);
  Supervisor supervisor(options, "newton");
  const numeric::Deadline& deadline = supervisor.deadline();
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
  const double unit = supervisor.seconds() / total_weight;

  for_each_index(lambdas.size(), [&](std::size_t i) {
    const Stopwatch own_work;
    const double share = unit * weight(i);
    solver::ZeroResult run =
        runs.empty() ? solver::find_zero(system, lambdas[i], newton) : std::move(runs[i]);
    if (options.verify) supervisor.enter("proof");
    Result result = finish_zero(model, system, lambdas[i], std::move(run), options, deadline);
    result.interrupted = supervisor.interrupted();
    result.seconds = share + own_work.seconds();
    ready(i, std::move(result));
  });
  supervisor.finish();
}

Result solve_problem(const Model& model, const Options& options,
                     std::span<const std::string> origins) {
  Supervisor supervisor(options, "search");
  const model::Problem& problem = model.data().problem;
  solver::GlobalOptions asked = global_options(model, options, supervisor);
  asked.from = read_checkpoints(model, options, origins);
  if (options.checkpoint && options.verify) {
    asked.checkpoint = [&](const solver::GlobalResult& state) {
      const std::string certificate =
          certificate_of(model, exact_point_of(state.found), state.claims, state.verdicts);
      if (!certificate.empty()) options.checkpoint(certificate);
    };
  }
  solver::GlobalResult global =
      solver::solve_globally(problem, bilevel_options(options, supervisor.deadline()), asked);
  const solver::BilevelResult& found = global.found;
  supervisor.finish();

  Result result = blank_result(model, options);
  result.status = name_of(found.status);
  result.interrupted =
      found.status == solver::BilevelStatus::time_limit && supervisor.interrupted();
  result.message = message_of(found, result.interrupted);
  add_points(result, model, found, options.trace);
  add_global(result, problem, global, options);
  if (result.proved("infeasible")) result.status = name_of(solver::BilevelStatus::no_point_found);
  if (options.verify && options.certificate) {
    result.certificate =
        certificate_of(model, exact_point_of(found), std::move(global.claims), global.verdicts);
  }
  result.seconds = supervisor.seconds();
  return result;
}

Result solve(const Model& model, const Options& options) { return solve(model, options, {}); }

Result solve(const Model& model, const Options& options, std::span<const std::string> origins) {
  validate(options);
  Result result;
  with_threads(options.jobs, [&] {
    if (options.lambda) {
      const Rational lambda = positive_number("lambda", *options.lambda);
      solve_zeros(model, {&lambda, 1}, options,
                  [&](std::size_t, Result only) { result = std::move(only); });
    } else {
      result = solve_problem(model, options, origins);
    }
  });
  return result;
}

}  // namespace bicert
