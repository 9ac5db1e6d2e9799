// Intervals of doubles that always contain the exact result.
//
// This is the one wrapper around Boost.Interval. Nothing throws and nothing is clipped silently:
// an operation that may leave its domain says so in the result's `domain()`.
#pragma once

#include <limits>

#include "numeric/function.hpp"
#include "numeric/rational.hpp"
#include "numeric/scalar.hpp"

namespace bicert::numeric {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

/// A closed set of real numbers. An infinite endpoint means no bound on that side.
class Interval {
 public:
  Interval() = default;
  Interval(double point) : Interval(point, point) {}
  /// NaN or reversed endpoints give the whole line, marked `partial`.
  Interval(double lower, double upper, Domain domain = Domain::smooth)
      : lower_(lower), upper_(upper), domain_(domain) {
    if (!(lower <= upper && lower < infinity && upper > -infinity) || domain == Domain::empty) {
      lower_ = -infinity;
      upper_ = infinity;
      if (domain != Domain::empty) domain_ = Domain::partial;
    }
  }
  explicit Interval(const Rational& value);

  static Interval whole(Domain domain = Domain::smooth) { return {-infinity, infinity, domain}; }
  /// The value of an expression that is defined nowhere. Its endpoints are infinite, so that a
  /// comparison that forgets to ask `is_empty` proves nothing.
  static Interval empty() { return whole(Domain::empty); }
  static Interval pi();

  double lower() const { return lower_; }
  double upper() const { return upper_; }
  Domain domain() const { return domain_; }
  bool is_empty() const { return domain_ == Domain::empty; }
  bool is_smooth() const { return domain_ == Domain::smooth; }
  bool is_bounded() const { return lower_ > -infinity && upper_ < infinity; }
  bool is_zero() const { return lower_ == 0 && upper_ == 0; }
  bool contains(double value) const { return lower_ <= value && value <= upper_; }

  /// A finite point of the interval, near its centre.
  double midpoint() const;
  /// An upper bound on the distance from `midpoint()` to either end.
  double radius() const;
  /// The largest and the smallest absolute value.
  double magnitude() const;
  double mignitude() const;

 private:
  double lower_ = 0;
  double upper_ = 0;
  Domain domain_ = Domain::smooth;
};

Interval operator-(const Interval& a);
Interval operator+(const Interval& a, const Interval& b);
Interval operator-(const Interval& a, const Interval& b);
Interval operator*(const Interval& a, const Interval& b);
Interval operator/(const Interval& a, const Interval& b);

Interval apply(Unary function, const Interval& a);
Interval apply(Binary function, const Interval& a, const Interval& b);
/// The exponent is not the lowest int.
Interval integer_power(const Interval& a, int exponent);
/// The nonnegative `degree`-th roots of the nonnegative part of `a`.
Interval root(const Interval& a, int degree);

/// The smallest interval that holds both.
Interval hull(const Interval& a, const Interval& b);
/// The common part, with the domain of `a`; empty if there is none.
Interval intersect(const Interval& a, const Interval& b);

template <>
struct Scalar<Interval> {
  static Interval from_rational(const Rational& value) { return Interval(value); }
  static Interval pi() { return Interval::pi(); }
  static Interval apply(Unary f, const Interval& a) { return numeric::apply(f, a); }
  static Interval apply(Binary f, const Interval& a, const Interval& b) {
    return numeric::apply(f, a, b);
  }
  static Interval integer_power(const Interval& a, int k) { return numeric::integer_power(a, k); }
};

}  // namespace bicert::numeric
