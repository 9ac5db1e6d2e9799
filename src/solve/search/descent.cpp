// The moves that lower F: along pieces with cuts, and across to the neighbouring pieces.
#include <utility>

#include "solve/search/explorer.hpp"

namespace bicert::solver::search {
namespace {

constexpr int max_cut_rounds = 30;

bool is_huge(const Vector& point) {
  return std::ranges::any_of(point, [](double value) { return std::abs(value) > 1e8; });
}

}  // namespace

/// The KKT point of a piece, as a reply. Whether it is a best one is yet to be seen.
Reply Explorer::reply_on(const Piece& piece) {
  const double* y_end = piece.unknowns.data() + landscape_.n + landscape_.m;
  Reply reply{{piece.unknowns.data(), y_end}, {y_end, y_end + landscape_.q}, {}};
  for (const Side side : piece.sides) reply.active.push_back(side == Side::active);
  reply.value = follower_.value_and_violation(reply.point).first;
  return reply;
}

/// When the follower's set moves with x, a cut is only a first-order model of the rival's value.
/// Moves the rivals to the x reached; returns whether a stale one was in the way.
bool Explorer::follow_rivals(std::vector<Reply>& rivals, const Reply& reached, Task& task) {
  const auto x_of = [&](const Reply& r) { return std::span(r.point).first(landscape_.n); };
  bool stale = false;
  for (Reply& rival : std::exchange(rivals, {})) {
    stale = stale || distance(x_of(rival), x_of(reached)) > 1e-9;
    std::ranges::copy(x_of(reached), rival.point.begin());
    std::optional<Reply> moved = follower_.local_reply(rival.point, task.budget);
    if (moved && distance(moved->point, reached.point) > 1e-6) add_rival(rivals, std::move(*moved));
  }
  return stale;
}

void Explorer::add_rival(std::vector<Reply>& rivals, Reply rival) {
  if (!landscape_.moving_set) std::ranges::fill(rival.multipliers, 0.0);
  std::erase_if(rivals, [&](const Reply& r) { return distance(r.point, rival.point) <= 1e-7; });
  if (rivals.size() == Landscape::cut_slots) {
    // The rival that is now worst for the follower gives up its place.
    rivals.erase(std::ranges::max_element(rivals, {}, [&](const Reply& r) {
      Vector point = r.point;
      std::copy_n(rival.point.begin(), landscape_.n, point.begin());
      return follower_.value_and_violation(point).first;
    }));
  }
  rivals.push_back(std::move(rival));
}

void Explorer::descend(Piece piece, std::vector<Reply> rivals, Task& task) {
  const Vector start = piece.unknowns;
  Vector previous;
  for (int round = 0; round < max_cut_rounds && !task.budget.spent(); ++round) {
    const Ending ending = pieces_.walk(piece, rivals, task.budget);
    if (!has_point(ending) && ending != Ending::unbounded) return;
    const Reply reached = reply_on(piece);
    if (task.known.has_local_solution_at(reached.point) ||
        task.found.has_local_solution_at(reached.point)) {
      return;
    }
    const bool at_rest = !previous.empty() && distance(previous, reached.point) <= 1e-12;
    previous = reached.point;
    const bool stale = landscape_.moving_set && follow_rivals(rivals, reached, task);
    std::vector<Vector> hints{{start.data(), start.data() + reached.point.size()}};
    for (const Reply& rival : rivals) hints.push_back(rival.point);
    const Replies replies = ask_follower(reached.point, hints, Effort::quick, task);
    if (replies.found.empty()) return;

    const bool chosen = replies.admit(reached.value);
    if (ending == Ending::unbounded) {
      // Multipliers grow without bound near a point that has none; that is no ray of F.
      if (!is_huge(reached.point)) return offer_best_replies(replies, task);
      if (chosen) {
        task.found.obstacles.unbounded_leader = true;
        return;
      }
      piece.unknowns = start;
    } else if (chosen) {
      Candidate candidate{reached, piece.value, 0, task.origin};
      candidate.local = !stale && ending == Ending::minimum;
      candidate.descended = !stale;
      task.found.add(std::move(candidate));
      if (!stale) return;
      continue;
    } else {
      offer_best_replies(replies, task);
    }
    if (at_rest) return;
    add_rival(rivals, replies.found[0]);
  }
}

void Explorer::explore(const Candidate& candidate, Task& task) {
  const Piece centre = Piece::of(candidate.reply);
  // Releasing a row is what a pivot of the simplex method does, so those come first.
  for (const Side side : {Side::active, Side::inactive}) {
    for (std::size_t j = 0; j < landscape_.q && !task.budget.spent(); ++j) {
      if (centre.sides[j] != side || landscape_.follower_senses[j] == Sense::zero) continue;
      Piece piece = centre;
      piece.sides[j] = other(side);
      if (!has_point(pieces_.solve(piece, {}, task.budget))) continue;
      if (piece.value > candidate.value + value_tolerance(candidate.value)) continue;
      descend(std::move(piece), {}, task);
      const double best = task.found.best_value();
      if (candidate.feasible() && best < candidate.value - 1e3 * value_tolerance(best)) return;
    }
  }
}

}  // namespace bicert::solver::search
