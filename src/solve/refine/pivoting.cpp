#include "solve/refine/pivoting.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace bicert::solver {

Pivoting::Pivoting(DenseRows matrix, double threshold) : factors_(std::move(matrix)) {
  if (factors_.empty()) return;
  std::vector<bool> row_used(factors_.size());
  std::vector<bool> column_used(factors_[0].size());
  for (const double least : {std::max(1e-3, threshold), threshold}) {
    for (std::size_t j = 0; j < column_used.size(); ++j) {
      if (column_used[j]) continue;
      double largest = 0;
      for (std::size_t i = 0; i < factors_.size(); ++i) {
        if (!row_used[i]) largest = std::max(largest, std::abs(factors_[i][j]));
      }
      if (!(largest > least)) continue;
      std::size_t i = 0;
      while (row_used[i] || !(std::abs(factors_[i][j]) >= 0.2 * largest)) ++i;
      row_used[i] = column_used[j] = true;
      pivots_.push_back({i, j});
      eliminate(pivots_.back(), row_used, column_used);
    }
  }
}

/// Leaves each row's factor where the eliminated entry was.
void Pivoting::eliminate(const Pivot& pivot, const std::vector<bool>& row_used,
                         const std::vector<bool>& column_used) {
  const std::vector<double>& source = factors_[pivot.row];
  std::vector<std::size_t> filled;
  for (std::size_t j = 0; j < source.size(); ++j) {
    if (!column_used[j] && source[j] != 0) filled.push_back(j);
  }
  for (std::size_t i = 0; i < factors_.size(); ++i) {
    std::vector<double>& row = factors_[i];
    if (row_used[i] || row[pivot.column] == 0) continue;
    const double factor = row[pivot.column] /= source[pivot.column];
    for (const std::size_t j : filled) row[j] -= factor * source[j];
  }
}

std::vector<double> Pivoting::solve(std::vector<double> right, std::size_t columns) const {
  for (std::size_t k = 0; k < pivots_.size(); ++k) {
    const std::vector<double>& row = factors_[pivots_[k].row];
    double& value = right[pivots_[k].row];
    for (std::size_t l = 0; l < k; ++l) value -= row[pivots_[l].column] * right[pivots_[l].row];
  }
  std::vector<double> solution(columns);
  for (std::size_t k = pivots_.size(); k-- > 0;) {
    const std::vector<double>& row = factors_[pivots_[k].row];
    double value = right[pivots_[k].row];
    for (std::size_t l = k + 1; l < pivots_.size(); ++l) {
      value -= row[pivots_[l].column] * solution[pivots_[l].column];
    }
    solution[pivots_[k].column] = value / row[pivots_[k].column];
  }
  return solution;
}

namespace {

double dot(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// The normal equations of a least-squares problem whose vectors have length 1.
struct NormalEquations {
  DenseRows gram;
  std::vector<double> right;

  std::vector<double> solve(const std::vector<bool>& used) const {
    DenseRows part(right.size(), std::vector<double>(right.size()));
    for (std::size_t i = 0; i < right.size(); ++i) {
      for (std::size_t j = 0; used[i] && j < right.size(); ++j)
        part[i][j] = used[j] ? gram[i][j] : 0;
    }
    return Pivoting(std::move(part), 1e-11).solve(right, right.size());
  }
};

/// The active-set method of Lawson and Hanson.
std::vector<double> fit_with_signs(const NormalEquations& normal, const std::vector<bool>& free,
                                   double noise) {
  std::vector<bool> used = free;
  std::vector<double> weights = normal.solve(used);
  for (std::size_t round = 0; round < 3 * used.size(); ++round) {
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
      const std::vector<double> target = normal.solve(used);
      length = 1;
      std::size_t blocking = used.size();
      for (std::size_t j = 0; j < used.size(); ++j) {
        if (free[j] || !(target[j] < 0) || weights[j] / (weights[j] - target[j]) >= length)
          continue;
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

}  // namespace

std::vector<double> fit_weights(const DenseRows& vectors, const std::vector<double>& constant,
                                const std::vector<bool>& free) {
  constexpr std::size_t max_signed_size = 200;
  const std::size_t count = vectors.size();
  std::vector<double> lengths;
  for (const auto& vector : vectors)
    lengths.push_back(std::max(std::sqrt(dot(vector, vector)), 1e-9));
  NormalEquations normal{DenseRows(count, std::vector<double>(count)), {}};
  for (std::size_t i = 0; i < count; ++i) {
    normal.right.push_back(-dot(vectors[i], constant) / lengths[i]);
    for (std::size_t k = 0; k < constant.size(); ++k) {
      if (vectors[i][k] == 0) continue;
      for (std::size_t j = 0; j < count; ++j) {
        normal.gram[i][j] += vectors[i][k] * vectors[j][k] / (lengths[i] * lengths[j]);
      }
    }
  }
  const double noise = 1e-10 * std::sqrt(dot(constant, constant));
  std::vector<double> weights = normal.solve(std::vector<bool>(count, true));
  for (std::size_t j = 0; j < count && count <= max_signed_size; ++j) {
    if (free[j] || weights[j] >= -100 * noise) continue;
    weights = fit_with_signs(normal, free, noise);
    break;
  }
  for (std::size_t j = 0; j < count; ++j) weights[j] /= lengths[j];
  return weights;
}

}  // namespace bicert::solver
