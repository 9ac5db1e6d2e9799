#include "verify/tree/lines.hpp"

#include <algorithm>

namespace bicert::verifier::tree {

using numeric::Binary;
using numeric::Unary;

Curve curve_on(const Definition& function, const Interval& u) {
  const Interval unknown = Interval::whole();
  switch (function.function) {
    case Function::exp: {
      const Interval s = apply(Unary::exp, u);
      return {s, s, s};
    }
    case Function::log:
      if (u.lower() < 0) return {apply(Unary::log, u), unknown, unknown};
      return {apply(Unary::log, u), 1 / u, -integer_power(1 / u, 2)};
    case Function::inverse: {
      const Interval s = 1 / u;
      if (u.lower() < 0 && u.upper() > 0) return {s, unknown, unknown};
      return {s, -integer_power(s, 2), 2 * integer_power(s, 3)};
    }
    case Function::power: {
      const Rational c = function.exponent.rational();
      const auto raised = [&](const Rational& k) { return apply(Binary::power, u, Interval(k)); };
      // 0^0 is 1, so with the exponent 0 as well the function is continuous.
      if (u.lower() < 0) return {raised(c), unknown, unknown};
      return {raised(c), Interval(c) * raised(c - 1),
              Interval(Rational(c * (c - 1))) * raised(c - 2)};
    }
    case Function::sin: {
      const Interval s = apply(Unary::sin, u);
      return {s, apply(Unary::cos, u), -s};
    }
    case Function::cos: {
      const Interval s = apply(Unary::cos, u);
      return {s, -apply(Unary::sin, u), -s};
    }
    case Function::tan: {
      const Interval s = apply(Unary::tan, u);
      if (!s.is_smooth()) return {s, unknown, unknown};
      const Interval slope = 1 + integer_power(s, 2);
      return {s, slope, 2 * s * slope};
    }
    case Function::atan: {
      const Interval slope = 1 / (1 + integer_power(u, 2));
      return {apply(Unary::atan, u), slope, -2 * u * integer_power(slope, 2)};
    }
    case Function::tanh: {
      const Interval s = apply(Unary::tanh, u);
      const Interval slope = 1 - integer_power(s, 2);
      return {s, slope, -2 * s * slope};
    }
    case Function::abs:
      return {apply(Unary::abs, u), unknown, unknown};
    default:
      throw Fault("a line needs a function of one unknown");
  }
}

Interval interval_of(const Range& range) {
  return {range.low.bound().to_double(numeric::Rounding::down),
          range.high.bound().to_double(numeric::Rounding::up)};
}

double lowest_on(const Definition& function, const Line& line, Interval u) {
  const auto curve = [&](const Interval& at) {
    const Curve own = curve_on(function, at);
    return Curve{line.a * own.value + line.b * at + line.c, line.a * own.slope + line.b,
                 line.a * own.bend};
  };
  const auto is_defined = [](const Interval& a) { return a.domain() <= numeric::Domain::defined; };

  Curve whole = curve(u);
  double lowest = whole.value.lower();
  if (line.b.is_zero() && lowest >= 0) return lowest;
  if (whole.bend.lower() >= 0 && line.first <= line.last) {
    // Convex: it falls up to a point with a slope <= 0, and rises from one with a slope >= 0.
    const double first = std::clamp(line.first, u.lower(), u.upper());
    const double last = std::clamp(line.last, u.lower(), u.upper());
    const Interval before = curve(first).slope;
    const Interval after = curve(last).slope;
    u = {before.is_smooth() && before.upper() <= 0 ? first : u.lower(),
         after.is_smooth() && after.lower() >= 0 ? last : u.upper()};
    whole = curve(u);
    lowest = std::max(lowest, whole.value.lower());
  }
  if (!u.is_bounded()) return lowest;
  if (whole.bend.upper() <= 0) {  // concave: lowest at an end
    const Interval left = curve(u.lower()).value;
    const Interval right = curve(u.upper()).value;
    if (is_defined(left) && is_defined(right)) {
      lowest = std::max(lowest, std::min(left.lower(), right.lower()));
    }
  }
  if (whole.value.is_smooth()) {  // Taylor's theorem at the centre
    const Curve centre = curve(u.midpoint());
    const Interval step = u - u.midpoint();
    const Interval rest = 0.5 * whole.bend * integer_power(step, 2);
    lowest = std::max(lowest, (centre.value + centre.slope * step + rest).lower());
  }
  return lowest;
}

}  // namespace bicert::verifier::tree
