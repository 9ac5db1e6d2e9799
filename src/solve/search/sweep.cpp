#include "solve/search/sweep.hpp"

#include "numeric/time_guard.hpp"
#include "solve/nlp/tolerances.hpp"
#include "solve/search/parallel.hpp"

namespace bicert::solver::search {
namespace {

using numeric::Rational;

/// Past this many variables and rows, one run costs more than many descents.
constexpr std::size_t large_size = 2000;
/// A run that converges at all mostly does so within these, from afar and from next to its zero.
constexpr int sweep_iterations = 80, nearby_iterations = 30;
/// The paper's values. A large model gets three of them and no random start.
constexpr std::array<double, 9> all_lambdas = {0.5, 1, 2, 4, 8, 16, 32, 64, 128};
constexpr std::array<double, 3> few_lambdas = {1, 4, 16};
/// A small, a middling and a large one: for the random starts, and from next to a solution.
constexpr std::array<long, 3> random_lambdas = {1, 8, 64}, nearby_lambdas = {2, 16, 128};

bool converged(const SweepRun& run) { return run.zero.status == ZeroStatus::converged; }

void unmerge(std::vector<Rational>& multipliers, const model::MergedRows& rows, std::size_t count) {
  multipliers = unmerged(multipliers, rows, count, std::identity());
}

}  // namespace

Vector rounded(const model::Point& point) {
  Vector values;
  for (const auto* block : {&point.x, &point.y}) {
    for (const Rational& value : *block) values.push_back(numeric::to_double(value));
  }
  return values;
}

model::Point exact(std::span<const double> x, std::span<const double> y) {
  return {{x.begin(), x.end()}, {y.begin(), y.end()}, {}};
}

Sweep::Sweep(const model::Problem& problem, const BilevelOptions& options)
    : problem_(problem), options_(options.newton) {
  // Many short runs make better starts than a few persistent ones.
  options_.seed = options.seed;
  options_.start.reset();
  options_.trace = true;
  options_.continuation = false;
  options_.restarts = 0;
  options_.escalate = false;
  options_.iteration_limit = sweep_iterations;
}

void Sweep::compile() {
  leader_rows_ = model::merge_rows(problem_.graph, problem_.leader.rows);
  follower_rows_ = model::merge_rows(problem_.graph, problem_.g());
  if (leader_rows_.rows.size() < problem_.p() || follower_rows_.rows.size() < problem_.q()) {
    merged_ = problem_;
    merged_->leader.rows = leader_rows_.rows;
    merged_->follower().rows = follower_rows_.rows;
  }
  system_.emplace(merged_ ? *merged_ : problem_);
}

SweepRun Sweep::run_one(const Rational& lambda, const ZeroOptions& options) const {
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): the callers build it first
  SweepRun run{lambda, find_zero(*system_, lambda, options), {}};
  if (merged_ && run.zero.point && run.zero.point->zero) {
    model::Multipliers& multipliers = *run.zero.point->zero;
    unmerge(multipliers.u, leader_rows_, problem_.p());
    unmerge(multipliers.v, follower_rows_, problem_.q());
    unmerge(multipliers.w, follower_rows_, problem_.q());
  }
  return run;
}

void Sweep::run(const KktModel& compiled, const numeric::Deadline& deadline) {
  if (deadline.expired() || problem_.uses_duals || problem_.has_integers()) return;
  if (!numeric::TimeGuard::run(deadline, [&] { compile(); })) return;
  const std::size_t n = problem_.n();
  const bool large = n + problem_.m() + problem_.p() + problem_.q() > large_size;
  std::vector<Rational> lambdas;
  for (const double lambda : large ? std::span<const double>(few_lambdas) : all_lambdas)
    lambdas.emplace_back(lambda);
  from_model_start = lambdas.size();
  Random random = Random(options_.seed).fork(~std::uint64_t{0});
  const std::vector<Vector> starts =
      sample(compiled.bounds, compiled.start, large ? 0 : random_lambdas.size(), random);

  runs.resize(lambdas.size() + starts.size());
  in_parallel(runs.size(), [&](std::size_t k) {
    ZeroOptions options = options_;
    options.deadline = deadline;
    if (k >= lambdas.size()) {
      const Vector start = compiled.form.drop(starts[k - lambdas.size()]);
      options.start = exact(std::span(start).first(n), std::span(start).subspan(n));
    }
    runs[k] = run_one(
        k < lambdas.size() ? lambdas[k] : Rational(random_lambdas[k - lambdas.size()]), options);
  });
  if (!large && std::ranges::none_of(runs, converged)) {
    ZeroOptions persistent = options_;
    persistent.deadline = deadline;
    persistent.continuation = true;
    persistent.restarts = ZeroOptions().restarts;
    iterations += runs[1].zero.iterations;
    runs[1] = run_one(lambdas[1], persistent);
  }
  for (const SweepRun& run : runs) iterations += run.zero.iterations;
}

std::optional<SweepRun> Sweep::zero_at(const Vector& point, const numeric::Deadline& deadline) {
  const auto is_there = [&](const SweepRun& run) {
    return converged(run) && run.zero.point && distance(rounded(*run.zero.point), point) <= nudge;
  };
  if (const auto run = std::ranges::find_if(runs, is_there); run != runs.end()) return *run;
  if (!system_ || point.size() > large_size) return {};
  ZeroOptions options = options_;
  options.deadline = deadline;
  options.iteration_limit = nearby_iterations;
  options.start =
      exact(std::span(point).first(problem_.n()), std::span(point).subspan(problem_.n()));
  for (const long lambda : nearby_lambdas) {
    SweepRun run = run_one(lambda, options);
    iterations += run.zero.iterations;
    if (is_there(run)) return run;
  }
  return {};
}

std::optional<SweepRun> Sweep::origin_of(const Vector& point,
                                         std::optional<std::size_t> number) const {
  if (number && converged(runs[*number])) return runs[*number];
  const SweepRun* nearest = nullptr;
  double least = INFINITY;
  for (const SweepRun& run : runs) {
    if (!converged(run) || !run.zero.point) continue;
    const double away = distance(rounded(*run.zero.point), point);
    if (away < least) nearest = &run;
    least = std::min(least, away);
  }
  return nearest != nullptr ? std::optional(*nearest) : std::nullopt;
}

}  // namespace bicert::solver::search
