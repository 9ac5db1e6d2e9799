// What refinement takes for zero in a point that comes in doubles. None decides a verdict.
#pragma once

#include <array>
#include <cstddef>

namespace bicert::solver {

/// Up to this many coordinates a second try at a point, by any means, takes milliseconds.
inline constexpr std::size_t max_small_point = 100;
/// What stays undecided is tried again with this many times the digits.
inline constexpr int escalation = 4;

}  // namespace bicert::solver

namespace bicert::solver::accuracy_of {

/// The error of a point from the search, or from any solver, as a rule.
inline constexpr double usual = 1e-7;
/// Guesses for that error, the likeliest first: a row or a multiplier within it counts as zero.
inline constexpr std::array<double, 4> solution = {usual, 1e-10, 1e-5, 1e-3};
/// The same for a zero of Phi^lambda, where a degenerate one is off by the root of its residual.
inline constexpr std::array<double, 4> zero = {usual, 0, 1e-4, 1e-2};
/// The error of a degenerate solution: about the root of the usual one.
inline constexpr double degenerate = 1e-4;
/// A residual or a violation above this is no rounding of a usual point.
inline constexpr double residual = 100 * usual;

}  // namespace bicert::solver::accuracy_of
