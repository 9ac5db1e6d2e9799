// The search for a whole tree. A model of one block has one engine. Otherwise each block is solved
// in a lemma of its own, on all threads, and one sum joins their bounds. If coupling rows leave a
// gap after that, they are priced, and an engine on the whole model goes on from there.
#pragma once

#include "solve/bnb/block_search.hpp"
#include "solve/bnb/engine.hpp"
#include "solve/bnb/formulation.hpp"
#include "solve/follower/follower_programs.hpp"

namespace bicert::solver::bnb {

class TreeSearch {
 public:
  /// The ledger begins with the formulation's steps, and may have grown since. All must outlive it.
  TreeSearch(Formulation& model, tree::Ledger& ledger, const Oracle* oracle, double gap,
             std::uint64_t seed, const numeric::Deadline& deadline);

  /// Whether a ledger that begins with the formulation's steps has lemmas where this one needs
  /// them.
  static bool can_continue(const Formulation& model, tree::Ledger& ledger);
  void keep_share(std::size_t share, std::size_t shares);

  enum class Trust : std::uint8_t { feasible, if_feasible };
  /// x, y and, as far as they are known, the multipliers.
  void offer(std::span<const double> point, Trust trust = Trust::feasible);
  /// Only points below that value are of interest.
  void want_below(double value);
  /// The incumbent has not stood its proof. Another may be offered in its place.
  void forget_best();
  /// Its exact version has that value.
  void correct_best(double value);

  /// It pauses after `work`. Only `max_work` makes it give up in the middle of a node.
  End run(double work, double max_work, const numeric::Deadline& deadline,
          const std::function<void()>& on_task = {});
  /// Tries to raise the bound to `value`, the objective at the exact point, which is by unknown.
  bool close_exactly(const Number& value, std::span<const std::optional<Number>> point, double work,
                     const numeric::Deadline& deadline);
  /// Enters the steps that bring the ledger's bound up to date.
  void conclude();

  const Study& study() const { return model_.study; }
  bool has_point() const;
  double best() const;
  std::vector<double> best_point() const;
  double bound() const;
  bool is_stale() const;
  std::size_t open_leaves() const;
  double work() const;
  std::size_t bytes() const;
  Statistics statistics() const;
  /// The rows and columns of its largest LP.
  std::size_t size() const;
  std::size_t block_count() const { return std::max<std::size_t>(blocks_.size(), 1); }
  std::vector<double> pseudo_costs() const;
  void set_pseudo_costs(std::span<const double> numbers);
  /// The engine whose gap is widest.
  const Engine& weakest() const;

 private:
  struct Unit {
    Unit(const TreeSearch& search, Recorder& recorder, const Scope& scope, std::uint64_t seed);
    Relaxation relaxation;
    Engine engine;
    End end = End::paused;
  };

  template <class Visit>
  void for_each_unit(const Visit& visit) const;
  double blocks_bound() const;
  double blocks_best() const;
  bool is_closed() const;
  End run_blocks(double limit, const numeric::Deadline& deadline,
                 const std::function<void()>& on_task);
  /// x, y and w with each block's own best point.
  std::vector<double> joined_point() const;
  /// Proves each block again with the coupling rows priced, if that raises the bound.
  void price(double work, const numeric::Deadline& deadline);
  End run_coupled(double limit, const numeric::Deadline& deadline,
                  const std::function<void()>& on_task);

  Formulation& model_;
  FollowerPrograms programs_;
  Recorder recorder_;
  const Oracle* oracle_;
  double gap_;
  std::vector<double> surroundings_;
  std::vector<std::unique_ptr<Unit>> blocks_;
  double offset_ = 0;               // the objective less the blocks' targets
  tree::Vertex* sequel_ = nullptr;  // of their lemmas
  std::unique_ptr<Unit> whole_;     // null for blocks that nothing couples
  bool has_whole_started_ = false;
  // With coupling rows.
  std::vector<Scope> scopes_;
  std::optional<BlockSearch> block_search_;
  bool has_priced_ = false;
  Statistics pricing_statistics_;
  double pricing_work_ = 0;
  double round_work_ = 0;
};

}  // namespace bicert::solver::bnb
