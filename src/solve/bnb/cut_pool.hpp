// The cuts that hold at a node, with their ages (Achterberg, 2007, section 3.3.8). One that stays
// slack leaves the LP. If it was costly to find it then waits here, until it is violated again or
// has grown too old.
#pragma once

#include "solve/bnb/cut.hpp"

namespace bicert::solver::bnb {

class CutPool {
 public:
  struct Aged {
    CutRef cut;
    int age = 0;  ///< the nodes in a row at which it was of no use
  };

  /// In the order of the LP's rows.
  const std::vector<Aged>& active() const { return active_; }
  void activate(const Cuts& cuts);
  /// One node has passed, at which those of the active cuts were slack. Returns the places of the
  /// ones that leave the LP.
  std::vector<int> age(const std::vector<bool>& is_slack);
  /// For another node: keeps the active cuts that hold there too. Returns the places of the others.
  std::vector<int> carry_over(const Domain& domain);
  /// Hands out the waiting cuts that the solution violates.
  Cuts take_violated(std::span<const double> solution);

 private:
  std::vector<Aged> active_, waiting_;
};

}  // namespace bicert::solver::bnb
