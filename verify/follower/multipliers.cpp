#include "verify/follower/multipliers.hpp"

#include <algorithm>

namespace bicert::verifier {
namespace {

class AtReply {
 public:
  AtReply(ExactPoint& point, const Reply& reply)
      : point_(point),
        reply_(reply),
        rows_(follower_rows(point, reply)),
        in_y_(point, reply.variables, coordinates()) {}

  bool is_smooth(Expr e) { return point_.value(e).is_smooth() || in_y_.values(e).is_smooth(); }

  Row gradient_of(Expr e) {
    const Columns columns = Columns::of(reply_.variables, point_.layout.m);
    return gradient(point_.equations, point_.values(), e, columns);
  }

  std::optional<FollowerMultipliers> from_witness() {
    if (!reply_.multipliers) return std::nullopt;
    FollowerMultipliers found{{}, true};
    for (const PlacedRow& row : rows_) {
      const Real& weight = point_.coordinate(*reply_.multipliers + row.index);
      const bool signed_right =
          weight.is_nonnegative() || row.equality || row.role == Role::equality;
      if (!weight.is_zero() && !(signed_right && can_bind(row))) return std::nullopt;
      found.weights.push_back(weight);
    }
    if (!is_stationary(found.weights)) return std::nullopt;
    fold_opposite_rows(found.weights);
    return found;
  }

  Verdict decide_own() {
    Verdict verdict = proved("the multipliers satisfy the follower's KKT conditions");
    const Expr objective = point_.equations.follower_at(reply_)[0];
    bool smooth = is_smooth(objective);
    std::vector<Expr> terms{objective};
    for (const PlacedRow& row : rows_) {
      const Expr weight = point_.graph.variable(*reply_.multipliers + row.index);
      if (point_.value(weight).is_zero()) continue;
      smooth = smooth && is_smooth(row.value);
      terms.push_back(point_.graph.multiply(weight, row.value));
      if (!row.equality) verdict = worse_of(verdict, complementary(row, point_.value(weight)));
    }
    if (!smooth) {
      return worse_of(verdict, undecided("the follower's functions are not proved smooth at y"));
    }
    for (const auto& [k, slope] : gradient_of(point_.graph.sum(terms))) {
      const std::string text =
          "with these multipliers, the slope of the follower's Lagrangian in " +
          point_.problem.follower().variables[k].name + " is " + slope.to_string();
      verdict = worse_of(verdict, slope.is_nonzero() ? broken(text, slope)
                                                     : undecided(text + ", not proved zero"));
    }
    return verdict;
  }

  /// A row that is not proved inactive may take a weight, so that no completion is missed.
  bool has_no_completion(const std::vector<bool>& open) {
    const Expr objective = point_.equations.follower_at(reply_)[0];
    bool smooth = is_smooth(objective);
    std::vector<Expr> terms{objective};
    numeric::ConeProblem cone{{point_.layout.m, {}}, {}, {}};
    for (const PlacedRow& row : rows_) {
      const Expr weight = point_.graph.variable(*reply_.multipliers + row.index);
      if (open[row.index] ? point_.value(row.value).is_negative() : point_.value(weight).is_zero())
        continue;
      smooth = smooth && is_smooth(row.value);
      if (open[row.index]) {
        cone.vectors.rows.push_back(gradient_of(row.value));
        cone.free.push_back(row.equality);
      } else if (!row.equality && complementary(row, point_.value(weight)).refuted()) {
        return true;
      } else {
        terms.push_back(point_.graph.multiply(weight, row.value));
      }
    }
    if (!smooth) return false;
    cone.constant = gradient_of(point_.graph.sum(terms));
    Budget budget = point_.budget();
    return solve_in_cone(cone, budget).impossible();
  }

  /// `constant` is the gradient that the rows must balance. With `normalized`, inequalities alone
  /// take part and their weights sum to 1.
  std::optional<FollowerMultipliers> by_simplex(Row constant, bool normalized) {
    const std::size_t m = point_.layout.m;
    numeric::ConeProblem cone{{m + 1, {}}, std::move(constant), {}};
    std::vector<std::size_t> indices;
    for (const PlacedRow& row : rows_) {
      if (row.role == Role::repeated || !in_y_.depends(row.value) || !can_bind(row)) continue;
      if (normalized && row.role == Role::equality) continue;
      cone.vectors.rows.push_back(gradient_of(row.value));
      if (normalized) cone.vectors.rows.back().push_back({m, 1});
      cone.free.push_back(row.role == Role::equality);
      indices.push_back(row.index);
    }
    if (normalized) cone.constant.push_back({m, -1});
    Budget budget = point_.budget();
    numeric::ConeSolution solution = solve_in_cone(cone, budget);
    if (!solution.solved()) return std::nullopt;
    constexpr std::size_t many_rows = 60;
    spread_weights(cone, solution.weights, budget, indices.size() > many_rows);
    FollowerMultipliers found{std::vector<Real>(rows_.size()), false};
    for (std::size_t k = 0; k < indices.size(); ++k)
      found.weights[indices[k]] = solution.weights[k];
    return found;
  }

 private:
  /// In rationals the gradients are added as they are. Otherwise only the Lagrangian's formula can
  /// show that the square system makes it zero.
  bool is_stationary(const std::vector<Real>& weights) {
    std::vector<Real> sum(point_.layout.m);
    for (auto& [k, slope] : gradient_of(point_.equations.follower_at(reply_)[0]))
      sum[k] = std::move(slope);
    for (const PlacedRow& row : rows_) {
      if (weights[row.index].is_zero()) continue;
      for (const auto& [k, slope] : gradient_of(row.value)) sum[k] += weights[row.index] * slope;
    }
    return std::ranges::all_of(sum, &Real::is_zero) ||
           (std::ranges::none_of(sum, &Real::is_nonzero) &&
            gradient_of(point_.equations.follower_lagrangian(reply_)).empty());
  }

  /// Of an opposite pair, the row that stands for both takes the other's weight.
  void fold_opposite_rows(std::vector<Real>& weights) const {
    if (std::ranges::none_of(rows_, [&](const PlacedRow& row) {
          return row.role == Role::repeated && !weights[row.index].is_zero();
        })) {
      return;
    }
    const model::Problem& problem = point_.problem;
    const model::MergedRows merged = model::merge_rows(problem.graph, problem.g());
    for (std::size_t k = 0; k < merged.rows.size(); ++k) {
      if (const auto& opposite = merged.opposite[k]) {
        weights[merged.source[k]] += Real(opposite->factor) * weights[opposite->row];
        weights[opposite->row] = 0;
      }
    }
  }

  static Verdict broken(std::string reason, const Real& by) {
    Verdict verdict = refuted(std::move(reason));
    verdict.evidence.violation = apply(numeric::Unary::abs, by);
    return verdict;
  }

  Verdict complementary(const PlacedRow& row, const Real& weight) {
    const Real& value = point_.value(row.value);
    if (weight.is_nonnegative() && value.is_zero()) return proved("");
    const std::string subject = "the multiplier of " + row.name;
    if (weight.is_negative()) return broken(subject + " has the wrong sign", weight);
    if (weight.is_positive() && value.is_negative()) {
      return broken(subject + " is not zero, but the row is inactive",
                    apply(numeric::Binary::min, weight, -value));
    }
    return undecided(subject + " is not proved complementary to it");
  }

  std::vector<Real> coordinates() {
    std::vector<Real> values;
    for (std::size_t k = 0; k < point_.layout.m; ++k) {
      values.push_back(point_.coordinate(reply_.variables + k));
    }
    return values;
  }

  bool can_bind(const PlacedRow& row) {
    return point_.value(row.value).is_zero() && is_smooth(row.value);
  }

  ExactPoint& point_;
  Reply reply_;
  std::vector<PlacedRow> rows_;
  Variation in_y_;
};

}  // namespace

std::optional<FollowerMultipliers> find_multipliers(ExactPoint& point, const Reply& reply) {
  AtReply at(point, reply);
  const Expr objective = point.equations.follower_at(reply)[0];
  if (!at.is_smooth(objective)) return std::nullopt;
  if (auto found = at.from_witness()) return found;
  return at.by_simplex(at.gradient_of(objective), false);
}

Verdict decide_own_multipliers(ExactPoint& point) {
  return AtReply(point, point.layout.at_y()).decide_own();
}

bool has_no_completion(ExactPoint& point, const std::vector<bool>& open) {
  return AtReply(point, point.layout.at_y()).has_no_completion(open);
}

std::optional<FollowerMultipliers> find_degenerate_multipliers(ExactPoint& point,
                                                               const Reply& reply) {
  return AtReply(point, reply).by_simplex({}, true);
}

}  // namespace bicert::verifier
