// A proof tree while it grows. Each step is checked when it is entered, by the code that `check`
// runs, so the ledger's bound is proved at every moment and needs no replay. proofs/tree/ledger.md
#pragma once

#include "verify/tree/replay.hpp"
#include "verify/tree/sums.hpp"

namespace bicert::verifier::tree {

/// A run of steps that ends in a leaf, in a branch, or in lemmas with a sequel. Only a Prover
/// changes it.
class Vertex {
 public:
  Vertex(Vertex* parent, Unknown target, End bound)
      : parent_(parent),
        target_(target),
        waiting_(parent != nullptr ? parent->waiting_ : 0),
        bound_(std::move(bound)) {}
  ~Vertex();
  Vertex(const Vertex&) = delete;
  Vertex& operator=(const Vertex&) = delete;

  Vertex* parent() const { return parent_; }
  /// What its leaves bound from below: F, or the unknown of the lemma that it lies in.
  Unknown target() const { return target_; }
  /// How many nodes wait, and lemmas are open, when a replay comes to it.
  std::size_t waiting() const { return waiting_; }
  /// Whether it can take further steps.
  bool is_open() const { return !is_folded_ && children_.empty() && lemmas_.empty(); }
  /// The two of a branch, or the one sequel of lemmas.
  const std::vector<std::unique_ptr<Vertex>>& children() const { return children_; }
  const std::vector<std::unique_ptr<Vertex>>& lemmas() const { return lemmas_; }
  const std::string& text() const { return text_; }

  /// The lower end of the target after its steps: plus infinity if the node is empty.
  const End& own_bound() const { return bound_; }
  /// The least among all leaves of its subtree.
  End bound() const;

 private:
  friend class Prover;
  friend class Ledger;
  /// Calls `put` on the pieces of its subtree's text, in order. Each is whole lines.
  template <class Put>
  void write(const Put& put);

  Vertex* parent_;
  Unknown target_;
  std::uint32_t waiting_;
  bool is_folded_ = false;  // `text_` is a whole subtree
  End bound_;
  End passed_ = End::none(Side::upper);  // the least among the leaves within `text_`
  std::string text_;
  std::vector<Node::Change> changes_;
  std::unique_ptr<const Branch> branch_;
  std::vector<std::unique_ptr<Vertex>> children_, lemmas_;
};

class Ledger {
 public:
  explicit Ledger(Subject subject);

  Vertex& root() { return *root_; }
  // No prover may be at work during these.
  Bound bound() const { return root_->bound().bound(); }
  /// The steps of a certificate. With `consume` their memory is handed over, which ends the ledger.
  std::vector<std::string> write(bool consume);
  /// Takes over each subtree of a ledger of the same subject that has the same steps above it, and
  /// a better bound. No prover of either may be used again.
  void merge(Ledger other);

 private:
  friend class Prover;
  Subject subject_;
  std::unique_ptr<Vertex> root_;
  std::optional<Conditions> conditions_;
};

/// One thread's place in a ledger. Provers may work side by side in different subtrees.
class Prover {
 public:
  /// At the root. The ledger must outlive it.
  Prover(Ledger& ledger, const numeric::Deadline& deadline);

  const Node& node() const { return node_; }
  void set_deadline(const numeric::Deadline& deadline) { node_.deadline = deadline; }
  Vertex& vertex() const { return *path_.back().vertex; }
  const std::optional<Conditions>& conditions() const { return ledger_.conditions_; }

  /// The value of a sum here, for a solver that wants to know what it would give. Throws Fault.
  std::vector<Term> add_up(const Summands& terms) { return tree::add_up(node_, terms).terms; }

  /// Any vertex of the ledger that is not folded.
  void go_to(Vertex& vertex);

  /// Checks the step. It counts only after `commit`. If it throws, as Replay::take does, all steps
  /// since the last `commit` are undone.
  void take(const Step& step);
  /// How many nodes wait, and lemmas are open, since the last `commit`.
  std::size_t depth() const { return replay_ ? replay_->depth() : 0; }
  /// Enters the steps that were taken. `depth()` is 0, and their last leaf has not come.
  void commit();
  void roll_back();

  /// Ends the vertex in a branch.
  void branch(const Branch& branch);
  /// Ends the vertex in a lemma on the lower end of v, or in one more beside those it has. All are
  /// proved on the node as it is here. Returns the lemma's first vertex.
  Vertex& open_lemma(Unknown v);
  /// At the sequel of lemmas: narrows the box by what they have proved by now.
  void use_lemmas();
  /// Keeps only the text and the bound of its subtree, which can then no longer grow. No other
  /// prover may be in that subtree, not even at rest.
  void fold();

 private:
  struct Entered {
    Vertex* vertex;
    Node::Mark mark;  // before it
    std::size_t changes;
  };
  void push(Vertex& vertex);
  void catch_up();
  void note_changes(const Node::Mark& since);
  void demand_open() const;

  Ledger& ledger_;

  Node node_;
  std::vector<Entered> path_;
  std::optional<Replay> replay_;  // of the steps since the last commit
  Node::Mark committed_{};
  std::string pending_;
};

}  // namespace bicert::verifier::tree
