#include "numeric/linear/preconditioned.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "numeric/linear/definite.hpp"
#include "numeric/linear/elimination.hpp"
#include "numeric/linear/pivoting.hpp"

namespace bicert::numeric {
namespace {

/// Krawczyk's test in doubles, for the matrix C of the midpoints.
class DoubleTest {
 public:
  DoubleTest(const IntervalRows& matrix, const std::vector<Real>& residual,
             const std::vector<Real>& scales, const Deadline& deadline)
      : size_(matrix.size()), centres_(size_), deadline_(deadline) {
    for (const Real& scale : scales) scales_.push_back(scale.to_interval());
    for (std::size_t i = 0; i < size_; ++i) {
      Interval spread = residual[i].to_interval().magnitude();
      for (const auto& [j, value] : matrix[i]) {
        centres_[i].push_back({j, value.midpoint()});
        spread = spread + scales_[j] * value.radius();
      }
      spreads_.push_back(spread.upper());
    }
    scaled_ = centres_;
    scaling_ = equilibrate(scaled_, size_);
  }

  /// With R the exact inverse of C, whose rows are bounded by the smallest singular value.
  bool by_singular_value() const {
    IntervalRows rows(size_);
    Interval squares;
    for (std::size_t i = 0; i < size_; ++i) {
      for (const auto& [j, value] : centres_[i]) {
        rows[i].push_back({j, Interval(value) * scaling_.rows[i] * scaling_.columns[j]});
      }
      squares = squares + integer_power(Interval(spreads_[i]) * scaling_.rows[i], 2);
    }
    const auto least = definiteness(IntervalRows(size_), std::move(rows), 1, deadline_);
    if (!least) return false;
    const Interval reach = apply(Unary::sqrt, squares / *least);
    for (std::size_t j = 0; j < size_; ++j) {
      if (!((reach * scaling_.columns[j]).upper() < scales_[j].lower())) return false;
    }
    return true;
  }

  /// With R a floating-point inverse, of which one row at a time is computed, tested and dropped.
  bool by_rows() const {
    SparseRows transposed(size_);
    for (std::size_t i = 0; i < size_; ++i) {
      for (const auto& [j, value] : scaled_[i]) transposed[j].push_back({i, value});
    }
    std::size_t terms = 0;
    for (const auto& column : transposed) terms = std::max(terms, column.size());
    const double slack = rounding_of_sum(terms + 1);
    const Pivoting factors(std::move(transposed), size_, {}, deadline_);
    if (factors.pivots().size() < size_ || size_ * factors.entries() > max_inverse_work)
      return false;
    std::vector<double> spreads;  // with the rounding of R C
    Interval underflow;
    for (std::size_t k = 0; k < size_; ++k) {
      Interval spread = spreads_[k];
      for (const auto& [j, value] : centres_[k])
        spread = spread + scales_[j] * std::abs(value) * slack;
      spreads.push_back(spread.upper());
      underflow = underflow + scales_[k] * raised(0);
    }
    for (std::size_t i = 0; i < size_; ++i) {
      std::vector<double> unit(size_);
      unit[i] = scaling_.columns[i];
      const std::vector<double> row = factors.solve(std::move(unit));
      std::vector<double> defect(size_);
      defect[i] = -1;
      double bound = slack * scales_[i].upper() + underflow.upper();
      for (std::size_t k = 0; k < size_; ++k) {
        const double entry = row[k] * scaling_.rows[k];
        if (entry == 0) continue;
        bound += std::abs(entry) * spreads[k];
        for (const auto& [j, value] : centres_[k]) defect[j] += entry * value;
      }
      for (std::size_t j = 0; j < size_; ++j) bound += std::abs(defect[j]) * scales_[j].upper();
      if (!(raised(bound) < scales_[i].lower()) || deadline_.expired()) return false;
    }
    return true;
  }

 private:
  std::size_t size_;
  SparseRows centres_, scaled_;
  Scaling scaling_;
  std::vector<Interval> scales_;
  std::vector<double> spreads_;  // at least |r| + |A - C| s
  const Deadline& deadline_;
};

bool contracts_in_double(const Matrix& matrix, const std::vector<Real>& residual,
                         const std::vector<Real>& scales, const Deadline& deadline) {
  /// The singular value costs one factorization, but squares the condition number.
  constexpr std::size_t max_size_for_rows_alone = 500;
  const std::optional<IntervalRows> rows = in_doubles(matrix);
  const auto is_bounded = [](const Real& r) {
    return r.is_defined() && r.to_interval().is_bounded();
  };
  if (!rows || !std::ranges::all_of(residual, is_bounded)) return false;
  const DoubleTest test(*rows, residual, scales, deadline);
  return (matrix.columns > max_size_for_rows_alone && test.by_singular_value()) || test.by_rows();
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

}  // namespace

bool contracts(const Matrix& matrix, const std::vector<Real>& residual,
               const std::vector<Real>& scales, const Deadline& deadline) {
  constexpr std::size_t max_full_precision_size = 80;
  if (matrix.columns == 0) return true;
  if (deadline.expired()) return false;
  return contracts_in_double(matrix, residual, scales, deadline) ||
         (matrix.columns <= max_full_precision_size &&
          contracts_in_full_precision(matrix, residual, scales, deadline));
}

std::optional<double> eigenvalue_bound(const Matrix& form, const Matrix& rows,
                                       const Deadline& deadline) {
  const std::optional<IntervalRows> base = in_doubles(form);
  std::optional<IntervalRows> scaled = in_doubles(rows);
  if (form.columns == 0 || !base || !scaled) return std::nullopt;
  const auto largest_of = [](const std::vector<BoundedEntry>& row) {
    double largest = 0;
    for (const BoundedEntry& entry : row) largest = std::max(largest, entry.value.magnitude());
    return largest;
  };
  for (std::vector<BoundedEntry>& row : *scaled) {
    const double largest = largest_of(row);
    if (!std::isnormal(largest)) continue;
    for (BoundedEntry& entry : row) entry.value = entry.value / largest;
  }
  double scale = 0;
  for (const std::vector<BoundedEntry>& row : *base) scale = std::max(scale, largest_of(row));
  const int exponent = std::isnormal(scale) ? std::ilogb(scale) : 0;
  // A larger mu makes more forms positive, and rounds away more of their digits.
  constexpr std::array<int, 3> mu_exponents = {7, 17, 27};  // up to half of a double's bits
  for (const int more : mu_exponents) {
    if (deadline.expired()) break;
    const auto bound = definiteness(*base, *scaled, std::ldexp(1.0, exponent + more), deadline);
    if (bound || rows.rows.empty()) return bound;
  }
  return std::nullopt;
}

}  // namespace bicert::numeric
