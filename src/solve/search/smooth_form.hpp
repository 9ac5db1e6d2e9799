// The problem as the local solver wants it: opposite rows merged, and kinks moved into rows.
//
// Where a smaller max(a, b) can only help a level, that level gets a variable t in its place, with
// the rows a <= t and b <= t; likewise for abs and min. A root b^(p/k) whose base can reach zero
// becomes s^p with s >= 0 and s^k = b. Neither changes the solutions. Other kinks stay.
#pragma once

#include "model/problem.hpp"
#include "solve/search/bounds.hpp"

namespace bicert::solver::search {

/// Whether `e` is abs, min or max of something that varies.
bool is_kink(const model::Graph& graph, model::Expr e);

/// A level's objective, then its rows.
std::vector<model::Expr> values_of(const model::Level& level);

class SmoothForm {
 public:
  explicit SmoothForm(const model::Problem& original);

  /// Each level's own variables and rows come before the added ones.
  const model::Problem& problem() const { return problem_; }

  /// From (x, y) of the original problem to this one's variables, and back.
  Vector lift(const Vector& original) const;
  Vector drop(const Vector& lifted) const;

 private:
  model::Problem problem_;
  std::size_t n_, m_;
  model::Tape definitions_;  // every variable as a function of the original ones
};

}  // namespace bicert::solver::search
