// The one exact point that all verdicts concern, and the values of expressions at it.
#pragma once

#include <memory>
#include <string>

#include "numeric/linear/budget.hpp"
#include "numeric/linear/matrix.hpp"
#include "verify/point/equations.hpp"
#include "verify/point/identities.hpp"
#include "verify/point/values.hpp"

namespace bicert::verifier {

using numeric::Budget;
using numeric::Matrix;
using numeric::Row;

class ExactPoint {
 public:
  /// Proves that the witness defines a point; unless `fault()` is empty, nothing else may be used.
  ExactPoint(const model::Problem& source, const Witness& definition,
             const numeric::Deadline& limit = {});

  const model::Problem& problem;
  const Witness& witness;
  const numeric::Deadline deadline;
  Equations equations;
  const Layout& layout;
  Graph& graph;

  const std::string& fault() const { return fault_; }

  /// Sets the working precision, 53 bits at first. References to values do not survive it. After
  /// the deadline it stays as it is.
  void set_bits(int bits);
  int bits() const { return values_->bits(); }

  /// Values at the point. One that the square system forces to be zero is exactly zero.
  Values& values() { return *values_; }
  const Real& value(Expr e) { return (*values_)(e); }
  const Real& coordinate(std::size_t i) { return value(graph.variable(i)); }

  bool all_zero(const std::vector<Expr>& expressions);

  /// The work allowed to one question of linear algebra.
  Budget budget() const { return Budget(question_work, deadline); }

 private:
  /// A second or two: a dense rational system of about 200 unknowns.
  static constexpr long question_work = 30'000'000;

  std::string fault_;
  std::unique_ptr<Identities> identities_;
  std::unique_ptr<Values> values_;
};

/// Values with a range of variables replaced by other numbers, or by intervals. What does not
/// depend on them keeps its value at the point and counts as a constant, even at a kink.
class Variation {
 public:
  Variation(ExactPoint& point, std::size_t first, std::vector<Real> replacement);
  Variation(const Variation&) = delete;
  Variation& operator=(const Variation&) = delete;

  Dependence depends;
  Values values;
};

/// The variables to differentiate by: ascending ranges, each with the column at which it begins.
struct Columns {
  struct Range {
    std::size_t first, count, column;
  };
  std::size_t size;
  std::vector<Range> ranges;

  static Columns of(std::size_t first, std::size_t count) { return {count, {{first, count, 0}}}; }
  std::optional<std::size_t> column_of(std::size_t variable) const;
};

/// Derivatives are right only where the function itself is smooth, which the caller proves.
Row gradient(Equations& equations, Values& values, Expr e, const Columns& columns);
Matrix hessian(Equations& equations, Values& values, Expr e, const Columns& columns);

}  // namespace bicert::verifier
