#include "verify/local/curves.hpp"

#include <algorithm>

#include "numeric/linear/curvature.hpp"
#include "numeric/linear/elimination.hpp"
#include "numeric/linear/simplex.hpp"
#include "verify/follower/convexity.hpp"
#include "verify/follower/follower.hpp"
#include "verify/local/piece.hpp"
#include "verify/local/series.hpp"
#include "verify/point/rows.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::verifier {
namespace {

using Kind = PieceFinding::Kind;

/// Each active inequality doubles the work.
constexpr std::size_t max_choices = 7, max_curve_variables = 12;
constexpr int max_curve_degree = 12;
/// The terms of a curve. Along u = v^3, a square of u first shows in the last.
constexpr std::size_t curve_terms = 7;
constexpr std::size_t all_terms = curve_terms * (max_curve_degree + 1);

bool is_exact(const Row& row) {
  return std::ranges::all_of(row, [](const numeric::Entry& e) { return e.value.is_exact(); });
}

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

/// The follower's KKT equations with some rows held at zero. Its unknowns are x, y and a weight for
/// each held row of the follower.
class HeldSystem {
 public:
  /// `loose` are the other active inequalities of both levels. With `abnormal` weights to start
  /// from, f is the last of `lower`: it has a weight like a row, and their scale is fixed instead.
  HeldSystem(ExactPoint& point, std::vector<PlacedRow> lower, const std::vector<Expr>& upper,
             std::vector<Expr> loose, std::vector<Real> abnormal = {})
      : point_(point),
        layout_(point.layout),
        primal_(layout_.n + layout_.m),
        lower_(std::move(lower)),
        loose_(std::move(loose)),
        equations_(upper),
        columns_{primal_ + lower_.size(),
                 {{0, primal_, 0}, {layout_.size(), lower_.size(), primal_}}},
        budget_(point.budget()),
        weights_(std::move(abnormal)) {
    std::vector<Expr> terms{weights_.empty() ? point.problem.f() : Graph::zero};
    for (std::size_t k = 0; k < lower_.size(); ++k) {
      terms.push_back(
          point.graph.multiply(point.graph.variable(layout_.size() + k), lower_[k].value));
      equations_.push_back(lower_[k].value);
    }
    if (!weights_.empty()) {
      const auto k = static_cast<std::size_t>(std::ranges::find_if(weights_, &Real::is_nonzero) -
                                              weights_.begin());
      equations_.back() = point.graph.subtract(point.graph.variable(layout_.size() + k),
                                               point.graph.rational(weights_.at(k).exact()));
    }
    lagrangian_ = point.graph.sum(terms);
    for (const Expr e : point.equations.derivatives(lagrangian_, layout_.y, layout_.m))
      equations_.push_back(e);
  }

  /// The tangent, in x and y, of a curve of bilevel-feasible points with a lower F.
  std::optional<std::vector<double>> find_curve(const std::function<bool()>& is_convex,
                                                const std::function<bool()>& stays_near) {
    if (!find_start()) return std::nullopt;
    const numeric::Elimination elimination(jacobian_, budget_);
    const std::vector<Row> basis = elimination.null_space().rows;
    for (const Row& tangent : tangents_from(basis)) {
      std::vector<Series> curve;
      if (!is_exact(tangent) || point_.deadline.expired() || !extend(tangent, curve)) continue;
      // The curve solves the equations, or a true one has the same first terms.
      const bool solves = all_vanish(along(point_.graph, equations_, curve, all_terms));
      if (!solves && !(elimination.has_independent_rows() &&
                       all_vanish(along(point_.graph, equations_, curve, curve_terms))))
        continue;
      const std::vector<int> signs = signs_along(curve, solves);
      if (signs.back() >= 0 || std::ranges::max(signs) > (solves ? 0 : -1)) continue;
      if (!(solves && is_tie(curve)) && !is_convex() && !(is_locally_best() && stays_near()))
        continue;
      std::vector<double> direction(primal_);
      for (std::size_t i = 0; i < primal_; ++i) direction[i] = curve[i][1].get_d();
      return direction;
    }
    return std::nullopt;
  }

  /// What the solutions next to the point show: `strict` if those with the right signs have a
  /// higher F, and `minimum` if they have no lower one. There is at most one start.
  Kind bound_on_curves() {
    if (!find_start()) return has_no_start_ ? Kind::strict : Kind::unknown;
    const numeric::Elimination elimination(jacobian_, budget_);
    if (!elimination.has_independent_rows() || elimination.rank() + 1 < columns_.size)
      return Kind::unknown;
    Kind kind = Kind::strict;
    for (const Row& tangent : tangents_from(elimination.null_space().rows)) {
      std::vector<Series> curve;
      if (!is_exact(tangent) || !extend(tangent, curve) ||
          !all_vanish(along(point_.graph, equations_, curve, curve_terms)))
        return Kind::unknown;
      const bool solves = all_vanish(along(point_.graph, equations_, curve, all_terms));
      const std::vector<int> signs = signs_along(curve, solves);
      if (std::ranges::find(signs, 1) != signs.end()) continue;
      if (!solves || signs.back() < 0) return Kind::unknown;
      kind = Kind::minimum;
    }
    return kind;
  }

 private:
  static bool all_vanish(const std::vector<Series>& values) {
    return std::ranges::all_of(values, [](const Series& s) { return leading_sign(s) == 0; });
  }
  std::size_t variable_of(std::size_t column) const {
    return column < primal_ ? column : layout_.size() + column - primal_;
  }
  bool is_signed(std::size_t k) const { return lower_[k].role != Role::equality; }

  bool find_weights() {
    const Columns in_y = Columns::of(layout_.y, layout_.m);
    const auto slopes = [&](Expr e) {
      return gradient(point_.equations, point_.values(), e, in_y);
    };
    numeric::ConeProblem cone{{in_y.size, {}}, slopes(point_.problem.f()), {}};
    for (std::size_t k = 0; k < lower_.size(); ++k) {
      cone.vectors.rows.push_back(slopes(lower_[k].value));
      cone.free.push_back(!is_signed(k));
    }
    numeric::ConeSolution found = solve_in_cone(cone, budget_);
    has_no_start_ = found.impossible();
    if (!found.solved() || !std::ranges::all_of(found.weights, &Real::is_exact)) return false;
    weights_ = std::move(found.weights);
    return true;
  }

  bool find_start() {
    if (weights_.empty() && !find_weights()) return false;
    Variation at_start(point_, layout_.size(), weights_);
    jacobian_ = {columns_.size, {}};
    for (const Expr e : equations_)
      jacobian_.rows.push_back(gradient(point_.equations, at_start.values, e, columns_));
    return true;
  }

  /// Each basis vector, and the sum and difference of each with the next, in both directions.
  static std::vector<Row> tangents_from(const std::vector<Row>& basis) {
    std::vector<Row> tangents;
    for (const int other : {0, 1, -1}) {
      for (std::size_t k = 0; k + (other == 0 ? 0 : 1) < basis.size(); ++k) {
        Row tangent = basis[k];
        if (other != 0) add_multiple(tangent, other, basis[k + 1]);
        add_multiple(tangents.emplace_back(), -1, tangent);
        tangents.push_back(std::move(tangent));
      }
    }
    return tangents;
  }

  /// Newton's method on the series, one term at a time. It only guesses.
  bool extend(const Row& tangent, std::vector<Series>& curve) {
    curve.assign(layout_.size() + lower_.size(), Series(curve_terms));
    for (std::size_t c = 0; c < columns_.size; ++c) {
      curve[variable_of(c)][0] =
          (c < primal_ ? point_.coordinate(c) : weights_[c - primal_]).exact();
    }
    for (const auto& [c, value] : tangent) curve[variable_of(c)][1] = value.exact();
    for (std::size_t k = 2; k < curve_terms; ++k) {
      const std::vector<Series> residual = along(point_.graph, equations_, curve, k + 1);
      Matrix system = jacobian_;
      for (std::size_t i = 0; i < residual.size(); ++i)
        numeric::append(system.rows[i], columns_.size, -Real(residual[i][k]));
      const Row term = numeric::Elimination(std::move(system), budget_).solution(columns_.size);
      if (!is_exact(term) || budget_.exhausted()) return false;
      for (const auto& [c, value] : term) curve[variable_of(c)][k] = value.exact();
    }
    return true;
  }

  /// For small t > 0, the signs of the loose rows, of minus each signed weight, and last of the
  /// change of F. Zero says nothing unless the curve `solves` the equations.
  std::vector<int> signs_along(const std::vector<Series>& curve, bool solves) const {
    std::vector<Expr> functions = loose_;
    for (std::size_t k = 0; k < lower_.size(); ++k) {
      if (is_signed(k))
        functions.push_back(point_.graph.negate(point_.graph.variable(layout_.size() + k)));
    }
    functions.push_back(point_.problem.leader.objective);
    const std::vector<Series> values =
        along(point_.graph, functions, curve, solves ? all_terms : curve_terms);
    std::vector<int> signs;
    signs.reserve(values.size());
    for (const Series& value : values)
      signs.push_back(leading_sign(value, &value == &values.back() ? 1 : 0));
    return signs;
  }

  /// Whether x and f stay as they are.
  bool is_tie(const std::vector<Series>& curve) const {
    const auto stays = [](const Series& s) { return leading_sign(s, 1) == 0; };
    return std::all_of(curve.begin(), curve.begin() + static_cast<long>(layout_.n), stays) &&
           stays(along(point_.graph, std::array{point_.problem.f()}, curve, all_terms)[0]);
  }

  /// Whether each KKT point close to the start is best within one fixed neighbourhood of y.
  bool is_locally_best() {
    const Columns in_y = Columns::of(layout_.y, layout_.m);
    Variation at_start(point_, layout_.size(), weights_);
    Matrix rows{in_y.size, {}};
    for (std::size_t k = 0; k < lower_.size(); ++k) {
      if (is_signed(k) && !weights_[k].is_positive()) continue;
      rows.rows.push_back(gradient(point_.equations, point_.values(), lower_[k].value, in_y));
    }
    if (curvature_on(hessian(point_.equations, at_start.values, lagrangian_, in_y), rows, budget_)
            .positive)
      return true;
    Variation nearby(point_, 0, as_reals(neighbourhood(point_)));
    Dependence varying(point_.graph, layout_.y, layout_.m);
    Convexity convexity(point_, nearby.values, varying);
    return convexity.is_convex(point_.problem.f()) &&
           std::ranges::all_of(lower_, [&](const PlacedRow& row) {
             return row.role == Role::equality ? convexity.is_affine(row.value)
                                               : convexity.is_convex(row.value);
           });
  }

  ExactPoint& point_;
  const Layout& layout_;
  std::size_t primal_;
  std::vector<PlacedRow> lower_;
  std::vector<Expr> loose_, equations_;
  Columns columns_;
  Budget budget_;
  std::vector<Real> weights_;
  Expr lagrangian_;
  Matrix jacobian_;
  bool has_no_start_ = false;
};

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
