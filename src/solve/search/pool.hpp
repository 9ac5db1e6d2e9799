// What the search has found so far.
#pragma once

#include <map>
#include <optional>

#include "solve/follower/local/multistart.hpp"
#include "solve/nlp/tolerances.hpp"

namespace bicert::solver::search {

/// A reply in the smooth form that is a best one as far as is known, and what the search has done
/// with it. It may still break a leader's row.
struct PoolEntry {
  Reply reply;
  double value = 0;      ///< F
  double violation = 0;  ///< of G, beyond rounding
  /// The number of the Newton run from whose zero it grew, if it grew from one.
  std::optional<std::size_t> origin;
  bool local = false;      ///< a descent ended here
  bool descended = false;  ///< a descent began or ended here
  bool explored = false;   ///< the pieces around it were tried
  bool confirmed = false;  ///< a thorough search found no better reply

  const Vector& point() const { return reply.point; }
  bool feasible() const { return violation == 0; }
};

/// What stood in the way at the values of x that were tried, for a diagnosis.
struct Obstacles {
  std::size_t tried = 0, unbounded_follower = 0, empty_follower = 0, undefined_follower = 0;
  std::size_t undefined_leader = 0;
  std::size_t replies = 0;  ///< best replies at which G was evaluated
  std::size_t without_multipliers =
      0;  ///< of those, where the leader needs duals that seem not to exist
  std::map<std::size_t, std::size_t> broken;  ///< for a leader's row, how many of them break it
  bool rows_hold_somewhere = false;           ///< G and g together, with any y
  bool unbounded_leader = false;
  /// A few ends of descents that went out of all bounds, with a multiplier on each tight row.
  std::vector<Reply> far_ends;
};

/// Values of F closer than this are not worth telling apart.
inline double value_tolerance(double value) { return tolerance * std::abs(value) + rounding; }

/// A fall of F that is worth another round of work.
inline double clear_gain(double value) { return tolerance_ratio * value_tolerance(value); }

/// Whether F at an exact point is so far above its value in double that the doubles were at no
/// true reply.
inline bool is_misled(double claimed, double exact) {
  return exact > claimed + vicinity * std::max(1.0, std::abs(claimed));
}

inline bool is_huge(const Vector& point) {
  constexpr double huge = 1e8;  // its square leaves no digit for a term of size 1
  return std::ranges::any_of(point, [](double value) { return std::abs(value) > huge; });
}

class Pool {
 public:
  /// Keeps one candidate for each point.
  void add(PoolEntry candidate);
  void merge(Pool other);

  /// The feasible ones by F, then the others by violation. A local solution goes before a point
  /// that only rounding makes better.
  std::vector<PoolEntry>& ranked();

  /// The feasible candidate with the lowest F, if there is one.
  const PoolEntry* best() const;
  /// The lowest F of a feasible candidate; infinite if there is none.
  double best_value() const;
  bool has_local_solution_at(std::span<const double> point, double value) const;

  Obstacles obstacles;

 private:
  std::vector<PoolEntry> candidates_;
};

}  // namespace bicert::solver::search
