// The smooth parts of Phi^lambda (4.3) and of its Jacobian, as tapes that run on any scalar type.
//
// The unknowns are zeta = (x, y, z, u, v, w). Row i of Phi belongs to unknown i: the gradient of
// the Lagrangian (4.2) for x, y and z, and one constraint for each multiplier.
//
// A long expression that many rows share, such as the total output in a market, would make the
// Jacobian dense. It becomes a *link*: one more column of the matrix, and one more row that defines
// it. Eliminating the links gives the Jacobian back, so the Newton direction is the same.
#pragma once

#include <vector>

#include "model/tape.hpp"
#include "solve/newton/find_zero.hpp"
#include "solve/newton/sparse_lu.hpp"

namespace bicert::solver {

struct ZeroSystem::Compiled {
  explicit Compiled(const model::Problem& problem);

  std::size_t n, m, p, q;
  std::size_t primal;          ///< the entries of (x, y, z)
  std::size_t size;            ///< the entries of zeta
  std::size_t links = 0;       ///< the matrix has size + links rows and columns
  std::vector<bool> equality;  ///< for each multiplier

  // The variables of the tapes are zeta, then lambda, then the links.
  std::size_t variable_count() const { return size + links + 1; }
  std::size_t lambda_index() const { return size; }

  /// The gradient of (4.2), the constraints, the links, then the objectives that have a domain.
  model::Tape values;
  /// One output for each position of `pattern`.
  model::Tape derivatives;
  /// F and f, then the model's start.
  model::Tape objectives;

  /// By rows. The last position of each row is on the diagonal.
  std::vector<Position> pattern;
  std::vector<std::size_t> row_start;
};

/// (x, y, z, u, v, w), or only (x, y) for a point without multipliers.
std::vector<numeric::Rational> flatten(const model::Point& point);
model::Point unflatten(const ZeroSystem::Compiled& system, std::vector<numeric::Rational> zeta,
                       const numeric::Rational& lambda);

}  // namespace bicert::solver
