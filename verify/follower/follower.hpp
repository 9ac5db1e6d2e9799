// The follower's problem at the exact x, as functions of y alone.
#pragma once

#include <optional>
#include <vector>

#include "verify/follower/box_program.hpp"
#include "verify/verdict.hpp"

namespace bicert::verifier {

/// Build it only where f is proved defined at some feasible reply.
class Follower {
 public:
  explicit Follower(ExactPoint& exact_point);

  ExactPoint& point;
  Dependence in_y;
  /// f without its terms that are free of y, and g. Rational entries of x are written in.
  Expr objective;
  std::vector<Expr> rows;
  /// The rows that depend on y and are not repeated; the range that each must lie in.
  std::vector<std::size_t> binding;
  std::vector<Interval> ranges;
  /// Holds every feasible y. It is the whole space until `tighten` is called.
  Box box;
  /// Exact bounds on single variables, where a row states one.
  std::vector<std::vector<Expr>> lower_bounds, upper_bounds;

  /// Shrinks the box by the next of its means, cheapest first: propagation, then duality, which
  /// also notes the exact bounds. False if none is left.
  bool tighten();

  /// A part of `box` that holds every feasible y which is no worse than the reply; nothing if
  /// there is none.
  std::optional<Box> no_worse_than(const Reply& reply);

  /// The binding rows, followed by the objective.
  std::vector<Expr> functions() const;
  /// An expression in y, moved to another reply.
  Expr moved(Expr e, const Reply& reply) const;

 private:
  struct AffineRow {
    Row coefficients;
    Expr constant;
    bool equality;
  };

  std::vector<AffineRow> find_affine_rows();
  void bound_by_duality(const std::vector<AffineRow>& affine);

  int tightenings_ = 0;
};

/// Contracts until that stops paying. False if no point is left.
bool contract_fully(BoxProgram& program, Box& box, std::span<const Interval> ranges);

/// How many of the first coordinates the verdicts speak of: x and y, and with duals the
/// multipliers.
std::size_t primal_size(const ExactPoint& point);

/// A box around those coordinates that holds an open neighbourhood of it.
Box neighbourhood(ExactPoint& point);

/// Whether f and the inequalities are convex in y and the equalities affine, on a box that holds
/// the feasible set: at the exact x, or for every x near it.
Verdict decide_convex_follower(Follower& follower);
bool is_convex_follower_nearby(ExactPoint& point);
/// The same on that box of x and y.
bool is_convex_follower_on(ExactPoint& point, const Box& box);

}  // namespace bicert::verifier
