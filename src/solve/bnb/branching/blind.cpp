// The last resort, when the LP has no solution or one that violates nothing that can be seen.
#include "solve/bnb/branching/rules.hpp"

namespace bicert::solver::bnb {

std::optional<Branching> branch_blindly(Context& at, bool discrete_first) {
  const Relaxation& r = at.relaxation;
  const auto middle = [&](int j) {
    const double low = at.domain.lower(j), high = at.domain.upper(j);
    return at.is_solved && r.is_integer[j] ? at.solution()[j]
           : at.domain.is_bounded(j)       ? (low + high) / 2
                                           : std::clamp(0.0, low, high);
  };
  if (discrete_first) {
    for (const int j : r.integers) {
      if (!r.is_defined[j] && relative_width(at, j) > 0) return split_near(at, j, middle(j));
    }
    for (const Relaxation::Pair& pair : r.pairs) {
      if (!at.domain.is_decided(pair)) return Branching{tree::Either{pair.index, 0}};
    }
  }
  const std::size_t variables = at.study.node->objective() - at.study.node->problem().q();
  int widest = no_column;
  for (int j = 0; j < r.unknowns && r.unknown_of(j) < variables; ++j) {
    if (relative_width(at, j) > (widest == no_column ? 0 : relative_width(at, widest))) widest = j;
  }
  return widest == no_column ? std::nullopt : std::optional(split_near(at, widest, middle(widest)));
}

}  // namespace bicert::solver::bnb
