// The follower's problem compiled for local solves in double, and as much of the leader's as it
// takes to choose among tied replies. Safe to share between threads.
#pragma once

#include "solve/nlp/local_solver.hpp"
#include "solve/nlp/sampling.hpp"
#include "solve/nlp/smooth_form.hpp"
#include "solve/nlp/tolerances.hpp"

namespace bicert::solver::search {

/// Points here are those of the smooth form: x and y in one vector.
class FollowerModel {
 public:
  FollowerModel(const model::Problem& original, const numeric::Deadline& deadline);

  /// The point with these x and y of the original problem, its integers rounded. If y is empty it
  /// is the model's start.
  Vector point_at(std::span<const double> x, std::span<const double> y,
                  std::span<const double> multipliers = {}) const;

  /// Rounds the leader's integers, within their bounds.
  void round_integers(Vector& point) const;
  bool is_integer(std::size_t i) const { return problem.leader.variables[i].integer; }

  SmoothForm form;
  const model::Problem& problem;
  std::size_t n, m, p, q;
  Indices integers;
  Box bounds;
  Vector start;
  model::Tape leader_values;  ///< F, then G; with duals, of x, y and w
  Program follower;           ///< in y, with x as its parameters
  std::vector<Sense> follower_senses;
  bool moving_set = false;  ///< x occurs in g
  bool curved_set = false;  ///< g is not affine, so a reply may have no multipliers
  /// No sample showed the follower to be nonconvex. This saves work and proves nothing.
  bool convex = true;
  /// How much f varies with y, but at most 1: the floor under tolerances on f.
  double follower_unit = 1;

 protected:
  numeric::Deadline deadline_;

 private:
  void probe_follower();
};

}  // namespace bicert::solver::search
