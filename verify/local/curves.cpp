#include "verify/local/curves.hpp"

#include <algorithm>

#include "numeric/linear/elimination.hpp"
#include "verify/follower/follower.hpp"
#include "verify/local/held_system.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::verifier {
namespace {

using Kind = PieceFinding::Kind;

/// Each active inequality doubles the work.
constexpr std::size_t max_choices = 7, max_curve_variables = 12;

/// Whether the feasible replies with f at most 1 above its value are bounded, for all x nearby.
bool has_bounded_replies(ExactPoint& point) {
  const Layout& layout = point.layout;
  const std::vector<Expr>& functions = point.equations.follower_at(layout.at_y());
  std::vector<Interval> ranges{
      {-numeric::infinity, (point.value(functions[0]) + 1).to_interval().upper()}};
  for (const model::Row& row : point.problem.g()) {
    ranges.emplace_back(row.equality ? 0 : -numeric::infinity, 0);
  }
  Box box = neighbourhood(point);
  std::fill(box.begin() + static_cast<long>(layout.n), box.end(), Interval::whole());
  Dependence in_both(point.graph, 0, box.size());
  BoxProgram program(point, functions, in_both);
  return contract_fully(program, box, ranges) && std::ranges::all_of(box, &Interval::is_bounded);
}

bool admits_curves(ExactPoint& point) {
  const std::size_t size = point.layout.n + point.layout.m;
  if (point.problem.uses_duals || size > max_curve_variables) return false;
  for (std::size_t i = 0; i < size; ++i) {
    if (!point.coordinate(i).is_exact()) return false;
  }
  return are_polynomials(point.graph, functions_of(point.problem.leader), max_curve_degree) &&
         are_polynomials(point.graph, functions_of(point.problem.follower()), max_curve_degree);
}

/// The rows that are active at the point.
struct ActiveRows {
  std::vector<PlacedRow> lower;  ///< the follower's that depend on y
  std::vector<PlacedRow> upper;  ///< all others
  std::vector<Expr> whole;       ///< zero where the integers keep their values

  explicit ActiveRows(ExactPoint& point) {
    Dependence in_y(point.graph, point.layout.y, point.layout.m);
    for (const bool of_follower : {false, true}) {
      for (PlacedRow& row :
           of_follower ? follower_rows(point, point.layout.at_y()) : leader_rows(point)) {
        if (row.role == Role::repeated || point.value(row.value).is_negative()) continue;
        (of_follower && in_y(row.value) ? lower : upper).push_back(std::move(row));
      }
    }
    for (std::size_t i = 0; i < point.layout.n; ++i) {
      if (!point.problem.leader.variables[i].integer) continue;
      whole.push_back(point.graph.subtract(point.graph.variable(i),
                                           point.graph.rational(point.coordinate(i).exact())));
    }
  }
};

std::size_t choices_in(const std::vector<PlacedRow>& rows) {
  return std::ranges::count(rows, Role::inequality, &PlacedRow::role);
}

/// The equalities, and the inequalities that the bits of `choice` name. The others go to `loose`.
std::vector<PlacedRow> held_of(const std::vector<PlacedRow>& rows, std::size_t choice,
                               std::vector<Expr>& loose) {
  std::vector<PlacedRow> held;
  for (const PlacedRow& row : rows) {
    if (row.role == Role::equality || (std::exchange(choice, choice / 2) & 1U) != 0) {
      held.push_back(row);
    } else {
      loose.push_back(row.value);
    }
  }
  return held;
}

std::optional<Verdict> refute(ExactPoint& point, const ActiveRows& active,
                              const std::function<bool()>& is_only_reply) {
  std::optional<bool> convex;
  std::optional<bool> near;
  const auto is_convex = [&] {
    return convex ? *convex : convex.emplace(is_convex_follower_nearby(point));
  };
  const auto stays_near = [&] {
    return near ? *near : near.emplace(has_bounded_replies(point) && is_only_reply());
  };
  const std::size_t below = choices_in(active.lower);
  for (std::size_t choice = 0; choice < std::size_t{1} << (below + choices_in(active.upper));
       ++choice) {
    std::vector<Expr> loose;
    std::vector<Expr> upper = active.whole;
    for (const PlacedRow& row : held_of(active.upper, choice >> below, loose))
      upper.push_back(row.value);
    const std::vector<PlacedRow> lower = held_of(active.lower, choice, loose);
    if (auto tangent = HeldSystem(point, lower, upper, loose).find_curve(is_convex, stays_near)) {
      Verdict verdict = refuted("F falls along a curve of bilevel-feasible points");
      verdict.evidence.descent = std::move(*tangent);
      return verdict;
    }
  }
  return std::nullopt;
}

/// For rows whose y-gradients are dependent: by the only weights, up to a factor, that balance them
/// and the gradient of f.
Kind bound_on_abnormal_curves(ExactPoint& point, std::vector<PlacedRow> held,
                              const std::vector<Expr>& whole, const std::vector<Expr>& loose) {
  held.push_back({"f", 0, point.problem.f(), false, Role::inequality});
  const Columns in_y = Columns::of(point.layout.y, point.layout.m);
  Matrix gradients{in_y.size, {}};
  for (const PlacedRow& row : held)
    gradients.rows.push_back(gradient(point.equations, point.values(), row.value, in_y));
  Budget budget = point.budget();
  const numeric::Elimination elimination(transpose(gradients), budget);
  if (!elimination.rank_is_exact() || elimination.rank() + 1 != held.size()) return Kind::unknown;
  Kind kind = Kind::strict;
  for (const int sign : {1, -1}) {
    std::vector<Real> weights(held.size());
    weights[elimination.free_columns().front()] = sign;
    elimination.complete(weights);
    if (!std::ranges::all_of(weights, &Real::is_exact)) return Kind::unknown;
    const auto has_sign = [](const PlacedRow& row, const Real& w) {
      return row.role == Role::equality || w.is_nonnegative();
    };
    if (!std::ranges::equal(held, weights, has_sign)) continue;
    kind = std::max(kind, HeldSystem(point, held, whole, loose, weights).bound_on_curves());
  }
  return kind;
}

/// Each nearby best reply is a Fritz John point whose weights lie on one set of the active rows.
Kind bound_on_all_curves(ExactPoint& point, const ActiveRows& active) {
  const Layout& layout = point.layout;
  Budget budget = point.budget();
  const auto rank_of = [&](const std::vector<PlacedRow>& rows, const Columns& columns) {
    Matrix gradients{columns.size, {}};
    for (const PlacedRow& row : rows)
      gradients.rows.push_back(gradient(point.equations, point.values(), row.value, columns));
    return numeric::Elimination(std::move(gradients), budget).rank();
  };
  Kind kind = Kind::strict;
  for (std::size_t choice = 0;
       choice < std::size_t{1} << choices_in(active.lower) && kind != Kind::unknown; ++choice) {
    std::vector<Expr> loose;
    for (const PlacedRow& row : active.upper) {
      loose.push_back(row.value);
      if (row.role == Role::equality) loose.push_back(point.graph.negate(row.value));
    }
    const std::vector<PlacedRow> held = held_of(active.lower, choice, loose);
    if (rank_of(held, Columns::of(layout.y, layout.m)) == held.size()) {
      kind = std::max(kind, HeldSystem(point, held, active.whole, loose).bound_on_curves());
    } else if (rank_of(held, Columns::of(0, layout.n + layout.m)) < layout.n + layout.m) {
      kind = std::max(kind, bound_on_abnormal_curves(point, held, active.whole, loose));
    }
  }
  return kind;
}

}  // namespace

void decide_by_curves(ExactPoint& point, const std::function<bool()>& is_only_reply,
                      LocalVerdicts& verdicts) {
  if (!verdicts.minimum.undecided() || !admits_curves(point)) return;
  const ActiveRows active(point);
  if (choices_in(active.lower) + choices_in(active.upper) > max_choices) return;
  const Kind kind = bound_on_all_curves(point, active);
  if (kind == Kind::strict) {
    verdicts.minimum = verdicts.strict =
        proved("F rises along each curve of the follower's stationary points");
  } else if (kind == Kind::minimum) {
    verdicts.minimum = proved("F falls along no curve of the follower's stationary points");
  } else if (const std::optional<Verdict> curve = refute(point, active, is_only_reply)) {
    verdicts = {*curve, *curve};
  }
}

}  // namespace bicert::verifier
