// Local minimality of a smooth problem at a feasible point. proofs/local-minimum.md
#pragma once

#include <functional>
#include <optional>
#include <string>
#include <vector>

#include "verify/point/rows.hpp"

namespace bicert::verifier {

/// A function that is smooth near the point, by its derivatives there.
struct Smooth {
  Row gradient;
  std::function<Matrix()> hessian;
  int degree = Graph::high_degree;  ///< an upper bound, as a polynomial
  std::function<bool()> is_convex;  ///< near the point; may be empty
  std::optional<Expr> formula;      ///< if it has one
};

/// The function stays at most, or exactly, what it is at the point.
struct Constraint {
  std::string name;
  Smooth function;
  bool equality = false;
  Real hint;
};

struct Piece {
  std::size_t size = 0;
  Smooth objective;
  std::vector<Constraint> constraints;
  /// Whether the hints are proved to make the Lagrangian's gradient zero. Their signs are not.
  bool hinted = false;
  /// The columns from here on occur only linearly, with constant coefficients, and a change in
  /// them alone is not a move.
  std::optional<std::size_t> first_slack;
  /// The Hessian of a quadratic form in the change of the columns that is zero wherever the
  /// objective is of interest, so that any multiple may be added to it. May be empty.
  std::function<Matrix()> null_form;
  /// `flat_coordinates` for these functions and tight ones among them. May be empty.
  std::function<std::optional<std::vector<std::size_t>>(std::span<const Expr>,
                                                        std::span<const Expr>)>
      flat;
};

struct PieceFinding {
  enum class Kind {
    strict,   ///< a strict local minimizer
    minimum,  ///< a local minimizer
    descent,  ///< the objective falls along a curve that satisfies the constraints
    unknown,
  };
  Kind kind = Kind::unknown;
  std::optional<double> eigenvalue_bound;

  bool is_minimum() const { return kind <= Kind::minimum; }
};

PieceFinding examine(const Piece& piece, Budget& budget);

/// The cheapest of those tests, for a quadratic objective under affine constraints, with one
/// multiplier. It never says `strict`.
PieceFinding::Kind examine_as_quadratic(const Piece& piece, Budget& budget);

/// The test for flat directions alone, with the hints as the multipliers.
bool is_minimum_by_hints(const Piece& piece, Budget& budget);

/// A direction of the linearized constraints along which the objective falls. It only guides.
struct Descent {
  std::vector<double> direction;  ///< by column
  std::vector<double> slacks;     ///< by constraint: how fast it becomes inactive
};

std::optional<Descent> find_descent(const Piece& piece, Budget& budget);

/// An expression that is proved smooth at the point, as a function of those columns. `values` must
/// outlive the result.
Smooth smooth_function(ExactPoint& point, Values& values, Expr e, const Columns& columns);

}  // namespace bicert::verifier
