// Operations on Values. Each refuses, at the place given, a constant that is undefined or too
// large.
#pragma once

#include <unordered_map>
#include <vector>

#include "model/read/syntax.hpp"
#include "numeric/interval.hpp"

namespace bicert::model::notation {

/// A sum being collected.
struct Terms {
  std::int64_t whole = 0;
  std::vector<Term> terms;
  /// How many terms the last merge of like terms left.
  std::size_t merged = 0;
};

class Arithmetic {
 public:
  explicit Arithmetic(Workspace& workspace) : workspace_(workspace), graph_(workspace.graph) {}

  void add(Terms& sum, Value term, bool negated, Place place);
  Value total(Terms sum, Place place);
  /// One of times, over, div, mod, min and max.
  Value combine(Op op, Value a, Value b, Place place);
  /// The same between all of one or more values, as a balanced tree.
  Value combine(Op op, Tuple values, Place place);
  Value power(Value base, Value exponent, Place place);
  /// A function of one number.
  Value apply(Op function, Value a, Place place);
  /// One of the six comparisons, between constants.
  bool holds(Op comparison, Value a, Value b, Place place);

 private:
  Value result(Expr e, Place place);
  void merge(Terms& sum, Place place);
  Value quotient(Op op, Value a, Value b, Place place);
  Value rounded(Op direction, Value a, Place place);
  int order(Value a, Value b, Place place);
  numeric::Interval enclosure(Expr constant, Place place);
  /// The sign of `e` if it is a constant that is defined and has an evident sign, or else 2.
  int known_sign(Expr e, Place place);

  Workspace& workspace_;
  Graph& graph_;
  std::unordered_map<Expr, numeric::Interval> enclosures_;
};

}  // namespace bicert::model::notation
