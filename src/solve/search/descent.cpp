// The moves that lower F: along pieces with cuts, and across to the neighbouring pieces.
#include <utility>

#include "solve/nlp/tolerances.hpp"
#include "solve/search/explorer.hpp"
#include "solve/search/whole_numbers.hpp"

namespace bicert::solver::search {
namespace {

/// Rounds of cuts in one descent, and in one that has fallen behind the best point.
constexpr int max_cut_rounds = 30, rounds_when_behind = 2;

Piece abnormal_piece(Piece piece, std::size_t first_multiplier) {
  const std::span<double> multipliers = std::span(piece.unknowns).subspan(first_multiplier);
  double total = std::numeric_limits<double>::min();
  for (const double w : multipliers) total += std::abs(w);
  for (double& w : multipliers) w /= total;
  piece.abnormal = true;
  return piece;
}

}  // namespace

/// The KKT point of a piece, as a reply. Whether it is a best one is yet to be seen.
Reply Explorer::reply_on(const Piece& piece) {
  const double* y_end = piece.unknowns.data() + model_.n + model_.m;
  Reply reply{{piece.unknowns.data(), y_end}, {y_end, y_end + model_.q}, {}};
  for (const Side side : piece.sides) reply.active.push_back(side == Side::active);
  reply.value = follower_.value_and_violation(reply.point).first;
  return reply;
}

void Explorer::note_far_end(const Piece& piece, Task& task) {
  if (!model_.convex) return;
  Reply& end = task.found.obstacles.far_ends.emplace_back(reply_on(piece));
  for (std::size_t j = 0; j < model_.q; ++j) {
    if (end.active[j] && end.multipliers[j] == 0) end.multipliers[j] = rounding;
  }
}

/// When the follower's set moves with x, a cut is only a first-order model of the rival's value.
/// Moves the rivals to the x reached; returns whether a stale one was in the way.
bool Explorer::follow_rivals(std::vector<Reply>& rivals, const Reply& reached, Task& task) {
  const auto x_of = [&](const Reply& r) { return std::span(r.point).first(model_.n); };
  bool stale = false;
  for (Reply& rival : std::exchange(rivals, {})) {
    stale = stale || distance(x_of(rival), x_of(reached)) > tolerance;
    std::ranges::copy(x_of(reached), rival.point.begin());
    std::optional<Reply> moved = follower_.local_reply(rival.point, task.budget);
    if (moved && distance(moved->point, reached.point) > nudge)
      add_rival(rivals, std::move(*moved));
  }
  return stale;
}

void Explorer::add_rival(std::vector<Reply>& rivals, Reply rival) {
  if (!model_.moving_set) std::ranges::fill(rival.multipliers, 0.0);
  std::erase_if(rivals,
                [&](const Reply& r) { return distance(r.point, rival.point) <= resolution; });
  if (rivals.size() == KktModel::cut_slots) {
    // The rival that is now worst for the follower gives up its place.
    rivals.erase(std::ranges::max_element(rivals, {}, [&](const Reply& r) {
      Vector point = r.point;
      std::copy_n(rival.point.begin(), model_.n, point.begin());
      return follower_.value_and_violation(point).first;
    }));
  }
  rivals.push_back(std::move(rival));
}

void Explorer::descend(Piece piece, std::vector<Reply> rivals, Task& task) {
  const Piece start = piece;
  Vector previous;
  for (int round = 0; round < max_cut_rounds && !task.budget.spent(); ++round) {
    Ending ending = pieces_.walk(piece, rivals, task.budget);
    if (ending == Ending::infeasible && round > 0) {
      // The point that was cut off is a poor start if the cut is flat there.
      piece = start;
      ending = pieces_.walk(piece, rivals, task.budget);
    }
    if (!has_point(ending) && ending != Ending::unbounded) return;
    const Reply reached = reply_on(piece);
    if (ending == Ending::unbounded) note_far_end(piece, task);
    if (task.known.has_local_solution_at(reached.point, piece.value) ||
        task.found.has_local_solution_at(reached.point, piece.value)) {
      return;
    }
    if (model_.is_large() && has_point(ending)) {  // a KKT point of a convex follower is a reply
      return task.found.add(
          {reached, piece.value, 0, task.origin, ending == Ending::minimum, true, false, true});
    }
    const bool at_rest = !previous.empty() && distance(previous, reached.point) <= accuracy;
    previous = reached.point;
    const bool stale = model_.moving_set && follow_rivals(rivals, reached, task);
    std::vector<Vector> hints{reply_on(start).point};
    for (const Reply& rival : rivals) hints.push_back(rival.point);
    const Replies replies = ask_follower(reached.point, hints, Effort::quick, task);
    // A set that is a single point may escape the local solver.
    if (replies.found.empty() && !(piece.abnormal && model_.convex)) return;
    if (replies.unbounded || task.budget.spent()) return;

    const bool chosen = replies.admit(reached);
    if (ending == Ending::unbounded) {
      // Multipliers grow without bound near a point that has none; that is no ray of F.
      if (is_huge(reached.multipliers) && !is_huge(reached.point)) {
        return offer_best_replies(replies, task);
      }
      if (chosen) {
        task.found.obstacles.unbounded_leader = true;
        return;
      }
      piece = start;
    } else if (chosen) {
      PoolEntry candidate{reached, piece.value, 0, task.origin};
      candidate.local = !stale && ending == Ending::minimum;
      candidate.descended = !stale;
      task.found.add(std::move(candidate));
      if (!stale) return;
      continue;
    } else {
      offer_best_replies(replies, task);
    }
    // More cuts can only raise F, so a descent that has fallen behind gets few of them.
    if (at_rest || (round >= rounds_when_behind && piece.value > task.best_value())) return;
    add_rival(rivals, replies.found[0]);
  }
}

void Explorer::descend_relaxed(Piece piece, const Indices& held, Task& task) {
  const auto walk = [&](Vector& unknowns, const Indices& fixed) -> std::optional<double> {
    Piece next = piece;
    next.unknowns = unknowns;
    next.held = fixed;
    const Ending ending = pieces_.walk(next, {}, task.budget);
    if (ending == Ending::unbounded) note_far_end(next, task);
    if (!has_point(ending)) {
      // The value just fixed may lie on another piece.
      std::optional<Reply> reply = follower_.local_reply(
          {unknowns.data(), unknowns.data() + model_.n + model_.m}, task.budget);
      if (!reply) return {};
      next = Piece::of(*reply);
      next.held = fixed;
      if (!has_point(pieces_.walk(next, {}, task.budget))) return {};
    }
    unknowns = next.unknowns;
    piece = next;
    return next.value;
  };
  Vector unknowns = piece.unknowns;
  dive(model_.integers, held, unknowns, walk);
  unknowns.resize(model_.n + model_.m);
  const Replies replies = ask_follower(unknowns, {}, Effort::quick, task);
  offer_best_replies(replies, task);
  if (!replies.found.empty()) descend(Piece::of(replies.found[0]), {}, task);
}

std::optional<PoolEntry> Explorer::solve_piece(const Reply& reply, Task& task) {
  Piece piece = Piece::of(reply);
  if (!has_point(pieces_.solve(piece, {}, task.budget))) return {};
  return PoolEntry{reply_on(piece), piece.value, 0, task.origin};
}

void Explorer::descend_from(const Reply& reply, Task& task) {
  descend(Piece::of(reply), {}, task);
  if (!model_.integers.empty()) descend_relaxed(Piece::of(reply), {}, task);
}

/// Moves each integer by one in turn, and lets the others adapt. Returns whether that led below the
/// candidate.
bool Explorer::step_integers(const PoolEntry& candidate, Task& task) {
  for (const std::size_t i : model_.integers) {
    for (const double step : {1.0, -1.0}) {
      Piece piece = Piece::of(candidate.reply);
      const double value = piece.unknowns[i] += step;
      if (model_.bounds.nearest(i, value) != value || task.budget.spent()) continue;
      descend_relaxed(std::move(piece), {i}, task);
      const double best = task.found.best_value();
      if (best + value_tolerance(best) < candidate.value) return true;
    }
  }
  return false;
}

void Explorer::explore(const PoolEntry& candidate, Task& task) {
  const Piece centre = Piece::of(candidate.reply);
  if (step_integers(candidate, task)) return;
  if (model_.curved_set && !model_.problem.uses_duals) {
    descend(abnormal_piece(centre, model_.n + model_.m), {}, task);
  }

  if (release_each(centre, candidate, task)) return;
  // At a degenerate vertex a row can be released only if another tight one takes its multiplier.
  Piece tight = centre;
  if (!has_point(pieces_.solve(tight, {}, task.budget))) return;
  for (std::size_t j = 0; j < model_.q; ++j) {
    if (pieces_.slack(j) <= resolution) tight.sides[j] = Side::active;
  }
  if (tight.sides != centre.sides) release_each(tight, candidate, task);
}

/// Releases each active row in turn, as a pivot of the simplex method does, and descends. Returns
/// whether that led below the candidate.
bool Explorer::release_each(const Piece& centre, const PoolEntry& candidate, Task& task) {
  for (std::size_t j = 0; j < model_.q && !task.budget.spent(); ++j) {
    if (centre.sides[j] != Side::active || model_.follower_senses[j] == Sense::zero) continue;
    Piece piece = centre;
    piece.sides[j] = Side::inactive;
    if (!has_point(pieces_.solve(piece, {}, task.budget))) continue;
    if (piece.value > candidate.value + value_tolerance(candidate.value)) continue;
    descend(std::move(piece), {}, task);
    const double best = task.found.best_value();
    if (candidate.feasible() && best < candidate.value - clear_gain(best)) return true;
  }
  return false;
}

}  // namespace bicert::solver::search
