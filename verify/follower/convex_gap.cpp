#include "verify/follower/convex_gap.hpp"

#include <algorithm>
#include <cmath>

#include "numeric/linear/simplex.hpp"
#include "verify/follower/exclusion.hpp"

namespace bicert::verifier {
namespace {

/// A row with less slack than this may get a weight. Any choice is sound.
constexpr double nearly_active = 1e-6;

/// Weights of the right signs that nearly balance the gradient: those of the witness, or else the
/// exact ones for the gradients rounded to doubles.
std::vector<Real> guess_weights(Follower& follower, const Reply& reply) {
  ExactPoint& point = follower.point;
  const std::vector<Expr>& functions = point.equations.follower_at(reply);
  const Columns columns = Columns::of(reply.variables, point.layout.m);
  const auto is_free = [&](std::size_t j) {
    return point.equations.follower_roles[j] == Role::equality;
  };
  const auto rounded = [&](Expr e) {
    Row row;
    for (const auto& [k, slope] : gradient(point.equations, point.values(), e, columns)) {
      if (std::isfinite(slope.approximate()))
        numeric::append(row, k, Real(Rational(slope.approximate())));
    }
    return row;
  };
  std::vector<Real> weights(point.layout.q);
  if (reply.multipliers) {
    for (const std::size_t j : follower.binding) {
      const double own = point.coordinate(*reply.multipliers + j).approximate();
      if (std::isfinite(own) && (own > 0 || is_free(j))) weights[j] = Real(Rational(own));
    }
    return weights;
  }
  numeric::ConeProblem cone{{columns.size, {}}, rounded(functions[0]), {}};
  std::vector<std::size_t> rows;
  for (const std::size_t j : follower.binding) {
    if (!(point.value(functions[j + 1]).approximate() > -nearly_active)) continue;
    rows.push_back(j);
    cone.vectors.rows.push_back(rounded(functions[j + 1]));
    cone.free.push_back(is_free(j));
  }
  Budget budget = point.budget();
  const numeric::ConeSolution solution = solve_in_cone(cone, budget);
  for (std::size_t k = 0; solution.solved() && k < rows.size(); ++k) {
    if (solution.weights[k].is_exact()) weights[rows[k]] = solution.weights[k];
  }
  return weights;
}

}  // namespace

void narrow_gap(Follower& follower, const Reply& reply, Verdict& verdict) {
  ExactPoint& point = follower.point;
  const std::vector<Expr> functions = point.equations.follower_at(reply);
  if (!point.value(functions[0]).is_smooth()) return;
  const std::optional<Box> level_set = follower.no_worse_than(reply);
  const Anchor anchor{reply, guess_weights(follower, reply), false};
  if (!level_set || !is_minimizer_by_convexity(follower, anchor, *level_set)) return;
  const Box& box = *level_set;

  const Columns columns = Columns::of(reply.variables, box.size());
  Row residual = gradient(point.equations, point.values(), functions[0], columns);
  Real gap;
  for (const std::size_t j : follower.binding) {
    if (anchor.weights[j].is_zero()) continue;
    if (!point.value(functions[j + 1]).is_smooth()) return;
    gap -= anchor.weights[j] * point.value(functions[j + 1]);
    add_multiple(residual, anchor.weights[j],
                 gradient(point.equations, point.values(), functions[j + 1], columns));
  }
  for (const auto& [k, slope] : residual) {
    gap += slope * (point.coordinate(reply.variables + k) - Real(box[k]));
  }
  const double bound = gap.to_interval().upper();
  const std::optional<Real>& before = verdict.evidence.gap;
  if (!gap.is_defined() || !(bound < (before ? before->to_interval().upper() : numeric::infinity)))
    return;
  verdict.reason =
      "y is not proved a best reply; by a convex Lagrangian, the follower can gain at most " +
      upper_text(gap);
  verdict.evidence.gap = Real(Interval(0, std::max(0.0, bound)));  // the gain may be none
}

}  // namespace bicert::verifier
