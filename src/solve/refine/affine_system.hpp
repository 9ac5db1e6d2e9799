// The KKT conditions of a quadratic follower under affine rows, as rational matrices in (x, y, w).
#pragma once

#include <optional>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "numeric/linear/matrix.hpp"

namespace bicert::solver {

/// Each row is an affine function: its slopes, and in column `size` its constant term.
struct AffineSystem {
  std::size_t size = 0;  ///< n + m + q
  std::vector<numeric::Row> leader_rows, follower_rows;
  std::vector<numeric::Row> stationarity;  ///< the y-gradient of f + w' g
  /// The gradient of F, if F is at most quadratic.
  std::optional<std::vector<numeric::Row>> objective_slopes;

  /// Nothing if the problem is not of that kind, or has an irrational coefficient.
  static std::optional<AffineSystem> of(const model::Problem& problem,
                                        const numeric::Deadline& deadline);
};

/// Nothing unless `e` is affine with rational coefficients.
std::optional<numeric::Row> as_affine(const model::Graph& graph, model::Expr e, std::size_t size);

/// The product of a row with a vector that has an entry for each of its columns.
numeric::Real times(const numeric::Row& row, const std::vector<numeric::Real>& vector);

}  // namespace bicert::solver
