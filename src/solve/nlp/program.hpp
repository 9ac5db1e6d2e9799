// A nonlinear program compiled for double precision: values, sparse Jacobian, Lagrangian Hessian.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/tape.hpp"
#include "numeric/deadline.hpp"

namespace bicert::solver::search {

using Vector = std::vector<double>;
using Indices = std::vector<std::size_t>;

/// What a row asks in one solve. One program serves every piece of a complementarity system.
enum class Sense : std::uint8_t { off, at_most_zero, zero };

/// Minimize an objective over the graph's variables `first` to `first + unknowns - 1`. The other
/// variables below `width` are parameters. Immutable, and safe to share between threads.
struct Program {
  struct Entry {
    std::uint32_t row, column;
  };

  /// Adds nodes to `graph`. If the deadline passes first, the program is not `usable`.
  Program(model::Graph& graph, model::Expr objective, std::span<const model::Expr> rows,
          std::size_t first, std::size_t unknowns, std::size_t width,
          const numeric::Deadline& deadline);

  /// Of that size, and not usable.
  Program(std::size_t first, std::size_t unknowns, std::size_t width, std::size_t rows)
      : first(first), unknowns(unknowns), width(width), rows(rows) {}

  std::size_t first, unknowns, width, rows;
  bool usable = false;

  /// Function 0 is the objective and function j + 1 is row j. The gradient of function k has the
  /// entries `start[k]` to `start[k + 1] - 1`, whose unknowns are in `column`.
  std::vector<std::uint32_t> start, column;
  /// Whether a row is affine in its only unknown, and so a bound on it.
  std::vector<bool> is_bound;
  /// The lower triangle of the Hessian.
  std::vector<Entry> hessian;

  /// The functions.
  model::Tape values;
  /// The gradients' entries, then the Hessian's. Variable `width + k` is the weight of function k.
  model::Tape derivatives;

 private:
  void compile(model::Graph& graph, model::Expr objective, std::span<const model::Expr> rows);
};

}  // namespace bicert::solver::search
