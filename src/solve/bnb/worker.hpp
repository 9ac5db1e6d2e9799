// One task of the branch and bound: depth first from an open node, for a given amount of work. Its
// outcome depends on the task alone, and it changes only its own subtree, so tasks run side by
// side.
#pragma once

#include "solve/bnb/context.hpp"
#include "solve/bnb/statistics.hpp"

namespace bicert::solver::bnb {

struct OpenNode {
  tree::Vertex* vertex = nullptr;      ///< while a proof is recorded
  std::vector<Domain::Change> path{};  ///< otherwise
  std::shared_ptr<const WarmStart> start{};
  double bound = -infinity;     ///< proved
  double estimate = -infinity;  ///< the last value of an LP on the way here
  int depth = 0;
  bool is_stuck = false;  ///< neither a proof nor a branch was found
};

struct Task {
  OpenNode node;
  Goal goal;
  Knowledge known;
  Statistics so_far;
  double work_so_far;
  double share;     ///< of what the parts may still spend: others run beside this task
  double openness;  ///< the gap, from 0 to 1: the less hope of closing it, the more for heuristics
  double work;      ///< after which it branches no more
  double max_work;  ///< after which it gives up even the node that it is at
  search::Random random;
  numeric::Deadline deadline;
};

struct Harvest {
  double began_at = 0;  ///< the bound of the task's node
  bool was_at_root = false;
  std::size_t replies_given = 0;   ///< those of `known` that it began with
  std::vector<OpenNode> leaves{};  ///< those below the cutoff
  std::shared_ptr<const Incumbent> incumbent{};
  Knowledge known{};
  std::vector<PseudoCosts::Observation> observations{};
  Statistics statistics{};
  double work = 0;
  std::size_t bytes = 0;               ///< of the proof's text
  double lowest_set_aside = infinity;  ///< the bound of what was finished for good
};

class Worker {
 public:
  explicit Worker(const Setup& setup) : at_(setup) {}

  /// The prover is null unless a proof is recorded. With `keeps_parts` the parts of the last task
  /// go on, which is quicker but makes the outcome depend on that task.
  Harvest run(Task task, tree::Prover* prover, bool keeps_parts);

 private:
  template <class Kind>
  struct Slot {
    const Tool<Kind>* tool;
    std::unique_ptr<Kind> part;
    PartStatistics own;
    double credit = 0, share = 0;
  };
  /// How a node came about.
  struct Origin {
    const Branching* branching = nullptr;
    int child = 0;
    double value = -infinity;  // of its parent's LP
    int blind_branches = 0;
  };

  void prepare(bool keeps_parts);
  void enter(const OpenNode& node, tree::Prover* prover, bool keeps_basis);
  /// Returns whether the subtree is finished for good.
  bool visit(const Origin& origin);
  bool descend(Branching branching, double value, int blind_branches);
  bool end_in_leaf(double value, bool is_stuck);
  /// Returns the value of the first LP.
  double relax(bool briefly);
  void cut();
  bool solve();
  lp::Outcome look_below_floor();
  bool propagate(std::vector<Slot<Propagator>>& propagators);
  Cuts separate();
  void look_for_points();
  std::optional<Branching> select_branching();

  bool is_spent() const { return at_.domain.work > task_->max_work || at_.deadline.expired(); }
  template <class Kind>
  double budget_of(const Slot<Kind>& slot) const;
  template <class Body>
  bool counted(PartStatistics& statistics, const Body& body);

  Context at_;
  const Task* task_ = nullptr;
  Harvest out_;
  bool has_parts_ = false;

  std::vector<Slot<Propagator>> before_lp_, after_lp_;
  std::vector<Slot<Separator>> separators_;
  std::vector<Slot<BranchingRule>> rules_;
  std::vector<Slot<Heuristic>> heuristics_;
  PartStatistics solves_, proofs_, nodes_;
};

}  // namespace bicert::solver::bnb
