#include "solve/refine/fit.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "numeric/linear/dense.hpp"
#include "numeric/linear/sparse_ldl.hpp"
#include "solve/lp/linear_program.hpp"

namespace bicert::solver {
namespace {

using numeric::dot;
using numeric::SparseRows;
using Doubles = std::vector<double>;

/// A column shorter than this is rounding, and is not scaled up.
constexpr double shortest_column = 1e-9;
/// The accuracy of a fit, relative to the constant; a weight is negative beyond a margin of it.
constexpr double fit_noise = 1e-10, sign_margin = 100;
/// Lawson and Hanson's limit on the rounds, for each weight.
constexpr std::size_t rounds_per_weight = 3;
/// Of a matrix whose columns have about length 1.
constexpr double least_pivot = 1e-13;

bool has_right_signs(const Doubles& weights, const std::vector<Sign>& signs, double noise) {
  return std::ranges::equal(weights, signs, [&](double weight, Sign sign) {
    return sign == Sign::free || weight >= -sign_margin * noise;
  });
}

/// The normal equations of a small least-squares problem whose columns have length 1.
struct NormalEquations {
  std::vector<Doubles> gram;
  Doubles right;

  NormalEquations(const SparseRows& slopes, const Doubles& constant, std::size_t count)
      : gram(count, Doubles(count)), right(count) {
    for (std::size_t k = 0; k < slopes.size(); ++k) {
      for (const auto& [i, own] : slopes[k]) {
        right[i] -= own * constant[k];
        for (const auto& [j, other] : slopes[k]) gram[i][j] += own * other;
      }
    }
  }

  Doubles solve(const std::vector<bool>& used) const {
    constexpr double dependence = 1e-11;  // the square of an angle
    SparseRows part(right.size());
    for (std::size_t i = 0; i < right.size(); ++i) {
      for (std::size_t j = 0; used[i] && j < right.size(); ++j) {
        if (used[j] && gram[i][j] != 0) part[i].push_back({j, gram[i][j]});
      }
    }
    return numeric::Pivoting(std::move(part), right.size(), {dependence, 0, true, 0}).solve(right);
  }
};

/// The active-set method of Lawson and Hanson.
Doubles fit_with_signs(const NormalEquations& normal, const std::vector<Sign>& signs,
                       double noise) {
  std::vector<bool> used(signs.size());
  for (std::size_t j = 0; j < signs.size(); ++j) used[j] = signs[j] == Sign::free;
  Doubles weights = normal.solve(used);
  for (std::size_t round = 0; round < rounds_per_weight * used.size(); ++round) {
    std::size_t best = used.size();
    double steepest = noise;
    for (std::size_t j = 0; j < used.size(); ++j) {
      const double slope = used[j] ? 0 : normal.right[j] - dot(normal.gram[j], weights);
      if (slope <= steepest) continue;
      steepest = slope;
      best = j;
    }
    if (best == used.size()) break;
    used[best] = true;
    for (double length = 0; length < 1;) {
      const Doubles target = normal.solve(used);
      length = 1;
      std::size_t blocking = used.size();
      for (std::size_t j = 0; j < used.size(); ++j) {
        if (signs[j] == Sign::free || !(target[j] < 0)) continue;
        if (weights[j] / (weights[j] - target[j]) >= length) continue;
        length = weights[j] / (weights[j] - target[j]);
        blocking = j;
      }
      for (std::size_t j = 0; j < used.size(); ++j) weights[j] += length * (target[j] - weights[j]);
      if (blocking == used.size()) break;
      used[blocking] = false;
      weights[blocking] = 0;
    }
  }
  return weights;
}

/// Minimizes the residual's 1-norm by the simplex method. A weight that should be positive has a
/// second, short part that earns a little.
Doubles fit_by_simplex(const SparseRows& slopes, const Doubles& constant, const Doubles& lengths,
                       const std::vector<Sign>& signs, const numeric::Deadline& deadline) {
  constexpr int short_part = -10;  // log2 of its share of the largest constant
  constexpr double reward = 1e-4;
  constexpr int pivots_per_column = 10;
  double scale = 1;
  for (const double entry : constant) scale = std::max(scale, std::abs(entry));
  const auto count = static_cast<int>(signs.size());
  int columns = count;
  std::vector<int> second(signs.size(), -1);
  for (int j = 0; j < count; ++j) {
    if (signs[j] == Sign::positive) second[j] = columns++;
  }
  lp::LinearProgram program(columns + 2 * static_cast<int>(slopes.size()));
  for (int j = 0; j < count; ++j) {
    if (signs[j] != Sign::free) program.set_bounds(j, 0, INFINITY);
    if (second[j] < 0) continue;
    const double round_weight = std::ldexp(1.0, std::ilogb(scale / lengths[j]) + short_part);
    program.set_bounds(second[j], 0, round_weight * lengths[j]);
    program.set_cost(second[j], -reward);
  }
  std::vector<lp::Row> rows;
  for (std::size_t k = 0; k < slopes.size(); ++k) {
    lp::Row row{{}, -constant[k], -constant[k]};
    for (const auto& [j, value] : slopes[k]) {
      row.entries.push_back({static_cast<int>(j), value});
      if (second[j] >= 0) row.entries.push_back({second[j], value});
    }
    for (const double side : {1.0, -1.0}) {
      program.set_bounds(columns, 0, INFINITY);
      program.set_cost(columns, 1);
      row.entries.push_back({columns++, side});
    }
    rows.push_back(std::move(row));
  }
  program.add_rows(rows);
  Doubles weights(signs.size());
  if (program.solve(pivots_per_column * columns, deadline) != lp::Outcome::optimal) return weights;
  for (int j = 0; j < count; ++j) {
    weights[j] = program.solution()[j] + (second[j] < 0 ? 0 : program.solution()[second[j]]);
  }
  return weights;
}

/// Sparse least squares by the augmented system, which no order of elimination makes unstable.
class LeastSquares {
 public:
  LeastSquares(const SparseRows& matrix, std::size_t columns, const numeric::Deadline& deadline)
      : matrix_(matrix), columns_(columns), factors_(analyzed(matrix, columns)) {
    Doubles values(columns, -damping);
    for (const auto& row : matrix) {
      values.push_back(1);
      for (const numeric::Coefficient& entry : row) values.push_back(entry.value);
    }
    is_factored_ = factors_.factor(values, 0, deadline);
  }

  /// The weights that come closest to `right`, which becomes what is left of it.
  Doubles solve(Doubles& right) const {
    Doubles weights(columns_);
    for (int round = 0; round < rounds && is_factored_; ++round) {
      Doubles step(columns_);
      step.insert(step.end(), right.begin(), right.end());
      factors_.solve(step);
      for (std::size_t j = 0; j < columns_; ++j) weights[j] += step[j];
      for (std::size_t i = 0; i < right.size(); ++i) {
        for (const auto& [j, value] : matrix_[i]) right[i] -= value * step[j];
      }
    }
    return weights;
  }

 private:
  /// The damping copes with dependent columns of length 1, and the rounds undo its bias.
  static constexpr double damping = 1e-12;
  static constexpr int rounds = 4;

  static numeric::SparseLdl analyzed(const SparseRows& matrix, std::size_t columns) {
    std::vector<numeric::SparseLdl::Place> pattern;
    std::vector turns(columns, numeric::SparseLdl::Turn::any);
    for (std::size_t j = 0; j < columns; ++j) pattern.push_back({j, j});
    for (const auto& row : matrix) {
      pattern.push_back({turns.size(), turns.size()});
      for (const numeric::Coefficient& entry : row) pattern.push_back({turns.size(), entry.column});
      turns.push_back(numeric::SparseLdl::Turn::first);
    }
    return {turns.size(), pattern, turns};
  }

  const SparseRows& matrix_;
  std::size_t columns_;
  numeric::SparseLdl factors_;
  bool is_factored_ = false;
};

/// Projects the free weights out, and fits the few `signed_ones` to what is left, as a small
/// system.
Doubles fit_few_signs(const SparseRows& slopes, const Doubles& constant,
                      const std::vector<Sign>& signs, const std::vector<std::size_t>& signed_ones,
                      const numeric::Deadline& deadline) {
  SparseRows free_part(slopes.size());
  std::vector<Doubles> columns(signed_ones.size(), Doubles(slopes.size()));
  for (std::size_t i = 0; i < slopes.size(); ++i) {
    for (const auto& [j, value] : slopes[i]) {
      if (signs[j] == Sign::free) free_part[i].push_back({j, value});
      if (signs[j] != Sign::free)
        columns[std::ranges::lower_bound(signed_ones, j) - signed_ones.begin()][i] = value;
    }
  }
  const LeastSquares factors(free_part, signs.size(), deadline);
  const auto remainder = [&](Doubles column) {
    factors.solve(column);
    if (std::sqrt(dot(column, column)) <= shortest_column) std::ranges::fill(column, 0.0);
    return column;
  };
  SparseRows rest(slopes.size());
  for (std::size_t k = 0; k < columns.size(); ++k) {
    const Doubles own = remainder(columns[k]);
    for (std::size_t i = 0; i < own.size(); ++i) {
      if (own[i] != 0) rest[i].push_back({k, own[i]});
    }
  }
  const Doubles few = fit_weights(rest, remainder(constant),
                                  std::vector(columns.size(), Sign::nonnegative), deadline);
  Doubles right(constant.size());
  for (std::size_t i = 0; i < right.size(); ++i) {
    right[i] = -constant[i];
    for (std::size_t k = 0; k < few.size(); ++k) right[i] -= few[k] * columns[k][i];
  }
  Doubles weights = factors.solve(right);
  for (std::size_t k = 0; k < few.size(); ++k) weights[signed_ones[k]] = few[k];
  return weights;
}

/// One elimination settles it, unless the signs are wrong or leave a choice.
Doubles fit_large(const SparseRows& slopes, const Doubles& constant, const Doubles& lengths,
                  const std::vector<Sign>& signs, double noise, const numeric::Deadline& deadline) {
  std::vector<std::size_t> signed_ones;
  for (std::size_t j = 0; j < signs.size(); ++j) {
    if (signs[j] != Sign::free) signed_ones.push_back(j);
  }
  if (signed_ones.size() <= max_small_system &&
      std::ranges::find(signs, Sign::positive) == signs.end()) {
    return fit_few_signs(slopes, constant, signs, signed_ones, deadline);
  }
  const numeric::Pivoting factors(slopes, signs.size(), {least_pivot, cancellation, false, 0},
                                  deadline);
  Doubles right = constant;
  for (double& entry : right) entry = -entry;
  Doubles weights = factors.solve(std::move(right));
  const bool has_choice = factors.pivots().size() < signs.size() &&
                          std::ranges::find(signs, Sign::positive) != signs.end();
  if (!factors.finished() || (!has_choice && has_right_signs(weights, signs, noise)))
    return weights;
  return fit_by_simplex(slopes, constant, lengths, signs, deadline);
}

}  // namespace

std::vector<double> fit_weights(const SparseRows& slopes, const Doubles& constant,
                                const std::vector<Sign>& signs, const numeric::Deadline& deadline) {
  Doubles lengths(signs.size());
  for (const auto& row : slopes) {
    for (const auto& [j, value] : row) lengths[j] += value * value;
  }
  const bool small = signs.size() <= max_small_system;
  for (double& length : lengths) {
    length = std::max(std::sqrt(length), shortest_column);
    if (!std::isfinite(length)) return Doubles(signs.size(), NAN);
    if (!small) length = std::ldexp(1.0, std::ilogb(length));  // equal entries stay equal
  }
  SparseRows scaled = slopes;
  for (auto& row : scaled) {
    for (auto& [j, value] : row) value /= lengths[j];
  }
  const double noise = fit_noise * std::sqrt(dot(constant, constant));
  if (!std::isfinite(noise)) return Doubles(signs.size(), NAN);
  Doubles weights;
  if (small) {
    const NormalEquations normal(scaled, constant, signs.size());
    weights = normal.solve(std::vector<bool>(signs.size(), true));
    if (!has_right_signs(weights, signs, noise)) weights = fit_with_signs(normal, signs, noise);
  } else {
    weights = fit_large(scaled, constant, lengths, signs, noise, deadline);
  }
  for (std::size_t j = 0; j < weights.size(); ++j) weights[j] /= lengths[j];
  return weights;
}

}  // namespace bicert::solver
