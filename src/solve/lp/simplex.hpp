// The simplex method with bounds, on [A I] x = 0. The dual method has steepest-edge pricing
// (Forrest and Goldfarb, 1992) and a ratio test that flips bounds (Koberstein, 2005). It starts
// anywhere, by shifting the costs that have the wrong sign; the primal method then takes the shifts
// away.
#pragma once

#include <cstdint>
#include <limits>

#include "numeric/deadline.hpp"
#include "solve/lp/basis_factor.hpp"

namespace bicert::solver::lp {

inline constexpr double infinity = std::numeric_limits<double>::infinity();
/// So that what a leaf's bound loses to rounding stays well inside a gap of 1e-6.
inline constexpr double simplex_tolerance = 1e-9;

enum class Outcome : std::uint8_t {
  optimal,
  infeasible,
  unbounded,
  past_limit,  ///< the duals show a value above `Limits::value`
  unfinished,
};

enum class Place : std::uint8_t { basic, lower, upper, free };

struct Limits {
  int pivots = std::numeric_limits<int>::max();
  numeric::Deadline deadline{};
  double value = infinity;
};

/// Its owner changes the data, and says what that has outdated. The n columns come first among the
/// variables, and then each row's negative value.
class Simplex {
 public:
  std::vector<std::vector<Entry>> rows, columns;
  std::vector<double> cost, lower, upper;

  struct Iterate {
    std::vector<Place> places;
    std::vector<int> basic;  ///< by row
    std::vector<double> x, reduced_costs;
    std::vector<double> edge_weights;  ///< by variable; of use for a basic one
    bool has_duals = false;
  };
  Iterate at;
  BasisFactor factor;
  bool has_factor = false;
  /// While it is set, exchanges are only added to the factor, so that they can be taken back.
  bool keeps_factor = false;

  /// After `infeasible`: the weights of the rows, signed as duals are.
  std::vector<double> farkas;
  int pivots = 0;
  /// All its arithmetic so far, in about nanoseconds.
  double work = 0;

  Outcome solve(bool prefers_primal, const Limits& limits);
  void factorize();
  double value() const;

 private:
  struct Breakpoint {
    int variable;
    double slope, slack;  // both made positive, but for rounding
  };

  int n() const { return static_cast<int>(columns.size()); }
  int m() const { return static_cast<int>(rows.size()); }
  void place_at_bound(int j, Place wanted);
  void compute_primal();
  void compute_duals();
  double dual_violation(int j) const;
  /// By flipping bounds, and by shifting the costs of those that lack the other bound.
  void make_dual_feasible();
  void perturb_costs();
  void remove_shifts();
  void add_column_to(std::vector<double>& sum, int j, double factor) const;
  void compute_pivot_row(int place);
  void compute_pivot_column(int j);
  /// The exchange itself, once x has moved. It may factorize anew, and says so.
  bool exchange(int place, int entering, Place leaves_at);
  bool is_stopped(const Limits& limits) const;
  double random();

  Outcome run_dual(const Limits& limits);
  int choose_leaving() const;
  /// The entering variable, or -1. It leaves those that flip in `flips_`.
  int dual_ratio_test(double sign, double violation);
  void flip_bounds();
  void update_edge_weights(int place, int entering);

  Outcome run_primal(const Limits& limits);
  int choose_entering(bool at_random);
  /// The place that leaves, or -1, and the length of the step.
  std::pair<int, double> primal_ratio_test(int entering, double direction) const;

  std::vector<double> shifts_;  // of the costs; empty if there are none
  std::vector<int> costly_;     // the columns with a cost
  std::vector<double> inverse_row_, pivot_row_, pivot_column_, spare_, devex_;
  std::vector<Breakpoint> breakpoints_;
  std::vector<int> flips_;
  std::vector<int> in_pivot_row_, listing_;  // where it is not zero, and room to collect that
  std::uint32_t random_state_ = 0;
};

}  // namespace bicert::solver::lp
