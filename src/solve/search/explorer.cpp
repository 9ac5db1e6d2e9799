// The moves that turn a start into a feasible point, and that check one.
#include "solve/search/explorer.hpp"
#include "solve/nlp/tolerances.hpp"

#include <numeric>
#include <tuple>

namespace bicert::solver::search {
namespace {

/// A reply that moves more than this many times as far as its x was snapped is another one.
constexpr double max_sensitivity = 10;

/// A reply that moves this far after a small change of x is another reply.
constexpr double jump = 10 * vicinity;
/// Each variable that is probed costs two solves of the follower's problem.
constexpr std::size_t max_cliff_variables = 20, max_probed_variables = 8;

/// The fraction with the smallest denominator within `reach` of the value, or the value itself.
double nearby_fraction(double value, double reach, int max_denominator) {
  for (int denominator = 1; denominator <= max_denominator; ++denominator) {
    const double fraction = std::round(value * denominator) / denominator + 0.0;
    if (std::abs(fraction - value) <= reach) return fraction;
  }
  return value;
}

}  // namespace

Explorer::Explorer(const KktModel& compiled)
    : model_(compiled), follower_(compiled), pieces_(compiled) {}

std::optional<PoolEntry> Explorer::assess(Reply reply, Task& task) {
  Obstacles& obstacles = task.found.obstacles;
  const LeaderView leader = follower_.leader_at(reply);
  ++obstacles.replies;
  if (model_.problem.uses_duals && reply.lacks_multipliers) ++obstacles.without_multipliers;
  for (const std::size_t i : leader.broken) ++obstacles.broken[i];
  if (leader.is_defined()) {
    return PoolEntry{std::move(reply), leader.value, leader.violation, task.origin};
  }
  ++obstacles.undefined_leader;
  return {};
}

Replies Explorer::ask_follower(Vector point, std::span<const Vector> hints, Effort effort,
                               Task& task) {
  model_.round_integers(point);
  Replies replies = follower_.replies(point, hints, effort, task.random, task.budget);
  if (task.budget.spent()) return {};  // the multistart was cut short, and shows nothing
  Obstacles& obstacles = task.found.obstacles;
  ++obstacles.tried;
  if (replies.unbounded) {
    ++obstacles.unbounded_follower;
  } else if (replies.found.empty()) {
    ++(replies.undefined ? obstacles.undefined_follower : obstacles.empty_follower);
  }
  return replies;
}

/// The follower is indifferent among tied replies, so the leader may pick: each is a candidate.
std::vector<PoolEntry> Explorer::best_replies(const Replies& replies, Task& task) {
  std::vector<PoolEntry> tied;
  for (const Reply& reply : replies.found) {
    if (!replies.admit(reply.value)) break;
    if (auto candidate = assess(reply, task)) tied.push_back(std::move(*candidate));
  }
  std::ranges::stable_sort(tied, {},
                           [](const PoolEntry& c) { return std::pair(c.violation, c.value); });
  return tied;
}

void Explorer::offer_best_replies(const Replies& replies, Task& task) {
  std::vector<PoolEntry> tied = best_replies(replies, task);
  for (std::size_t k = 0; k < tied.size() && k < 2; ++k) task.found.add(std::move(tied[k]));
}

void Explorer::reply_at(Vector point, Task& task) {
  for (std::size_t i = 0; i < model_.n; ++i) point[i] = model_.bounds.nearest(i, point[i]);
  offer_best_replies(ask_follower(point, {}, Effort::quick, task), task);
}

void Explorer::accept(Vector point, Vector multipliers, Task& task) {
  Reply reply = follower_.as_reply(std::move(point), std::move(multipliers), task.budget);
  if (std::optional<PoolEntry> candidate = assess(std::move(reply), task)) {
    if (candidate->violation <= resolution) candidate->violation = 0;
    task.found.add(std::move(*candidate));
  }
}

void Explorer::take_smoothed(const Reply& reply, Task& task) {
  std::optional<PoolEntry> candidate = assess(reply, task);
  if (!candidate) return;
  if (!candidate->feasible() || !model_.is_large()) return descend_from(reply, task);
  candidate->confirmed = true;
  task.found.add(std::move(*candidate));
}

void Explorer::break_ties(const Reply& reply, Task& task) {
  const KktModel& l = model_;
  if (!l.convex) return;  // its multistart has listed the tied replies
  Piece piece = Piece::of(reply);
  for (std::size_t j = 0; j < l.q && l.problem.uses_duals; ++j) {
    if (reply.active[j]) piece.sides[j] = Side::active;
  }
  piece.held.emplace(l.form.written_n());
  std::iota(piece.held->begin(), piece.held->end(), 0);
  if (!has_point(pieces_.walk(piece, {}, task.budget))) return;
  const Reply tied = reply_on(piece);
  if (tied.value <= reply.value + tolerance_ratio * reply.tolerance) {
    task.found.add({tied, piece.value, 0, task.origin});
  }
}

void Explorer::settle(Vector point, bool minimize, Task& task) {
  const Vector start = point;
  const Ending ending = pieces_.relax(point, minimize, task.budget);
  if (ending == Ending::unbounded) point = start;
  if (has_point(ending)) task.found.obstacles.rows_hold_somewhere = true;
  offer_best_replies(ask_follower(point, {}, Effort::quick, task), task);
}

/// Whether a small move of x opens a far better reply, one that g all but allows already. F then
/// has an infimum that is not attained, and a point this close to it is feasible only on paper.
bool Explorer::is_on_a_cliff(const PoolEntry& candidate, Task& task) {
  const std::size_t n = model_.n;
  if (!model_.moving_set || !model_.curved_set || n > max_cliff_variables) return false;
  for (std::size_t k = 0; k < 2 * n; ++k) {
    if (model_.is_integer(k / 2)) continue;
    Vector point = candidate.point();
    double& x = point[k / 2];
    x = model_.bounds.nearest(k / 2,
                              x + (k % 2 == 0 ? vicinity : -vicinity) * std::max(1.0, std::abs(x)));
    if (point == candidate.point()) continue;
    const Replies replies = ask_follower(point, {}, Effort::quick, task);
    if (replies.found.empty()) continue;
    Vector rival = replies.found[0].point;
    rival[k / 2] = candidate.point()[k / 2];
    const auto [value, violation] = follower_.value_and_violation(rival);
    if (violation <= 2 * vicinity * vicinity && distance(rival, candidate.point()) > jump &&
        value < candidate.reply.value - replies.found[0].tolerance * vicinity / accuracy) {
      return true;
    }
  }
  return false;
}

bool Explorer::confirm(const PoolEntry& candidate, std::span<const Vector> hints, Task& task) {
  const Replies replies = ask_follower(candidate.point(), hints, Effort::thorough, task);
  if (replies.admit(candidate.reply)) return !is_on_a_cliff(candidate, task);
  offer_best_replies(replies, task);
  if (!replies.found.empty()) descend(Piece::of(candidate.reply), {replies.found[0]}, task);
  return false;
}

bool Explorer::withstands_probes(const PoolEntry& candidate, Task& task) {
  const Effort effort = model_.convex ? Effort::quick : Effort::thorough;
  if (!ask_follower(candidate.point(), {}, effort, task).admit(candidate.reply)) return false;
  for (std::size_t k = 0; k < 2 * std::min<std::size_t>(model_.n, max_probed_variables); ++k) {
    if (model_.is_integer(k / 2)) continue;
    Vector point = candidate.point();
    point[k / 2] += (k % 2 == 0 ? nudge : -nudge) * std::max(1.0, std::abs(point[k / 2]));
    const std::optional<Reply> reply = follower_.local_reply(point, task.budget);
    if (!reply || distance(reply->point, point) > jump) continue;
    const std::optional<PoolEntry> near = assess(*reply, task);
    if (near && near->feasible() && near->value < candidate.value - value_tolerance(near->value) &&
        ask_follower(near->point(), {}, Effort::quick, task).admit(near->reply.value)) {
      return false;
    }
  }
  return !task.budget.spent();
}

std::optional<PoolEntry> Explorer::snap(const PoolEntry& candidate, double reach, int denominator,
                                        Task& task) {
  const auto round = [&](Vector point) {
    for (double& value : point) value = nearby_fraction(value, reach, denominator);
    return point;
  };
  Reply reply = candidate.reply;
  reply.point = round(reply.point);
  if (reply.point == candidate.point()) return {};
  const Replies replies = ask_follower(reply.point, {}, Effort::quick, task);
  if (task.budget.spent()) return {};
  const auto [value, violation] = follower_.value_and_violation(reply.point);
  reply.value = value;
  if (!(violation <= rounding && replies.admit(value))) {
    if (replies.found.empty() ||
        distance(replies.found[0].point, reply.point) > max_sensitivity * reach) {
      return {};
    }
    reply = replies.found[0];
  }
  std::optional<PoolEntry> snapped = assess(std::move(reply), task);
  if (!snapped || !snapped->feasible()) return {};
  snapped->local = candidate.local;
  return snapped;
}

}  // namespace bicert::solver::search
