// The search's tolerances. All are relative, and each is a hundred times the one before, so that
// what passes one test by rounding passes the next with room to spare. None decides a verdict.
#pragma once

namespace bicert::solver::search {

inline constexpr double tolerance_ratio = 100;

/// The rounding error of a function's value: a few hundred operations in double precision.
inline constexpr double rounding = 1e-13;
/// The error of a point at which a local solve has converged.
inline constexpr double accuracy = tolerance_ratio * rounding;
/// A row holds, or is active, within this distance. Values of F this close are equal.
inline constexpr double tolerance = tolerance_ratio * accuracy;
/// Points this close are the same, and a smaller gain in F is not worth more work.
inline constexpr double resolution = tolerance_ratio * tolerance;
/// A move long enough to change F beyond rounding. A degenerate solution is found to about this.
inline constexpr double nudge = tolerance_ratio * resolution;
/// Points this close belong to the same local solution.
inline constexpr double vicinity = tolerance_ratio * nudge;

}  // namespace bicert::solver::search
