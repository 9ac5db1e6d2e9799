// Fixes the leader's integers that occur in a linear follower's problem, before any pair. Strong
// duality is then linear, and one LP settles the leaf.
#include <cmath>

#include "solve/bnb/branching/rules.hpp"

namespace bicert::solver::bnb {
namespace {

class IntegersFirst : public BranchingRule {
 public:
  explicit IntegersFirst(Context& context) : BranchingRule(context) {
    for (const int part : at.parts) {
      for (const Unknown v : at.study.parts[part].parameters)
        columns_.push_back(at.relaxation.column_of(v));
    }
  }

  /// The widest, and among those the one that the LP has moved farthest.
  std::optional<Branching> select() override {
    const auto rank = [&](int j) {
      return std::pair(at.domain.upper(j) - at.domain.lower(j),
                       at.solution()[j] - at.domain.lower(j));
    };
    const auto best = std::ranges::max_element(columns_, {}, rank);
    if (best == columns_.end() || relative_width(at, *best) == 0) return std::nullopt;
    const double low = at.domain.lower(*best), high = at.domain.upper(*best);
    Branching branching = split_near(
        at, *best, at.domain.is_bounded(*best) ? (low + high) / 2 : at.solution()[*best]);
    branching.first =
        at.solution()[*best] > std::get<tree::Split>(branching.step).value.approximate() ? 1 : 0;
    return branching;
  }

 private:
  std::vector<int> columns_;
};

}  // namespace

std::unique_ptr<BranchingRule> make_integers_first(Context& at) {
  return std::make_unique<IntegersFirst>(at);
}

}  // namespace bicert::solver::bnb
