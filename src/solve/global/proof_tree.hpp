// A proof tree in the making, and its conversion to and from the steps of a certificate.
#pragma once

#include <deque>
#include <list>

#include "solve/global/program.hpp"

namespace bicert::solver::global {

struct TreeNode {
  TreeNode* parent = nullptr;
  std::array<TreeNode*, 2> children{};
  Steps steps;
  std::string branch;  ///< after the steps; empty at a leaf
  /// A step that bounds F here. It is written only while a leaf below rests on it.
  std::string pending;

  /// On F, rounded down: infinity if the node is empty. It rests on the pending step of `source`,
  /// if there is one.
  double bound = -infinity;
  const TreeNode* source = nullptr;
  /// The value of the last program on the way here, which need not be proved.
  double estimate = -infinity;
  std::shared_ptr<const WarmStart> start;  ///< of an open leaf
  int depth = 0;
  bool stuck = false;  ///< neither a proof nor a branch was found

  bool is_leaf() const { return branch.empty(); }
};

/// Storage in which nodes keep their addresses.
using Nodes = std::deque<TreeNode>;

class ProofTree {
 public:
  /// One leaf, after these first steps.
  explicit ProofTree(Steps first_steps);

  /// Replays a certificate's steps. Nothing if they begin otherwise. Throws what tree::Replay does.
  static std::optional<ProofTree> read(const model::Problem& problem, const Steps& first_steps,
                                       Steps steps, const numeric::Deadline& deadline);

  TreeNode& root() { return *root_; }
  /// In preorder.
  std::vector<TreeNode*> leaves() const;
  /// Keeps nodes that have been hung into the tree.
  void adopt(std::list<Nodes> nodes) { storage_.splice(storage_.end(), nodes); }

  /// Where the two trees part ways, it keeps the part with the better bound.
  void merge(ProofTree other);

  /// The steps of a certificate. With `consume` they are moved out of the tree.
  Steps write(bool consume);
  /// The same for the root alone, as a leaf.
  Steps write_root() const;

 private:
  Steps first_steps_;
  std::list<Nodes> storage_;
  TreeNode* root_;
};

/// Takes a position at the root to the end of the node's steps.
void go_to(Position& position, const TreeNode& node);

}  // namespace bicert::solver::global
