#include "numeric/linear/sparse_ldl.hpp"

#include <Eigen/OrderingMethods>
#include <Eigen/SparseCholesky>
#include <algorithm>
#include <numeric>

namespace bicert::numeric {
namespace {

using Sparse = Eigen::SparseMatrix<double>;
using Ldl = Eigen::SimplicialLDLT<Sparse, Eigen::Upper, Eigen::NaturalOrdering<int>>;

/// A slow machine's multiplications in a second.
constexpr double work_per_second = 5e8;
/// The seconds by which a factorization may pass a deadline.
constexpr double grace = 0.3;

/// The upper triangle and the whole diagonal, with row i moved to `place[i]`.
Sparse upper_pattern(std::span<const SparseLdl::Place> pattern, const std::vector<int>& place) {
  std::vector<Eigen::Triplet<double>> triplets;
  triplets.reserve(pattern.size() + place.size());
  for (const int i : place) triplets.emplace_back(i, i, 1);
  for (const auto& [row, column] : pattern) {
    triplets.emplace_back(std::min(place[row], place[column]), std::max(place[row], place[column]),
                          1);
  }
  Sparse matrix(static_cast<int>(place.size()), static_cast<int>(place.size()));
  matrix.setFromTriplets(triplets.begin(), triplets.end());
  return matrix;
}

std::vector<int> elimination_order(std::size_t size, std::span<const SparseLdl::Place> pattern,
                                   const std::vector<SparseLdl::Turn>& turns) {
  using Turn = SparseLdl::Turn;
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  Eigen::PermutationMatrix<Eigen::Dynamic, Eigen::Dynamic, int> by_degree;
  Eigen::AMDOrdering<int>()(upper_pattern(pattern, order), by_degree);
  std::vector<std::size_t> turn(size);
  for (std::size_t k = 0; k < size; ++k) {
    const int i = by_degree.indices()[static_cast<int>(k)];
    turn[i] = !turns.empty() && turns[i] == Turn::first ? 0 : 2 * k + 2;
  }
  const auto waits = [&](std::size_t i) {
    return !turns.empty() && turns[i] == Turn::after_neighbours;
  };
  for (const auto& [row, column] : pattern) {
    if (waits(row) == waits(column)) continue;
    const auto [late, early] = waits(row) ? std::pair(row, column) : std::pair(column, row);
    turn[late] = std::max(turn[late], turn[early] + 1);
  }
  std::ranges::stable_sort(order, {}, [&](int i) { return turn[i]; });
  return order;
}

/// The entries below the diagonal in each column of L, by the elimination tree, before any memory
/// is taken for them. It stops once their squares pass `limit`.
std::vector<double> column_counts(const Sparse& upper, double limit) {
  std::vector<double> counts(upper.cols());
  std::vector<int> parent(counts.size(), -1);
  std::vector<int> seen(counts.size(), -1);
  double squares = 0;
  for (int k = 0; k < upper.cols() && squares <= limit; ++k) {
    seen[k] = k;
    for (Sparse::InnerIterator entry(upper, k); entry; ++entry) {
      for (int i = entry.index(); seen[i] != k; i = parent[i]) {
        if (parent[i] < 0) parent[i] = k;
        seen[i] = k;
        squares += 2 * counts[i]++ + 1;
      }
    }
  }
  return counts;
}

}  // namespace

struct SparseLdl::Factors {
  std::vector<int> order;
  Sparse matrix;
  std::vector<std::ptrdiff_t> slots;  // where each place of the pattern went
  double work = 0, entries = 0;
  Ldl ldl;
  Eigen::VectorXd pivots;
};

SparseLdl::SparseLdl(std::size_t size, std::span<const Place> pattern,
                     const std::vector<Turn>& turns)
    : factors_(std::make_unique<Factors>()) {
  Factors& f = *factors_;
  f.order = elimination_order(size, pattern, turns);
  std::vector<int> place(size);
  for (std::size_t k = 0; k < size; ++k) place[f.order[k]] = static_cast<int>(k);
  f.matrix = upper_pattern(pattern, place);
  f.slots.reserve(pattern.size());
  for (const auto& [row, column] : pattern) {
    const auto [low, high] = std::minmax(place[row], place[column]);
    f.slots.push_back(&f.matrix.coeffRef(low, high) - f.matrix.valuePtr());
  }
  for (const double count : column_counts(f.matrix, 2 * max_work)) {
    f.work += count * count / 2;
    f.entries += count + 1;
  }
  if (f.work <= max_work) f.ldl.analyzePattern(f.matrix);
}

SparseLdl::SparseLdl(SparseLdl&&) noexcept = default;
SparseLdl& SparseLdl::operator=(SparseLdl&&) noexcept = default;
SparseLdl::~SparseLdl() = default;

double SparseLdl::work() const { return factors_->work; }
double SparseLdl::entries() const { return factors_->entries; }

bool SparseLdl::factor(std::span<const double> values, double shift, const Deadline& deadline) {
  Factors& f = *factors_;
  if (f.work > max_work || deadline.expired()) return false;
  if (deadline.seconds_left() + grace < f.work / work_per_second) return false;
  f.matrix.coeffs().setZero();
  for (std::size_t k = 0; k < values.size(); ++k) f.matrix.valuePtr()[f.slots[k]] += values[k];
  f.ldl.setShift(-shift);
  f.ldl.factorize(f.matrix);
  if (f.ldl.info() != Eigen::Success) return false;
  f.pivots = f.ldl.vectorD();
  return f.pivots.allFinite();
}

bool SparseLdl::is_positive() const { return (factors_->pivots.array() > 0).all(); }

void SparseLdl::solve(std::span<double> right) const {
  const std::vector<int>& order = factors_->order;
  Eigen::VectorXd moved(order.size());
  for (int k = 0; k < moved.size(); ++k) moved[k] = right[order[k]];
  const Eigen::VectorXd solution = factors_->ldl.solve(moved);
  for (int k = 0; k < moved.size(); ++k) right[order[k]] = solution[k];
}

double SparseLdl::pivot(std::size_t k) const { return factors_->pivots[static_cast<int>(k)]; }

std::vector<Coefficient> SparseLdl::column(std::size_t k) const {
  const std::vector<int>& order = factors_->order;
  std::vector<Coefficient> entries{{static_cast<std::size_t>(order[k]), 1}};
  const Sparse& lower = factors_->ldl.matrixL().nestedExpression();
  for (Sparse::InnerIterator entry(lower, static_cast<int>(k)); entry; ++entry) {
    entries.push_back({static_cast<std::size_t>(order[entry.index()]), entry.value()});
  }
  return entries;
}

}  // namespace bicert::numeric
