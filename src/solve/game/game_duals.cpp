#include "solve/game/game_duals.hpp"

#include <algorithm>
#include <iterator>

#include "solve/refine/duals.hpp"

namespace bicert::solver {

std::vector<Rational> complete_duals(const verifier::FixedIntegers& fixed, RationalGame& game,
                                     const std::vector<Rational>& point,
                                     const std::vector<Rational>& given,
                                     const std::vector<bool>& open,
                                     const numeric::Deadline& deadline) {
  const model::Problem& problem = fixed.problem;
  const bool has_none = given.size() != problem.q();
  if (const auto sum = has_none ? verifier::added_up(problem) : std::nullopt) {
    const std::vector<Rational> inner = fixed.moved_in(point);
    const auto y = inner.begin() + static_cast<long>(sum->n());
    return favourite_multipliers(*sum, {{inner.begin(), y}, {y, inner.end()}, std::nullopt},
                                 deadline);
  }
  game.move_to(point);
  std::vector<Rational> multipliers;
  for (std::size_t i = 0; i < problem.followers.size(); ++i) {
    const verifier::FollowerView view = game.view(i);
    model::Point own;
    for (const auto& entry : view.witness.coordinates) own.y.push_back(entry.value);
    if (has_none) {
      own.multipliers = favourite_multipliers(view.problem, own, deadline);
    } else {
      const auto first = static_cast<long>(multipliers.size());
      const long last = first + static_cast<long>(view.problem.q());
      own.multipliers.assign(given.begin() + first, given.begin() + last);
      fit_bounds(view.problem, {open.begin() + first, open.begin() + last}, own, deadline);
    }
    std::ranges::move(own.multipliers, std::back_inserter(multipliers));
  }
  return multipliers;
}

}  // namespace bicert::solver
