// The search in double precision: the order of the moves, and how much work each may take.
#pragma once

#include <functional>
#include <mutex>
#include <utility>

#include "solve/search/explorer.hpp"
#include "solve/search/local_search.hpp"

namespace bicert::solver::search {

class Search {
 public:
  Search(const KktModel& compiled, std::uint64_t seed, const numeric::Deadline& deadline);

  /// Finds a first feasible point from the model's start, in case time runs out later.
  void begin();
  /// The search for a model that suits smoothing. False if it finds no feasible point.
  bool follow_smoothed_reply(Breadth breadth);

  /// The whole search. `zeros[k]` is the end of Newton run k, or empty.
  void run(const std::vector<Vector>& zeros, Breadth breadth);

  /// Makes the moves of an offer, and returns their work. The multipliers may be empty.
  double try_point(const Vector& point, const Vector& multipliers, Offer how, Pool& found) const;
  void record(Pool found);

  /// See LocalSearch::replies.
  std::vector<Vector> replies(const Vector& point, Effort effort) const;

  /// Descends from the best candidate, unless that was done. A proof needs the last digits, and
  /// gets more work for them.
  void conclude(bool for_proof);

  /// The feasible candidates, best first. The first has withstood a thorough search for a better
  /// reply, if there was time.
  std::vector<PoolEntry> candidates();

  /// Drops a candidate that a proof refuted. With the follower's better reply, descends again.
  void reject(const PoolEntry& candidate, const std::optional<Vector>& better_reply);

  bool was_rejected(const Vector& point) const;
  /// Drops the entries below that value, which have proved to be an artefact of rounding.
  void drop_below(double value);
  /// The lowest point of the piece on which the reply lies, with no switch to another piece.
  std::optional<PoolEntry> solve_piece(const Reply& reply);

  /// Whether a second look finds neither a better reply nor a lower point nearby.
  bool is_local_solution(const PoolEntry& candidate);

  /// See Explorer::snap.
  std::optional<PoolEntry> snap(const PoolEntry& candidate, double reach, int denominator);

  /// f at each point, less the value of the best reply found at its x.
  std::vector<std::optional<double>> follower_gaps(const std::vector<Vector>& points);

  const Pool& pool() const { return pool_; }
  /// Returns whether F had seemed unbounded.
  bool forget_unbounded() { return std::exchange(pool_.obstacles.unbounded_leader, false); }

  /// Sets the deadline of the next steps, and who is told when they lower F.
  void watch(const numeric::Deadline& deadline, std::function<void(double)> on_better);

 private:
  using Move = std::function<void(std::size_t, Explorer&, Task&)>;

  /// Makes `count` moves side by side, each with at most `work`, and pools what they find.
  void make_moves(std::size_t count, double work, const Move& move);

  /// Lends `use` an explorer, whose past leaves no trace in what it finds.
  void with_explorer(const std::function<void(Explorer&)>& use) const;
  void drop_rejected();

  void settle_starts(const std::vector<Vector>& zeros, Breadth breadth);
  void descend_from(const std::vector<PoolEntry>& starts);
  std::vector<PoolEntry> take_diverse_starts(Breadth breadth);
  void perturb_best();
  void improve_best();
  void confirm_best();
  void remove(const PoolEntry& candidate);

  const KktModel& model_;
  std::uint64_t seed_;
  Random random_;
  numeric::Deadline deadline_;
  std::uint64_t moves_ = 0;
  double work_left_;
  Pool pool_;
  std::vector<Vector> rejected_;
  std::vector<Vector> better_replies_;

  std::function<void(double)> on_better_;

  mutable std::mutex mutex_;
  mutable std::vector<std::unique_ptr<Explorer>> idle_;
};

}  // namespace bicert::solver::search
