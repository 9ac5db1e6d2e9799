// One pass over the steps of a tree. proofs/tree/README.md
#pragma once

#include <span>
#include <string>

#include "numeric/deadline.hpp"
#include "verify/tree/optimality.hpp"
#include "verify/tree/syntax.hpp"

namespace bicert::verifier::tree {

/// The most branches whose second child waits, and lemmas that are open, at a time.
inline constexpr std::size_t max_depth = 10'000;

/// Goes to the first (0) or the second (1) child of a branch. Throws Fault.
void enter(Node& node, const Branch& branch, std::size_t child);

/// Follows steps from the node as it is. They form one subtree, whose leaves bound `target`.
class Replay {
 public:
  /// `is_whole_tree` says that no other node waits and no lemma is open. `around` has ranges for
  /// the first unknowns, and a leaf whose box misses them does not count.
  Replay(Node& node, Unknown target, bool is_whole_tree, Box around = {})
      : node_(node),
        target_(target),
        may_state_(is_whole_tree),

        around_(around) {}

  /// Throws Fault or model::LimitError. With `Reading::conclusion` it believes `lower`, `upper` and
  /// `empty`, which another thread then has to check.
  void take(const Step& step, Reading reading = Reading::whole);

  bool is_finished() const { return finished_; }
  /// How many nodes wait, and lemmas are open.
  std::size_t depth() const { return waiting_.size(); }
  /// The least lower end of the target among the leaves so far.
  const End& bound() const { return bound_; }
  /// After `optimality`.
  const std::optional<Conditions>& conditions() const { return conditions_; }

 private:
  struct OpenLemma {
    Lemma lemma;
    std::optional<End> weakest{};  // among its leaves that are not empty
  };
  struct Waiting {
    std::optional<Branch> branch;  // none for a lemma
    Node::Mark mark;
  };

  void define(const Definition& definition);
  void state(const Step& step);
  void wait(std::optional<Branch> branch);
  void end_leaf();
  bool counts() const;

  Node& node_;
  Unknown target_;
  bool may_state_;

  Box around_;
  std::vector<Waiting> waiting_;
  std::vector<OpenLemma> lemmas_;
  std::optional<Conditions> conditions_;
  bool finished_ = false;
  End bound_ = End::none(Side::upper);
};

/// A lower bound on F at every bilevel-feasible point or, with `around`, at those in a
/// neighbourhood of that box. It is minus infinity if there are no steps. Each of the threads
/// follows all steps and checks a share of the sums. Throws Fault or model::LimitError.
Bound replay(const model::Problem& problem, std::span<const std::string> steps,
             const numeric::Deadline& deadline = {}, int threads = 1, Box around = {});

/// Likewise a lower bound on that follower's objective, as minimized, over its feasible replies.
/// All other variables are held at `point`, which has x and y.
Bound replay_reply(const model::Problem& problem, std::size_t follower,
                   std::span<const Rational> point, std::span<const std::string> steps,
                   const numeric::Deadline& deadline = {});

}  // namespace bicert::verifier::tree
