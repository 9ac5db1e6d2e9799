// The sign of a quadratic form on a subspace.
#pragma once

#include <optional>

#include "numeric/linear/budget.hpp"
#include "numeric/linear/matrix.hpp"

namespace bicert::numeric {

/// Each statement is proved when it is set, for every symmetric matrix that the form encloses.
struct Curvature {
  bool positive = false;     ///< the form is > 0 on the subspace, but at 0
  bool nonnegative = false;  ///< it is >= 0 there
  bool negative_somewhere = false;
  bool trivial = false;         ///< the subspace is {0}
  std::optional<double> bound;  ///< below its smallest eigenvalue on the subspace
  /// Encloses a nonzero vector of the subspace at which the form has the `value` <= 0.
  std::optional<Row> direction;
  Real value;
};

/// The subspace is the set of vectors that `rows` annul.
Curvature curvature_on(const Matrix& form, const Matrix& rows, Budget& budget);

}  // namespace bicert::numeric
