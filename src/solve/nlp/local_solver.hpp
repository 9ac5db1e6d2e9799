// A local minimizer of a nonlinear program, by an augmented Lagrangian with Newton steps.
//
// The pieces of a follower's KKT system have dependent rows, no interior, and often no feasible
// point. An augmented Lagrangian needs no constraint qualification to take a step, so one method
// covers them all, dense or sparse. Bounds are kept by projection, which also keeps the iterates
// inside most domains. Each row is measured by its own gradient, so that a violation is a distance
// and the units of a model do not matter.
#pragma once

#include <algorithm>
#include <cmath>
#include <limits>
#include <memory>

#include "solve/nlp/step_matrix.hpp"

namespace bicert::solver::search {

/// A bound on work, in about one unit for each arithmetic operation. It is counted and not timed,
/// so that a search is repeatable; only the deadline looks at the clock.
struct Budget {
  double left;
  numeric::Deadline deadline;

  bool spent() const { return left <= 0 || deadline.expired(); }
};

enum class Ending : std::uint8_t {
  minimum,     ///< a feasible stationary point
  feasible,    ///< a feasible point at which the steps stopped: a kink, or the end of the budget
  infeasible,  ///< no feasible point was found
  unbounded,   ///< the objective falls without bound along feasible points
  undefined,   ///< the start is outside a function's domain
};

inline bool has_point(Ending ending) {
  return ending == Ending::minimum || ending == Ending::feasible;
}

/// The working memory for one program on one thread; the program must outlive it.
class LocalSolver {
 public:
  explicit LocalSolver(const Program& program);

  /// Moves the unknowns of `point`, which has the program's width. With `weight` zero the objective
  /// is ignored, and the result is a feasible point near the start. The unknowns in `fixed` keep
  /// their values.
  Ending minimize(Vector& point, std::span<const Sense> senses, Budget& budget, double weight = 1,
                  const Indices& fixed = {});

  /// At the last point: the objective, a row's value and its multiplier.
  double objective() const { return value_[0]; }
  double row(std::size_t j) const { return value_[j + 1]; }
  double multiplier(std::size_t j) const { return multiplier_[j]; }
  /// How much the objective or a row changes when an unknown changes by its own size.
  double objective_slope() const { return slope_of(0); }
  double row_slope(std::size_t j) const { return slope_of(j + 1); }

 private:
  static constexpr double endless = std::numeric_limits<double>::infinity();

  /// Up to this many unknowns a step takes too little time to look at the clock.
  static constexpr std::size_t max_unclocked_size = 100;
  static constexpr std::size_t no_row = -1;

  struct Limit {
    double value;
    std::size_t row;  // or `no_row`
  };
  enum class Progress : std::uint8_t { converged, stopped, diverged };

  // local_solver.cpp: the outer iteration.
  bool read_bounds(const Indices& fixed);
  bool enter_domain();
  double objective_size() const;
  void weigh_rows(double strength);
  double violation(bool with_complementarity) const;
  bool at_pole() const;
  void recover_bound_multipliers();
  Ending iterate(Vector& point, double strength);

  // local_steps.cpp: minimizing the augmented Lagrangian for fixed multipliers.
  bool evaluate();
  bool differentiate();
  double estimate(std::size_t j) const;
  double merit() const;
  double merit_noise() const;
  double hold_at_bounds();
  bool find_step(double damping);
  double model_step_length(double slope);
  double search_line(double slope, double noise);
  Progress descend();

  double& unknown(std::size_t i) { return at_[program_.first + i]; }
  double unknown(std::size_t i) const { return at_[program_.first + i]; }
  double size_of(std::size_t i) const { return std::max(1.0, std::abs(unknown(i))); }
  double slope_of(std::size_t function) const;

  const Program& program_;
  model::Evaluator<double> values_, derivatives_;
  std::unique_ptr<StepMatrix> matrix_;

  std::span<const Sense> senses_;
  Budget* budget_ = nullptr;
  double weight_ = 1;
  double radius_ = 1;     // the longest step, relative to the sizes of the unknowns
  double convexity_ = 0;  // the last shift that an indefinite matrix needed
  double horizon_ = 0;    // an unknown past this size has diverged
  std::vector<Limit> lower_, upper_;
  std::vector<std::size_t> general_;  // the rows in force that are not bounds
  Vector at_;                         // the variables, then the weights of the functions
  Vector value_, derivative_;
  Vector multiplier_, penalty_, norm_, active_penalty_, change_;
  Vector gradient_, gradient_terms_, step_, shift_, origin_;
  std::vector<char> held_;
};

}  // namespace bicert::solver::search
