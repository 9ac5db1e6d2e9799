#include "verify/follower/feasibility.hpp"

#include <algorithm>

#include "verify/follower/branch_and_bound.hpp"
#include "verify/follower/convex_gap.hpp"

namespace bicert::verifier {
namespace {

Verdict refute(ExactPoint& point, const Reply& better, const Real& gain) {
  std::vector<Real> values;
  for (std::size_t k = 0; k < point.layout.m; ++k) {
    values.push_back(point.coordinate(better.variables + k));
  }
  return refuted_by_reply(point.problem, values, gain);
}

}  // namespace

std::optional<Anchor> anchor_at(ExactPoint& point, const Reply& reply) {
  if (auto found = find_multipliers(point, reply)) return Anchor{reply, found->weights, false};
  if (auto found = find_degenerate_multipliers(point, reply)) {
    return Anchor{reply, found->weights, true};
  }
  return std::nullopt;
}

Verdict decide_open(ExactPoint& point, const Reply& reply) {
  Verdict rows = rows_hold(point, follower_rows(point, reply));
  const Real& objective = point.value(point.equations.follower_at(reply)[0]);
  if (rows.refuted() || objective.is_defined()) return rows;
  return objective.domain() == numeric::Domain::empty
             ? refuted("the follower's objective is undefined")
             : undecided("the follower's objective is not proved defined");
}

Verdict decide_equal(ExactPoint& point, const Reply& a, const Reply& b) {
  Verdict verdict = proved("they are equal");
  for (std::size_t k = 0; k < point.layout.m; ++k) {
    const Expr first = point.graph.variable(a.variables + k);
    const Real& gap =
        point.value(point.graph.subtract(first, point.graph.variable(b.variables + k)));
    const std::string& name = point.problem.follower().variables[k].name;
    if (gap.is_nonzero()) return refuted("they differ in " + name + " by " + gap.to_string());
    if (!gap.is_zero()) verdict = undecided("they are not proved equal in " + name);
  }
  return verdict;
}

std::vector<Reply> other_replies(ExactPoint& point, const Reply& reply) {
  const Layout& layout = point.layout;
  std::vector<Reply> replies{layout.at_y()};
  if (layout.shape.lambda) replies.push_back(layout.at_z());
  for (std::size_t t = 0; t < layout.shape.replies; ++t) replies.push_back(layout.reply(t));
  std::erase_if(replies,
                [&](const Reply& other) { return decide_equal(point, reply, other).proved(); });
  return replies;
}

const Real& objective_gap(ExactPoint& point, const Reply& a, const Reply& b) {
  const Expr first = point.equations.follower_at(a)[0];
  return point.value(point.graph.subtract(first, point.equations.follower_at(b)[0]));
}

Verdict decide_best_reply(ExactPoint& point, const Reply& reply, SearchLog& log) {
  Verdict open = decide_open(point, reply);
  std::vector<Reply> rivals;
  std::optional<Reply> best;
  for (const Reply& other : other_replies(point, reply)) {
    if (!decide_open(point, other).proved()) continue;
    const Real& gain = objective_gap(point, reply, other);
    if (gain.is_nonpositive()) rivals.push_back(other);
    if (gain.is_positive() && (!best || objective_gap(point, *best, other).is_positive()))
      best = other;
  }
  if (best) return worse_of(refute(point, *best, objective_gap(point, reply, *best)), open);
  if (!open.proved()) return open;

  Follower follower(point);
  if (!follower.in_y(follower.objective)) return proved("f does not depend on y at this x");
  std::vector<Anchor> anchors;
  std::optional<Anchor> own = anchor_at(point, reply);
  if ((!own || own->degenerate) && point.layout.shape.lambda &&
      decide_equal(point, reply, point.layout.at_z()).proved()) {
    own = anchor_at(point, point.layout.at_z());
  }
  do {
    if (own && is_minimizer_by_convexity(follower, *own, follower.box)) {
      return proved("the follower is convex at this x, and y is one of its KKT points");
    }
  } while (!point.deadline.expired() && follower.tighten());
  if (point.deadline.expired()) return undecided("the time limit was reached");
  if (own && is_minimizer_on_face(follower, *own)) {
    return proved("y is a KKT point, and the follower is convex wherever a better reply could lie");
  }
  if (own) anchors.push_back(std::move(*own));
  for (const Reply& rival : rivals) {
    if (auto anchor = anchor_at(point, rival)) anchors.push_back(std::move(*anchor));
  }
  const char* name = reply.variables == point.layout.y ? "y" : "z";
  Verdict verdict = branch_and_bound({follower, reply, std::move(anchors)}, name, log);
  if (verdict.undecided() && log.may_search) narrow_gap(follower, reply, verdict);
  return verdict;
}

}  // namespace bicert::verifier
