#include "verify/follower/branch_and_bound.hpp"

#include <algorithm>
#include <map>

#include "verify/follower/far_field.hpp"
#include "verify/follower/lower_bound.hpp"

namespace bicert::verifier {
namespace {

using numeric::infinity;

bool is_inside(const Box& inner, const Box& outer) {
  for (std::size_t k = 0; k < inner.size(); ++k) {
    if (inner[k].lower() < outer[k].lower() || inner[k].upper() > outer[k].upper()) return false;
  }
  return true;
}

/// A point strictly inside the side, if it has one; an infinite side is walked outward by doubling.
std::optional<double> split_point(const Interval& side) {
  double at = side.midpoint();
  if (!side.is_bounded() && at == side.lower()) at = 2 * at + 1;
  if (!side.is_bounded() && at == side.upper()) at = 2 * at - 1;
  if (side.lower() < at && at < side.upper() && std::abs(at) < 1e100) return at;
  return std::nullopt;
}

class Search {
 public:
  Search(Follower& follower, const Reply& reply, const std::vector<Anchor>& anchors, Budget& budget)
      : follower_(follower),
        anchors_(anchors),
        budget_(budget),
        bounds_(follower, reply, anchors, budget),
        program_(follower.point, follower.functions(), follower.in_y),
        ranges_(follower.ranges) {
    ranges_.emplace_back(-infinity, bounds_.target().upper());
  }

  Verdict run() {
    Box root = follower_.box;
    if (!contract_fully(program_, root, ranges_) || bounds_.on(root) >= bounds_.target().upper()) {
      return proved("y attains a proved lower bound on the follower's objective");
    }
    cut_far_field(follower_, bounds_.target().upper(), root, budget_);
    contract_fully(program_, root, ranges_);
    for (const Anchor& anchor : anchors_) {
      if (auto box = exclusion_box(follower_, anchor, root, budget_)) excluded_.push_back(*box);
    }
    weigh_variables(root);
    visit(std::move(root), -infinity);
    while (!open_.empty() && !refutation_ && !budget_.exhausted()) {
      auto lowest = open_.extract(open_.begin());
      if (!split(lowest.mapped(), lowest.key())) stuck_ = std::min(stuck_, lowest.key());
      if (is_hopeless(lowest.key()) && ++hopeless_steps_ > 3000) break;
    }
    return refutation_ ? *refutation_ : conclude();
  }

 private:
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
        const double unit = std::isnormal(radius) && radius < 1e6 ? radius : 1;
        weights_[i - first] = std::max(weights_[i - first], (is_objective ? 1 : 0.5) / unit);
      }
    }
  }

  /// Boxes that close in on a minimizer with no box of exclusion around it multiply without end,
  /// and so do those with no lower bound.
  bool is_hopeless(double lowest) const {
    const Interval& target = bounds_.target();
    return stuck_ < infinity || lowest == -infinity ||
           (excluded_.size() < std::max<std::size_t>(anchors_.size(), 1) &&
            lowest > target.lower() - 1e-4 * std::max(1.0, target.magnitude()));
  }

  bool is_excluded(const Box& box) const {
    return std::ranges::any_of(excluded_, [&](const Box& outer) { return is_inside(box, outer); });
  }

  void visit(Box box, double inherited) {
    ++boxes_;
    budget_.spend(5 * program_.work() + 40);
    if (is_excluded(box) || !program_.contract(box, ranges_) || is_excluded(box)) return;
    const double lower = std::max(inherited, bounds_.on(box));
    if (lower >= bounds_.target().upper()) return;
    try_as_reply(box);
    try_as_reply(bounds_.lowest_face());
    open_.emplace(lower, std::move(box));
  }

  void try_as_reply(Box box) {
    for (Interval& side : box) side = side.midpoint();
    program_.evaluate(box);
    const std::size_t rows = follower_.ranges.size();
    for (std::size_t j = 0; j <= rows; ++j) {
      const Interval& value = program_[j];
      if (value.domain() > numeric::Domain::defined) return;
      if (j < rows && (value.lower() < ranges_[j].lower() || value.upper() > 0)) return;
    }
    const Real gain(bounds_.target() - program_[rows]);
    if (gain.is_positive())
      refutation_ = refuted_by_reply(follower_.point.problem, as_reals(box), gain);
  }

  bool split(const Box& box, double lower) {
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
    if (!widest || largest < 1e-40) return false;
    const Interval side = box[*widest];
    const double at = split_point(side).value_or(0);
    for (const Interval& half : {Interval(side.lower(), at), Interval(at, side.upper())}) {
      Box part = box;
      part[*widest] = half;
      visit(std::move(part), lower);
    }
    return true;
  }

  Verdict conclude() const {
    Verdict verdict = proved("branch and bound leaves no better reply");
    const double lowest = open_.empty() ? stuck_ : std::min(stuck_, open_.begin()->first);
    if (lowest < infinity) {
      const Real gap(lowest > -infinity ? bounds_.target() - lowest : Interval::whole());
      verdict = undecided(
          std::string("branch and bound ") +
          (budget_.exhausted() ? "reached its limit" : "cannot separate y from what is left") +
          (lowest > -infinity ? "; the follower can gain at most " + upper_text(gap)
                              : ", with no lower bound"));
      verdict.evidence.gap = gap;
    }
    verdict.evidence.boxes = boxes_;
    return verdict;
  }

  Follower& follower_;
  const std::vector<Anchor>& anchors_;
  Budget& budget_;
  LowerBounds bounds_;
  BoxProgram program_;
  std::vector<Interval> ranges_;
  std::vector<Box> excluded_;
  std::vector<double> weights_;
  std::multimap<double, Box> open_;  // by lower bound
  double stuck_ = infinity;          // the lowest bound of a box that cannot be split
  int hopeless_steps_ = 0;
  std::size_t boxes_ = 0;
  std::optional<Verdict> refutation_;
};

}  // namespace

Verdict branch_and_bound(Follower& follower, const Reply& reply, const std::vector<Anchor>& anchors,
                         Budget& budget) {
  return Search(follower, reply, anchors, budget).run();
}

Verdict refuted_by_reply(const model::Problem& problem, const std::vector<Real>& reply,
                         const Real& gain) {
  Verdict verdict =
      refuted("the follower has a feasible reply that is better by at least " + lower_text(gain));
  verdict.evidence.gain = gain;
  for (std::size_t k = 0; k < reply.size(); ++k) {
    verdict.evidence.reply.push_back({problem.follower.variables[k].name, reply[k]});
  }
  return verdict;
}

}  // namespace bicert::verifier
