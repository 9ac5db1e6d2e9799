// The matrix of one Newton step on an augmented Lagrangian: H + sum of rho_j a_j a_j^T + a
// diagonal.
#pragma once

#include <memory>

#include "solve/nlp/program.hpp"

namespace bicert::solver::search {
/// A dense factorization is faster up to the first size, and up to the second if the matrix is
/// full.
inline constexpr std::size_t always_dense_size = 48, max_dense_size = 300;

class StepMatrix {
 public:
  virtual ~StepMatrix() = default;

  /// `derivatives` are the outputs of the program's tape; a row with no penalty is left out.
  virtual void assemble(const Vector& derivatives, const Vector& penalty) = 0;

  /// Solves (matrix + diag(shift)) step = -gradient in the unknowns that are not `held`, and sets
  /// the others' step to zero. False if that matrix is not positive definite.
  virtual bool solve(const Vector& shift, const std::vector<char>& held, const Vector& gradient,
                     Vector& step) = 0;

  /// About how many operations the last `solve` took.
  virtual double cost() const = 0;

 protected:
  /// The diagonal grows by this fraction, so that rounding cannot make it indefinite.
  static constexpr double rounding_guard = 1e-13;
};

std::unique_ptr<StepMatrix> dense_step_matrix(const Program& program);
std::unique_ptr<StepMatrix> sparse_step_matrix(const Program& program);

/// Dense for a small program, and for a middling one whose rows would fill the matrix anyway.
inline std::unique_ptr<StepMatrix> make_step_matrix(const Program& program) {
  std::size_t fill = 2 * program.hessian.size();
  for (std::size_t j = 1; j <= program.rows; ++j) {
    const std::size_t length = program.start[j + 1] - program.start[j];
    fill += length * length;
  }
  const std::size_t n = program.unknowns;
  return n <= always_dense_size || (n <= max_dense_size && fill >= n * n)
             ? dense_step_matrix(program)
             : sparse_step_matrix(program);
}

}  // namespace bicert::solver::search
