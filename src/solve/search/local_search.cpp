#include "solve/search/local_search.hpp"

#include "numeric/environment.hpp"
#include "numeric/invariant.hpp"
#include "numeric/time_guard.hpp"
#include "solve/diagnose/ray.hpp"
#include "solve/follower/local/reply_finder.hpp"
#include "solve/refine/exact_solution.hpp"
#include "solve/refine/outcome.hpp"
#include "solve/search/diagnosis.hpp"
#include "solve/search/selection.hpp"

namespace bicert::solver {

using namespace search;

namespace {

/// Under a time limit the Newton runs, which only give starts, get this share of the search's time.
constexpr double sweep_share = 0.3;
/// Up to this many variables a descent and its checks take a millisecond.
constexpr std::size_t max_always_searched = 24;
constexpr const char* no_time = "the time limit was reached before a feasible point was found";

std::optional<CertifyOptions> proof_options(const std::shared_ptr<const Landscape>& landscape,
                                            const BilevelOptions& options) {
  if (!options.verify) return {};
  CertifyOptions certify = options.certify;
  certify.deadline = options.deadline;
  certify.replies = make_reply_finder(landscape, options.seed, options.deadline);
  return certify;
}

Candidate candidate_at(const Reply& reply, double value, const SmoothForm& form, std::size_t n) {
  const Vector point = form.drop(reply.point);
  const auto y = point.begin() + static_cast<std::ptrdiff_t>(n);
  return {{point.begin(), y},
          {y, point.end()},
          form.drop_multipliers(reply.multipliers),
          value,
          reply.value};
}

std::optional<Candidate> best_in(const Pool& pool, const SmoothForm& form, std::size_t n) {
  const PoolEntry* best = pool.best();
  return best != nullptr ? std::optional(candidate_at(best->reply, best->value, form, n))
                         : std::nullopt;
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
};

LocalSearch::LocalSearch(const model::Problem& problem, BilevelOptions options)
    : problem_(problem), options_(std::move(options)) {}

LocalSearch::~LocalSearch() = default;

LocalSearch::State* LocalSearch::state() const {
  std::call_once(compiled_, [&] {
    is_compiled_ = numeric::TimeGuard::run(
        options_.deadline, [&] { state_ = std::make_unique<State>(problem_, options_); });
  });
  return state_.get();
}

LocalSearch::State* LocalSearch::merged_state() {
  State* s = state();
  if (s == nullptr || !offered_ || options_.deadline.expired()) return s;
  Pool found;
  s->search.try_point(s->landscape->point_at(offered_->x, offered_->y, offered_->multipliers),
                      s->landscape->form.lift_multipliers(offered_->multipliers), Offer::as_it_is,
                      found);
  s->search.record(std::move(found));
  offered_.reset();
  return s;
}

Trial LocalSearch::take_as_it_is(Values x, Values y, Values w) const {
  std::call_once(taped_, [&] {
    std::vector<model::Expr> outputs = functions_of(problem_.leader);
    outputs.push_back(problem_.f());
    functions_ = model::Tape(problem_.graph, outputs);
  });
  Candidate point{{x.begin(), x.end()}, {y.begin(), y.end()}, {w.begin(), w.end()}};
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (problem_.leader.variables[i].integer) point.x[i] = std::round(x[i]) + 0.0;
  }
  Vector at = point.x;
  for (const Values block : {y, w}) at.insert(at.end(), block.begin(), block.end());
  model::Evaluator<double> values(functions_);
  values.run(at.data());
  point.value = values[0];
  point.follower_value = values[problem_.p() + 1];
  Trial trial{{}, static_cast<double>(values.slots().size()), nullptr};
  double size = 1;
  for (const double entry : std::span(at).first(x.size() + y.size()))
    size = std::max(size, std::abs(entry));
  for (std::size_t i = 0; i < problem_.p(); ++i) {
    const double excess =
        problem_.leader.rows[i].equality ? std::abs(values[i + 1]) : values[i + 1];
    if (!(excess <= std::max(resolution, accuracy * size))) return trial;
  }
  if (std::isfinite(point.value)) trial.best = std::move(point);
  return trial;
}

void LocalSearch::run(Breadth breadth, double share, const std::function<void(double)>& on_better) {
  const numeric::DefaultEnvironment environment;
  const numeric::Deadline searching = options_.deadline.share(share);
  if (options_.deadline.expired() || merged_state() == nullptr) return;
  State& s = *state_;
  result_.reset();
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
  if (how == Offer::as_it_is && y.size() == problem_.m() && w.size() == problem_.q())
    return take_as_it_is(x, y, w);
  if (state() == nullptr) return {};
  const State& s = *state_;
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
  const auto best_value = [&] {
    return std::min<double>(offered_ ? offered_->value : INFINITY,
                            is_compiled_ ? state_->search.pool().best_value() : INFINITY);
  };
  const double before = best_value();
  if (trial.found) {
    state_->search.record(*trial.found);
  } else if (trial.best && trial.best->value < before &&
             !(is_compiled_ && state_->search.was_rejected(
                                   state_->landscape->point_at(trial.best->x, trial.best->y)))) {
    offered_ = trial.best;
  }
  const double after = best_value();
  const bool fell = after + value_tolerance(after) < before;
  if (fell) result_.reset();
  return fell;
}

std::optional<Candidate> LocalSearch::best() const {
  if (!is_compiled_ || (offered_ && offered_->value < state_->search.pool().best_value()))
    return offered_;
  return best_in(state_->search.pool(), state_->landscape->form, problem_.n());
}

std::vector<Vector> LocalSearch::replies(Values x, Values y, bool thorough) const {
  const numeric::DefaultEnvironment environment;
  if (state() == nullptr) return {};
  const State& s = *state_;
  return s.search.replies(s.landscape->point_at(x, y), thorough ? Effort::thorough : Effort::quick);
}

bool LocalSearch::follower_seems_convex() const {
  return state() == nullptr || state_->landscape->convex;
}

bool LocalSearch::seems_unbounded() const {
  return is_compiled_ && state_->search.pool().obstacles.unbounded_leader;
}

std::optional<Candidate> LocalSearch::prove(Candidate point, const numeric::Deadline& deadline,
                                            bool brief, bool feasibility_only) const {
  if (!has_time_to_certify(problem_, deadline)) return std::nullopt;
  CertifyOptions certify = options_.certify;
  certify.deadline = deadline;
  certify.replies = [&](const Vector& x, const Vector& y) {
    if (state() == nullptr) return std::vector<Vector>();
    return make_reply_finder(state_->landscape, options_.seed, deadline)(x, y);
  };
  certify.brief = brief;
  certify.feasibility_only = feasibility_only;
  std::optional<Certified> exact_point = certify_in_time(problem_, as_rationals(point), certify);
  if (!exact_point) return std::nullopt;
  Certified& certified = *exact_point;
  if (status_of(certified, "bilevel_feasible") != verifier::Status::proved ||
      !certified.findings.objective) {
    return std::nullopt;
  }
  point.x = to_doubles(certified.point.x);
  point.y = to_doubles(certified.point.y);
  if (certified.point.multipliers.size() == problem_.q())
    point.multipliers = to_doubles(certified.point.multipliers);
  point.value = certified.findings.objective->approximate();
  point.certified = std::move(certified);
  return point;
}

std::optional<Candidate> LocalSearch::prove_best(const numeric::Deadline& deadline,
                                                 bool feasibility_only) const {
  std::optional<Candidate> point = best();
  return point ? prove(std::move(*point), deadline, false, feasibility_only) : std::nullopt;
}

void LocalSearch::settle_best() {
  const numeric::DefaultEnvironment environment;
  if (!options_.deadline.expired() && merged_state() != nullptr)
    state_->search.conclude(options_.verify);
}

void LocalSearch::note_bounded() {
  if (is_compiled_ && state_->search.forget_unbounded()) result_.reset();
}

BilevelResult LocalSearch::finish(bool brief) {
  const numeric::DefaultEnvironment environment;
  const auto merit_in = [](const BilevelResult& result) {
    return result.solution && result.solution->certified ? merit_of(*result.solution->certified)
                                                         : Merit::undecided;
  };
  if (result_ && (brief || !result_is_brief_ || merit_in(*result_) >= Merit::minimum ||
                  options_.deadline.expired()))
    return *result_;
  result_is_brief_ = brief;
  std::optional<BilevelResult> offered = finish_offered(brief);
  if (!offered && result_) offered = std::move(result_);
  if (offered && (brief || merit_in(*offered) >= Merit::minimum || options_.deadline.expired())) {
    return result_.emplace(std::move(*offered));
  }
  BilevelResult searched = finish_search(brief);
  if (offered && merit_in(searched) < Merit::feasible)
    searched.solution = std::move(offered->solution);
  return result_.emplace(std::move(searched));
}

/// The offered point as it is, if it is the best and is proved feasible. A small model's search,
/// once it is compiled, costs little and tells more: the other solutions, and the paper's verdicts.
std::optional<BilevelResult> LocalSearch::finish_offered(bool brief) {
  if (!options_.verify || seems_unbounded() ||
      (is_compiled_ && problem_.n() + problem_.m() <= max_always_searched))
    return std::nullopt;
  std::optional<Candidate> point = offered_ || brief ? best() : std::nullopt;
  if (!point) return std::nullopt;
  const double claimed = point->value;
  BilevelResult result;
  result.solution = prove(std::move(*point), options_.deadline, brief, false);
  if (!result.solution || is_misled(claimed, result.solution->value)) return std::nullopt;
  result.status = options_.deadline.expired() || (is_compiled_ && state_->cut_short)
                      ? BilevelStatus::time_limit
                      : BilevelStatus::converged;
  return result;
}

/// Returns whether `unbounded` is proved. The result's point then carries the ray.
bool LocalSearch::add_ray(const State& s, BilevelResult& result) const {
  for (const Reply& end : s.search.pool().obstacles.far_ends) {
    std::optional<ProvedRay> found = find_ray(
        problem_, candidate_at(end, 0, s.landscape->form, problem_.n()), options_.deadline);
    if (!found) continue;
    const auto block = [&](std::size_t first, std::size_t count) {
      const auto begin = found->ray.begin() + static_cast<std::ptrdiff_t>(first);
      return to_doubles({begin, begin + static_cast<std::ptrdiff_t>(count)});
    };
    if (!result.solution || !result.solution->certified || is_huge(result.solution->x)) {
      const std::size_t n = problem_.n();
      const Candidate start{block(0, n), block(n, problem_.m()),
                            block(n + problem_.m(), problem_.q())};
      if (auto proved = prove(start, options_.deadline, false, false))
        result.solution = std::move(proved);
    }
    if (!result.solution || !result.solution->certified) return false;
    result.solution->certified->witness.ray = std::move(found->ray);
    result.solution->certified->findings.verdicts["unbounded"] = std::move(found->verdict);
    return true;
  }
  return false;
}

BilevelResult LocalSearch::finish_search(bool brief) {
  BilevelResult result;
  if (((!is_compiled_ || offered_) && options_.deadline.expired()) || merged_state() == nullptr) {
    result.status = BilevelStatus::time_limit;
    result.solution = best();
    if (!result.solution) result.diagnosis = no_time;
    return result;
  }
  State& s = *state_;
  settle_best();
  s.selection.fill(result, brief);
  result.iterations = s.sweep.iterations;
  result.sweep = s.sweep.runs;
  result.sweep.resize(s.sweep.from_model_start);

  const Obstacles& obstacles = s.search.pool().obstacles;
  if (options_.verify && add_ray(s, result)) {
    result.status = BilevelStatus::unbounded;
    result.diagnosis =
        "the leader's objective improves without bound; a bound on a variable may be missing";
  } else if (s.cut_short || !has_time_to_certify(problem_, options_.deadline)) {
    result.status = BilevelStatus::time_limit;
    if (!result.solution) result.diagnosis = no_time;
  } else if (obstacles.unbounded_leader) {
    result.status = BilevelStatus::unbounded;
    result.diagnosis =
        "the leader's objective kept improving as far as the search followed it: it seems "
        "unbounded, or its optimum is very far out; a bound on a variable may be missing";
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
  return result;
}

}  // namespace bicert::solver
