#include "verify/local/held_system.hpp"

#include <algorithm>

#include "numeric/linear/curvature.hpp"
#include "numeric/linear/elimination.hpp"
#include "numeric/linear/simplex.hpp"
#include "verify/follower/convexity.hpp"
#include "verify/follower/follower.hpp"

namespace bicert::verifier {
namespace {

using Kind = PieceFinding::Kind;

/// The terms of a curve. Along u = v^3, a square of u first shows in the last.
constexpr std::size_t curve_terms = 7;
constexpr std::size_t all_terms = curve_terms * (max_curve_degree + 1);

bool is_exact(const Row& row) {
  return std::ranges::all_of(row, [](const numeric::Entry& e) { return e.value.is_exact(); });
}

}  // namespace

HeldSystem::HeldSystem(ExactPoint& point, std::vector<PlacedRow> lower,
                       const std::vector<Expr>& upper, std::vector<Expr> loose,
                       std::vector<Real> abnormal)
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

std::optional<std::vector<double>> HeldSystem::find_curve(const std::function<bool()>& is_convex,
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

Kind HeldSystem::bound_on_curves() {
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

bool HeldSystem::all_vanish(const std::vector<Series>& values) {
  return std::ranges::all_of(values, [](const Series& s) { return leading_sign(s) == 0; });
}

std::size_t HeldSystem::variable_of(std::size_t column) const {
  return column < primal_ ? column : layout_.size() + column - primal_;
}

bool HeldSystem::is_signed(std::size_t k) const { return lower_[k].role != Role::equality; }

bool HeldSystem::find_weights() {
  const Columns in_y = Columns::of(layout_.y, layout_.m);
  const auto slopes = [&](Expr e) { return gradient(point_.equations, point_.values(), e, in_y); };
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

bool HeldSystem::find_start() {
  if (weights_.empty() && !find_weights()) return false;
  Variation at_start(point_, layout_.size(), weights_);
  jacobian_ = {columns_.size, {}};
  for (const Expr e : equations_)
    jacobian_.rows.push_back(gradient(point_.equations, at_start.values, e, columns_));
  return true;
}

std::vector<Row> HeldSystem::tangents_from(const std::vector<Row>& basis) {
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

bool HeldSystem::extend(const Row& tangent, std::vector<Series>& curve) {
  curve.assign(layout_.size() + lower_.size(), Series(curve_terms));
  for (std::size_t c = 0; c < columns_.size; ++c) {
    curve[variable_of(c)][0] = (c < primal_ ? point_.coordinate(c) : weights_[c - primal_]).exact();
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

std::vector<int> HeldSystem::signs_along(const std::vector<Series>& curve, bool solves) const {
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

bool HeldSystem::is_tie(const std::vector<Series>& curve) const {
  const auto stays = [](const Series& s) { return leading_sign(s, 1) == 0; };
  return std::all_of(curve.begin(), curve.begin() + static_cast<long>(layout_.n), stays) &&
         stays(along(point_.graph, std::array{point_.problem.f()}, curve, all_terms)[0]);
}

bool HeldSystem::is_locally_best() {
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

}  // namespace bicert::verifier
