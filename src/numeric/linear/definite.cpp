#include "numeric/linear/definite.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "numeric/linear/dense.hpp"
#include "numeric/linear/sparse_ldl.hpp"

namespace bicert::numeric {
namespace {

/// With every factor below `huge`, all the underflow in a row of the residual is below `dust`.
constexpr double huge = 1e50;
constexpr double dust = 1e-180;

/// A row that is far longer than the others would fill B'B. Its parts get unknowns of their own,
/// t = (part) / size, so that the row is short and the new rows vanish. Returns the new width.
std::size_t split_long_rows(IntervalRows& rows, std::size_t columns) {
  // A row is split if its block of B'B would have so many times the entries of B.
  constexpr std::size_t part_length = 16, tolerated_fill = 4;
  std::size_t entries = 0;
  for (const auto& row : rows) entries += row.size();
  for (std::size_t i = 0, given = rows.size(); i < given; ++i) {
    const std::size_t length = rows[i].size();
    if (length <= part_length * part_length || length * length <= tolerated_fill * entries)
      continue;
    while (rows[i].size() > part_length) {
      const std::vector<BoundedEntry> whole = std::exchange(rows[i], {});
      for (std::size_t first = 0; first < whole.size(); first += part_length) {
        std::vector<BoundedEntry> part(whole.data() + first,
                                       whole.data() + std::min(first + part_length, whole.size()));
        double size = 1 / huge;
        for (const BoundedEntry& entry : part) size = std::hypot(size, entry.value.magnitude());
        for (BoundedEntry& entry : part) entry.value = entry.value / size;
        part.push_back({columns, -1.0});
        rows[i].push_back({columns++, size});
        rows.push_back(std::move(part));
      }
    }
  }
  return columns;
}

/// A symmetric matrix of doubles, and for each row a bound on the sum of its entries' errors.
struct Approximation {
  SparseRows rows;  ///< the lower triangle
  std::vector<double> errors;
};

std::optional<Approximation> approximate(const IntervalRows& form, const IntervalRows& rows,
                                         double mu, std::size_t size, const Deadline& deadline) {
  Approximation result{SparseRows(size), std::vector<double>(size)};
  SparseRows centres(rows.size());
  SparseRows by_column(size);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    for (const auto& [j, value] : rows[k]) {
      if (!(value.magnitude() < huge)) return std::nullopt;
      centres[k].push_back({j, value.midpoint()});
      by_column[j].push_back({k, value.midpoint()});
    }
  }
  std::size_t terms = 0;
  for (const auto& column : by_column) terms = std::max(terms, column.size());
  const double slack = rounding_of_sum(terms + 1);
  for (const auto& row : rows) {
    double sizes = 0;
    double radii = 0;
    for (const BoundedEntry& entry : row) {
      sizes += std::abs(entry.value.midpoint());
      radii += entry.value.radius();
    }
    for (const auto& [j, value] : row) {
      result.errors[j] += mu * (value.radius() * (sizes + radii) +
                                std::abs(value.midpoint()) * (radii + slack * sizes));
    }
  }
  std::vector<double> sum(size);
  std::vector<std::size_t> seen(size, size);
  std::size_t entries = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const auto add = [&](std::size_t j, double value) {
      if (std::exchange(seen[j], i) != i) result.rows[i].push_back({j, 0});
      sum[j] += value;
    };
    for (std::size_t k = 0; i < form.size() && k < form[i].size(); ++k) {
      const auto& [j, value] = form[i][k];
      if (j > i) continue;
      add(j, value.midpoint());
      const double error = value.radius() + slack * std::abs(value.midpoint());
      result.errors[i] += error;
      if (j < i) result.errors[j] += error;
    }
    for (const auto& [k, own] : by_column[i]) {
      for (const auto& [j, other] : centres[k]) {
        if (j <= i) add(j, mu * own * other);
      }
    }
    for (auto& [j, value] : result.rows[i]) value = std::exchange(sum[j], 0);
    entries += result.rows[i].size();
    if (entries > Pivoting::max_entries / 4 || deadline.expired()) return std::nullopt;
  }
  return result;
}

/// Adds to `matrix.errors` the absolute row sums of matrix - shift I - L D L'. False unless D > 0.
bool add_residual(Approximation& matrix, double shift, const SparseLdl& factors,
                  const Deadline& deadline) {
  const std::size_t size = matrix.rows.size();
  SparseRows columns(size);
  SparseRows rows(size);
  std::vector<double> sizes(size, shift);  // the row sums of shift I + |matrix| + |L| D |L'|
  std::size_t terms = 0;
  for (std::size_t k = 0; k < size; ++k) {
    columns[k] = factors.column(k);
    std::ranges::sort(columns[k], {}, &Coefficient::column);
    const double pivot = factors.pivot(k);
    double total = 0;
    for (const Coefficient& entry : columns[k]) total += std::abs(entry.value);
    if (!(pivot > 0 && total < huge)) return false;
    for (const auto& [i, value] : columns[k]) {
      rows[i].push_back({k, value * pivot});
      sizes[i] += std::abs(value) * pivot * total;
      terms = std::max(terms, rows[i].size());
    }
  }
  const auto add_mirrored = [](std::vector<double>& sums, std::size_t i, std::size_t j, double t) {
    sums[i] += std::abs(t);
    if (j != i) sums[j] += std::abs(t);
  };
  std::vector<double> sum(size);
  std::vector<std::size_t> seen(size, size);
  std::vector<std::size_t> touched;
  for (std::size_t i = 0; i < size; ++i) {
    if (deadline.expired()) return false;
    const auto add = [&](std::size_t j, double value) {
      if (std::exchange(seen[j], i) != i) touched.push_back(j);
      sum[j] += value;
    };
    add(i, shift);
    for (const auto& [j, value] : matrix.rows[i]) {
      add(j, -value);
      add_mirrored(sizes, i, j, value);
    }
    for (const auto& [k, own] : rows[i]) {
      for (const auto& [j, other] : columns[k]) {
        if (j > i) break;
        add(j, own * other);
      }
    }
    for (const std::size_t j : touched) add_mirrored(matrix.errors, i, j, std::exchange(sum[j], 0));
    touched.clear();
  }
  for (std::size_t i = 0; i < size; ++i) matrix.errors[i] += rounding_of_sum(terms + 2) * sizes[i];
  return true;
}

/// By inverse iteration; it tends to be a little too large.
double estimate_smallest_eigenvalue(const SparseLdl& factors, std::size_t size) {
  constexpr int iterations = 8;
  constexpr double probe_mean = 0.3;  // so that it is orthogonal to no smooth vector
  std::vector<double> probe(size);
  for (std::size_t i = 0; i < size; ++i)
    probe[i] = std::sin(static_cast<double>(i * i + 1)) + probe_mean;
  const auto length = [&] { return std::sqrt(dot(probe, probe)); };
  for (int step = 0; step < iterations; ++step) {
    const double before = length();
    for (double& entry : probe) entry /= before;
    factors.solve(probe);
  }
  return 1 / length();
}

}  // namespace

std::optional<IntervalRows> in_doubles(const Matrix& matrix) {
  IntervalRows rows(matrix.rows.size());
  for (std::size_t i = 0; i < rows.size(); ++i) {
    for (const Entry& entry : matrix.rows[i]) {
      rows[i].push_back({entry.column, entry.value.to_interval()});
      if (!entry.value.is_defined() || !rows[i].back().value.is_bounded()) return std::nullopt;
    }
  }
  return rows;
}

std::optional<double> definiteness(const IntervalRows& form, IntervalRows rows, double mu,
                                   const Deadline& deadline) {
  if (!(mu > 1 / huge && mu < huge)) return std::nullopt;
  const std::size_t size = split_long_rows(rows, form.size());
  std::optional<Approximation> matrix = approximate(form, rows, mu, size, deadline);
  if (!matrix) return std::nullopt;
  std::vector<SparseLdl::Place> pattern;
  std::vector<double> values;
  for (std::size_t i = 0; i < size; ++i) {
    for (const auto& [j, value] : matrix->rows[i]) {
      pattern.push_back({i, j});
      values.push_back(value);
    }
  }
  SparseLdl factors(size, pattern);
  const auto is_above = [&](double shift) {
    return factors.factor(values, shift, deadline) && factors.is_positive();
  };
  if (!is_above(0)) return std::nullopt;
  // The estimate errs upward, by a few percent as a rule; where by more, the shift falls fast.
  constexpr int attempts = 4;
  constexpr double first_share = 0.96, shift_fall = 4;
  double shift = first_share * estimate_smallest_eigenvalue(factors, size);
  for (int attempt = 1; !is_above(shift); ++attempt, shift /= shift_fall) {
    if (attempt == attempts) return std::nullopt;
  }
  if (!(shift > 0) || !add_residual(*matrix, shift, factors, deadline)) return std::nullopt;
  double error = 0;
  for (const double own : matrix->errors) {
    if (!std::isfinite(own)) return std::nullopt;
    error = std::max(error, own);
  }
  const double bound = (Interval(shift) - raised(error + dust)).lower();
  return bound > 0 ? std::optional(bound) : std::nullopt;
}

}  // namespace bicert::numeric
