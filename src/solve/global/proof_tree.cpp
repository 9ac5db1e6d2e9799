#include "solve/global/proof_tree.hpp"

#include <unordered_set>

#include "verify/tree/replay.hpp"

namespace bicert::solver::global {
namespace {

template <class Visit>
void in_preorder(TreeNode* top, const Visit& visit) {
  for (std::vector<TreeNode*> waiting{top}; !waiting.empty();) {
    TreeNode* node = waiting.back();
    waiting.pop_back();
    if (!node->is_leaf()) waiting.insert(waiting.end(), {node->children[1], node->children[0]});
    visit(*node);
  }
}

/// Its bound, and for a tie the work that went into it.
std::pair<double, std::size_t> worth_of(TreeNode* top) {
  std::pair<double, std::size_t> worth{infinity, 0};
  in_preorder(top, [&](const TreeNode& node) {
    if (node.is_leaf()) worth.first = std::min(worth.first, node.bound);
    worth.second += 1 + node.steps.size();
  });
  return worth;
}

}  // namespace

ProofTree::ProofTree(Steps first_steps)
    : first_steps_(std::move(first_steps)), root_(&storage_.emplace_back().emplace_back()) {}

std::optional<ProofTree> ProofTree::read(const model::Problem& problem, const Steps& first_steps,
                                         Steps steps, const numeric::Deadline& deadline) {
  if (std::ranges::mismatch(first_steps, steps).in1 != first_steps.end()) return std::nullopt;
  tree::Replay replay(problem, deadline);
  for (const std::string& step : first_steps) replay.take(step);
  const std::size_t unknowns = replay.node().size(), facts = replay.node().facts().size();

  ProofTree result(first_steps);
  Nodes& nodes = result.storage_.back();
  std::vector<TreeNode*> waiting;
  TreeNode* node = result.root_;
  for (std::string& step : std::span(steps).subspan(first_steps.size())) {
    const tree::Node& at = replay.node();
    const double bound =
        at.is_empty() ? infinity : at.range(at.objective()).low.to_double(numeric::Rounding::down);
    if (!tree::is_branch(step) || replay.is_finished()) replay.take(step);
    if (at.size() != unknowns || at.facts().size() != facts) return std::nullopt;
    node->bound = node->estimate = bound;
    if (step == "leaf") {
      if (waiting.empty()) continue;
      node = waiting.back();
      waiting.pop_back();
    } else if (tree::is_branch(step)) {
      node->branch = std::move(step);
      replay.take(node->branch);
      for (TreeNode*& child : node->children) {
        child = &nodes.emplace_back();
        child->parent = node;
        child->depth = static_cast<int>(waiting.size()) + 1;
      }
      waiting.push_back(node->children[1]);
      node = node->children[0];
    } else {
      node->steps.push_back(std::move(step));
    }
  }
  if (!replay.is_finished()) throw tree::Fault("its tree ends before its last leaf");
  return result;
}

std::vector<TreeNode*> ProofTree::leaves() const {
  std::vector<TreeNode*> leaves;
  in_preorder(root_, [&](TreeNode& node) {
    if (node.is_leaf()) leaves.push_back(&node);
  });
  return leaves;
}

// Both trees were read, so no leaf rests on a pending step. Nodes that the same steps lead to hold
// the same points, and either subtree is a proof for them.
void ProofTree::merge(ProofTree other) {
  for (std::vector<std::pair<TreeNode**, TreeNode*>> waiting{{&root_, other.root_}};
       !waiting.empty();) {
    const auto [own, theirs] = waiting.back();
    waiting.pop_back();
    if (!theirs->is_leaf() && (*own)->branch == theirs->branch && (*own)->steps == theirs->steps) {
      for (const int k : {0, 1}) waiting.emplace_back(&(*own)->children[k], theirs->children[k]);
      theirs->steps = Steps();
      continue;
    }
    TreeNode* dropped = theirs;
    if (worth_of(theirs) > worth_of(*own)) {
      theirs->parent = (*own)->parent;
      dropped = std::exchange(*own, theirs);
    }
    in_preorder(dropped, [](TreeNode& node) { node.steps = Steps(); });
  }
  adopt(std::move(other.storage_));
}

Steps ProofTree::write(bool consume) {
  std::unordered_set<const TreeNode*> sources{root_};
  for (const TreeNode* leaf : leaves()) sources.insert(leaf->source);
  Steps steps = first_steps_;
  const auto put = [&](std::string& step) { steps.push_back(consume ? std::move(step) : step); };
  in_preorder(root_, [&](TreeNode& node) {
    std::ranges::for_each(node.steps, put);
    if (!node.pending.empty() && sources.contains(&node)) put(node.pending);
    steps.push_back(node.is_leaf() ? "leaf" : node.branch);
  });
  return steps;
}

Steps ProofTree::write_root() const {
  Steps steps = first_steps_;
  steps.insert(steps.end(), root_->steps.begin(), root_->steps.end());
  if (!root_->pending.empty()) steps.push_back(root_->pending);
  steps.emplace_back("leaf");
  return steps;
}

void go_to(Position& position, const TreeNode& node) {
  std::vector<const TreeNode*> path;
  for (const TreeNode* up = &node; up != nullptr; up = up->parent) path.push_back(up);
  for (auto next = path.rbegin(); next != path.rend(); ++next) {
    if (const TreeNode* parent = (*next)->parent) {
      position.enter(parent->branch, parent->children[0] == *next ? 0 : 1);
    }
    position.follow((*next)->steps);
  }
}

}  // namespace bicert::solver::global
