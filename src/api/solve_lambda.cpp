// `solve` with lambda: one zero of Phi^lambda, by the paper's method.
#include <fmt/core.h>

#include <array>
#include <set>

#include "api/certificates.hpp"
#include "api/convert.hpp"
#include "api/stopwatch.hpp"
#include "api/supervisor.hpp"
#include "model/tape.hpp"
#include "solve/follower/local/reply_finder.hpp"
#include "solve/newton/solve_zero.hpp"
#include "verify/judge.hpp"
#include "verify/rewrite/followers.hpp"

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
  static_cast<Point&>(result) = convert(model, solved.run, solved.certified, full_digits(options));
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

/// One that the leader's functions use.
std::string name_of_a_used_dual(const model::Problem& problem) {
  std::vector<model::Expr> functions{problem.leader.objective};
  for (const model::Row& row : problem.leader.rows) functions.push_back(row.value);
  const model::Tape leader(problem.graph, functions);
  const std::set<std::uint32_t> used(leader.variables().begin(), leader.variables().end());
  for (const model::Dual& dual : problem.duals) {
    const model::Tape own(problem.graph, std::array{dual.value});
    if (std::ranges::any_of(own.variables(), [&](std::uint32_t i) { return used.contains(i); })) {
      return fmt::format("the follower's dual {}.dual", dual.name);
    }
  }
  return "the follower's duals";
}

}  // namespace

const model::Problem& problem_for_newton(const Model& model, const char* asker,
                                         std::optional<model::Problem>& own) {
  const model::Problem& problem = model.data().problem;
  const auto refusal = [&](const std::string& what) {
    return InputError(fmt::format(
        "{}: {} asks for the paper's method, which cannot take {}{}", origin_of(model), asker, what,
        std::string_view(asker) == "lambda" ? "; solve without lambda" : ""));
  };
  if (problem.has_integers())
    throw refusal("the integer variable " + model.names().integers.front());
  if (problem.uses_duals) throw refusal(name_of_a_used_dual(problem));
  if (!problem.is_game()) return problem;
  own = verifier::added_up(problem);
  if (own) return *own;
  throw refusal(fmt::format("several followers in equilibrium, such as {} and {}",
                            problem.followers[0].name, problem.followers[1].name));
}

void solve_zeros(const Model& model, std::span<const Rational> lambdas, const Options& options,
                 const std::function<void(std::size_t, Result)>& ready) {
  std::optional<model::Problem> own;
  const model::Problem& problem = problem_for_newton(model, "lambda", own);
  Supervisor supervisor(options, "newton");
  const numeric::Deadline& deadline = supervisor.deadline();
  solver::ZeroOptions newton =
      zero_options(options, options.verify ? deadline.share(iteration_share) : deadline);
  newton.start = start_of(model, options);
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
    if (result.status == "time_limit") {
      result.message += supervisor.interrupted() ? "; the run was interrupted"
                        : options.verify ? "; the iteration had used its share of the time limit"
                                         : "; the time limit was reached";
    }
    if (supervisor.interrupted()) note_interruption(result);
    result.seconds = share + own_work.seconds();
    ready(i, std::move(result));
  });
  supervisor.finish();
}

Result solve_zero(const Model& model, const Options& options) {
  const Rational lambda = positive_number("lambda", options.lambda.value_or(0));
  Result result;
  solve_zeros(model, {&lambda, 1}, options,
              [&](std::size_t, Result only) { result = std::move(only); });
  return result;
}

}  // namespace bicert
