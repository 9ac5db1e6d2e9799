// Improving directions of an integer follower with linear rows (Xu and Wang, 2014): a whole step
// from the LP's solution that lowers f and keeps the rows. It looks at steps in one or two entries,
// and prefers the one that the fewest rows could block on the node.
#pragma once

#include "solve/bnb/context.hpp"

namespace bicert::solver {

class Directions {
 public:
  Directions(bnb::Context& context, const bnb::FollowerPart& part);

  /// By entry; empty if there is none.
  std::vector<double> find();

  /// For a follower who packs items that the leader may forbid: a full packing, whose interdiction
  /// cut the LP's solution violates. It is greedy by what the leader has left of each item's worth,
  /// with exchanges. By entry; empty if there is none.
  std::vector<double> pack();

 private:
  struct Row {
    bnb::Form slack;  ///< in terms of the row's own unknown, if it has one
    bool is_equation;
    int link = -1;  ///< the one entry that it has, if it has only one
  };
  /// How many rows could block the step, or -1 if one does.
  int blockers(std::span<const lp::Entry> step);

  bnb::Context& at_;
  std::vector<Row> rows_;
  std::vector<std::vector<lp::Entry>> columns_;  // by entry: its rows
  std::vector<int> entry_columns_;
  std::vector<double> costs_;  // empty unless f is linear
  std::vector<double> slacks_, least_slacks_, changes_;
};

}  // namespace bicert::solver
