// Good points for a linear follower, by the simplex method alone.
//
// At a fixed x the sum of the pairs' products is the follower's duality gap, which is linear. So
// one program finds a reply. Holding the zero members of its pairs then gives a piece, all of whose
// points are bilevel-feasible, and a second program finds the leader's best there.
#pragma once

#include "solve/global/position.hpp"
#include "solve/global/root.hpp"

namespace bicert::solver::global {

class LinearPieces {
 public:
  /// The root has a linear follower. `box` holds its unknowns.
  LinearPieces(const Root& root, std::span<const Interval> box, Work& work,
               const numeric::Deadline& deadline);

  /// From the reply at x down along pieces: the columns at the end, or nothing. x may break G.
  std::optional<std::vector<double>> descend(std::span<const double> x);

 private:
  bool solve(bool primal);
  void restore(int column);
  void hold(std::size_t fact, bool zero);
  double value(std::size_t fact) const;
  bool find_reply(std::span<const double> x);
  bool make_whole();
  bool cross();

  const Root& root_;
  const Relaxation& relaxation_;
  std::span<const Interval> box_;
  Work& work_;
  const numeric::Deadline& deadline_;
  lp::LinearProgram program_;
  std::vector<int> held_;  // by pair: the member that is zero
};

}  // namespace bicert::solver::global
