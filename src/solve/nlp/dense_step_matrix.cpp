// For a few dozen unknowns, where a library's dispatch would cost more than the factorization.
#include <algorithm>
#include <cmath>

#include "solve/nlp/step_matrix.hpp"

namespace bicert::solver::search {
namespace {

class DenseStepMatrix final : public StepMatrix {
 public:
  explicit DenseStepMatrix(const Program& program)
      : program_(program), n_(program.unknowns), lower_(n_ * n_), factor_(n_ * n_), work_(n_) {}

  void assemble(const Vector& derivatives, const Vector& penalty) override {
    std::ranges::fill(lower_, 0.0);
    const double* second = derivatives.data() + program_.column.size();
    for (const Program::Entry& entry : program_.hessian) {
      lower_[entry.row * n_ + entry.column] = *second++;
    }
    for (std::size_t j = 0; j < program_.rows; ++j) {
      if (penalty[j] == 0) continue;
      for (std::size_t a = program_.start[j + 1]; a < program_.start[j + 2]; ++a) {
        double* row = &lower_[program_.column[a] * n_];
        const double scaled = penalty[j] * derivatives[a];
        for (std::size_t b = program_.start[j + 1]; b <= a; ++b) {
          row[program_.column[b]] += scaled * derivatives[b];
        }
      }
    }
  }

  bool solve(const Vector& shift, const std::vector<char>& held, const Vector& gradient,
             Vector& step) override {
    moving_.clear();
    for (std::size_t i = 0; i < n_; ++i) {
      if (held[i] == 0) moving_.push_back(i);
    }
    const std::size_t k = moving_.size();
    // Cholesky by rows, with the reciprocals of the pivots on the diagonal.
    for (std::size_t i = 0; i < k; ++i) {
      const double* source = &lower_[moving_[i] * n_];
      double* row = &factor_[i * k];
      double pivot = source[moving_[i]] * (1 + rounding_guard) + shift[moving_[i]];
      double forward = -gradient[moving_[i]];
      for (std::size_t j = 0; j < i; ++j) {
        const double* above = &factor_[j * k];
        double value = source[moving_[j]];
        for (std::size_t t = 0; t < j; ++t) value -= row[t] * above[t];
        row[j] = value * above[j];
        pivot -= row[j] * row[j];
        forward -= row[j] * work_[j];
      }
      if (!(pivot > 0)) return false;
      row[i] = 1 / std::sqrt(pivot);
      work_[i] = forward * row[i];
    }
    std::ranges::fill(step, 0.0);
    for (std::size_t i = k; i-- > 0;) {
      const double value = step[moving_[i]] = work_[i] * factor_[i * k + i];
      for (std::size_t j = 0; j < i; ++j) work_[j] -= factor_[i * k + j] * value;
    }
    return true;
  }

  double cost() const override {
    const auto k = static_cast<double>(moving_.size());
    constexpr double cube_share = 12;  // k^3 / 6 products, two at a time
    return k * k * (k / cube_share + 2);
  }

 private:
  const Program& program_;
  std::size_t n_;
  Vector lower_, factor_, work_;
  std::vector<std::size_t> moving_;
};

}  // namespace

std::unique_ptr<StepMatrix> dense_step_matrix(const Program& program) {
  return std::make_unique<DenseStepMatrix>(program);
}

}  // namespace bicert::solver::search
