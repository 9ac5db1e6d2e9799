// Other starts than the model's own: perturbed ones, and ones inside the functions' domains.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "model/problem.hpp"
#include "model/tape.hpp"

namespace bicert::solver {

/// The model's (x, y), with 1 for an entry that is not finite.
std::vector<double> written_start(const model::Problem& problem);

/// Each entry t moved by up to scale * max(1, |t|), the same on every platform. Different streams
/// of one seed are independent.
std::vector<double> perturbed(std::vector<double> point, double scale, std::uint64_t seed,
                              std::uint32_t stream);

/// The operands that must be positive (of log, sqrt and powers) or nonzero (divisors) for the
/// functions of a problem to be smooth. The problem must outlive it.
class Domains {
 public:
  explicit Domains(const model::Problem& problem);

  /// What is wrong at (x, y), such as "the follower's objective f takes the logarithm of -1".
  std::optional<std::string> violation(const std::vector<double>& point) const;

  /// Projects (x, y) on the linearized conditions, again and again. False if some still fail.
  bool move_inside(std::vector<double>& point) const;

 private:
  struct Condition {
    model::Expr node;
    const char* action;
    bool any_sign;
    std::size_t output;  ///< of its operand, followed by the derivatives by `variables`
    std::vector<std::size_t> variables;

    bool fails(double operand) const { return any_sign ? operand == 0 : operand <= 0; }
  };

  std::string owner_of(model::Expr node) const;

  const model::Problem& problem_;
  std::vector<Condition> conditions_;  // inner ones first
  model::Tape tape_;
};

}  // namespace bicert::solver
