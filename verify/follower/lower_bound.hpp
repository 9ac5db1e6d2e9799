// Lower bounds on the follower's objective over the feasible part of a box.
// proofs/branch-and-bound.md
#pragma once

#include <vector>

#include "verify/follower/exclusion.hpp"

namespace bicert::verifier {

class LowerBounds {
 public:
  LowerBounds(Follower& follower, const Reply& reply, const std::vector<Anchor>& anchors,
              Budget& budget);

  /// Encloses the objective at the reply.
  const Interval& target() const { return target_; }

  /// A lower bound. Unless ties are kept, it is infinite if nothing feasible in the box is below
  /// the exact target.
  double on(const Box& box, bool keep_ties);

  /// The face of the last box on which the objective is lowest, as far as monotonicity shows.
  const Box& lowest_face() const { return face_; }

 private:
  /// A function that is at most the objective on the feasible set, and its derivatives.
  struct Minorant {
    BoxProgram value;
    BoxProgram slopes;
  };

  void add_minorant(Expr e);
  double by_slopes(Minorant& minorant, const Box& box, Box& face);
  bool reaches_target_exactly(const Box& box);

  Follower& follower_;
  Budget& budget_;
  Expr target_value_;
  Interval target_;
  std::vector<Minorant> minorants_;  // the first is the objective itself
  Box face_;
  long exact_work_ = 0;  // of an operation on Real numbers, against one on double intervals
};

}  // namespace bicert::verifier
