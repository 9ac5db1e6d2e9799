#include "solve/search/local_search.hpp"

#include "numeric/environment.hpp"
#include "numeric/invariant.hpp"
#include "solve/follower/local/reply_finder.hpp"
#include "solve/refine/outcome.hpp"
#include "solve/search/diagnosis.hpp"
#include "solve/search/selection.hpp"

namespace bicert::solver {

using namespace search;

namespace {

/// Under a time limit the Newton runs, which only give starts, get this share of the search's time.
constexpr double sweep_share = 0.3;

std::optional<CertifyOptions> proof_options(const std::shared_ptr<const Landscape>& landscape,
                                            const BilevelOptions& options) {
  if (!options.verify) return {};
  CertifyOptions certify = options.certify;
  certify.deadline = options.deadline;
  certify.replies = make_reply_finder(landscape, options.seed, options.deadline);
  return certify;
}

std::optional<Candidate> best_in(const Pool& pool, const SmoothForm& form, std::size_t n) {
  const PoolEntry* best = pool.best();
  if (best == nullptr) return {};
  const Vector point = form.drop(best->point());
  const auto y = point.begin() + static_cast<std::ptrdiff_t>(n);
  return Candidate{{point.begin(), y},
                   {y, point.end()},
                   form.drop_multipliers(best->reply.multipliers),
                   best->value,
                   best->reply.value};
}

}  // namespace

struct LocalSearch::State {
  State(const model::Problem& problem, const BilevelOptions& options)
      : landscape(std::make_shared<const Landscape>(problem, options.deadline)),
        search(*landscape, options.seed, options.deadline),
        sweep(problem, options),
        selection(problem, *landscape, search, sweep, proof_options(landscape, options),
                  options.deadline) {}

  std::shared_ptr<const Landscape> landscape;
  Search search;
  Sweep sweep;
  Selection selection;
  bool cut_short = false;
  std::optional<BilevelResult> result;  // of the last `finish`, while no better point has come
};

LocalSearch::LocalSearch(const model::Problem& problem, BilevelOptions options)
    : problem_(problem), options_(std::move(options)) {}

LocalSearch::~LocalSearch() = default;

LocalSearch::State& LocalSearch::state() const {
  std::call_once(compiled_, [&] { state_ = std::make_unique<State>(problem_, options_); });
  return *state_;
}

void LocalSearch::run(Breadth breadth, double share, const std::function<void(double)>& on_better) {
  const numeric::DefaultEnvironment environment;
  const numeric::Deadline searching = options_.deadline.share(share);
  State& s = state();
  s.result.reset();
  s.search.watch(searching, on_better);
  if (s.landscape->suits_smoothing() && s.search.follow_smoothed_reply(breadth) &&
      s.landscape->is_large()) {
    s.cut_short = searching.expired();
    return s.search.watch(options_.deadline, {});
  }
  s.search.begin();

  const numeric::Deadline sweeping = searching.share(sweep_share);
  s.sweep.run(*s.landscape, sweeping);
  s.cut_short = sweeping.expired();
  std::vector<Vector> zeros;
  for (const SweepRun& run : s.sweep.runs) {
    zeros.push_back(run.zero.point ? s.landscape->form.lift(rounded(*run.zero.point)) : Vector());
  }
  const std::vector<std::optional<double>> gaps = s.search.follower_gaps(zeros);
  for (std::size_t k = 0; k < gaps.size(); ++k) s.sweep.runs[k].follower_gap = gaps[k];
  s.search.run(zeros, breadth);
  s.cut_short = s.cut_short || searching.expired();
  s.search.watch(options_.deadline, {});
}

Trial LocalSearch::try_point(Values x, Values y, Values w, Offer how) const {
  const numeric::DefaultEnvironment environment;
  numeric::require(x.size() == problem_.n() && (y.empty() || y.size() == problem_.m()) &&
                       (w.empty() || w.size() == problem_.q()),
                   "an offered point has the problem's sizes");
  const State& s = state();
  const SmoothForm& form = s.landscape->form;
  const Vector multipliers = form.lift_multipliers(w);
  Trial trial;
  auto found = std::make_shared<Pool>();
  trial.work = s.search.try_point(s.landscape->point_at(x, y, w), multipliers,
                                  y.empty() ? std::max(how, Offer::reply) : how, *found);
  trial.best = best_in(*found, form, problem_.n());
  trial.found = std::move(found);
  return trial;
}

bool LocalSearch::record(const Trial& trial) {
  if (!trial.found) return false;
  State& s = state();
  const double before = s.search.pool().best_value();
  s.search.record(*trial.found);
  const double after = s.search.pool().best_value();
  const bool fell = after + value_tolerance(after) < before;
  if (fell) s.result.reset();
  return fell;
}

std::optional<Candidate> LocalSearch::best() const {
  const State& s = state();
  return best_in(s.search.pool(), s.landscape->form, problem_.n());
}

std::vector<Vector> LocalSearch::replies(Values x, Values y, bool thorough) const {
  const numeric::DefaultEnvironment environment;
  const State& s = state();
  return s.search.replies(s.landscape->point_at(x, y), thorough ? Effort::thorough : Effort::quick);
}

bool LocalSearch::follower_seems_convex() const { return state().landscape->convex; }

bool LocalSearch::seems_unbounded() const {
  return state().search.pool().obstacles.unbounded_leader;
}

std::optional<Candidate> LocalSearch::prove_best(const numeric::Deadline& deadline,
                                                 bool feasibility_only) const {
  std::optional<Candidate> point = best();
  if (!point) return std::nullopt;
  CertifyOptions certify = options_.certify;
  certify.deadline = deadline;
  certify.replies = make_reply_finder(state().landscape, options_.seed, deadline);
  certify.feasibility_only = feasibility_only;
  model::Point start = exact(point->x, point->y);
  start.multipliers.assign(point->multipliers.begin(), point->multipliers.end());
  Certified certified = certify_solution(problem_, start, certify);
  const std::optional<numeric::Real>& value = certified.findings.objective;
  if (status_of(certified, "bilevel_feasible") != verifier::Status::proved || !value)
    return std::nullopt;
  point->value = value->approximate();
  point->certified = std::move(certified);
  return point;
}

void LocalSearch::settle_best() {
  const numeric::DefaultEnvironment environment;
  state().search.conclude(options_.verify);
}

void LocalSearch::note_bounded() {
  if (state().search.forget_unbounded()) state().result.reset();
}

BilevelResult LocalSearch::finish(bool brief) {
  const numeric::DefaultEnvironment environment;
  State& s = state();
  if (s.result) return *s.result;
  BilevelResult result;
  settle_best();
  s.selection.fill(result, brief);
  result.iterations = s.sweep.iterations;
  result.sweep = s.sweep.runs;
  result.sweep.resize(s.sweep.from_model_start);

  const Obstacles& obstacles = s.search.pool().obstacles;
  if (s.cut_short || options_.deadline.expired()) {
    result.status = BilevelStatus::time_limit;
    if (!result.solution) result.diagnosis = "time ran out before a feasible point was found";
  } else if (obstacles.unbounded_leader) {
    result.status = BilevelStatus::unbounded;
    result.diagnosis =
        "the leader's objective improves without bound along feasible points, so there seems to "
        "be no best one; a bound on a variable may be missing";
  } else if (result.solution) {
    result.status = BilevelStatus::converged;
  } else {
    result.diagnosis = diagnose(*s.landscape, obstacles);
    const auto is_undefined = [](const SweepRun& run) {
      return run.zero.status == ZeroStatus::undefined_start;
    };
    if (!result.sweep.empty() && std::ranges::all_of(result.sweep, is_undefined)) {
      result.diagnosis += " (" + result.sweep[0].zero.message + ")";
    }
  }
  s.result = result;
  return result;
}

}  // namespace bicert::solver
