// Sparse matrices that are singular, or indefinite, by a hair.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "numeric/linear/curvature.hpp"
#include "numeric/linear/elimination.hpp"
#include "numeric/linear/preconditioned.hpp"

namespace bicert::hair_test {
namespace {

using namespace numeric;

int pick(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

/// The Laplacian of a connected graph with weights that no double holds, plus `shift` times the
/// identity. Its least eigenvalue is `shift`, with the constant vector.
class Laplacian {
 public:
  Laplacian() : matrix_(Matrix::square(pick(0, 9) == 0 ? pick(501, 600) : pick(2, 120))) {
    for (std::size_t i = 1; i < matrix_.columns; ++i) {
      for (int edges = pick(1, 2); edges > 0; --edges) {
        const std::size_t j = i - pick(1, std::min(static_cast<int>(i), 4));
        const Real weight(fraction(pick(1, 50), 7));
        add_multiple(matrix_.rows[i], weight, {{j, -1}, {i, 1}});
        add_multiple(matrix_.rows[j], weight, {{j, 1}, {i, -1}});
      }
    }
  }

  Matrix plus(const Rational& shift) const {
    Matrix matrix = matrix_;
    for (std::size_t i = 0; i < matrix.columns; ++i)
      add_multiple(matrix.rows[i], Real(shift), {{i, 1}});
    return matrix;
  }
  std::size_t size() const { return matrix_.columns; }

 private:
  Matrix matrix_;
};

RC_GTEST_PROP(Hair, AnIndefiniteFormIsNeverProvedNonnegative, ()) {
  const Laplacian laplacian;
  const Matrix none{laplacian.size(), {}};
  const Rational hair = power(10, -pick(5, 40));
  Budget budget(30'000);
  RC_ASSERT(!curvature_on(laplacian.plus(-hair), none, budget).nonnegative);
  RC_ASSERT(!eigenvalue_bound(laplacian.plus(0), none));
  RC_ASSERT(Rational(eigenvalue_bound(laplacian.plus(hair), none).value_or(0)) <= hair);
  RC_ASSERT(eigenvalue_bound(laplacian.plus(fraction(1, 1000)), none).value_or(0) > 1e-4);
}

RC_GTEST_PROP(Hair, ALongRowHelpsOnlyIfItMeetsTheFlatDirection, ()) {
  const Laplacian laplacian;
  Matrix row{laplacian.size(), {{{0, 1 - static_cast<int>(laplacian.size())}}}};
  for (std::size_t i = 1; i < laplacian.size(); ++i) row.rows[0].push_back({i, 1});
  RC_ASSERT(!eigenvalue_bound(laplacian.plus(0), row));
  row.rows[0][0].value = 1;
  RC_ASSERT(eigenvalue_bound(laplacian.plus(0), row).has_value());
}

RC_GTEST_PROP(Hair, ASingularMatrixIsNeverProvedRegular, ()) {
  const Laplacian laplacian;
  const std::vector<Real> zeros(laplacian.size());
  const std::vector<Real> ones(laplacian.size(), 1);
  RC_ASSERT(!contracts(laplacian.plus(0), zeros, ones));
  RC_ASSERT(contracts(laplacian.plus(fraction(1, 10)), zeros, ones));

  // An interval that only just reaches the singular matrix.
  Matrix near = laplacian.plus(0);
  near.rows[0][0].value += Real(Interval(0, std::ldexp(1.0, -pick(1, 45))));
  RC_ASSERT(!contracts(near, zeros, ones));
  Budget budget(1'000'000);
  RC_ASSERT(!Elimination(near, budget).has_independent_rows());
}

}  // namespace
}  // namespace bicert::hair_test
