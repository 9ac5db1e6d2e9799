// The solver's point in double precision. Searches and trees hand these around; only the exact
// point next to one, a `Certified`, has verdicts.
#pragma once

#include <optional>
#include <vector>

#include "solve/refine/certify.hpp"

namespace bicert::solver {

/// A point that is bilevel-feasible to rounding, as far as whoever found it knows.
struct Candidate {
  std::vector<double> x, y;
  std::vector<double> multipliers{};  ///< the follower's at y, one for each row as written; or none
  double value = 0;                   ///< F as minimized: negate it for a maximizer
  double follower_value = 0;          ///< f, likewise
  /// The exact point, of which x and y are the roundings, and its verdicts. `bilevel_feasible` is
  /// never refuted here. Empty if no proof was tried.
  std::optional<Certified> certified{};
};

/// The same doubles, exactly.
inline model::Point as_rationals(const Candidate& point) {
  return {{point.x.begin(), point.x.end()},
          {point.y.begin(), point.y.end()},
          std::nullopt,
          {point.multipliers.begin(), point.multipliers.end()}};
}

}  // namespace bicert::solver
