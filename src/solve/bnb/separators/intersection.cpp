// Intersection cuts for integer followers (Fischetti, Ljubic, Monaci and Sinnl, 2017 and 2018). No
// feasible point has a reply that is both open to the follower and better. So one of that reply's
// conditions fails, or it is no better.
#include "solve/bnb/separators/disjunctive_cut.hpp"
#include "solve/bnb/separators/separators.hpp"
#include "solve/follower/replies.hpp"

namespace bicert::solver::bnb {
namespace {

/// Below the root one round at a node has been found to pay, and more have not.
constexpr int max_intersection_rounds = 1, max_root_intersection_rounds = 8;
/// So many of the replies with the fewest open conditions are tried.
constexpr std::size_t max_tried_replies = 4;

class IntersectionCuts : public Separator {
 public:
  using Separator::Separator;

  void separate(Cuts& cuts) override {
    if (!cuts.empty() ||
        at.round >= (at.depth == 0 ? max_root_intersection_rounds : max_intersection_rounds))
      return;
    for (const int part : at.parts) {
      if (!at.study.parts[part].has_integers || at.domain.is_empty()) continue;
      std::optional<DisjunctiveCut> best;
      const ReplyRule* rule = nullptr;
      const std::vector<Replies::Violated> violated = at.replies().violated(part);
      for (const Replies::Violated& reply :
           std::span(violated).first(std::min(violated.size(), max_tried_replies))) {
        const std::vector<Disjunct> children = children_of(*reply.rule);
        std::optional<DisjunctiveCut> cut =
            children.empty() ? std::nullopt : intersect(at, children);
        if (!cut || (best && cut->efficacy <= best->efficacy)) continue;
        best = std::move(cut);
        rule = reply.rule;
      }
      if (!best) continue;
      const auto is_impossible = [&] {
        const std::optional<tree::Summand> term = loss_of(*rule);
        return at.domain.is_empty() || (term && at.domain.take(tree::Refute{{*term}}));
      };
      const std::function<bool()> end =
          rule->loss.entries.empty() ? is_impossible : std::function<bool()>();
      if (CutRef cut = prove_cut(at, *best, children_of(*rule), {}, end))
        cuts.push_back(std::move(cut));
    }
  }

 private:
  std::optional<tree::Summand> loss_of(const ReplyRule& rule) const {
    const std::optional<tree::Reply> reply = factor_of(at, rule);
    return reply ? std::optional(tree::Summand{1, 0, tree::factors_of({*reply})}) : std::nullopt;
  }

  /// None unless each open condition is a bound on a whole number.
  std::vector<Disjunct> children_of(const ReplyRule& rule) {
    std::vector<Disjunct> children;
    for (const ReplyRule::Condition& condition : rule.conditions) {
      if (holds(at, condition)) continue;
      if (condition.column == no_column || !at.relaxation.is_integer[condition.column]) return {};
      const double sign = inward(condition.side);
      const auto enter = [this, &condition](std::optional<tree::Summand>&) {
        return at.domain.take(branching_on(at, condition).step);
      };
      children.push_back(
          {{{{condition.column, -sign}}, sign * condition.value.approximate() - 1}, enter});
    }
    if (children.empty() || rule.loss.entries.empty()) return children;
    children.push_back({rule.loss, [this, &rule](std::optional<tree::Summand>& term) {
                          return (term = loss_of(rule)).has_value() || at.domain.is_empty();
                        }});
    return children;
  }
};

}  // namespace

std::unique_ptr<Separator> make_intersection_cuts(Context& at) {
  return std::make_unique<IntersectionCuts>(at);
}

}  // namespace bicert::solver::bnb
