// The branch and bound: a queue of open nodes, one incumbent, and tasks that dive from the lowest.
//
// Tasks are issued and recorded in a fixed order. Task k starts from what was known when task
// k - w was recorded, for a window w that grows with the work. So a worker waits only if it is w
// tasks ahead of the slowest, and the number of threads changes no result.
#pragma once

#include <deque>
#include <mutex>
#include <set>

#include "solve/bnb/worker.hpp"

namespace bicert::solver::bnb {

/// Objects that are costly to make, of which each thread needs one for a while.
template <class T>
class Spares {
 public:
  template <class... Arguments>
  std::unique_ptr<T> take(Arguments&&... arguments) {
    if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
      std::unique_ptr<T> last = std::move(idle_.back());
      idle_.pop_back();
      return last;
    }
    return std::make_unique<T>(std::forward<Arguments>(arguments)...);
  }
  void give_back(std::unique_ptr<T> object) {
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(object));
  }
  void clear() { idle_.clear(); }

 private:
  std::mutex mutex_;
  std::vector<std::unique_ptr<T>> idle_;
};

/// Where engines record their steps.
struct Recorder {
  tree::Ledger& ledger;
  Spares<tree::Prover> provers{};
};

/// The certificate's text is as long again, and both are to fit in 2 GB.
inline constexpr std::size_t max_tree_bytes = 850'000'000;

enum class End : std::uint8_t {
  closed,   ///< every leaf of its share is within the gap
  paused,   ///< by the work or the deadline
  stalled,  ///< no branch helps the lowest leaf
  full,     ///< the proof would not fit in memory
};

class Engine {
 public:
  /// Without a recorder nothing is proved, and it runs on the calling thread alone.
  Engine(Setup setup, Recorder* recorder, std::uint64_t seed);

  /// With a recorder: takes up the open leaves from that vertex down.
  void start_at(tree::Vertex& top);
  /// Without: starts again on the box that `path` narrows, and wants only values below `best`.
  void restart(std::vector<Domain::Change> path, double best);
  /// Leaves all but every `shares`-th leaf alone, counted from the lowest.
  void keep_share(std::size_t share, std::size_t shares);

  Goal goal;
  Knowledge known;
  /// A node may take this much, even if that is more than is left of a call's work.
  double max_node_work = 0;
  /// A feasible point, by column. It becomes the incumbent if it is better.
  void offer(std::vector<double> values);

  /// Goes on for `work`. It calls `on_task` after each task, on one thread at a time.
  End run(double work, const numeric::Deadline& deadline,
          const std::function<void()>& on_task = {});
  /// Tries to raise every leaf to `value`, the objective at the exact `point`.
  bool close_exactly(const Number& value, std::vector<std::optional<Number>> point, double work,
                     const numeric::Deadline& deadline);
  /// Frees the workers' memory.
  void rest() { workers_.clear(); }

  const Setup& setup() const { return setup_; }
  double bound() const;
  /// Whether it has given up points that may be better than the incumbent that now stands.
  bool is_stale() const { return lowest_set_aside_ < goal.threshold(); }
  std::size_t open_leaves() const;
  /// The lowest of them, or null.
  const OpenNode* lowest_leaf() const;
  double work() const { return work_; }
  std::size_t bytes() const { return bytes_; }
  const Statistics& statistics() const { return statistics_; }

 private:
  struct Lower {
    bool operator()(const OpenNode& a, const OpenNode& b) const {
      return std::pair(a.bound, a.estimate) < std::pair(b.bound, b.estimate);
    }
  };
  struct Pending {
    std::optional<Task> task;  // until a worker takes it
    std::optional<Harvest> harvest{};
  };

  bool has_work() const { return !open_.empty() && open_.begin()->bound < goal.threshold(); }
  bool has_stalled() const;
  std::size_t window() const;
  void issue(double limit, const numeric::Deadline& deadline);
  Harvest perform(Task task);
  void record(Harvest harvest);
  void file(OpenNode node);
  void run_side_by_side(double limit, const numeric::Deadline& deadline,
                        const std::function<void()>& on_task);

  Setup setup_;
  Recorder* recorder_;
  search::Random random_;
  Spares<Worker> workers_;
  std::multiset<OpenNode, Lower> open_, stuck_;
  std::deque<Pending> pending_;
  std::multiset<double> pending_bounds_;
  std::vector<double> other_shares_;  // the bounds of their leaves, ascending
  double lowest_set_aside_ = infinity;
  std::optional<double> work_when_stuck_;
  double work_ = 0, first_work_ = 0;
  std::uint64_t tasks_ = 0;
  std::size_t bytes_ = 0;
  Statistics statistics_;
};

}  // namespace bicert::solver::bnb
