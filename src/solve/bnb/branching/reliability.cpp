// Reliability branching (Achterberg, Koch and Martin, 2005) on pairs and integers: they are ranked
// by pseudo-costs, which a few pivots in their children start off.
#include <cmath>

#include "solve/bnb/branching/rules.hpp"

namespace bicert::solver::bnb {
namespace {

/// Pseudo-costs are trusted after this many observations on each side.
constexpr double reliable = 2;
/// Probing stops after this many candidates in a row that were no better.
constexpr int lookahead = 4;
/// A child that gains nothing counts as gaining this share of its sibling's gain.
constexpr double least_share = 0.02;
constexpr double work_per_candidate = 40;

double score_of(const std::array<double, 2>& gains) {
  const auto [less, more] = std::minmax(gains[0], gains[1]);
  return (less + least_share * more) * more;
}

class ReliabilityBranching : public BranchingRule {
 public:
  using BranchingRule::BranchingRule;

  std::optional<Branching> select() override {
    collect();
    if (candidates_.empty()) return std::nullopt;
    const double value = at.lp.value();
    const double room = std::isfinite(at.goal.best) ? at.goal.best - value : infinity;
    const double limit =
        std::clamp(room, value_accuracy, std::max(at.goal.scale(), std::abs(value)));
    std::optional<Branching> best;
    std::array<double, 2> best_gains{};
    int idle = 0;
    for (const Candidate& c : candidates_) {
      const PseudoCosts& costs = at.known.costs;
      std::array<double, 2> gains = expected_gains(c);
      const bool is_known = std::min(costs.count(c.key, 0), costs.count(c.key, 1)) >= reliable;
      Branching branching = branching_for(c);
      for (int child = 0; child < 2 && !is_known && candidates_.size() > 1; ++child) {
        gains[child] =
            std::clamp(at.lp.probe(branching.step, child, value + limit) - value, 0.0, limit);
        at.observe(branching, child, gains[child]);
      }
      if (!best || score_of(gains) > score_of(best_gains)) {
        best = std::move(branching);
        best_gains = gains;
        idle = 0;
      } else if (++idle >= lookahead || at.deadline.expired()) {
        break;
      }
    }
    if (best) best->first = best_gains[1] < best_gains[0] ? 1 : 0;
    return best;
  }

 private:
  /// Its key is a column, or comes after those and counts the pairs.
  struct Candidate {
    int key;
    std::array<double, 2> distances;
    double score = 0;
  };

  std::array<double, 2> expected_gains(const Candidate& c) const {
    return {at.known.costs.gain(c.key, 0) * c.distances[0],
            at.known.costs.gain(c.key, 1) * c.distances[1]};
  }

  void collect() {
    const Relaxation& r = at.relaxation;
    candidates_.clear();
    for (const int column : r.integers) {
      const double fraction = at.solution()[column] - std::floor(at.solution()[column]);
      if (!r.is_defined[column] && fractionality(fraction) > integrality_tolerance)
        candidates_.push_back({column, {fraction, 1 - fraction}});
    }
    for (int p = 0; p < std::ssize(r.pairs); ++p) {
      const double first = at.breach(r.pairs[p].members[0]);
      const double second = first > 0 ? at.breach(r.pairs[p].members[1]) : 0;
      if (second > 0) candidates_.push_back({r.unknowns + p, {first, second}});
    }
    at.domain.work += work_per_candidate * static_cast<double>(r.integers.size() + r.pairs.size());
    for (Candidate& candidate : candidates_) candidate.score = score_of(expected_gains(candidate));
    std::ranges::sort(candidates_, std::greater(), [](const Candidate& c) {
      return std::tuple(c.score, c.distances[0] * c.distances[1], -c.key);
    });
  }

  Branching branching_for(const Candidate& c) const {
    const Relaxation& r = at.relaxation;
    if (c.key >= r.unknowns)
      return {tree::Either{r.pairs[c.key - r.unknowns].index, 0}, 0, c.key, c.distances};
    const Number below = Number::from_double(std::floor(at.solution()[c.key]));
    return {tree::Split{r.unknown_of(c.key), Side::upper, below}, 0, c.key, c.distances};
  }

  std::vector<Candidate> candidates_;
};

}  // namespace

std::unique_ptr<BranchingRule> make_reliability_branching(Context& at) {
  return std::make_unique<ReliabilityBranching>(at);
}

}  // namespace bicert::solver::bnb
