// The search for a run. It decides nothing by itself: each box is closed by `Boxes`.
#include "verify/follower/branch_and_bound.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <map>

namespace bicert::verifier {
namespace {

using numeric::infinity;

/// Sides are not split beyond these sizes, where doubles say nothing more.
constexpr double farthest_split = 1e100, narrowest_side = 1e-40;
/// A side wider than this is as good as unbounded, and no unit for its variable.
constexpr double widest_unit = 1e6;
/// A lowest bound this close to the target, relatively, with no box of exclusion, will not reach
/// it.
constexpr double hopeless_gap = 1e-4;
constexpr int max_hopeless_steps = 3000;
/// A box of exclusion shrinks by this factor until it holds, down to that share of the first one.
constexpr double exclusion_shrink = 2.5, least_exclusion = 1e-12;
/// The widest box of exclusion, relative to the size of its anchor.
constexpr double exclusion_reach = 16;
/// A split of a variable that only the rows have does less for the bound.
constexpr double row_variable_weight = 0.5;

/// A point strictly inside the side, if it has one; an infinite side is walked outward by doubling.
std::optional<double> split_point(const Interval& side) {
  double at = side.midpoint();
  if (!side.is_bounded() && at == side.lower()) at = 2 * at + 1;
  if (!side.is_bounded() && at == side.upper()) at = 2 * at - 1;
  if (side.lower() < at && at < side.upper() && std::abs(at) < farthest_split) return at;
  return std::nullopt;
}

class Search {
 public:
  Search(const Question& question, long work)
      : question_(question),
        follower_(question.follower),
        budget_(work, follower_.point.deadline),
        boxes_(question, budget_) {}

  Verdict run() {
    std::optional<Box> root = boxes_.root();
    if (!root) return boxes_.all_closed();
    for (std::size_t a = 0; a < question_.anchors.size(); ++a) exclude_around(a, *root);
    weigh_variables(*root);
    visit(std::move(*root), -infinity);
    for (int hopeless = 0; !open_.empty() && !refutation_ && !budget_.exhausted();) {
      auto lowest = open_.extract(open_.begin());
      if (!split(lowest.mapped(), lowest.key())) stuck_ = std::min(stuck_, lowest.key());
      if (is_hopeless(lowest.key()) && ++hopeless > max_hopeless_steps) break;
    }
    return refutation_ ? *refutation_ : conclude();
  }

  /// After a run that decided.
  std::vector<std::string> steps() const {
    if (refutation_) {
      std::string step = "reply";
      for (const NamedValue& entry : refutation_->evidence.reply) {
        step += fmt::format(" {}", entry.value.approximate());
      }
      return {step};
    }
    std::vector<std::string> steps = exclusions_;
    for (std::vector<std::size_t> next(splits_.empty() ? 0 : 1); !next.empty();) {
      const Split& own = splits_[next.back()];
      next.pop_back();
      steps.push_back(own.child == 0 ? "leaf" : fmt::format("split {} {}", own.variable, own.at));
      if (own.child != 0) next.insert(next.end(), {own.child + 1, own.child});
    }
    return steps;
  }

 private:
  struct Split {
    std::size_t variable = 0;
    double at = 0;
    std::size_t child = 0;  ///< the lower of two in a row; 0 at a leaf
  };
  struct Open {
    Box box;
    std::size_t node;
  };

  void exclude_around(std::size_t index, const Box& root) {
    const Anchor& anchor = question_.anchors[index];
    const std::vector<bool> in_play = variables_in_play(follower_, anchor);
    const Box whole = hull_with_anchor(follower_, anchor, root);
    Box part = whole;
    for (double share = 1; !boxes_.exclude(index, part); share /= exclusion_shrink) {
      if (share < least_exclusion || budget_.exhausted()) return;
      for (std::size_t k = 0; k < part.size(); ++k) {
        if (!in_play[k]) continue;
        const Interval centre =
            follower_.point.coordinate(anchor.reply.variables + k).to_interval();
        const double reach =
            share * std::min(whole[k].radius(), exclusion_reach * (1 + centre.magnitude()));
        part[k] = intersect(whole[k], centre + Interval(-reach, reach));
      }
    }
    std::string& step = exclusions_.emplace_back(fmt::format("exclude {}", index));
    for (const Interval& side : part) step += fmt::format(" {} {}", side.lower(), side.upper());
  }

  /// Widths count relative to the first box, and not at all for a variable that only has bounds.
  void weigh_variables(const Box& root) {
    weights_.assign(root.size(), 0);
    const std::size_t first = follower_.in_y.first;
    for (const Expr e : follower_.functions()) {
      std::vector<std::size_t> variables = follower_.point.graph.variables(e);
      std::erase_if(variables, [&](std::size_t i) { return i < first; });
      const bool is_objective = e == follower_.objective;
      if (!is_objective && variables.size() == 1 && follower_.point.graph.degree(e) <= 1) continue;
      for (const std::size_t i : variables) {
        const double radius = root[i - first].radius();
        const double unit = std::isnormal(radius) && radius < widest_unit ? radius : 1;
        weights_[i - first] =
            std::max(weights_[i - first], (is_objective ? 1 : row_variable_weight) / unit);
      }
    }
  }

  /// Boxes that close in on a minimizer with no box of exclusion around it multiply without end,
  /// and so do those with no lower bound.
  bool is_hopeless(double lowest) const {
    const Interval& target = boxes_.bounds().target();
    return stuck_ < infinity || lowest == -infinity ||
           (boxes_.exclusions() < std::max<std::size_t>(question_.anchors.size(), 1) &&
            lowest > target.lower() - hopeless_gap * std::max(1.0, target.magnitude()));
  }

  void visit(Box box, double inherited) {
    splits_.emplace_back();
    const std::optional<double> lower = boxes_.examine(box);
    if (!lower) return;
    for (const Box* trial : std::array<const Box*, 2>{&box, &boxes_.bounds().lowest_face()}) {
      if (auto found = boxes_.try_as_reply(*trial)) refutation_ = std::move(found);
    }
    open_.emplace(std::max(inherited, *lower), Open{std::move(box), splits_.size() - 1});
  }

  bool split(const Open& open, double lower) {
    const Box& box = open.box;
    std::optional<std::size_t> widest;
    double largest = 0;
    for (std::size_t k = 0; k < box.size(); ++k) {
      if (weights_[k] == 0 || !split_point(box[k])) continue;
      // An infinite side far from 0 counts as long as the piece that a split would take off it.
      const double width =
          weights_[k] * (box[k].is_bounded() ? box[k].radius() : 2 * (1 + box[k].mignitude()));
      if (width <= largest) continue;
      largest = width;
      widest = k;
    }
    if (!widest || largest < narrowest_side) return false;
    const Interval side = box[*widest];
    const double at = split_point(side).value_or(0);
    splits_[open.node] = {*widest, at, splits_.size()};
    for (const Interval& half : {Interval(side.lower(), at), Interval(at, side.upper())}) {
      Box part = box;
      part[*widest] = half;
      visit(std::move(part), lower);
    }
    return true;
  }

  Verdict conclude() const {
    const double lowest = open_.empty() ? stuck_ : std::min(stuck_, open_.begin()->first);
    if (lowest == infinity) return boxes_.all_closed();
    const std::string end = budget_.exhausted()
                                ? "branch and bound reached its limit"
                                : "branch and bound cannot separate y from what is left";
    if (question_.strict) return undecided(end);
    const Real gap(lowest > -infinity ? boxes_.bounds().target() - lowest : Interval::whole());
    Verdict verdict =
        undecided(end + (lowest > -infinity ? "; the follower can gain at most " + upper_text(gap)
                                            : ", with no lower bound"));
    verdict.evidence.gap = gap;
    verdict.evidence.boxes = boxes_.examined();
    return verdict;
  }

  const Question& question_;
  Follower& follower_;
  Budget budget_;
  Boxes boxes_;
  std::vector<std::string> exclusions_;
  std::vector<Split> splits_;
  std::vector<double> weights_;
  std::multimap<double, Open> open_;  // by lower bound
  double stuck_ = infinity;           // the lowest bound of a box that cannot be split
  std::optional<Verdict> refutation_;
};

}  // namespace

Verdict branch_and_bound(const Question& question, const std::string& name, SearchLog& log) {
  const auto stored = log.stored.find(name);
  if (stored != log.stored.end() || !log.may_search) {
    const std::vector<std::string> steps =
        stored != log.stored.end() ? stored->second : std::vector<std::string>();
    Verdict verdict = replay_boxes(question, steps);
    if (!verdict.undecided()) log.used[name] = steps;
    if (!verdict.undecided() || !log.may_search) return verdict;
  }
  Search search(question, log.work);
  Verdict verdict = search.run();
  if (!verdict.undecided()) log.used[name] = search.steps();
  return verdict;
}

}  // namespace bicert::verifier
