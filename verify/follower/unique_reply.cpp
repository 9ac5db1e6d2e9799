#include "verify/follower/unique_reply.hpp"

#include <algorithm>

#include "numeric/linear/curvature.hpp"
#include "numeric/linear/elimination.hpp"
#include "numeric/linear/simplex.hpp"
#include "verify/follower/feasibility.hpp"
#include "verify/follower/multipliers.hpp"
#include "verify/point/flat.hpp"
#include "verify/point/rows.hpp"

namespace bicert::verifier {
namespace {

/// The verdict only qualifies an answer, so it gets a small share of a proof's work.
constexpr long cone_work = 5'000'000, search_work = 300'000;

/// The vectors that `tight` annuls, and on which each row of `weak` is at most zero.
struct Cone {
  Matrix tight;
  std::vector<Row> weak;
};

/// Proved if the cone is {0}, and refuted if it holds more: then `member` encloses such a vector.
Status is_a_point(const Cone& cone, Row& member, Budget& budget) {
  Matrix all = cone.tight;
  all.rows.insert(all.rows.end(), cone.weak.begin(), cone.weak.end());
  const std::size_t size = all.columns;
  const std::size_t count = all.rows.size();
  const numeric::Elimination elimination(all, budget);
  if (elimination.rank() < size && elimination.rank_is_exact()) {
    std::vector<Real> vector(size);
    vector[elimination.free_columns().front()] = 1;
    elimination.complete(vector);
    for (std::size_t k = 0; k < size; ++k) numeric::append(member, k, vector[k]);
    return Status::refuted;
  }
  // Slacks of the weak rows that add up to 1.
  numeric::ConeProblem slack{transpose(all), {{count, -1}}, std::vector<bool>(size, true)};
  slack.vectors.columns = count + 1;
  for (std::size_t i = cone.tight.rows.size(); i < count; ++i) {
    slack.vectors.rows.push_back({{i, 1}, {count, 1}});
    slack.free.push_back(false);
  }
  const numeric::ConeSolution found =
      cone.weak.empty() ? numeric::ConeSolution() : solve_in_cone(slack, budget);
  for (std::size_t k = 0; found.solved() && k < size; ++k)
    numeric::append(member, k, found.weights[k]);
  if (found.solved()) return Status::refuted;
  const bool has_no_slack = cone.weak.empty() || found.impossible();
  return has_no_slack && elimination.rank() == size ? Status::proved : Status::undecided;
}

class Uniqueness {
 public:
  Uniqueness(Follower& follower, const Anchor& anchor)
      : follower_(follower),
        point_(follower.point),
        weights_(anchor.weights),
        columns_(Columns::of(point_.layout.y, point_.layout.m)),
        at_y_(point_, point_.layout.y, reply()),
        budget_(cone_work, point_.deadline) {}

  /// For a convex follower: no direction to another best reply is left.
  bool by_second_order() {
    Cone cone{{columns_.size, {}}, {}};
    Matrix form = curvature_of(follower_.objective);
    for (const std::size_t j : follower_.binding) {
      const Real& value = at_y_.values(follower_.rows[j]);
      if (!weights_[j].is_zero()) {
        if (!value.is_smooth()) return false;
        if (point_.graph.degree(follower_.rows[j]) > 1)
          add_multiple(form, weights_[j], curvature_of(follower_.rows[j]));
      }
      if (!value.is_smooth() || !point_.value(written(j)).is_zero()) continue;
      (is_equality(j) || weights_[j].is_positive() ? cone.tight.rows : cone.weak)
          .push_back(slopes_of(follower_.rows[j]));
    }
    if (curvature_on(form, cone.tight, budget_).positive) return true;
    if (!curvature_on(form, {columns_.size, {}}, budget_).nonnegative) return false;
    cone.tight.rows.insert(cone.tight.rows.end(), form.rows.begin(), form.rows.end());
    Row member;
    return is_a_point(cone, member, budget_) == Status::proved;
  }

  /// A direction along which f is constant and the rows hold, for a while.
  std::optional<Row> find_ray() {
    Cone cone{{columns_.size, {}}, {}};
    std::vector<Expr> functions{follower_.objective};
    for (const std::size_t j : follower_.binding) {
      const Real& value = at_y_.values(follower_.rows[j]);
      if (!value.is_smooth()) return std::nullopt;
      if (value.is_negative()) continue;
      functions.push_back(follower_.rows[j]);
      (is_equality(j) || !weights_[j].is_zero() ? cone.tight.rows : cone.weak)
          .push_back(slopes_of(follower_.rows[j]));
    }
    std::erase_if(functions, [&](Expr e) {
      if (point_.graph.degree(e) != 2) return point_.graph.degree(e) < 2;
      for (Row& row : curvature_of(e).rows) {
        if (!row.empty()) cone.tight.rows.push_back(std::move(row));
      }
      return true;
    });
    for (const Expr form : inner_forms(point_.graph, functions, follower_.in_y, true)) {
      cone.tight.rows.push_back(slopes_of(form));
    }
    Row ray;
    return is_a_point(cone, ray, budget_) == Status::refuted ? std::optional(ray) : std::nullopt;
  }

  bool applies() {
    const auto is_used = [&](std::size_t j) {
      return std::ranges::binary_search(follower_.binding, j);
    };
    for (std::size_t j = 0; j < weights_.size(); ++j) {
      if (!weights_[j].is_zero() && !is_used(j) && follower_.in_y(follower_.rows[j])) return false;
    }
    return at_y_.values(follower_.objective).is_smooth();
  }

 private:
  std::vector<Real> reply() const {
    std::vector<Real> y;
    for (std::size_t k = 0; k < point_.layout.m; ++k)
      y.push_back(point_.coordinate(point_.layout.y + k));
    return y;
  }
  Expr written(std::size_t j) const { return point_.problem.g()[j].value; }
  bool is_equality(std::size_t j) const {
    return point_.equations.follower_roles[j] == Role::equality;
  }
  Row slopes_of(Expr e) { return gradient(point_.equations, at_y_.values, e, columns_); }
  Matrix curvature_of(Expr e) { return hessian(point_.equations, at_y_.values, e, columns_); }

  Follower& follower_;
  ExactPoint& point_;
  const std::vector<Real>& weights_;
  Columns columns_;
  Variation at_y_;  // in which x is a constant
  Budget budget_;
};

Verdict refuted_by_tie(std::string reason, const Row& difference) {
  Verdict verdict = refuted(std::move(reason));
  const auto first =
      std::ranges::find_if(difference, [](const auto& e) { return e.value.is_nonzero(); });
  verdict.evidence.first_difference = first == difference.end() ? SIZE_MAX : first->column;
  return verdict;
}

std::optional<Verdict> find_stated_tie(ExactPoint& point) {
  const Reply y = point.layout.at_y();
  for (const Reply& other : other_replies(point, y)) {
    if (!decide_equal(point, y, other).refuted() || !decide_open(point, other).proved() ||
        !objective_gap(point, y, other).is_zero()) {
      continue;
    }
    Row difference;
    std::vector<NamedValue> reply;
    for (std::size_t k = 0; k < point.layout.m; ++k) {
      reply.push_back(
          {point.problem.follower().variables[k].name, point.coordinate(other.variables + k)});
      numeric::append(difference, k, reply.back().value - point.coordinate(y.variables + k));
    }
    Verdict verdict = refuted_by_tie("another feasible reply is exactly as good", difference);
    verdict.evidence.reply = std::move(reply);
    return verdict;
  }
  return std::nullopt;
}

Verdict decide_only_reply(ExactPoint& point, SearchLog& log) {
  if (auto tie = find_stated_tie(point)) return *tie;
  Follower follower(point);
  std::optional<Anchor> anchor = anchor_at(point, point.layout.at_y());
  if (anchor && !anchor->degenerate) {
    Uniqueness test(follower, *anchor);
    const bool applies = test.applies();
    const bool is_isolated = applies && test.by_second_order();
    if (is_isolated && decide_convex_follower(follower).proved()) {
      return proved("the follower is convex, and no direction leads to a reply as good");
    }
    if (const std::optional<Row> ray = applies && !is_isolated ? test.find_ray() : std::nullopt) {
      Verdict verdict =
          refuted_by_tie("the replies on a segment from y are feasible and exactly as good", *ray);
      verdict.evidence.direction = describe(*ray, names_of(point.problem.follower()));
      return verdict;
    }
  }
  constexpr std::size_t max_searched_variables = 20;  // no search of boxes closes beyond
  if (point.layout.m > max_searched_variables)
    return undecided("neither a tie nor a strict optimum is proved");
  while (follower.tighten()) {
  }
  std::vector<Anchor> anchors;
  if (anchor) anchors.push_back(std::move(*anchor));
  SearchLog brief{log.stored, log.may_search, search_work, log.used};
  return branch_and_bound({follower, point.layout.at_y(), std::move(anchors), true}, "unique",
                          brief);
}

/// The changes of the witness's multipliers that keep them multipliers form a cone.
Verdict decide_only_multipliers(ExactPoint& point) {
  Verdict open = undecided("the follower's multipliers are not proved unique");
  if (!decide_own_multipliers(point).proved()) return open;
  const Columns columns = Columns::of(point.layout.y, point.layout.m);
  Matrix gradients{columns.size, {}};
  std::vector<Row> weak;
  for (const PlacedRow& row : follower_rows(point, point.layout.at_y())) {
    const Real& value = point.value(row.value);
    if (value.is_negative()) continue;
    const Real& weight = point.coordinate(point.layout.omega + row.index);
    if (!value.is_zero() || !value.is_smooth()) return open;
    if (!row.equality && !weight.is_zero() && !weight.is_positive()) return open;
    if (!row.equality && weight.is_zero()) weak.push_back({{gradients.rows.size(), -1}});
    gradients.rows.push_back(gradient(point.equations, point.values(), row.value, columns));
  }
  Row change;
  Budget budget(cone_work, point.deadline);
  const Status status = is_a_point({transpose(gradients), std::move(weak)}, change, budget);
  if (status == Status::undecided) return open;
  return status == Status::proved ? proved("") : refuted("the follower has other multipliers at y");
}

}  // namespace

Verdict decide_unique_reply(ExactPoint& point, const Verdict& best, SearchLog& log) {
  if (best.refuted()) return refuted("y is not a best reply");
  if (best.undecided()) return undecided("y is not proved a best reply");
  Verdict reply = decide_only_reply(point, log);
  if (!point.problem.uses_duals || reply.refuted()) return reply;
  Verdict multipliers = decide_only_multipliers(point);
  if (!multipliers.proved()) return multipliers;
  if (reply.proved()) reply.reason += "; its multipliers are unique too";
  return reply;
}

}  // namespace bicert::verifier
