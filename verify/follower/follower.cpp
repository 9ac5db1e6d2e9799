#include "verify/follower/follower.hpp"

#include <algorithm>

#include "numeric/linear/curvature.hpp"
#include "numeric/linear/simplex.hpp"
#include "verify/follower/convexity.hpp"

namespace bicert::verifier {
namespace {

/// Contraction goes on while some side shrinks to this share.
constexpr double paying_share = 0.8;
/// Small enough to keep the signs of a regular point, and far above the rounding of doubles.
constexpr double neighbourhood_radius = 0x1p-30;
/// Bounds by duality only help a small follower, which needs little.
constexpr long duality_work = 300'000;

using model::Term;
using numeric::infinity;

Interval range_of(Role role) { return {role == Role::equality ? 0 : -infinity, 0}; }

bool all_convex(ExactPoint& point, Convexity& convexity, Expr objective,
                const std::vector<Expr>& rows) {
  for (std::size_t j = 0; j < rows.size(); ++j) {
    const bool equality = point.problem.g()[j].equality;
    if (!(equality ? convexity.is_affine(rows[j]) : convexity.is_convex(rows[j]))) return false;
  }
  return convexity.is_convex(objective);
}

}  // namespace

Follower::Follower(ExactPoint& exact_point)
    : point(exact_point),
      in_y(point.graph, point.layout.y, point.layout.m),
      box(point.layout.m, Interval::whole()),
      lower_bounds(point.layout.m),
      upper_bounds(point.layout.m) {
  Graph& graph = point.graph;
  rows = model::substitute(
      graph, point.equations.follower_at(point.layout.at_y()), [&](std::size_t i) {
        const bool known = i < point.layout.n && point.coordinate(i).is_exact();
        return known ? graph.rational(point.coordinate(i).exact()) : graph.variable(i);
      });
  std::vector<Term> terms = flat_terms(graph, rows.front());
  std::erase_if(terms, [&](const Term& term) { return !in_y(term.value); });
  objective = graph.sum(std::move(terms));
  rows.erase(rows.begin());
  for (std::size_t j = 0; j < rows.size(); ++j) {
    const Role role = point.equations.follower_roles[j];
    if (role == Role::repeated || !in_y(rows[j])) continue;
    binding.push_back(j);
    ranges.push_back(range_of(role));
  }
}

bool Follower::tighten() {
  if (tightenings_ == 2) return false;
  if (tightenings_++ == 1) bound_by_duality(find_affine_rows());
  BoxProgram program(point, std::span<const Expr>(functions()).first(binding.size()), in_y);
  contract_fully(program, box, ranges);
  return true;
}

std::optional<Box> Follower::no_worse_than(const Reply& reply) {
  Box part = box;
  std::vector<Interval> limits = ranges;
  limits.emplace_back(-infinity, point.value(moved(objective, reply)).to_interval().upper());
  BoxProgram program(point, functions(), in_y);
  return contract_fully(program, part, limits) ? std::optional(std::move(part)) : std::nullopt;
}

std::vector<Expr> Follower::functions() const {
  std::vector<Expr> all;
  all.reserve(binding.size() + 1);
  for (const std::size_t j : binding) all.push_back(rows[j]);
  all.push_back(objective);
  return all;
}

Expr Follower::moved(Expr e, const Reply& reply) const {
  const std::size_t n = point.layout.n;
  if (reply.variables == n) return e;
  return model::substitute(point.graph, {&e, 1}, [&](std::size_t i) {
    return point.graph.variable(i < n ? i : i - n + reply.variables);
  })[0];
}

/// The rows that are affine in y with rational coefficients. Notes the bounds among them.
std::vector<Follower::AffineRow> Follower::find_affine_rows() {
  Graph& graph = point.graph;
  std::vector<AffineRow> affine;
  for (const std::size_t j : binding) {
    Row coefficients;
    std::vector<Term> constants;
    const bool is_affine = std::ranges::all_of(flat_terms(graph, rows[j]), [&](const Term& term) {
      if (!in_y(term.value)) {
        constants.push_back(term);
      } else if (graph.kind(term.value) == model::Kind::variable) {
        numeric::add_multiple(coefficients, Real(graph.value(term.coefficient)),
                              {{graph.variable_index(term.value) - in_y.first, 1}});
      } else {
        return false;
      }
      return true;
    });
    if (!is_affine) continue;
    const bool equality = point.equations.follower_roles[j] == Role::equality;
    affine.push_back({coefficients, graph.sum(std::move(constants)), equality});
    if (coefficients.size() != 1 || !coefficients[0].value.is_exact()) continue;
    const auto& [k, slope] = coefficients[0];
    const Expr bound = graph.sum({{graph.rational(-1 / slope.exact()), affine.back().constant}});
    if (equality || slope.is_negative()) lower_bounds[k].push_back(bound);
    if (equality || slope.is_positive()) upper_bounds[k].push_back(bound);
  }
  return affine;
}

/// If weights >= 0 combine the affine rows to +-y[k] + c, then +-y[k] <= -c on the feasible set.
void Follower::bound_by_duality(const std::vector<AffineRow>& affine) {
  numeric::ConeProblem cone{{box.size(), {}}, {}, {}};
  for (const AffineRow& row : affine) {
    cone.vectors.rows.push_back(row.coefficients);
    cone.free.push_back(row.equality);
  }
  if (std::ranges::all_of(affine, [](const AffineRow& r) { return r.coefficients.size() < 2; }))
    return;
  Budget budget(duality_work, point.deadline);
  for (std::size_t k = 0; k < box.size(); ++k) {
    for (const int sign : {1, -1}) {
      if ((sign > 0 ? box[k].upper() < infinity : box[k].lower() > -infinity)) continue;
      if (!budget.spend(static_cast<long>(affine.size()))) return;
      cone.constant = {{k, -sign}};
      const numeric::ConeSolution solution = solve_in_cone(cone, budget);
      if (!solution.solved()) continue;
      Real limit;
      for (std::size_t j = 0; j < affine.size(); ++j) {
        limit -= solution.weights[j] * point.value(affine[j].constant);
      }
      const Interval side(-infinity, limit.to_interval().upper());
      box[k] = intersect(box[k], sign > 0 ? side : -side);
    }
  }
}

bool contract_fully(BoxProgram& program, Box& box, std::span<const Interval> ranges) {
  constexpr int max_rounds = 12;
  for (int round = 0; round < max_rounds; ++round) {
    const Box before = box;
    if (!program.contract(box, ranges)) return false;
    bool paid = false;
    for (std::size_t k = 0; k < box.size(); ++k) {
      paid |= box[k].radius() < paying_share * before[k].radius() ||
              std::isinf(box[k].lower()) != std::isinf(before[k].lower()) ||
              std::isinf(box[k].upper()) != std::isinf(before[k].upper());
    }
    if (!paid) break;
  }
  return true;
}

std::size_t primal_size(const ExactPoint& point) {
  return point.layout.n + point.layout.m + (point.problem.uses_duals ? point.layout.q : 0);
}

Box neighbourhood(ExactPoint& point) {
  Box box;
  for (std::size_t i = 0; i < primal_size(point); ++i) {
    const Interval centre = point.coordinate(i).to_interval();
    const double reach = neighbourhood_radius * std::max(1.0, centre.magnitude());
    box.push_back(centre + Interval(-reach, reach));
  }
  return box;
}

Verdict decide_convex_follower(Follower& follower) {
  ExactPoint& point = follower.point;
  do {
    Variation on_box(point, follower.in_y.first, as_reals(follower.box));
    Convexity convexity(point, on_box.values, follower.in_y);
    if (all_convex(point, convexity, follower.objective, follower.rows)) {
      return proved(
          "on a box that holds the feasible set, f and the inequalities are convex in y and the "
          "equalities affine");
    }
  } while (follower.tighten());
  return undecided("the follower is not proved convex at this x");
}

bool is_convex_follower_nearby(ExactPoint& point) {
  const Layout& layout = point.layout;
  const std::vector<Expr>& functions = point.equations.follower_at(layout.at_y());
  const std::vector<Expr> rows(functions.begin() + 1, functions.end());
  std::vector<Interval> ranges;
  for (const Role role : point.equations.follower_roles) ranges.push_back(range_of(role));
  Box box = neighbourhood(point);
  std::fill(box.begin() + static_cast<long>(layout.n), box.end(), Interval::whole());
  Dependence in_both(point.graph, 0, box.size());
  BoxProgram program(point, rows, in_both);
  return contract_fully(program, box, ranges) && is_convex_follower_on(point, box);
}

bool is_convex_follower_on(ExactPoint& point, const Box& box) {
  const Layout& layout = point.layout;
  const std::vector<Expr>& functions = point.equations.follower_at(layout.at_y());
  const std::vector<Expr> rows(functions.begin() + 1, functions.end());
  Variation on_box(point, 0, as_reals(box));
  Dependence in_y(point.graph, layout.y, layout.m);
  Convexity convexity(point, on_box.values, in_y);
  return all_convex(point, convexity, functions[0], rows);
}

}  // namespace bicert::verifier
