#include "solve/follower/local/multistart.hpp"
#include "solve/nlp/tolerances.hpp"

#include <tuple>

namespace bicert::solver::search {

Follower::Follower(const FollowerModel& compiled)
    : model_(compiled),
      solver_(compiled.follower),
      values_(compiled.follower.values),
      leader_(compiled.leader_values) {}

LeaderView Follower::leader_at(Reply& reply) {
  model_.form.redefine_leader(reply.point, reply.multipliers);
  Vector at = reply.point;
  if (model_.problem.uses_duals)
    at.insert(at.end(), reply.multipliers.begin(), reply.multipliers.end());
  leader_.run(at.data());
  LeaderView view{leader_[0]};
  for (std::size_t i = 0; i < model_.p; ++i) {
    const double value = leader_[i + 1];
    const double excess = model_.problem.leader.rows[i].equality ? std::abs(value) : value;
    if (excess <= accuracy) continue;
    view.violation += excess;
    view.broken.push_back(i);
  }
  return view;
}

std::vector<Vector> Follower::ranked_replies(const Vector& point, Effort effort, Random& random,
                                             Budget& budget) {
  const Replies all = replies(point, {}, effort, random, budget);
  std::vector<std::tuple<double, double, double, Vector>> ranking;
  for (Reply reply : all.found) {
    LeaderView leader = leader_at(reply);
    if (!leader.is_defined()) leader = {0, INFINITY};
    Vector z = model_.form.drop(reply.point);
    z.erase(z.begin(), z.begin() + static_cast<std::ptrdiff_t>(model_.form.written_n()));
    ranking.emplace_back(all.admit(reply.value) ? all.found[0].value : reply.value,
                         leader.violation, leader.value, std::move(z));
  }
  std::ranges::sort(ranking);
  std::vector<Vector> result;
  result.reserve(ranking.size());
  for (auto& entry : ranking) result.push_back(std::move(std::get<Vector>(entry)));
  return result;
}

std::pair<double, double> Follower::value_and_violation(const Vector& point) {
  if (!model_.follower.usable) return {NAN, NAN};
  values_.run(point.data());
  double violation = 0;
  for (std::size_t j = 0; j < model_.q; ++j) {
    const double value = values_[j + 1];
    if (model_.follower_senses[j] == Sense::zero || !(value <= 0)) violation += std::abs(value);
  }
  return {values_[0], violation};
}

std::optional<Reply> Follower::local_reply(Vector point, Budget& budget) {
  ending_ = solver_.minimize(point, model_.follower_senses, budget);
  if (!has_point(ending_) || (ending_ != Ending::minimum && budget.spent())) return {};
  Reply reply{std::move(point), Vector(model_.q), std::vector<bool>(model_.q), solver_.objective()};
  double uncertainty = accuracy;  // of y, relative to its size
  for (std::size_t j = 0; j < model_.q; ++j) {
    reply.multipliers[j] = std::isfinite(solver_.multiplier(j)) ? solver_.multiplier(j) : 0;
    const double slope = solver_.row_slope(j);
    reply.active[j] = slope > 0 && solver_.row(j) >= -tolerance * slope;
    if (slope > 0 && solver_.row(j) > 0) uncertainty += std::min(4 * solver_.row(j) / slope, nudge);
    reply.lacks_multipliers =
        reply.lacks_multipliers ||
        (model_.curved_set &&
         std::abs(reply.multipliers[j]) * std::max(1.0, slope) >
             std::max(solver_.objective_slope(), model_.follower_unit) / vicinity);
  }
  reply.tolerance = accuracy * model_.follower_unit + uncertainty * solver_.objective_slope() +
                    rounding * std::abs(reply.value);
  return reply;
}

Reply Follower::as_reply(Vector point, Vector multipliers, Budget& budget) {
  if (multipliers.empty()) {
    const std::optional<Reply> solved = local_reply(point, budget);
    multipliers = solved ? solved->multipliers : Vector(model_.q);
  }
  Reply reply{std::move(point), std::move(multipliers), {}};
  reply.value = value_and_violation(reply.point).first;
  for (std::size_t j = 0; j < model_.q; ++j) {
    // Of a row and its multiplier, the smaller is the one that is meant to be zero.
    reply.active.push_back(!model_.follower.usable || model_.follower_senses[j] == Sense::zero ||
                           -values_[j + 1] <= std::max(reply.multipliers[j], tolerance));
  }
  return reply;
}

/// Samples y, and picks good samples that lie apart. Some are picked blindly, because a sample's
/// value says little when the feasible set is thin.
std::vector<Vector> Follower::promising_starts(const Vector& point, Effort effort, Random& random,
                                               Budget& budget) {
  const std::size_t n = model_.n;
  const std::size_t m = model_.m;
  const bool thorough = effort == Effort::thorough;
  // Samples are cheap beside local solves, but not in a large model. A thorough search takes
  // several times as many of both.
  constexpr std::size_t samples_per_variable = 16, max_samples = 128, max_sampled_entries = 200'000;
  constexpr std::size_t max_starts = 4, more_samples = 8, more_starts = 4, shortlist = 24;
  constexpr std::size_t work_per_draw = 100;
  const std::size_t count = std::min(
      (thorough ? more_samples : 1) * std::min(samples_per_variable * (m + 1), max_samples),
      more_samples + max_sampled_entries / (m + 1));
  const Box& bounds = model_.bounds;
  const Box box{{bounds.lower.data() + n, bounds.lower.data() + n + m},
                {bounds.upper.data() + n, bounds.upper.data() + n + m}};
  std::vector<Vector> samples = sample(box, std::span(point).subspan(n), count, random);

  std::vector<std::tuple<double, double, std::size_t>> ranking;
  Vector trial = point;
  for (std::size_t k = 0; k < count; ++k) {
    std::ranges::copy(samples[k], trial.data() + n);
    const auto [value, violation] = value_and_violation(trial);
    if (std::isfinite(value + violation)) ranking.emplace_back(violation, value, k);
  }
  budget.left -= static_cast<double>(count * (values_.slots().size() + work_per_draw * m));

  const std::size_t wanted = (thorough ? more_starts : 1) * std::min(1 + m, max_starts);
  std::vector<Vector> starts;
  for (std::size_t k = 0; k < ranking.size() && k < wanted / 2; ++k) {
    starts.push_back(samples[std::get<2>(ranking[k])]);
  }
  std::ranges::sort(ranking);
  std::vector<Vector> best;
  for (std::size_t k = 0; k < ranking.size() && k < (thorough ? max_samples : shortlist); ++k) {
    best.push_back(std::move(samples[std::get<2>(ranking[k])]));
  }
  for (const std::size_t k : most_isolated(best, wanted)) starts.push_back(std::move(best[k]));
  for (Vector& start : starts) start.insert(start.begin(), point.data(), point.data() + n);
  return starts;
}

Replies Follower::replies(const Vector& point, std::span<const Vector> hints, Effort effort,
                          Random& random, Budget& budget) {
  Replies result;
  result.undefined = true;
  const auto try_start = [&](Vector start) {
    if (result.unbounded || budget.spent()) return;
    std::copy_n(point.begin(), model_.n, start.begin());
    std::optional<Reply> reply = local_reply(std::move(start), budget);
    result.unbounded = ending_ == Ending::unbounded;
    result.undefined = result.undefined && ending_ == Ending::undefined;
    if (!reply) return;
    for (Reply& known : result.found) {
      if (distance(known.point, reply->point) > nudge) continue;
      if (reply->value < known.value - known.tolerance) known = std::move(*reply);
      return;
    }
    result.found.push_back(std::move(*reply));
  };

  try_start(point);
  // One local solve settles a convex follower; only a small one is worth a second opinion.
  constexpr std::size_t small_follower = 20;
  const bool settled = model_.convex && (ending_ == Ending::minimum || result.unbounded ||
                                         ending_ == Ending::infeasible);
  if (!settled || (effort == Effort::thorough && model_.m <= small_follower)) {
    for (const Vector& hint : hints) try_start(hint);
    const Effort sampling = settled ? Effort::quick : effort;
    for (Vector& start : promising_starts(point, sampling, random, budget)) {
      try_start(std::move(start));
    }
  }
  if (result.unbounded) result.found.clear();
  std::ranges::stable_sort(result.found, {}, &Reply::value);
  return result;
}

}  // namespace bicert::solver::search
