// The branch and bound: rounds of dives from the lowest leaves. A round's tasks and their order of
// recording are fixed before it starts, so the number of threads changes no result.
#pragma once

#include <mutex>
#include <set>

#include "solve/global/dive.hpp"
#include "solve/nlp/sampling.hpp"

namespace bicert::solver::global {

class Bounding {
 public:
  /// The root and the search must outlive it.
  Bounding(const Root& root, LocalSearch& search, ProofTree tree, double gap, std::uint64_t seed);

  /// Leaves all but every `shares`-th leaf alone, counted from the lowest.
  void keep_share(std::size_t share, std::size_t shares);

  enum class End : std::uint8_t {
    closed,     ///< every leaf of its share is within the gap
    exhausted,  ///< more work would not close the gap
    paused,
  };
  /// Goes on for `work`. `after_round` returns the deadline of the next round.
  End run(double work, const std::function<numeric::Deadline()>& after_round);

  /// Tries to raise every leaf to `value`, which is F at the exact `point`: x, y and perhaps w.
  bool close_exactly(const Rational& value, std::span<const Rational> point, double work,
                     const numeric::Deadline& deadline);

  /// Takes the best point from the search, unless `value` is known to be F at its exact version.
  void update_best(std::optional<double> value = {});
  double best() const { return goal_.best; }
  /// As far as the steps go, which have not been replayed as a whole.
  double bound() const;
  /// Whether the tree has set aside points that may be better than the best one that still stands.
  bool is_stale() const { return lowest_cutoff_ < goal_.threshold(); }
  const Work& work() const { return work_; }
  ProofTree& tree() { return tree_; }
  std::size_t open_leaves() const;

 private:
  struct Lower {
    bool operator()(const TreeNode* a, const TreeNode* b) const {
      return std::pair(a->bound, a->estimate) < std::pair(b->bound, b->estimate);
    }
  };

  void play_round(const std::vector<TreeNode*>& leaves, const Goal& goal, double work,
                  const numeric::Deadline& deadline);
  std::vector<TreeNode*> take_lowest(double below);
  void file(TreeNode* leaf);
  std::vector<std::optional<Rational>> with_sums(std::span<const Rational> point) const;

  const Root& root_;
  LocalSearch& search_;
  ProofTree tree_;
  Goal goal_;
  search::Random random_;
  std::uint64_t shakes_ = 0;
  PseudoCosts costs_;
  std::vector<Interval> root_box_;
  std::multiset<TreeNode*, Lower> open_;
  std::vector<double> set_aside_;  // the bounds of stuck leaves, and of those of other shares
  double lowest_stuck_ = infinity;
  double lowest_aside_ = infinity;
  double lowest_cutoff_ = infinity;
  std::optional<double> work_when_stuck_;
  Work work_;
  double searching_ = 0;
  std::size_t bytes_ = 0;
  std::mutex mutex_;
  std::vector<std::unique_ptr<Position>> idle_;
};

}  // namespace bicert::solver::global
