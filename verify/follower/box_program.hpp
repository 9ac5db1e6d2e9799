// Expressions compiled for many evaluations on boxes of doubles, forward and backward.
#pragma once

#include <span>
#include <vector>

#include "verify/point/exact_point.hpp"

namespace bicert::verifier {

using numeric::Interval;
using Box = std::vector<Interval>;

/// The box's intervals as Real numbers; a side of no width is exact.
std::vector<Real> as_reals(const Box& box);

class BoxProgram {
 public:
  /// The box is that of the variables in `varying`; all else is constant, as at the point.
  BoxProgram(ExactPoint& point, std::span<const Expr> roots, Dependence& varying);

  void evaluate(const Box& box);
  /// Encloses root i wherever it is defined on the box last evaluated.
  const Interval& operator[](std::size_t i) const { return values_[roots_[i]]; }

  /// Shrinks the box, keeping every point at which each root is defined and in its range. False if
  /// there is none. Afterwards the roots' values mean nothing.
  bool contract(Box& box, std::span<const Interval> ranges);

  /// The work of one evaluation, for a Budget.
  long work() const { return work_; }

 private:
  struct Operand {
    std::size_t node;
    Interval coefficient;
  };
  struct Node {
    model::Kind kind = model::Kind::rational;  // which stands for any constant
    int detail = 0;                            // a function, an exponent or a variable's position
    std::vector<Operand> operands;
  };

  Interval value_of(const Operand& term) const;
  Interval compute(const Node& node) const;
  bool narrow(std::size_t node, const Interval& range);
  bool narrow_operands(const Node& node, const Interval& value);
  bool narrow_terms(const Node& sum, const Interval& value);
  bool narrow_root(std::size_t base, int degree, const Interval& power);

  std::vector<Node> nodes_;
  std::vector<std::size_t> roots_;
  std::vector<Interval> values_;
  std::vector<bool> narrowed_;
  std::vector<Interval> tails_;
  long work_ = 1;
};

}  // namespace bicert::verifier
