// Where a walk through the tree stands: the verifier's exact node, with a copy of its box in
// double. Every step that is written here has been checked by the verifier's own code.
#pragma once

#include "numeric/interval.hpp"
#include "solve/global/relaxation.hpp"

namespace bicert::solver::global {

using numeric::Interval;

/// Work that is counted and not timed, so that a search is repeatable. A unit is about a
/// nanosecond.
struct Work {
  double all = 0;
  double exact = 0;  ///< the part that a replay will repeat
};

class Position {
 public:
  /// The relaxation is that of `root`, and must outlive the position.
  Position(tree::Node root, const Relaxation& relaxation);

  tree::Node node;
  const Relaxation& relaxation;
  Work work;

  /// Of an unknown, rounded outward.
  const Interval& range(Unknown v) const { return box_[v]; }
  /// Of any column, term by term.
  Interval column_range(int column) const;
  Interval range_of(const Form& form) const;
  const Bound& bound() const { return node.range(node.objective()).low; }
  /// Whether the exact range is one number.
  bool is_fixed(int column) const;

  struct Mark {
    tree::Node::Mark node;
    std::vector<Interval> box;
  };
  Mark mark() const { return {node.mark(), box_}; }
  void undo(const Mark& mark);

  void enter(std::string_view branch, int child);
  /// Follows steps that were checked before. A branch among them has a first child that is a leaf.
  void follow(std::span<const std::string> steps);

  // Each of these takes the terms of a sum, each with a space before it, and applies nothing.
  /// The step with the best bound that the sum gives, if that narrows the box. `grain` is how much
  /// it may give away for a short text.
  std::optional<std::string> best_bound(Unknown v, Side side, std::string_view terms, double grain);
  std::optional<std::string> given_bound(Unknown v, Side side, const Rational& value,
                                         std::string_view terms);
  std::optional<std::string> emptiness(std::string_view terms);

  /// Applies the step, if there is one, and appends it.
  bool take(std::optional<std::string> step, Steps& steps);

 private:
  std::optional<Polynomial> sum_of(std::string_view terms);
  void refresh(Unknown v);

  std::vector<Interval> box_;
};

}  // namespace bicert::solver::global
