// LU factorization in double, for many matrices with one pattern of nonzeros.
//
// Small matrices are factored densely, with no allocation after construction. Large ones go to
// KLU, whose ordering is computed once; a dense row or column does not fill the factors.
#pragma once

#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>

namespace bicert::solver {

/// A place in a matrix.
struct Position {
  std::uint32_t row;
  std::uint32_t column;
};

/// One thread at a time may use it.
class SparseLu {
 public:
  /// Positions come in any order; the values at a repeated one are added.
  SparseLu(std::size_t size, std::span<const Position> pattern);
  SparseLu(SparseLu&&) noexcept;
  SparseLu& operator=(SparseLu&&) noexcept;
  ~SparseLu();

  /// Takes one value for each position. False if a value is not finite or a pivot is zero.
  [[nodiscard]] bool factor(std::span<const double> values);

  /// The same, but a large matrix keeps the pivots of the last successful `factor`. That is several
  /// times faster, and unstable if the values have changed much: check the solution's residual.
  [[nodiscard]] bool refactor(std::span<const double> values);

  /// After a successful `factor`: replaces b by the solution of A x = b. False if it is not finite.
  bool solve(std::span<double> b);

  /// The smallest pivot over the largest, with rows scaled: near 1e-16 for a matrix that is
  /// singular but for rounding, and 0 after a failed `factor`.
  double pivot_ratio() const;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace bicert::solver
