// From the solutions of one task's programs to bilevel-feasible points.
#pragma once

#include "solve/global/linear_pieces.hpp"
#include "solve/nlp/sampling.hpp"
#include "solve/search/local_search.hpp"

namespace bicert::solver::global {

/// Relative to F: how far the value of a program, or of a point found, may be from the exact one.
inline constexpr double value_accuracy = 1e-9;

class PointFinder {
 public:
  PointFinder(const Root& root, const LocalSearch& search, std::span<const Interval> box,
              double best, const numeric::Deadline& deadline)
      : best(best), root_(root), search_(search), box_(box), deadline_(deadline) {}

  /// For a solution that meets every pair and is whole where it must be.
  void take(std::span<const double> solution, bool may_descend);
  /// A descent from any solution.
  void descend(std::span<const double> solution);
  /// For a linear follower: descents from the best point with some of its x drawn anew.
  void shake(search::Random random, double limit);

  double best;
  std::vector<Trial> trials;  ///< each better than the one before
  Work work;

 private:
  void offer(std::span<const double> solution, Offer how);
  std::optional<std::vector<double>> descend_linearly(std::span<const double> x);

  const Root& root_;
  const LocalSearch& search_;
  std::span<const Interval> box_;
  const numeric::Deadline& deadline_;
  std::optional<LinearPieces> pieces_;
};

}  // namespace bicert::solver::global
