// Halves the few unknowns that settle the reply of a large convex follower. Probing and bound
// tightening then decide most of its pairs, and bound its entries.
#include "solve/bnb/branching/rules.hpp"

namespace bicert::solver::bnb {
namespace {

/// In a range this narrow, what is left is a kink of the reply, and a branch on its pair settles
/// it.
constexpr double narrowest_tie = 0x1p-24;
/// With no more pairs open than this, branching on them is quicker.
constexpr long few_open_pairs = 3;

class TieBranching : public BranchingRule {
 public:
  using BranchingRule::BranchingRule;

  std::optional<Branching> select() override {
    if (at.goal.exact) return std::nullopt;  // halving only approaches the exact value
    const auto open = std::ranges::count_if(
        at.relaxation.pairs, [&](const auto& pair) { return !at.domain.is_decided(pair); });
    if (open <= few_open_pairs && !at.is_complementary()) return std::nullopt;
    int widest = no_column;
    double width = narrowest_tie;
    for (const Unknown v : at.study.ties) {
      const int column = at.relaxation.column_of(v);
      if (column != no_column && relative_width(at, column) > width)
        width = relative_width(at, widest = column);
    }
    if (widest == no_column) return std::nullopt;
    const double near = at.solution()[widest];
    Branching branching = split_near(at, widest,
                                     at.domain.is_bounded(widest)
                                         ? (at.domain.lower(widest) + at.domain.upper(widest)) / 2
                                         : near);
    branching.first = near <= std::get<tree::Split>(branching.step).value.approximate() ? 0 : 1;
    return branching;
  }
};

}  // namespace

std::unique_ptr<BranchingRule> make_tie_branching(Context& at) {
  return std::make_unique<TieBranching>(at);
}

}  // namespace bicert::solver::bnb
