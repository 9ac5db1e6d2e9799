#include "solve/search/whole_numbers.hpp"

#include <cmath>

#include "solve/nlp/tolerances.hpp"

namespace bicert::solver::search {

bool dive(const Indices& integers, Indices held, Vector& point, const HeldSolve& solve) {
  if (!solve(point, held)) return false;
  while (held.size() <= integers.size()) {
    std::optional<std::size_t> next;
    double least = 1;
    for (const std::size_t i : integers) {
      const double fraction = std::abs(point[i] - std::round(point[i]));
      if (fraction <= resolution || fraction >= least) continue;
      least = fraction;
      next = i;
    }
    if (!next) {
      for (const std::size_t i : integers) point[i] = std::round(point[i]) + 0.0;
      return true;
    }
    held.push_back(*next);
    Vector down = point;
    Vector up = point;
    down[*next] = std::floor(point[*next]);
    up[*next] = std::ceil(point[*next]);
    const std::optional<double> below = solve(down, held);
    const std::optional<double> above = solve(up, held);
    if (!below && !above) return false;
    point = std::move(!above || (below && *below <= *above) ? down : up);
  }
  return false;
}

}  // namespace bicert::solver::search
