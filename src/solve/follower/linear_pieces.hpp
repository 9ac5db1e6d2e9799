// Good points for linear followers, by the simplex method alone.
//
// At a fixed x the sum of the pairs' products is the follower's duality gap, which is linear. So
// one LP finds a reply. Holding the zero members of its pairs then gives a piece, all of whose
// points are bilevel-feasible, and a second LP finds the leader's best there.
#pragma once

#include "solve/bnb/context.hpp"

namespace bicert::solver {

class LinearPieces {
 public:
  explicit LinearPieces(bnb::Context& context);

  /// The columns of x.
  std::span<const int> leader() const { return leader_; }
  /// From the reply at the x of these columns, down along pieces: the columns at the end, or
  /// nothing. x may violate the leader's rows.
  std::optional<std::vector<double>> descend(std::span<const double> start);

 private:
  bool solve(bool primal);
  void restore(int column);
  void hold(int fact, bool zero);
  double value(int fact) const;
  void free_the_leader(bool is_free);
  bool find_reply(std::span<const double> start);
  bool make_whole();
  bool cross();

  bnb::Context& at_;
  const bnb::Relaxation& relaxation_;
  lp::LinearProgram program_;
  std::vector<int> leader_;
  std::vector<int> held_;  // by pair: the member that is zero
};

}  // namespace bicert::solver
