// L D L' of symmetric matrices with one pattern, by Eigen, in plain doubles and with no pivoting.
// It suits definite and quasi-definite matrices. Nothing that comes out of it is trusted.
#pragma once

#include <cstdint>
#include <memory>
#include <span>
#include <vector>

#include "numeric/linear/pivoting.hpp"

namespace bicert::numeric {

class SparseLdl {
 public:
  /// One of two mirrored places. The values at a repeated one are added.
  struct Place {
    std::size_t row, column;
  };

  /// When a row is eliminated. One that comes after its neighbours may have a zero diagonal entry.
  enum class Turn : std::uint8_t { first, any, after_neighbours };

  /// Within what `turns` asks, if anything, the order keeps the fill low.
  SparseLdl(std::size_t size, std::span<const Place> pattern, const std::vector<Turn>& turns = {});
  SparseLdl(SparseLdl&&) noexcept;
  SparseLdl& operator=(SparseLdl&&) noexcept;
  ~SparseLdl();

  /// The multiplications of one `factor`, and the entries of L.
  double work() const;
  double entries() const;

  /// Factors the matrix less `shift` times the identity. False if a pivot is zero or not finite, if
  /// the work is past `max_work`, or if it would end well after the deadline: it cannot be stopped.
  [[nodiscard]] bool factor(std::span<const double> values, double shift, const Deadline& deadline);
  bool is_positive() const;
  void solve(std::span<double> right) const;

  /// The matrix is close to the sum of pivot(k) * column(k) * column(k)'.
  double pivot(std::size_t k) const;
  std::vector<Coefficient> column(std::size_t k) const;

  /// That of a full matrix with 4,000 rows.
  static constexpr double max_work = 1.1e10;

 private:
  struct Factors;
  std::unique_ptr<Factors> factors_;
};

}  // namespace bicert::numeric
