// Guessing exact values from approximate ones, by continued fractions. The verifier tests a guess.
#pragma once

#include <optional>

#include "solve/refine/draft.hpp"

namespace bicert::solver {

/// The simplest rational within tolerance * max(1, |value|).
Rational simplest_near(const Rational& value, const Rational& tolerance);

/// A rational so simple and so near that this is hardly chance: 1/3 for 0.33334, but nothing for
/// 0.31416. It is at most `reach` away, relative to max(1, |value|).
std::optional<Rational> evident_rational(const Rational& value, double reach);

/// A short fraction that the value is but for rounding, or else a short decimal as close as that.
/// It is far cheaper than `evident_rational`.
Rational plain_fraction(double value);

/// Given unknowns that are right to `digits` digits: fixes those that look rational, and ties
/// together those that look equal or opposite. False if nothing changed.
bool simplify(Draft& draft, int digits);

}  // namespace bicert::solver
