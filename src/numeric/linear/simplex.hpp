// Nonnegative solutions of linear equations, by the simplex method on Real numbers. Midpoints
// choose the pivots; signs that are proved decide the answer.
#pragma once

#include <vector>

#include "numeric/linear/budget.hpp"
#include "numeric/linear/matrix.hpp"

namespace bicert::numeric {

/// Find weights with sum of weight[j] * vectors.rows[j] + constant = 0, each >= 0 unless `free`.
struct ConeProblem {
  Matrix vectors;
  Row constant;
  std::vector<bool> free;
};

struct ConeSolution {
  enum class Outcome { unknown, solved, impossible };
  Outcome outcome = Outcome::unknown;
  std::vector<Real> weights;  ///< encloses one exact solution

  bool solved() const { return outcome == Outcome::solved; }
  bool impossible() const { return outcome == Outcome::impossible; }
};

ConeSolution solve_in_cone(const ConeProblem& problem, Budget& budget);

/// Turns a solution into one with as many weights proved positive as can be found. That takes a
/// linear program for every few of them; `all_or_none` takes one in all.
void spread_weights(const ConeProblem& problem, std::vector<Real>& weights, Budget& budget,
                    bool all_or_none = false);

}  // namespace bicert::numeric
