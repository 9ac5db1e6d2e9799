// Lines under and over a function of one unknown. proofs/tree/lines.md
#pragma once

#include "numeric/interval.hpp"
#include "verify/tree/node.hpp"

namespace bicert::verifier::tree {

using numeric::Interval;

/// Enclosures of a function and of its derivatives, wherever they are defined on an interval.
struct Curve {
  Interval value, slope, bend;
};
/// `bend` is the whole line unless the function is smooth inside the interval, and continuous at
/// an end where it is defined.
Curve curve_on(const Definition& function, const Interval& u);

/// The range rounded outward.
Interval interval_of(const Range& range);

/// a * function(u) + b * u + c.
struct Line {
  Interval a, b, c;
  /// If it is convex, its minimum is claimed to lie between these.
  double first, last;
};

/// A lower bound on it wherever the function is defined on `u`.
double lowest_on(const Definition& function, const Line& line, Interval u);

}  // namespace bicert::verifier::tree
