#include "api/global.hpp"

#include <cmath>

#include "api/convert.hpp"
#include "api/verdict_queries.hpp"
#include "solve/game/pessimistic.hpp"
#include "solve/game/worst_tie.hpp"

namespace bicert {
namespace {

/// A bound with a longer text is rounded outward to the digits of an enclosure.
constexpr std::size_t longest_bound = 40;
constexpr int bound_digits = 35;

Progress progress_of(const model::Level& leader, const solver::Progress& state) {
  Progress progress{std::string(state.stage), state.seconds};
  if (state.best) progress.best = as_written(leader, *state.best);
  if (std::isfinite(state.bound)) progress.bound = as_written(leader, state.bound);
  if (state.best && progress.bound) {
    progress.gap = std::max(0.0, *state.best - state.bound) / std::max(1.0, std::abs(*state.best));
  }
  return progress;
}

/// The bound of a proved optimum stays exact, since it is the optimal value.
std::string bound_text(const verifier::Bound& minimized, bool maximize, bool is_optimum) {
  const verifier::Bound bound = maximize ? -minimized : minimized;
  std::string text = bound.text();
  if (text.size() <= longest_bound || is_optimum) return text;
  return numeric::to_decimal(bound.value(), bound_digits,
                             maximize ? numeric::Rounding::up : numeric::Rounding::down);
}

double nearest_double(const numeric::Real& value) {
  return value.is_exact() ? numeric::to_double(value.exact()) : value.approximate();
}

}  // namespace

solver::BilevelOptions bilevel_options(const Options& options, const numeric::Deadline& deadline) {
  solver::BilevelOptions bilevel;
  bilevel.newton = zero_options(options, deadline);
  bilevel.seed = options.seed;
  bilevel.verify = options.verify;
  bilevel.certify = certify_options(options, deadline);
  bilevel.deadline = deadline;
  return bilevel;
}

solver::GlobalOptions global_options(const Model& model, const Options& options,
                                     Supervisor& supervisor) {
  solver::GlobalOptions global;
  global.effort = options.local    ? solver::GlobalEffort::local
                  : options.global ? solver::GlobalEffort::complete
                                   : solver::GlobalEffort::modest;
  global.gap = gap_of(options);
  global.shard = options.shard - 1;
  global.shards = options.shards;
  if (options.progress) {
    global.progress = [&model, &supervisor](const solver::Progress& state) {
      supervisor.update(progress_of(model.data().problem.leader, state));
    };
  }
  return global;
}

std::optional<numeric::Rational> slack_for(const Model& model, const Options& options) {
  std::optional<numeric::Rational> slack = slack_of(options);
  const std::string why = slack ? solver::why_not_pessimistic(model.data().problem, *slack) : "";
  if (!why.empty()) throw InputError(origin_of(model) + ": " + why);
  return slack;
}

void add_ray(Result& result, const solver::Certified* point, const solver::GlobalResult& global) {
  if (!result.proved("unbounded")) return;
  const bool is_global = point == nullptr || global.verdicts.contains("unbounded");
  const verifier::Verdicts& verdicts = is_global ? global.verdicts : point->findings.verdicts;
  for (const auto& [name, slope] : verdicts.at("unbounded").evidence.direction) {
    result.ray[name] = nearest_double(slope);
  }
}

void add_tie(Result& result, const model::Problem& problem, const solver::Certified& point,
             const numeric::Deadline& deadline) {
  if (!has_tie(result) || !result.proved("bilevel_feasible") || deadline.expired()) return;
  if (const auto worst = solver::worst_tied_reply(problem, point, deadline)) {
    result.tie = {as_written(problem.leader, nearest_double(worst->F)), worst->is_worst,
                  worst->breaks_rows};
  }
}

void add_global(Result& result, const Model& model, const solver::GlobalResult& global,
                const Options& options) {
  const model::Problem& problem = model.data().problem;
  for (auto& [key, verdict] : convert(global.verdicts)) {
    result.verdicts[key] = std::move(verdict);
    result.omitted.erase(key);
  }
  result.bound =
      bound_text(global.claims.bound, problem.leader.maximize, result.proved("global_minimum"));
  result.gap = global.gap;
  result.leaves = global.leaves;
  result.open_leaves = global.open_leaves;
  result.end = global.end;
  result.obstacles = global.obstacles;
  result.notices.insert(result.notices.end(), global.notices.begin(), global.notices.end());
  for (const solver::bnb::PartStatistics& part : global.statistics) {
    if (!options.statistics) break;
    result.statistics.push_back({std::string(part.name), part.calls, part.seconds, part.successes});
  }
  if (global.better) result.better = convert(model, *global.better);
}

void add_history(Result& result, const model::Problem& problem, const solver::GlobalResult& global,
                 const Options& options) {
  // Times differ from run to run, and a result does not unless the clock cut it short.
  if (!options.trace && result.status != "time_limit") return;
  for (const solver::Progress& state : global.history) {
    result.history.push_back(progress_of(problem.leader, state));
  }
}

}  // namespace bicert
