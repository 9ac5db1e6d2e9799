// Phi^lambda and its generalized Jacobian at one point, by the code that the iteration runs, in any
// arithmetic. The numbers come back as the rationals that they are.
#pragma once

#include <optional>
#include <span>
#include <vector>

#include "solve/newton/system.hpp"

namespace bicert::solver {

struct Evaluation {
  std::vector<numeric::Rational> phi;
  numeric::Rational merit;  ///< Psi of (4.5), half the squared norm of phi
  std::vector<numeric::Rational> merit_gradient;
  /// W with its links, at the positions of the system's pattern.
  std::vector<numeric::Rational> matrix;
};

/// Nothing if a function or a derivative is undefined at zeta, or overflows. Throws
/// model::TimeLimitError if the deadline passes in multiple precision.
std::optional<Evaluation> evaluate(const ZeroSystem::Compiled& system,
                                   std::span<const numeric::Rational> zeta,
                                   const numeric::Rational& lambda, const Precision& precision,
                                   const numeric::Deadline& deadline = {});

/// W d.
std::vector<numeric::Rational> jacobian_times(const ZeroSystem::Compiled& system,
                                              const Evaluation& at,
                                              std::vector<numeric::Rational> d);

struct JacobianEntry {
  std::size_t row, column;
  numeric::Rational value;
};

/// The nonzero entries of W by rows, with the links eliminated. Throws model::InputError if that
/// makes too many.
std::vector<JacobianEntry> jacobian_of(const ZeroSystem::Compiled& system, const Evaluation& at);

}  // namespace bicert::solver
