// A witness in the making: approximate coordinates, and every equation that is believed to hold,
// however many they are.
#pragma once

#include <memory>
#include <string>
#include <vector>

#include "model/problem.hpp"
#include "model/tape.hpp"
#include "numeric/linear/pivoting.hpp"
#include "numeric/real.hpp"
#include "verify/point/equations.hpp"
#include "verify/witness.hpp"

namespace bicert::solver {

using numeric::Rational;

/// The value of a coordinate of any kind; of an unknown, the centre of its box.
Rational value_in(const verifier::Witness& witness, std::size_t coordinate);
std::vector<Rational> values_in(const verifier::Witness& witness, std::size_t first,
                                std::size_t count);

class Draft {
 public:
  using Kind = verifier::Coordinate::Kind;

  /// Every coordinate begins as the rational 0.
  Draft(const model::Problem& problem, const verifier::Shape& shape);

  /// Shared between copies: it only grows.
  std::shared_ptr<verifier::Equations> catalogue;
  verifier::Witness witness;
  numeric::Deadline deadline;  ///< for fitting its multipliers

  const verifier::Layout& layout() const { return catalogue->layout; }

  void set(std::size_t coordinate, Kind kind, const Rational& value);
  void set(std::size_t first, Kind kind, const std::vector<Rational>& values);
  /// Makes each multiple of a rational a rational, and of a multiple one of the unknown.
  void resolve_multiples();
  Rational value(std::size_t coordinate) const { return value_in(witness, coordinate); }
  std::vector<Rational> values(std::size_t first, std::size_t count) const {
    return values_in(witness, first, count);
  }
  std::vector<double> doubles() const;

  void require(const std::string& family, std::size_t index);
  void require(const std::string& family, std::size_t first, std::size_t count);
  std::vector<model::Expr> expressions(const std::vector<verifier::EquationName>& names) const;

  /// The unknown coordinates.
  std::vector<std::size_t> unknowns() const;

  /// The same point and equations with one more reply, whose coordinates are 0.
  Draft with_reply() const;
};

/// Expressions and their derivatives by chosen coordinates, in double. A coordinate that is a
/// multiple of a chosen one moves with it.
class Linearization {
 public:
  Linearization(const Draft& draft, const std::vector<model::Expr>& expressions,
                const std::vector<std::size_t>& columns);

  struct Result {
    std::vector<double> values;
    numeric::SparseRows slopes;  ///< one row an expression, with no column twice
  };
  Result at(const std::vector<double>& coordinates) const;

 private:
  struct Slope {
    std::size_t row, column;
    double factor;
  };
  std::size_t rows_, columns_;
  std::vector<Slope> slopes_;
  model::Tape tape_;
};

/// A rational exactly, and the midpoint of an interval.
inline Rational centre_of(const numeric::Real& value) {
  return value.is_exact() ? value.exact() : value.midpoint().lower().value_or(0);
}

std::vector<double> to_doubles(const std::vector<Rational>& values);

}  // namespace bicert::solver
