// One pass over the steps of a tree. proofs/tree/README.md
#pragma once

#include <span>
#include <string>

#include "numeric/deadline.hpp"
#include "verify/tree/syntax.hpp"

namespace bicert::verifier::tree {

/// The most branches whose second child may wait at a time.
inline constexpr std::size_t max_depth = 10'000;

/// `below`, `above` or `either`.
bool is_branch(std::string_view step);
/// Goes to the first (0) or the second (1) child of a branch. Throws Fault.
void enter(Node& node, std::string_view branch, int child);
/// Applies `lower`, `upper` or `empty`. Without `check` its sum is not read. Throws Fault.
void derive(Node& node, std::string_view step, bool check);

class Replay {
 public:
  /// `around` has ranges for the first unknowns. A leaf whose box misses them does not count.
  explicit Replay(const model::Problem& problem, const numeric::Deadline& deadline = {},
                  std::span<const Range> around = {})
      : node_(problem), deadline_(deadline), around_(around) {}

  /// Throws Fault or model::LimitError. The branch's text must live until both children are done.
  void take(std::string_view step, bool check = true);

  Node& node() { return node_; }
  bool is_finished() const { return finished_; }
  /// The least bound of the leaves so far.
  const Bound& bound() const { return bound_; }

 private:
  void state(std::string_view kind, Words& words);
  bool counts() const;

  struct Waiting {
    std::string_view branch;
    Node::Mark mark;
  };

  Node node_;
  numeric::Deadline deadline_;
  std::span<const Range> around_;
  std::vector<Waiting> waiting_;
  bool has_optimality_ = false;
  bool finished_ = false;
  Bound bound_ = Bound::infinite();
};

/// A lower bound on F at every bilevel-feasible point or, with `around`, at those in a
/// neighbourhood of that box. It is minus infinity if there are no steps. Each of the threads
/// follows all steps and checks a share of the sums. Throws Fault or model::LimitError.
Bound replay(const model::Problem& problem, std::span<const std::string> steps,
             const numeric::Deadline& deadline = {}, int threads = 1,
             std::span<const Range> around = {});

}  // namespace bicert::verifier::tree
