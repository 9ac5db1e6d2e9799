// The curves through a rational point that solve the follower's KKT equations on one active set,
// as exact power series. proofs/curves.md
#pragma once

#include "verify/local/piece.hpp"
#include "verify/local/series.hpp"

namespace bicert::verifier {

/// The functions are polynomials of at most this degree, which bounds the series' length.
inline constexpr int max_curve_degree = 12;

/// The follower's KKT equations with some rows held at zero. Its unknowns are x, y and a weight for
/// each held row of the follower.
class HeldSystem {
 public:
  /// `loose` are the other active inequalities of both levels. With `abnormal` weights to start
  /// from, f is the last of `lower`: it has a weight like a row, and their scale is fixed instead.
  HeldSystem(ExactPoint& point, std::vector<PlacedRow> lower, const std::vector<Expr>& upper,
             std::vector<Expr> loose, std::vector<Real> abnormal = {});

  /// The tangent, in x and y, of a curve of bilevel-feasible points with a lower F.
  std::optional<std::vector<double>> find_curve(const std::function<bool()>& is_convex,
                                                const std::function<bool()>& stays_near);

  /// What the solutions next to the point show: `strict` if those with the right signs have a
  /// higher F, and `minimum` if they have no lower one. There is at most one start.
  PieceFinding::Kind bound_on_curves();

 private:
  static bool all_vanish(const std::vector<Series>& values);
  std::size_t variable_of(std::size_t column) const;
  bool is_signed(std::size_t k) const;
  bool find_weights();
  bool find_start();

  /// Each basis vector, and the sum and difference of each with the next, in both directions.
  static std::vector<Row> tangents_from(const std::vector<Row>& basis);

  /// Newton's method on the series, one term at a time. It only guesses.
  bool extend(const Row& tangent, std::vector<Series>& curve);

  /// For small t > 0, the signs of the loose rows, of minus each signed weight, and last of the
  /// change of F. Zero says nothing unless the curve `solves` the equations.
  std::vector<int> signs_along(const std::vector<Series>& curve, bool solves) const;

  /// Whether x and f stay as they are.
  bool is_tie(const std::vector<Series>& curve) const;

  /// Whether each KKT point close to the start is best within one fixed neighbourhood of y.
  bool is_locally_best();

  ExactPoint& point_;
  const Layout& layout_;
  std::size_t primal_;
  std::vector<PlacedRow> lower_;
  std::vector<Expr> loose_, equations_;
  Columns columns_;
  Budget budget_;
  std::vector<Real> weights_;
  Expr lagrangian_;
  Matrix jacobian_;
  bool has_no_start_ = false;
};

}  // namespace bicert::verifier
