// The moves of the search. Each starts from one point and leaves what it finds in a pool.
#pragma once

#include "solve/search/pieces.hpp"
#include "solve/search/pool.hpp"

namespace bicert::solver::search {

/// One move's own state. Moves share nothing that changes, so their order does not matter.
struct Task {
  const Pool& known;  ///< what was found before this move began
  Random random;
  Budget budget;
  std::optional<std::size_t> origin;
  Pool found;

  double best_value() const { return std::min(known.best_value(), found.best_value()); }
};

/// The working memory for one thread.
class Explorer {
 public:
  explicit Explorer(const KktModel& compiled);

  /// Lets the follower reply at the x of a point, kept within its bounds.
  void reply_at(Vector point, Task& task);

  /// Moves a start to where G and g hold, and lets the follower reply there.
  void settle(Vector point, bool minimize, Task& task);

  /// Takes a point that is bilevel-feasible to rounding as a candidate.
  void accept(Vector point, Vector multipliers, Task& task);

  /// Takes the end of a descent along the smoothed reply, and mends it if it breaks a leader's row.
  void take_smoothed(const Reply& reply, Task& task);
  /// Lets the leader pick among the replies and multipliers that tie with the given ones.
  void break_ties(const Reply& reply, Task& task);

  /// Descends with the integers relaxed, but for those `held`, and makes them whole by a dive.
  void descend_relaxed(Piece piece, const Indices& held, Task& task);

  /// Descends from a reply, first with the integers fixed and then with them free.
  void descend_from(const Reply& reply, Task& task);

  /// From a piece to a local solution. Whenever the follower would leave the point reached, the
  /// better reply becomes a cut, and the walk is repeated.
  void descend(Piece piece, std::vector<Reply> rivals, Task& task);

  /// The lowest point of the reply's own piece. It leaves nothing in the pool.
  std::optional<PoolEntry> solve_piece(const Reply& reply, Task& task);

  /// Looks for lower points around a candidate at which the descent stopped: on the pieces that
  /// differ from its own in one row or by a pivot, and among Fritz John points.
  void explore(const PoolEntry& candidate, Task& task);

  /// Searches hard for a better reply. If there is one, descends again with it, and returns false.
  bool confirm(const PoolEntry& candidate, std::span<const Vector> hints, Task& task);

  /// Whether the candidate's y is still a best reply after a second look, and no point that a small
  /// move of x gives is better. It leaves nothing in the pool.
  bool withstands_probes(const PoolEntry& candidate, Task& task);

  /// The candidate moved to simple fractions, if that is feasible too. Degenerate solutions, which
  /// local solves approach slowly, are often at such points.
  std::optional<PoolEntry> snap(const PoolEntry& candidate, double reach, int denominator,
                                Task& task);

  /// F and the violation of G at a reply; nothing if they are undefined there.
  std::optional<PoolEntry> assess(Reply reply, Task& task);

  Follower& follower() { return follower_; }

 private:
  Replies ask_follower(Vector point, std::span<const Vector> hints, Effort effort, Task& task);
  std::vector<PoolEntry> best_replies(const Replies& replies, Task& task);
  void offer_best_replies(const Replies& replies, Task& task);
  bool release_each(const Piece& centre, const PoolEntry& candidate, Task& task);
  bool step_integers(const PoolEntry& candidate, Task& task);

  bool is_on_a_cliff(const PoolEntry& candidate, Task& task);
  Reply reply_on(const Piece& piece);
  void note_far_end(const Piece& piece, Task& task);
  bool follow_rivals(std::vector<Reply>& rivals, const Reply& reached, Task& task);
  void add_rival(std::vector<Reply>& rivals, Reply rival);

  const KktModel& model_;
  Follower follower_;
  Pieces pieces_;
};

}  // namespace bicert::solver::search
