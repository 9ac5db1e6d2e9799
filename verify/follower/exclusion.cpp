#include "verify/follower/exclusion.hpp"

#include <algorithm>

#include "numeric/linear/curvature.hpp"
#include "verify/follower/convexity.hpp"

namespace bicert::verifier {
namespace {

/// The squares' factors, relative to the Hessian's size: none first, since each widens the
/// intervals.
constexpr std::array<double, 4> penalty_strengths = {0, 2, 30, 1e4};
/// Stands in for the size of a Hessian that is zero.
constexpr double least_form_size = 1e-30;
constexpr std::size_t work_per_form_entry = 50;

using numeric::infinity;

double largest_entry(const Row& row) {
  double largest = 0;
  for (const auto& entry : row) largest = std::max(largest, entry.value.to_interval().magnitude());
  return largest;
}

/// A row whose square may be added to the Lagrangian with any factor up to `cap`.
struct Penalty {
  Row gradient;
  double cap;
};

bool has_convex_lagrangian(Follower& follower, const Anchor& anchor, Expr objective,
                           Values& on_box) {
  Convexity convexity(follower.point, on_box, follower.in_y);
  for (std::size_t j = 0; j < follower.rows.size(); ++j) {
    const Real& weight = anchor.weights[j];
    if (!weight.is_nonpositive() && !convexity.is_convex(follower.rows[j])) return false;
    if (!weight.is_nonnegative() && !convexity.is_concave(follower.rows[j])) return false;
  }
  return !anchor.degenerate && convexity.is_convex(objective);
}

/// The objective with a bound in place of each variable that occurs in no other row, that is on
/// that bound at the anchor, and that the objective pushes towards it on the whole box.
Expr on_best_face(Follower& follower, const Anchor& anchor, Values& on_box) {
  ExactPoint& point = follower.point;
  Graph& graph = point.graph;
  const std::size_t first = follower.in_y.first;
  if (!on_box(follower.objective).is_smooth()) return follower.objective;
  std::vector<bool> is_tied(follower.box.size());
  for (const std::size_t j : follower.binding) {
    std::vector<std::size_t> variables = graph.variables(follower.rows[j]);
    std::erase_if(variables, [&](std::size_t i) { return i < first; });
    if (variables.size() == 1 && graph.degree(follower.rows[j]) == 1) continue;
    for (const std::size_t i : variables) is_tied[i - first] = true;
  }
  std::vector<std::optional<Expr>> bounds(follower.box.size());
  for (const auto& [i, partial] : point.equations.partials(follower.objective)) {
    if (i < first || is_tied[i - first]) continue;
    const std::size_t k = i - first;
    const Real& slope = on_box(partial);
    if (!slope.is_nonnegative() && !slope.is_nonpositive()) continue;
    for (const Expr bound :
         slope.is_nonnegative() ? follower.lower_bounds[k] : follower.upper_bounds[k]) {
      if (point.value(graph.subtract(graph.variable(anchor.reply.variables + k), bound)).is_zero())
        bounds[k] = bound;
    }
  }
  return model::substitute(graph, {&follower.objective, 1}, [&](std::size_t i) {
    return (i < first ? std::nullopt : bounds[i - first]).value_or(graph.variable(i));
  })[0];
}

}  // namespace

// The Lagrangian plus such squares is lowest at the anchor.
bool excludes(Follower& follower, const Anchor& anchor, const Box& part, bool strict,
              Budget& budget) {
  const Box box = hull_with_anchor(follower, anchor, part);
  ExactPoint& point = follower.point;
  const Columns columns = Columns::of(follower.in_y.first, box.size());
  Variation on_box(point, follower.in_y.first, as_reals(box));
  Matrix form = Matrix::square(box.size());
  const auto add = [&](const Real& weight, Expr e) {
    if (!on_box.values(e).is_smooth()) return false;
    add_multiple(form, weight, hessian(point.equations, on_box.values, e, columns));
    return true;
  };
  if (!anchor.degenerate && !add(1, follower.objective)) return false;
  std::vector<Penalty> penalties;
  for (std::size_t j = 0; j < follower.rows.size(); ++j) {
    const Expr row = follower.rows[j];
    const bool equality = point.equations.follower_roles[j] == Role::equality;
    if (anchor.weights[j].is_zero() && !(equality && on_box.values(row).is_smooth())) continue;
    if (!add(anchor.weights[j], row)) return false;
    const double slack = -on_box.values(row).to_interval().lower();
    const double weight = anchor.weights[j].to_interval().lower();
    if (!equality && !(weight > 0 && slack < infinity)) continue;
    penalties.push_back({gradient(point.equations, on_box.values, row, columns),
                         equality || slack <= 0 ? infinity : (Interval(weight) / slack).lower()});
  }
  double scale = least_form_size;
  for (const Row& row : form.rows) scale = std::max(scale, largest_entry(row));
  for (const double strength : penalty_strengths) {
    if (!budget.spend(
            static_cast<long>(point.graph.size() + work_per_form_entry * box.size() * box.size())))
      break;
    Matrix sum = form;
    for (const auto& [slope, cap] : penalties) {
      const double size = largest_entry(slope);
      const double factor = std::min(cap, strength * scale / (size * size));
      if (!(factor > 0 && factor < infinity)) continue;
      const Matrix single{box.size(), {slope}};
      add_multiple(sum, Real(Rational(2 * Rational(factor))), product(transpose(single), single));
    }
    const numeric::Curvature curvature = curvature_on(sum, {box.size(), {}}, budget);
    if (anchor.degenerate || strict ? curvature.positive : curvature.nonnegative) return true;
    if (penalties.empty()) break;
  }
  return false;
}

Box hull_with_anchor(Follower& follower, const Anchor& anchor, Box box) {
  for (std::size_t k = 0; k < box.size(); ++k) {
    box[k] = hull(box[k], follower.point.coordinate(anchor.reply.variables + k).to_interval());
  }
  return box;
}

std::vector<bool> variables_in_play(Follower& follower, const Anchor& anchor) {
  std::vector<bool> used(follower.box.size());
  const auto mark = [&](Expr e) {
    for (const std::size_t i : follower.point.graph.variables(e)) {
      if (i >= follower.in_y.first) used[i - follower.in_y.first] = true;
    }
  };
  mark(follower.objective);
  for (const std::size_t j : follower.binding) {
    if (!anchor.weights[j].is_zero() ||
        follower.point.equations.follower_roles[j] == Role::equality) {
      mark(follower.rows[j]);
    }
  }
  return used;
}

bool is_minimizer_by_convexity(Follower& follower, const Anchor& anchor, const Box& box) {
  Variation on_box(follower.point, follower.in_y.first,
                   as_reals(hull_with_anchor(follower, anchor, box)));
  return has_convex_lagrangian(follower, anchor, follower.objective, on_box.values);
}

bool is_minimizer_on_face(Follower& follower, const Anchor& anchor) {
  ExactPoint& point = follower.point;
  const std::optional<Box> level_set = follower.no_worse_than(anchor.reply);
  if (anchor.degenerate || !level_set) return false;
  Variation on_box(point, follower.in_y.first,
                   as_reals(hull_with_anchor(follower, anchor, *level_set)));
  return has_convex_lagrangian(follower, anchor, on_best_face(follower, anchor, on_box.values),
                               on_box.values);
}

}  // namespace bicert::verifier
