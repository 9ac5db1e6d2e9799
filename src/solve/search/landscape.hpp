// What every step of the search knows about the problem. Safe to share between threads.
#pragma once

#include <mutex>
#include <optional>

#include "solve/search/local/local_solver.hpp"
#include "solve/search/sampling.hpp"
#include "solve/search/smooth_form.hpp"
#include "solve/search/tolerances.hpp"

namespace bicert::solver::search {

/// Points here are those of the smooth form: x and y in one vector.
class Landscape {
 public:
  Landscape(const model::Problem& original, const numeric::Deadline& deadline);

  /// The leader's problem over the follower's KKT system. Its unknowns are x, y and the follower's
  /// multipliers w. Its rows are G, g, -w, the follower's stationarity and "the sum of w is 1";
  /// complementarity is left to their senses. With cuts, `cut_slots` more rows say
  /// f(x, y) <= f(x, z) + v g(x, z). The parameters are z and v for each cut, then the weight of f
  /// in the stationarity.
  const Program& kkt(bool with_cuts) const;
  static constexpr std::size_t cut_slots = 5;

  /// One level's functions, with both x and y as the unknowns.
  const Program& in_both(bool of_leader) const;
  /// Whether the search follows the smoothed reply: the follower is not small, convex and not
  /// linear.
  bool suits_smoothing() const;
  /// It suits smoothing, and is too large for any other search to be worth its work.
  bool is_large() const;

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

 private:
  void probe_follower();

  numeric::Deadline deadline_;
  mutable std::array<std::once_flag, 2> built_, built_in_both_;
  mutable std::array<std::optional<Program>, 2> kkt_, in_both_;
};

}  // namespace bicert::solver::search
