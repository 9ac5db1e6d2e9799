// Probing (Savelsbergh, 1994): propagates in both children of a binary or of a pair. If one is
// empty, the node is the other. A bound that holds in both holds here, by a lemma.
#include <map>

#include "solve/bnb/propagators/propagators.hpp"

namespace bicert::solver::bnb {
namespace {

/// Probing the root is cut off after this much work; where it is the method, it is not.
constexpr double max_root_probing = 3e7;

class Probing : public Propagator {
 public:
  using Propagator::Propagator;

  void propagate() override {
    const bool is_the_method = !at.study.ties.empty();
    if (at.depth > 0 && !is_the_method) return;
    Domain& domain = at.domain;
    const double limit = is_the_method ? infinity : domain.work + max_root_probing;
    const auto goes_on = [&] {
      return domain.work < limit && !domain.is_empty() && !at.deadline.expired();
    };
    for (const int column : at.relaxation.integers) {
      if (domain.upper(column) - domain.lower(column) != 1 || at.relaxation.is_defined[column] ||
          !goes_on())
        continue;
      probe(tree::Split{at.relaxation.unknown_of(column), Side::upper,
                        Number::from_double(domain.lower(column))});
    }
    for (const Relaxation::Pair& pair : at.relaxation.pairs) {
      if (is_the_method && !domain.is_decided(pair) && goes_on())
        probe(tree::Either{pair.index, 0});
    }
    propagate_activities(at.relaxation, domain, Reach::changes, at.deadline);
  }

 private:
  using Ranges = std::map<int, std::array<double, 2>>;

  void follow_up() { propagate_activities(at.relaxation, at.domain, Reach::probe, at.deadline); }

  /// The ranges of x and y that change in that child. Nothing if it is empty.
  std::optional<Ranges> look_into(const tree::Branch& branch, int child) {
    Domain& domain = at.domain;
    std::optional<Ranges> ranges;
    const std::size_t variables = at.study.node->objective() - at.study.node->problem().q();
    domain.speculate([&] {
      const std::size_t first = domain.propagated = domain.trail().size();
      domain.enter(branch, child);
      follow_up();
      if (domain.is_empty()) return;
      ranges.emplace();
      for (const Domain::Change& change : domain.trail().subspan(first)) {
        const int j = change.index;
        if (j >= 0 && j < at.relaxation.unknowns && at.relaxation.unknown_of(j) < variables)
          (*ranges)[j] = {domain.lower(j), domain.upper(j)};
      }
    });
    return ranges;
  }

  static tree::Branch reversed(const tree::Branch& branch) {
    return tree::match(
        branch,
        [](const tree::Either& either) -> tree::Branch {
          return tree::Either{either.pair, 1 - either.member};
        },
        [](const tree::Split& split) -> tree::Branch {
          return tree::Split{split.v, opposite(split.side), split.value};
        });
  }

  /// The steps of a child, up to its leaf.
  bool finish_child(bool must_be_empty) {
    follow_up();
    return (at.domain.is_empty() || !must_be_empty) && at.domain.take(tree::Leaf());
  }

  void probe(const tree::Branch& branch) {
    Domain& domain = at.domain;
    const std::array children{look_into(branch, 0), look_into(branch, 1)};
    const std::size_t pending = std::exchange(domain.propagated, domain.trail().size());
    if (!children[0] || !children[1]) {
      const tree::Branch step = children[0] ? reversed(branch) : branch;
      if (!at.records()) domain.enter(step, 1);
      if (at.records()) domain.all_or_none([&] { return domain.take(step) && finish_child(true); });
    } else {
      for (const auto& [column, first] : *children[0]) {
        const auto second = children[1]->find(column);
        if (second == children[1]->end()) continue;
        bound_in_both(branch, column, Side::lower, std::min(first[0], second->second[0]));
        bound_in_both(branch, column, Side::upper, std::max(first[1], second->second[1]));
      }
    }
    domain.propagated = pending;
  }

  void bound_in_both(const tree::Branch& branch, int column, Side side, double value) {
    Domain& domain = at.domain;
    if (!is_worth_a_step(at.relaxation, domain, column, side, value)) return;
    if (!at.records()) {
      domain.narrow(column, side, value);
      return;
    }
    const double before = domain.end(column, side);
    domain.propagated = domain.trail().size();
    domain.all_or_none([&] {
      return domain.take(tree::Lemma{at.relaxation.unknown_of(column), side}) &&
             domain.take(branch) && finish_child(false) && finish_child(false) &&
             domain.end(column, side) != before;
    });
  }
};

}  // namespace

std::unique_ptr<Propagator> make_probing(Context& at) {
  return at.relaxation.integers.empty() && at.study.ties.empty() ? nullptr
                                                                 : std::make_unique<Probing>(at);
}

}  // namespace bicert::solver::bnb
