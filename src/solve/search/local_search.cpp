#include "solve/search/local_search.hpp"

#include "numeric/environment.hpp"
#include "numeric/invariant.hpp"
#include "numeric/time_guard.hpp"
#include "solve/follower/local/reply_finder.hpp"
#include "solve/search/search_state.hpp"

namespace bicert::solver {

using namespace search;

namespace {

/// Under a time limit the Newton runs, which only give starts, get this share of the search's time.
constexpr double sweep_share = 0.3;

std::optional<CertifyOptions> proof_options(const std::shared_ptr<const KktModel>& compiled,
                                            const BilevelOptions& options) {
  if (!options.verify) return {};
  CertifyOptions certify = options.certify;
  certify.deadline = options.deadline;
  certify.replies = make_reply_finder(compiled, options.seed, options.deadline);
  return certify;
}

}  // namespace

LocalSearch::State::State(const model::Problem& problem, const BilevelOptions& options)
    : compiled(std::make_shared<const KktModel>(problem, options.deadline)),
      search(*compiled, options.seed, options.deadline),
      sweep(problem, options),
      selection(problem, *compiled, search, sweep, proof_options(compiled, options),
                options.deadline) {}

Candidate LocalSearch::State::candidate_at(const Reply& reply, double value) const {
  const SmoothForm& form = compiled->form;
  const Vector point = form.drop(reply.point);
  const auto y = point.begin() + static_cast<std::ptrdiff_t>(form.written_n());
  return {{point.begin(), y},
          {y, point.end()},
          form.drop_multipliers(reply.multipliers),
          value,
          reply.value};
}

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
  s->search.try_point(s->compiled->point_at(offered_->x, offered_->y, offered_->multipliers),
                      s->compiled->form.lift_multipliers(offered_->multipliers), Offer::as_it_is,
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
  if (s.compiled->suits_smoothing() && s.search.follow_smoothed_reply(breadth) &&
      s.compiled->is_large()) {
    s.cut_short = searching.expired();
    return s.search.watch(options_.deadline, {});
  }
  s.search.begin();

  const numeric::Deadline sweeping = searching.share(sweep_share);
  s.sweep.run(*s.compiled, sweeping);
  s.cut_short = sweeping.expired();
  std::vector<Vector> zeros;
  for (const SweepRun& run : s.sweep.runs) {
    zeros.push_back(run.zero.point ? s.compiled->form.lift(rounded(*run.zero.point)) : Vector());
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
  const SmoothForm& form = s.compiled->form;
  const Vector multipliers = form.lift_multipliers(w);
  Trial trial;
  auto found = std::make_shared<Pool>();
  trial.work = s.search.try_point(s.compiled->point_at(x, y, w), multipliers,
                                  y.empty() ? std::max(how, Offer::reply) : how, *found);
  if (const PoolEntry* best = found->best()) trial.best = s.candidate_at(best->reply, best->value);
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
                                   state_->compiled->point_at(trial.best->x, trial.best->y)))) {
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
  const PoolEntry* best = state_->search.pool().best();
  return best != nullptr ? std::optional(state_->candidate_at(best->reply, best->value))
                         : std::nullopt;
}

std::vector<Vector> LocalSearch::replies(Values x, Values y, bool thorough) const {
  const numeric::DefaultEnvironment environment;
  if (state() == nullptr) return {};
  const State& s = *state_;
  return s.search.replies(s.compiled->point_at(x, y), thorough ? Effort::thorough : Effort::quick);
}

bool LocalSearch::follower_seems_convex() const {
  return state() == nullptr || state_->compiled->convex;
}

bool LocalSearch::seems_unbounded() const {
  return is_compiled_ && state_->search.pool().obstacles.unbounded_leader;
}

void LocalSearch::settle_best() {
  const numeric::DefaultEnvironment environment;
  if (!options_.deadline.expired() && merged_state() != nullptr)
    state_->search.conclude(options_.verify);
}

void LocalSearch::note_bounded() {
  if (is_compiled_ && state_->search.forget_unbounded()) result_.reset();
}

}  // namespace bicert::solver
