#include "numeric/linear/preconditioned.hpp"

#include <Eigen/Cholesky>
#include <Eigen/LU>
#include <algorithm>
#include <cmath>

#include "numeric/linear/elimination.hpp"

namespace bicert::numeric {
namespace {

using Dense = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;

/// A floating-point sum of at most max_dense_size + 4 products, in any order, is off by less than
/// `slack` times the sum of their sizes, plus `dust` for underflow: 2004 * 2^-53 is 2.3e-13.
constexpr double slack = 1e-12;
constexpr double dust = 1e-300;

double raised(double sum_of_sizes) { return sum_of_sizes * (1 + 2 * slack) + dust; }

struct Ball {
  Eigen::Index row, column;
  double centre, radius;
};

std::optional<std::vector<Ball>> balls_of(const Matrix& matrix) {
  std::vector<Ball> balls;
  for (std::size_t i = 0; i < matrix.rows.size(); ++i) {
    for (const Entry& entry : matrix.rows[i]) {
      const Interval value = entry.value.to_interval();
      if (!entry.value.is_defined() || !value.is_bounded()) return std::nullopt;
      balls.push_back({static_cast<Eigen::Index>(i), static_cast<Eigen::Index>(entry.column),
                       value.midpoint(), value.radius()});
    }
  }
  return balls;
}

Dense centres_of(const std::vector<Ball>& balls, Eigen::Index size) {
  Dense centres = Dense::Zero(size, size);
  for (const Ball& ball : balls) centres(ball.row, ball.column) = ball.centre;
  return centres;
}

bool contracts_in_double(const Matrix& matrix, const std::vector<Real>& residual,
                         const std::vector<Real>& scales) {
  const auto size = static_cast<Eigen::Index>(matrix.columns);
  const auto balls = balls_of(matrix);
  if (!balls) return false;
  const Dense inverse = centres_of(*balls, size).partialPivLu().inverse();
  if (!inverse.allFinite()) return false;
  // defect = R mid(A) - I. `spread` bounds what is multiplied by |R|: the residual, the radii of A
  // and the rounding of the defect.
  Dense defect = -Dense::Identity(size, size);
  std::vector<Interval> spread(size);
  Vector scale(size);
  for (Eigen::Index j = 0; j < size; ++j) {
    if (!residual[j].is_defined()) return false;
    scale[j] = scales[j].to_interval().upper();
    spread[j] = Interval(0, residual[j].to_interval().magnitude());
  }
  for (const Ball& ball : *balls) {
    defect.col(ball.column) += inverse.col(ball.row) * ball.centre;
    const Interval error = Interval(ball.radius) + Interval(slack) * std::abs(ball.centre);
    spread[ball.row] = spread[ball.row] + error * Interval(0, scale[ball.column]);
  }
  Vector bound = Vector::Zero(size);
  for (Eigen::Index j = 0; j < size; ++j) {
    bound += inverse.col(j).cwiseAbs() * spread[j].upper();
  }
  Vector drift = slack * scale;  // the rounding of the identity's share of the defect
  for (Eigen::Index j = 0; j < size; ++j) {
    drift += (defect.col(j).cwiseAbs().array() + dust).matrix() * scale[j];
  }
  for (Eigen::Index i = 0; i < size; ++i) {
    if (!(raised(bound[i] + drift[i]) < scales[i].to_interval().lower())) return false;
  }
  return true;
}

/// The same test in the entries' own precision, for matrices that doubles cannot invert.
bool contracts_in_full_precision(const Matrix& matrix, const std::vector<Real>& residual,
                                 const std::vector<Real>& scales, const Deadline& deadline) {
  const std::size_t size = matrix.columns;
  Matrix augmented = matrix;
  for (std::size_t i = 0; i < size; ++i) {
    for (Entry& entry : augmented.rows[i]) entry.value = entry.value.midpoint();
    augmented.rows[i].push_back({size + i, 1});
  }
  Budget budget(20'000'000, deadline);
  const Elimination elimination(std::move(augmented), budget);
  if (!elimination.has_independent_rows()) return false;
  Matrix inverse{size, {}};
  for (std::size_t j = 0; j < size; ++j) {
    if (deadline.expired()) return false;
    inverse.rows.push_back(elimination.solution(size + j));
    for (Entry& entry : inverse.rows.back()) entry.value = entry.value.midpoint();
  }
  inverse = transpose(inverse);
  for (std::size_t i = 0; i < size; ++i) {
    if (deadline.expired()) return false;
    Row defect = product({size, {inverse.rows[i]}}, matrix).rows.front();
    add_multiple(defect, -1, {{i, 1}});
    Real step;
    for (const Entry& entry : inverse.rows[i]) step += entry.value * residual[entry.column];
    Real bound = apply(Unary::abs, step);
    for (const Entry& entry : defect) {
      bound += apply(Unary::abs, entry.value) * scales[entry.column];
    }
    if (!(scales[i] - bound).is_positive()) return false;
  }
  return true;
}

/// With L L' close to mid(M) - shift I, every M in the balls is shift I + L L' + D, and the largest
/// row sum of |D| bounds the eigenvalues of the symmetric D.
std::optional<double> bound_by_cholesky(const std::vector<Ball>& balls, Eigen::Index size,
                                        const Deadline& deadline) {
  const Dense centres = centres_of(balls, size);
  Eigen::LLT<Dense> cholesky(centres);
  if (cholesky.info() != Eigen::Success) return std::nullopt;
  Vector probe = Vector::LinSpaced(size, 1, 17).array().sin() + 0.3;
  for (int step = 0; step < 8; ++step) probe = cholesky.solve(probe.normalized());
  double shift = 0.96 / probe.norm();
  for (int attempt = 0;; ++attempt, shift /= 4) {
    if (attempt == 4 || !std::isfinite(shift) || deadline.expired()) return std::nullopt;
    cholesky.compute(centres - shift * Dense::Identity(size, size));
    if (cholesky.info() == Eigen::Success) break;
  }
  const Dense factor = cholesky.matrixL();
  Dense defect = factor * factor.transpose() - centres;
  defect.diagonal().array() += shift;
  const Vector column_sums = factor.cwiseAbs().colwise().sum();
  const Vector sizes = factor.cwiseAbs() * column_sums + centres.cwiseAbs().rowwise().sum();
  Vector radii = Vector::Zero(size);
  for (const Ball& ball : balls) radii[ball.row] += ball.radius;
  const Vector errors =
      defect.cwiseAbs().rowwise().sum() + radii + 2 * slack * (sizes.array() + shift).matrix();
  if (!errors.allFinite()) return std::nullopt;
  const double bound = (Interval(shift) - raised(errors.maxCoeff())).lower();
  return bound > 0 ? std::optional(bound) : std::nullopt;
}

/// The matrix in double intervals, with each row scaled to a largest entry near 1 if asked.
Matrix in_doubles(const Matrix& matrix, bool scale_rows) {
  Matrix result = matrix;
  for (Row& row : result.rows) {
    double largest = 0;
    for (const Entry& entry : row)
      largest = std::max(largest, entry.value.to_interval().magnitude());
    const Interval factor = scale_rows && std::isnormal(largest) ? 1 / largest : 1.0;
    for (Entry& entry : row) entry.value = Real(entry.value.to_interval() * factor);
  }
  return result;
}

}  // namespace

bool contracts(const Matrix& matrix, const std::vector<Real>& residual,
               const std::vector<Real>& scales, const Deadline& deadline) {
  constexpr std::size_t max_full_precision_size = 80;
  if (matrix.columns == 0) return true;
  if (matrix.columns > max_dense_size || deadline.expired()) return false;
  return contracts_in_double(matrix, residual, scales) ||
         (matrix.columns <= max_full_precision_size &&
          contracts_in_full_precision(matrix, residual, scales, deadline));
}

std::optional<double> eigenvalue_bound(const Matrix& form, const Matrix& rows,
                                       const Deadline& deadline) {
  if (form.columns == 0 || form.columns > max_dense_size || deadline.expired()) return std::nullopt;
  const Matrix base = in_doubles(form, false);
  const Matrix scaled = in_doubles(rows, true);
  const Matrix penalty = product(transpose(scaled), scaled);
  double scale = 0;
  for (const Row& row : base.rows) {
    for (const Entry& entry : row) scale = std::max(scale, entry.value.to_interval().magnitude());
  }
  if (!std::isnormal(scale)) scale = 1;
  for (const double mu : {1e2, 1e5, 1e8}) {
    Matrix sum = base;
    add_multiple(sum, Real(Interval(mu * scale)), penalty);
    const auto balls = balls_of(sum);
    if (!balls || deadline.expired()) break;
    const auto bound = bound_by_cholesky(*balls, static_cast<Eigen::Index>(form.columns), deadline);
    if (bound || rows.rows.empty()) return bound;
  }
  return std::nullopt;
}

}  // namespace bicert::numeric
