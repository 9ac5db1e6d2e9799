// The bounds and signs at the current node, in double, with a trail to undo them.
//
// While a proof is recorded they only mirror the prover's exact node: a change is a step, and it
// takes effect if the verifier accepts that step. Otherwise changes are taken on trust.
#pragma once

#include "solve/bnb/relaxation.hpp"
#include "verify/tree/ledger.hpp"

namespace bicert::solver::bnb {

class Domain {
 public:
  /// The relaxation must outlive it.
  explicit Domain(const Relaxation& relaxation);

  /// Counted and not timed, so that a search is repeatable. A unit is about a nanosecond.
  double work = 0;

  // Of any column. They are those of the box's closure.
  double lower(int column) const { return ends_[column][0]; }
  double upper(int column) const { return ends_[column][1]; }
  double end(int column, Side side) const { return ends_[column][static_cast<int>(side)]; }
  bool is_fixed(int column) const { return lower(column) == upper(column); }
  bool is_bounded(int column) const { return upper(column) - lower(column) < infinity; }
  bool is_open(int column, Side side) const { return open_[column][static_cast<int>(side)]; }
  double extreme(const Form& form, Side side) const;
  Sign sign(int fact) const { return signs_[fact]; }
  bool is_decided(const Relaxation::Pair& pair) const {
    return sign(pair.members[0]) == Sign::zero || sign(pair.members[1]) == Sign::zero;
  }
  bool is_empty() const { return empty_; }

  /// Null unless a proof is recorded.
  tree::Prover* prover() const { return prover_; }
  /// Follows that prover from now on, from where it stands. With null it starts from the root.
  void attach(tree::Prover* prover);
  /// Runs `body` with the recording off, and takes back all that it has changed.
  template <class Body>
  void speculate(const Body& body) {
    const Mark before = mark();
    tree::Prover* const recording = std::exchange(prover_, nullptr);
    body();
    prover_ = recording;
    undo(before);
  }

  /// Narrows an unknown's range, by the sum that `terms()` gives. Returns whether it did.
  template <class Terms>
  bool tighten(int column, Side side, double value, double grain, const Terms& terms) {
    if (prover_ == nullptr) return narrow(column, side, value);
    return tighten_by(column, side, value, grain, terms());
  }
  template <class Terms>
  bool refute(const Terms& terms) {
    return prover_ == nullptr ? (empty_ = true) : take(tree::Refute{terms()});
  }
  /// Goes to a child of a branch that is not recorded.
  void enter(const tree::Branch& branch, int child);
  /// A change that is not recorded.
  bool narrow(int column, Side side, double value, bool open = false);

  // These need a prover.
  /// Returns whether the verifier accepts it.
  bool take(const tree::Step& step);
  /// The best bound that the sum gives, less at most `grain` for a short text.
  bool tighten_exactly(Unknown v, Side side, double grain, Summands terms);
  /// The steps that `body` takes count only if they all pass, and it returns true.
  template <class Body>
  bool all_or_none(const Body& body) {
    if (group_) return body() || (group_->has_failed = true, false);
    begin_group();
    return end_group(body());
  }
  /// Moves with the prover to a child of its vertex.
  void descend(tree::Vertex& child);

  /// A column whose range has changed, or with `~fact` a fact that has become zero.
  struct Change {
    int index;
    std::array<double, 2> ends;
    std::array<bool, 2> open;
  };
  /// The changes that have not been propagated yet come from `propagated` on.
  std::span<const Change> trail() const { return trail_; }
  std::size_t propagated = 0;

  struct Mark {
    std::size_t changes, propagated;
    bool empty;
  };
  Mark mark() const { return {trail_.size(), propagated, empty_}; }
  /// A prover has to be taken back by itself.
  void undo(const Mark& mark);
  /// What leads from the root to here, and the way back without a prover.
  std::vector<Change> path() const;
  void follow(std::span<const Change> path);

 private:
  bool tighten_by(int column, Side side, double value, double grain, Summands terms);
  void set(int column, Side side, double value, bool open);
  void make_zero(int fact);
  std::array<double, 2> range_of_product(int column) const;
  void mirror(const tree::Node::Mark& since);
  void begin_group();
  bool end_group(bool keep);

  const Relaxation& relaxation_;
  tree::Prover* prover_ = nullptr;
  std::vector<std::array<double, 2>> ends_;
  std::vector<std::array<bool, 2>> open_;
  std::vector<Sign> signs_;
  bool empty_ = false;
  std::vector<Change> trail_;
  struct Group {
    Mark own;
    tree::Node::Mark exact;
    bool has_failed = false;
  };
  std::optional<Group> group_;
};

}  // namespace bicert::solver::bnb
