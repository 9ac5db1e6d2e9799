// `solve` without lambda: the bilevel problem itself.
#include <fmt/core.h>

#include "api/certificates.hpp"
#include "api/conflict.hpp"
#include "api/convert.hpp"
#include "api/global.hpp"
#include "api/objectives.hpp"
#include "api/verdict_queries.hpp"
#include "model/read/point_file.hpp"
#include "solve/game/pessimistic.hpp"

namespace bicert {
namespace {

Point point_of(const Model& model, const solver::Candidate& candidate) {
  if (candidate.certified) return convert(model, *candidate.certified);
  Point point;
  point.x = candidate.x;
  point.y = candidate.y;
  set_objectives(point, model);
  point.F = as_written(model.data().problem.leader, candidate.value);  // it may use the duals
  return point;
}

const solver::Certified* exact_point_of(const solver::BilevelResult& found) {
  return found.solution && found.solution->certified ? &*found.solution->certified : nullptr;
}

/// Takes them out of the result.
verifier::GlobalClaims claims_of(solver::GlobalResult& global) {
  if (global.unchecked_bound) global.claims.bound = *global.unchecked_bound;
  return std::move(global.claims);
}

void add_points(Result& result, const Model& model, const solver::BilevelResult& found,
                const Options& options) {
  const int digits = full_digits(options);
  if (const auto& solution = found.solution) {
    static_cast<Point&>(result) =
        !solution->certified ? point_of(model, *solution)
        : found.origin       ? convert(model, found.origin->run.zero, solution->certified, digits)
                             : convert(model, *solution->certified, digits);
  }
  if (found.origin) {
    solver::ZeroResult run = found.origin->run.zero;
    run.iterations = found.iterations;
    describe_run(result, run, options.trace);
    if (!result.zero) {
      result.notices = model.notices();  // those of the run concern another point
      result.source_zero = convert(model, run, found.origin->certified, digits);
    }
  }
  if (found.best_proved) result.best_proved = point_of(model, *found.best_proved);
  for (const solver::Candidate& other : found.others) {
    result.other_solutions.push_back(point_of(model, other));
  }
}

/// The search's status is its impression, and where a proof says otherwise the proof counts.
void settle_status(Result& result, const solver::BilevelResult& found,
                   const Supervisor& supervisor) {
  const bool is_cut_short = supervisor.interrupted() || supervisor.deadline().expired();
  const bool is_closed = result.proved("global_within_gap");
  const bool by_the_clock = found.status == solver::BilevelStatus::time_limit;
  const char* best = result.has_point() ? "; this is the best point so far"
                                        : " before any feasible point was found";
  const auto set = [&](std::string_view status, const std::string& message) {
    result.status = status;
    result.message = message;
  };
  if (result.proved("infeasible")) {
    set("no_point_found", by_the_clock || found.diagnosis.empty()
                              ? "it is proved that there is no feasible point"
                              : found.diagnosis);
  } else if (result.proved("unbounded")) {
    set("unbounded", "it is proved that F has no bound");
  } else if (supervisor.interrupted() && (by_the_clock || !is_closed)) {
    set("time_limit", std::string("the run was interrupted") + best);
    note_interruption(result);
  } else if (by_the_clock && (is_cut_short || !is_closed)) {
    // The search stops early, to leave time for the proofs.
    set("time_limit", std::string(is_cut_short ? "the time limit was reached"
                                               : "the search used up its share of the time limit") +
                          best);
  } else if (result.has_point() && (has_finite_bound(result) || found.diagnosis.empty())) {
    set("converged", "the search ran to its end");
  } else {
    set(has_finite_bound(result) ? "no_point_found" : name_of(found.status),
        found.diagnosis.empty() ? "the search ran to its end" : found.diagnosis);
  }
}

/// The same problem, whose variables start at that point.
model::Problem started_at(model::Problem problem, const model::Point& start) {
  std::size_t i = 0;
  for (model::Level* level : problem.levels()) {
    for (model::Variable& variable : level->variables) {
      variable.start =
          problem.graph.rational(i < problem.n() ? start.x[i] : start.y[i - problem.n()]);
      ++i;
    }
  }
  return problem;
}

}  // namespace

std::optional<model::Point> start_of(const Model& model, const Options& options) {
  if (options.start.empty()) return std::nullopt;
  return model::read_point(options.start, "start", model.data().problem);
}

Result solve_problem(const Model& model, const Options& options,
                     std::span<const std::string> origins, bool warm) {
  Supervisor supervisor(options, "search");
  solver::GlobalOptions asked = global_options(model, options, supervisor);
  const std::optional<numeric::Rational> slack = slack_for(model, options);
  asked.from = read_checkpoints(model, options, origins, slack);
  std::optional<model::Problem> started;
  if (const auto start = start_of(model, options)) {
    started = started_at(model.data().problem, *start);
    asked.starts = {*start};
  }
  asked.warm = warm;
  const model::Problem& problem = started ? *started : model.data().problem;
  if (options.checkpoint && options.verify) {
    asked.checkpoint = [&](solver::GlobalResult state) {
      const std::string certificate = certificate_of(model, exact_point_of(state.found),
                                                     claims_of(state), state.verdicts, slack);
      if (!certificate.empty()) options.checkpoint(certificate);
    };
  }
  const solver::BilevelOptions bilevel = bilevel_options(options, supervisor.deadline());
  solver::GlobalResult global = slack
                                    ? solver::solve_pessimistically(problem, *slack, bilevel, asked)
                                    : solver::solve_globally(problem, bilevel, asked);
  const solver::BilevelResult& found = global.found;

  Result result = blank_result(model, options);
  add_points(result, model, found, options);
  add_global(result, model, global, options);
  add_ray(result, exact_point_of(found), global);
  settle_status(result, found, supervisor);
  if (result.proved("infeasible"))
    add_conflict(result, problem, bilevel,
                 found.status == solver::BilevelStatus::time_limit ? "" : found.diagnosis);
  add_history(result, problem, global, options);
  if (const auto* point = exact_point_of(found))
    add_tie(result, problem, *point, supervisor.deadline());
  supervisor.finish();
  if (options.verify && options.certificate) {
    result.certificate =
        certificate_of(model, exact_point_of(found), claims_of(global), global.verdicts, slack);
  }
  result.seconds = supervisor.seconds();
  return result;
}

Result solve(const Model& model, const Options& options) { return solve(model, options, {}); }

Result solve(const Model& model, const Options& options, std::span<const std::string> origins) {
  validate(options);
  Result result;
  with_threads(options.jobs, [&] {
    result = options.lambda ? solve_zero(model, options) : solve_problem(model, options, origins);
  });
  return result;
}

}  // namespace bicert
