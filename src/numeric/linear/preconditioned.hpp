// Proofs about interval matrices that compute in plain floating point and bound the error
// afterwards: an approximate inverse, an approximate Cholesky factor.
#pragma once

#include <optional>
#include <vector>

#include "numeric/deadline.hpp"
#include "numeric/linear/matrix.hpp"

namespace bicert::numeric {

/// The most multiplications that go into the rows of an inverse: a minute or so.
inline constexpr std::size_t max_inverse_work = 30'000'000'000;

/// Whether some matrix R has |R r| + |I - R A| s < s in every row, for all A in the square `matrix`
/// and all r in `residual`, with s = `scales`, which are positive. This is Krawczyk's test; with
/// r = 0 it proves that every A is nonsingular.
bool contracts(const Matrix& matrix, const std::vector<Real>& residual,
               const std::vector<Real>& scales, const Deadline& deadline = {});

/// A positive number below the symmetric `form` on the unit vectors that `rows` annul.
std::optional<double> eigenvalue_bound(const Matrix& form, const Matrix& rows,
                                       const Deadline& deadline = {});

}  // namespace bicert::numeric
