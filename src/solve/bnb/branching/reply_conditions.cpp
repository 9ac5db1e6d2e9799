// Value-function branching (Xu and Wang, 2014; Wang and Xu, 2017). The solution has a better reply.
// Either one of that reply's rows fails, or all hold and its cut is valid: so it branches on those
// rows, one at a time.
#include "solve/bnb/branching/rules.hpp"
#include "solve/follower/replies.hpp"

namespace bicert::solver::bnb {
namespace {

class ValueFunctionBranching : public BranchingRule {
 public:
  using BranchingRule::BranchingRule;

  std::optional<Branching> select() override {
    std::optional<Replies::Violated> best;
    for (const int part : at.parts) {
      if (at.study.parts[part].replies == FollowerPart::Comparison::none ||
          !at.replies().is_settled(part))
        continue;
      for (const Replies::Violated& violated : at.replies().violated(part)) {
        if (violated.open_conditions == 0 || !violated.can_branch) continue;
        if (!best || violated.open_conditions < best->open_conditions) best = violated;
        break;
      }
    }
    if (!best) return std::nullopt;
    at.replies().note_use(*best);
    // The row that is farthest from failing, since that child is the likeliest to end at once.
    const ReplyRule::Condition* farthest = nullptr;
    for (const ReplyRule::Condition& condition : best->rule->conditions) {
      if (holds(at, condition)) continue;
      if (farthest == nullptr || room(condition) > room(*farthest)) farthest = &condition;
    }
    return farthest != nullptr ? std::optional(branching_on(at, *farthest)) : std::nullopt;
  }

 private:
  /// The share of its range that the solution is away from failing.
  double room(const ReplyRule::Condition& condition) const {
    const double slack = condition.slack.at(at.solution());
    return (slack + 1) / (slack - at.domain.extreme(condition.slack, Side::lower) + 1);
  }
};

}  // namespace

std::unique_ptr<BranchingRule> make_value_function_branching(Context& at) {
  return std::make_unique<ValueFunctionBranching>(at);
}

}  // namespace bicert::solver::bnb
