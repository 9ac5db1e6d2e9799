#include "solve/search/solve_bilevel.hpp"

#include "numeric/environment.hpp"
#include "solve/search/diagnosis.hpp"
#include "solve/search/reply_finder.hpp"
#include "solve/search/selection.hpp"

namespace bicert::solver {

using namespace search;

BilevelResult solve_bilevel(const model::Problem& problem, const BilevelOptions& options) {
  const numeric::DefaultEnvironment environment;
  // Under a time limit each stage leaves some time to those after it.
  const numeric::Deadline searching = options.deadline.share(options.verify ? 0.7 : 1);
  const auto landscape = std::make_shared<const Landscape>(problem, searching);
  Search search(*landscape, options.seed, searching);
  search.begin();

  Sweep sweep(problem, options);
  const numeric::Deadline sweeping = searching.share(0.3);
  sweep.run(*landscape, sweeping);
  const bool sweep_cut_short = sweeping.expired();
  std::vector<Vector> zeros;
  for (const SweepRun& run : sweep.runs) {
    Vector zero = run.zero.point ? landscape->form.lift(rounded(*run.zero.point)) : Vector();
    zeros.push_back(std::move(zero));
  }
  const std::vector<std::optional<double>> gaps = search.follower_gaps(zeros);
  for (std::size_t k = 0; k < gaps.size(); ++k) sweep.runs[k].follower_gap = gaps[k];
  search.run(zeros);
  const bool search_cut_short = searching.expired();
  search.extend(options.deadline);

  std::optional<CertifyOptions> certify;
  if (options.verify) {
    certify = options.certify;
    certify->deadline = options.deadline;
    certify->replies = reply_finder(landscape, options.seed, options.deadline);
  }
  BilevelResult result;
  Selection(problem, *landscape, search, sweep, std::move(certify), options.deadline).fill(result);
  result.iterations = sweep.iterations;
  sweep.runs.resize(sweep.from_model_start);
  result.sweep = std::move(sweep.runs);

  if (sweep_cut_short || search_cut_short || options.deadline.expired()) {
    result.status = BilevelStatus::time_limit;
    if (!result.solution) result.diagnosis = "time ran out before a feasible point was found";
  } else if (search.obstacles().unbounded_leader) {
    result.status = BilevelStatus::unbounded;
    result.diagnosis =
        "the leader's objective improves without bound along feasible points, so there seems to "
        "be no best one; a bound on a variable may be missing";
  } else if (result.solution) {
    result.status = BilevelStatus::converged;
  } else {
    result.diagnosis = diagnose(*landscape, search.obstacles());
    const auto is_undefined = [](const SweepRun& run) {
      return run.zero.status == ZeroStatus::undefined_start;
    };
    if (!result.sweep.empty() && std::ranges::all_of(result.sweep, is_undefined)) {
      result.diagnosis += " (" + result.sweep[0].zero.message + ")";
    }
  }
  return result;
}

std::string_view name_of(BilevelStatus status) {
  switch (status) {
    case BilevelStatus::converged:
      return "converged";
    case BilevelStatus::no_point_found:
      return "no_point_found";
    case BilevelStatus::unbounded:
      return "unbounded";
    case BilevelStatus::time_limit:
      break;
  }
  return "time_limit";
}

}  // namespace bicert::solver
