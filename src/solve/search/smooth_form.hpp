// The problem as the local solver wants it: opposite rows merged, and both levels lifted.
#pragma once

#include "model/problem.hpp"
#include "solve/search/lifting.hpp"

namespace bicert::solver::search {

class SmoothForm {
 public:
  explicit SmoothForm(const model::Problem& original);

  /// Each level's own variables and rows come before the added ones.
  const model::Problem& problem() const { return problem_; }

  /// From (x, y) of the original problem to this one's variables, and back.
  Vector lift(const Vector& original) const;
  Vector drop(const Vector& lifted) const;

  /// Gives the leader's added variables the values they stand for, after y has changed.
  void redefine_leader(Vector& lifted) const;

 private:
  model::Problem problem_;
  std::size_t n_, m_;
  model::Tape definitions_;  // every variable as a function of the original ones
};

}  // namespace bicert::solver::search
