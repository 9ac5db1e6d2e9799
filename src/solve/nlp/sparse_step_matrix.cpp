// A long row a would fill the matrix with rho a a^T. It gets a border instead, with -1/rho on the
// diagonal; the matrix is then positive definite when the bordered one has one negative pivot for
// each such row.
#include <Eigen/SparseCholesky>
#include <algorithm>

#include "solve/nlp/step_matrix.hpp"

namespace bicert::solver::search {
namespace {

/// A longer row would fill a block that costs more than its border does.
constexpr std::size_t longest_inner_row = 60;
/// Work of a column of the factor besides its products, and of each of its entries.
constexpr double column_overhead = 20, entry_overhead = 8;

class SparseStepMatrix final : public StepMatrix {
 public:
  explicit SparseStepMatrix(const Program& program) : program_(program) {
    const std::size_t longest =
        program.unknowns <= max_dense_size ? program.unknowns : longest_inner_row;
    for (std::size_t j = 0; j < program.rows; ++j) {
      const bool is_long = program.start[j + 2] - program.start[j + 1] > longest;
      border_.push_back(is_long ? program.unknowns + borders_++ : 0);
    }
    const auto size = static_cast<Eigen::Index>(program.unknowns + borders_);
    std::vector<Eigen::Triplet<double>> entries;
    for_each_entry(Vector(program.column.size() + program.hessian.size()), Vector(program.rows),
                   [&](int row, int column, double) { entries.emplace_back(row, column, 0.0); });
    const std::size_t count = entries.size();
    for (int i = 0; i < size; ++i) entries.emplace_back(i, i, 0.0);
    matrix_.resize(size, size);
    matrix_.setFromTriplets(entries.begin(), entries.end());
    for (std::size_t k = 0; k < count; ++k) {
      position_.push_back(&matrix_.coeffRef(entries[k].row(), entries[k].col()) -
                          matrix_.valuePtr());
    }
    assembled_.resize(matrix_.nonZeros());
    right_.resize(size);
    factor_.analyzePattern(matrix_);
  }

  void assemble(const Vector& derivatives, const Vector& penalty) override {
    std::ranges::fill(assembled_, 0.0);
    std::size_t k = 0;
    for_each_entry(derivatives, penalty,
                   [&](int, int, double value) { assembled_[position_[k++]] += value; });
  }

  bool solve(const Vector& shift, const std::vector<char>& held, const Vector& gradient,
             Vector& step) override {
    const auto n = static_cast<int>(program_.unknowns);
    const auto is_held = [&](int i) { return i < n && held[i] != 0; };
    for (int column = 0; column < matrix_.cols(); ++column) {
      const int diagonal = matrix_.outerIndexPtr()[column];
      for (int k = diagonal; k < matrix_.outerIndexPtr()[column + 1]; ++k) {
        const bool dropped = is_held(column) || is_held(matrix_.innerIndexPtr()[k]);
        matrix_.valuePtr()[k] = dropped ? 0 : assembled_[k];
      }
      double& pivot = matrix_.valuePtr()[diagonal];
      if (column < n) pivot = is_held(column) ? 1 : pivot * (1 + rounding_guard) + shift[column];
      right_[column] = column < n && !is_held(column) ? -gradient[column] : 0;
    }
    factor_.factorize(matrix_);
    if (factor_.info() != Eigen::Success) return false;
    if (cost_ == 0) measure_cost();
    if ((factor_.vectorD().array() > 0).count() != n) return false;
    const Eigen::VectorXd solution = factor_.solve(right_);
    std::copy_n(solution.data(), n, step.begin());
    return solution.allFinite();
  }

  double cost() const override { return cost_; }

 private:
  /// Every term of the lower triangle, always in the same order.
  template <class Add>
  void for_each_entry(const Vector& derivatives, const Vector& penalty, Add add) const {
    const double* second = derivatives.data() + program_.column.size();
    for (const Program::Entry& entry : program_.hessian) add(entry.row, entry.column, *second++);
    for (std::size_t j = 0; j < program_.rows; ++j) {
      if (program_.is_bound[j]) continue;
      const bool used = penalty[j] != 0;
      if (border_[j] != 0) add(border_[j], border_[j], used ? -1 / penalty[j] : -1);
      for (std::size_t a = program_.start[j + 1]; a < program_.start[j + 2]; ++a) {
        if (border_[j] != 0) {
          add(border_[j], program_.column[a], used ? derivatives[a] : 0);
          continue;
        }
        for (std::size_t b = program_.start[j + 1]; b <= a; ++b) {
          add(program_.column[a], program_.column[b],
              used ? penalty[j] * derivatives[a] * derivatives[b] : 0);
        }
      }
    }
  }

  void measure_cost() {
    const auto& lower = factor_.matrixL().nestedExpression();
    cost_ = 2.0 * static_cast<double>(position_.size());
    for (int column = 0; column < lower.cols(); ++column) {
      const double length = lower.outerIndexPtr()[column + 1] - lower.outerIndexPtr()[column];
      cost_ += column_overhead + length * (length / 2 + entry_overhead);
    }
  }

  const Program& program_;
  std::vector<std::size_t> border_;  // for each row, its place in the border, or zero
  std::size_t borders_ = 0;
  std::vector<int> position_;
  Vector assembled_;
  Eigen::SparseMatrix<double> matrix_;
  Eigen::VectorXd right_;
  Eigen::SimplicialLDLT<Eigen::SparseMatrix<double>> factor_;
  double cost_ = 0;
};

}  // namespace

std::unique_ptr<StepMatrix> sparse_step_matrix(const Program& program) {
  return std::make_unique<SparseStepMatrix>(program);
}

}  // namespace bicert::solver::search
