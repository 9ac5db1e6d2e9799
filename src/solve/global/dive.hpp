// One task of the branch and bound: depth first from an open leaf, for a given amount of work.
// It reads what all tasks share and changes only its own subtree, so tasks run side by side.
#pragma once

#include "solve/global/branching.hpp"
#include "solve/global/proof_tree.hpp"
#include "solve/global/root.hpp"
#include "solve/search/local_search.hpp"

namespace bicert::solver::global {

/// What a leaf must prove.
struct Goal {
  double best = infinity;  ///< F at the best point
  double gap = 0;          ///< relative
  /// With a value, a leaf must reach it exactly, and no point is looked for.
  std::optional<Rational> exact{};
  /// The best point by unknown, as far as it is known.
  std::vector<std::optional<Rational>> point{};

  double scale() const { return std::isfinite(best) ? std::max(1.0, std::abs(best)) : 1; }
  /// A leaf with this bound needs no more work.
  double threshold() const;
  /// No point above it is of interest. It is above the best point's exact value.
  double cutoff() const;
};

struct DiveInput {
  const Root& root;
  const LocalSearch& search;
  const Goal& goal;
  const PseudoCosts& costs;
  std::span<const Interval> root_box;
  double work;      ///< after which it opens no further node
  double max_work;  ///< after which it gives up even the node that it is at
  bool descends;    ///< whether it may spend a local descent
  numeric::Deadline deadline;
};

struct DiveOutput {
  std::list<Nodes> nodes{};
  std::vector<TreeNode*> leaves{};  ///< those that are not empty and do not reach an exact goal
  std::vector<Observation> observations{};
  std::vector<Trial> trials{};
  Work work{};
  double searching = 0;  ///< the part of the work that went into points
  std::size_t bytes = 0;
  double lowest_cutoff = infinity;
};

/// The position is at the root, and is there again afterwards.
DiveOutput dive(Position& position, TreeNode& leaf, const DiveInput& input);

}  // namespace bicert::solver::global
