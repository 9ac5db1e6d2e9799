#include "numeric/interval.hpp"

#include <algorithm>
#include <boost/numeric/interval/arith.hpp>
#include <boost/numeric/interval/arith2.hpp>
#include <boost/numeric/interval/checking.hpp>
#include <boost/numeric/interval/interval.hpp>
#include <boost/numeric/interval/policies.hpp>
#include <boost/numeric/interval/utility.hpp>
#include <cmath>

#include "numeric/big_interval.hpp"
#include "numeric/rounding.hpp"

namespace bicert::numeric {
namespace {

namespace lib = boost::numeric::interval_lib;
using Round = NearestRounding;
using Core = boost::numeric::interval<double, lib::policies<Round, lib::checking_base<double>>>;

Core core(const Interval& a) { return {a.lower(), a.upper(), true}; }
Interval wrap(const Core& a, Domain domain) { return {a.lower(), a.upper(), domain}; }
Domain worst(const Interval& a, const Interval& b) { return std::max(a.domain(), b.domain()); }
Domain at_best(const Interval& a, Domain limit) { return std::max(a.domain(), limit); }

/// The quotients by the nonzero members of a divisor that contains zero.
Interval divide_across_zero(const Interval& a, const Interval& b) {
  if (b.is_zero()) return Interval::empty();
  const Domain domain = std::max(worst(a, b), Domain::partial);
  const Core inverse = b.lower() == 0   ? Core(Round::div_down(1, b.upper()), infinity, true)
                       : b.upper() == 0 ? Core(-infinity, Round::div_up(1, b.lower()), true)
                                        : Core(-infinity, infinity, true);
  return wrap(core(a) * inverse, domain);
}

Interval square_root(const Interval& a) {
  if (a.upper() < 0) return Interval::empty();
  const Domain own = a.lower() > 0    ? Domain::smooth
                     : a.lower() == 0 ? Domain::defined
                                      : Domain::partial;
  return {Round::sqrt_down(std::max(a.lower(), 0.0)), Round::sqrt_up(a.upper()), at_best(a, own)};
}

double sign_of(double a) { return static_cast<int>(a > 0) - static_cast<int>(a < 0); }

}  // namespace

Interval::Interval(const Rational& value)
    : Interval(to_double(value, Rounding::down), to_double(value, Rounding::up)) {}

Interval Interval::pi() { return BigInterval::pi(53).to_interval(); }

double Interval::midpoint() const {
  if (is_bounded()) return std::clamp(lower_ / 2 + upper_ / 2, lower_, upper_);
  return std::clamp(0.0, lower_, upper_);
}

double Interval::radius() const {
  const double centre = midpoint();
  return std::max(Round::sub_up(upper_, centre), Round::sub_up(centre, lower_));
}

double Interval::magnitude() const { return std::max(std::abs(lower_), std::abs(upper_)); }

double Interval::mignitude() const {
  return contains(0) ? 0 : std::min(std::abs(lower_), std::abs(upper_));
}

Interval operator-(const Interval& a) { return {-a.upper(), -a.lower(), a.domain()}; }

Interval operator+(const Interval& a, const Interval& b) {
  return wrap(core(a) + core(b), worst(a, b));
}

Interval operator-(const Interval& a, const Interval& b) {
  return wrap(core(a) - core(b), worst(a, b));
}

Interval operator*(const Interval& a, const Interval& b) {
  return wrap(core(a) * core(b), worst(a, b));
}

Interval operator/(const Interval& a, const Interval& b) {
  return b.contains(0) ? divide_across_zero(a, b) : wrap(core(a) / core(b), worst(a, b));
}

Interval apply(Unary function, const Interval& a) {
  if (a.is_empty()) return a;
  const Domain kinked = at_best(a, a.contains(0) ? Domain::defined : Domain::smooth);
  switch (function) {
    case Unary::sqrt:
      return square_root(a);
    case Unary::abs:
      return {a.mignitude(), a.magnitude(), kinked};
    case Unary::sign:
      return {sign_of(a.lower()), sign_of(a.upper()), kinked};
    default:  // The C library's functions are not correctly rounded; MPFR's are.
      return apply(function, BigInterval(a, 53)).to_interval();
  }
}

Interval apply(Binary function, const Interval& a, const Interval& b) {
  if (function == Binary::multiply) return a * b;
  if (function == Binary::divide) return a / b;
  if (function == Binary::power) {
    return apply(function, BigInterval(a, 53), BigInterval(b, 53)).to_interval();
  }
  const bool apart = a.upper() < b.lower() || b.upper() < a.lower();
  const Domain domain = std::max(worst(a, b), apart ? Domain::smooth : Domain::defined);
  if (function == Binary::min) {
    return {std::min(a.lower(), b.lower()), std::min(a.upper(), b.upper()), domain};
  }
  return {std::max(a.lower(), b.lower()), std::max(a.upper(), b.upper()), domain};
}

Interval integer_power(const Interval& a, int exponent) {
  if (exponent == 0) return {1, 1, a.domain()};
  if (exponent < 0) return Interval(1) / integer_power(a, -exponent);
  if (exponent == 2) return wrap(boost::numeric::square(core(a)), a.domain());
  return wrap(boost::numeric::pow(core(a), exponent), a.domain());
}

Interval root(const Interval& a, int degree) {
  const Interval part = intersect(a, {0, infinity});
  if (part.is_empty() || degree == 1) return part;
  if (degree == 2) return square_root(part);
  return root(BigInterval(part, 53), degree).to_interval();
}

Interval hull(const Interval& a, const Interval& b) {
  if (a.is_empty() || b.is_empty()) return a.is_empty() ? b : a;
  return {std::min(a.lower(), b.lower()), std::max(a.upper(), b.upper()), worst(a, b)};
}

Interval intersect(const Interval& a, const Interval& b) {
  const double lower = std::max(a.lower(), b.lower());
  const double upper = std::min(a.upper(), b.upper());
  return b.is_empty() || lower > upper ? Interval::empty() : Interval(lower, upper, a.domain());
}

}  // namespace bicert::numeric
