#include "solve/bnb/numbers.hpp"

#include <cmath>

namespace bicert::solver::bnb {
namespace {

/// A fraction this short is likely to be the true bound, and costs no more than a rounded one.
constexpr std::size_t short_bits = 32;

double power_of_two_below(double grain) {
  return std::ldexp(1.0, std::ilogb(std::max(grain, std::numeric_limits<double>::min())));
}

}  // namespace

double rounded_to(double value, double grain) {
  const double step = power_of_two_below(grain);
  const double rounded = std::round(value / step) * step + 0.0;
  return std::isfinite(rounded) ? rounded : value;
}

Number loosened(const Number& value, Side side, double grain) {
  if (value.bits() <= short_bits || !std::isfinite(grain) || grain == 0) return value;
  const Number step = Number::from_double(inward(side) * power_of_two_below(grain));
  return (value / step).floor() * step;
}

Number simplest_near(double value, double accuracy) {
  const double reach = accuracy * std::max(1.0, std::abs(value));
  if (fractionality(value) <= reach) return Number::from_double(std::round(value));
  return numeric::simplest_between(value - reach, value + reach);
}

Number common_denominator(const Polynomial& p) {
  Number common = 1;
  for (const tree::Term& term : p) {
    if (!term.coefficient.is_whole()) common = common * (term.coefficient * common).denominator();
  }
  return common;
}

}  // namespace bicert::solver::bnb
