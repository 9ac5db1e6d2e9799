// A proved lower bound on the eigenvalues of a sparse matrix. The factorization is a guess, and
// only its residual is trusted. proofs/linear-algebra.md
#pragma once

#include <optional>

#include "numeric/deadline.hpp"
#include "numeric/linear/matrix.hpp"

namespace bicert::numeric {

struct BoundedEntry {
  std::size_t column;
  Interval value;
};

/// A sparse matrix of bounded intervals, with no two entries in one place.
using IntervalRows = std::vector<std::vector<BoundedEntry>>;

/// Nothing if an entry is undefined or unbounded.
std::optional<IntervalRows> in_doubles(const Matrix& matrix);

/// A floating-point sum of `terms` products of up to three factors, in any order, is off by less
/// than this times the sum of their sizes, apart from underflow.
inline double rounding_of_sum(std::size_t terms) {
  return static_cast<double>(terms + 4) * 0x1p-52;
}

/// An upper bound on a sum of up to 10^9 nonnegative products, from its floating-point value.
inline double raised(double sum) { return sum * (1 + 1e-6) + 1e-300; }

/// A number t > 0 with d' H d + mu |B d|^2 >= t |d|^2 for all d, for every symmetric H in the
/// square `form` and every B in `rows`. `mu` is a power of two.
std::optional<double> definiteness(const IntervalRows& form, IntervalRows rows, double mu,
                                   const Deadline& deadline);

}  // namespace bicert::numeric
