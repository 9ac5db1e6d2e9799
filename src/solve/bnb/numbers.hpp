// The engine's view of the verifier's types, and the choice of short numbers for its steps.
#pragma once

#include <algorithm>
#include <cmath>
#include <utility>

#include "solve/lp/simplex.hpp"
#include "verify/tree/node.hpp"

namespace bicert::solver::bnb {

namespace tree = verifier::tree;
using lp::infinity;
using numeric::Rational;
using tree::Monomial;
using tree::Number;
using tree::Polynomial;
using tree::Side;
using tree::Sign;
using tree::Summands;
using tree::Unknown;

inline constexpr std::array<Side, 2> both_sides{Side::lower, Side::upper};
/// 1 for a lower end and -1 for an upper one: the direction in which it narrows.
inline int inward(Side side) { return side == Side::lower ? 1 : -1; }

/// A cut or a pair must be violated by this much, after scaling: clear of the simplex tolerance.
inline constexpr double least_violation = 4e-9;
/// A value this near a whole number is first tried as that number.
inline constexpr double integrality_tolerance = 1e-7;
/// Relative to F: how far the value of an LP, or of a point found, may be from the exact one.
inline constexpr double value_accuracy = 1e-9;
/// A number past this size in a cut spoils the LP's conditioning.
inline constexpr double largest_in_a_cut = 1e7;
/// The LP stays this far inside an open end: past its tolerance, and well within a gap of 1e-6.
inline constexpr double open_margin = 0x1p-25;

inline double fractionality(double value) { return std::abs(value - std::round(value)); }

/// The nearest multiple of a power of two that is at most `grain`.
double rounded_to(double value, double grain);
/// A bound on that side, at most `grain` weaker than `value`, with a short text.
Number loosened(const Number& value, Side side, double grain);
/// The simplest fraction within a relative `accuracy` of a finite value.
Number simplest_near(double value, double accuracy);
/// The least common denominator of the coefficients.
Number common_denominator(const Polynomial& p);

}  // namespace bicert::solver::bnb
