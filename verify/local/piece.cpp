#include "verify/local/piece.hpp"

#include <algorithm>

#include "numeric/linear/curvature.hpp"
#include "numeric/linear/elimination.hpp"
#include "numeric/linear/simplex.hpp"
#include "verify/follower/convexity.hpp"
#include "verify/follower/follower.hpp"

namespace bicert::verifier {
namespace {

using Kind = PieceFinding::Kind;
using Weights = std::vector<Real>;

bool is_affine(const Constraint& constraint) { return constraint.function.degree <= 1; }

numeric::ConeProblem cone_of(const Piece& piece) {
  numeric::ConeProblem cone{{piece.size, {}}, piece.objective.gradient, {}};
  for (const Constraint& constraint : piece.constraints) {
    cone.vectors.rows.push_back(constraint.function.gradient);
    cone.free.push_back(constraint.equality);
  }
  return cone;
}

/// The Lagrangian's Hessian, or that with another form for the objective's, and the gradients of
/// the equalities and of the constraints with a positive multiplier.
std::pair<Matrix, Matrix> second_order(const Piece& piece, const Weights& weights,
                                       const Matrix* other_form) {
  Matrix form = other_form != nullptr ? *other_form : piece.objective.hessian();
  Matrix rows{piece.size, {}};
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const Constraint& constraint = piece.constraints[i];
    if (constraint.equality || weights[i].is_positive()) {
      rows.rows.push_back(constraint.function.gradient);
    }
    if (!weights[i].is_zero() && !is_affine(constraint)) {
      add_multiple(form, weights[i], constraint.function.hessian());
    }
  }
  return {std::move(form), std::move(rows)};
}

/// Whether that form is positive but for directions that move no function of the piece.
/// proofs/flat-directions.md
bool is_positive_but_flat(const Piece& piece, const Weights& weights, Budget& budget) {
  if (!piece.flat || !piece.objective.formula) return false;
  std::vector<Expr> functions{*piece.objective.formula};
  std::vector<Expr> tight;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    const Constraint& constraint = piece.constraints[i];
    if (!constraint.equality && weights[i].is_zero()) continue;
    if (!constraint.function.formula) return false;
    functions.push_back(*constraint.function.formula);
    if (constraint.equality || weights[i].is_positive()) tight.push_back(functions.back());
  }
  const std::optional<std::vector<std::size_t>> flat = piece.flat(functions, tight);
  if (!flat || flat->empty()) return false;
  auto [form, rows] = second_order(piece, weights, nullptr);
  for (const std::size_t column : *flat) rows.rows.push_back({{column, 1}});
  return curvature_on(form, rows, budget).positive;
}

/// The Lagrangian's Hessian on the subspace of the equalities and the positive multipliers.
numeric::Curvature lagrangian_curvature(const Piece& piece, const Weights& weights, Budget& budget,
                                        const Matrix* other_form = nullptr) {
  auto [form, rows] = second_order(piece, weights, other_form);
  if (piece.first_slack &&
      other_form == nullptr) {  // leave out the directions in which only slack columns change
    const std::size_t count = piece.size - *piece.first_slack;
    Matrix slack{count, {}};
    for (const Row& row : rows.rows) slack.rows.push_back(slice(row, *piece.first_slack, count));
    const numeric::Elimination elimination(std::move(slack), budget);
    for (const Row& idle :
         elimination.rank_is_exact() ? elimination.null_space().rows : std::vector<Row>()) {
      rows.rows.push_back(slice(idle, 0, count, *piece.first_slack));
    }
  }
  return curvature_on(form, rows, budget);
}

bool is_zero_form(const Matrix& form) { return std::ranges::all_of(form.rows, &Row::empty); }

/// Multiples of the null form that may cancel the objective's Hessian, the likeliest first.
std::vector<Real> cancelling_factors(const Matrix& own, const Matrix& null_form) {
  for (std::size_t i = 0; i < own.rows.size(); ++i) {
    for (const auto& [j, value] : own.rows[i]) {
      const Real* other = find(null_form.rows[i], j);
      if (other == nullptr || !other->is_nonzero() || !other->is_exact() || !value.is_exact())
        continue;
      return {-value / *other};
    }
  }
  return is_zero_form(null_form) ? std::vector<Real>() : std::vector<Real>{1, -1};
}

/// For a quadratic objective under affine constraints.
bool is_nonnegative_on_subspace(const Piece& piece, const Weights& weights, Budget& budget) {
  const Matrix own = piece.objective.hessian();
  std::vector<Matrix> forms{own};
  const Matrix null_form = piece.null_form ? piece.null_form() : Matrix::square(piece.size);
  for (const Real& factor : cancelling_factors(own, null_form)) {
    add_multiple(forms.emplace_back(own), factor, null_form);
  }
  return std::ranges::any_of(forms, is_zero_form) ||
         lagrangian_curvature(piece, weights, budget).nonnegative ||
         std::any_of(forms.begin() + 1, forms.end(), [&](const Matrix& form) {
           return lagrangian_curvature(piece, weights, budget, &form).nonnegative;
         });
}

/// Whether each direction of the linearized constraints is the tangent of a curve that keeps them:
/// the gradients of those that are not affine are independent of each other and of the rest.
bool is_qualified(const Piece& piece, Budget& budget) {
  Matrix affine{piece.size, {}};
  for (const Constraint& constraint : piece.constraints) {
    if (is_affine(constraint)) affine.rows.push_back(constraint.function.gradient);
  }
  const std::size_t others = piece.constraints.size() - affine.rows.size();
  if (others == 0) return true;
  const numeric::Elimination all(cone_of(piece).vectors, budget);
  if (all.has_independent_rows()) return true;
  const numeric::Elimination part(std::move(affine), budget);
  return part.rank_is_exact() && all.rank() == part.rank() + others;
}

/// The hints, if they are multipliers.
std::optional<Weights> hints_of(const Piece& piece) {
  Weights hints;
  for (const Constraint& constraint : piece.constraints) {
    if (constraint.equality || constraint.hint.is_nonnegative()) hints.push_back(constraint.hint);
  }
  return piece.hinted && hints.size() == piece.constraints.size() ? std::optional(hints)
                                                                  : std::nullopt;
}

/// Hands `accept` the hints, a vertex of the multipliers and their widest mixture, until it agrees.
/// Returns false if it is proved that there are no multipliers.
bool offer_multipliers(const Piece& piece, Budget& budget,
                       const std::function<bool(const Weights&)>& accept) {
  const std::optional<Weights> hints = hints_of(piece);
  if (hints && accept(*hints)) return true;
  const numeric::ConeProblem cone = cone_of(piece);
  numeric::ConeSolution solution = solve_in_cone(cone, budget);
  if (solution.solved() && accept(solution.weights)) return true;
  if (solution.solved() || hints) {
    Weights weights = solution.solved() ? solution.weights : hints.value_or(Weights());
    spread_weights(cone, weights, budget);
    accept(weights);
  }
  return !solution.impossible();
}

/// Minimality over the affine and convex constraints alone: the objective is convex, or all is a
/// quadratic program whose form is nonnegative on the subspace.
bool is_flat_minimum(Piece piece, Budget& budget) {
  const bool convex = piece.objective.is_convex && piece.objective.is_convex();
  if (!convex && piece.objective.degree > 2) return false;
  std::erase_if(piece.constraints, [&](const Constraint& c) {
    if (is_affine(c)) return false;
    if (convex && !c.equality && c.function.is_convex && c.function.is_convex()) return false;
    piece.hinted = piece.hinted && c.hint.is_zero();
    return true;
  });
  bool found = false;
  offer_multipliers(piece, budget, [&](const Weights& weights) {
    return found = convex || is_nonnegative_on_subspace(piece, weights, budget);
  });
  return found;
}

}  // namespace

PieceFinding examine(const Piece& piece, Budget& budget) {
  PieceFinding finding;
  const bool may_be_stationary = offer_multipliers(piece, budget, [&](const Weights& weights) {
    const numeric::Curvature curvature = lagrangian_curvature(piece, weights, budget);
    if (curvature.positive) finding = {Kind::strict, curvature.bound};
    return curvature.positive;
  });
  if (finding.kind == Kind::strict) return finding;
  if (may_be_stationary) {
    bool is_minimum = is_flat_minimum(piece, budget);
    if (!is_minimum) {
      offer_multipliers(piece, budget, [&](const Weights& weights) {
        return is_minimum = is_positive_but_flat(piece, weights, budget);
      });
    }
    return {is_minimum ? Kind::minimum : Kind::unknown, {}};
  }
  return {is_qualified(piece, budget) ? Kind::descent : Kind::unknown, {}};
}

Kind examine_as_quadratic(const Piece& piece, Budget& budget) {
  if (piece.objective.degree > 2 || !std::ranges::all_of(piece.constraints, is_affine)) {
    return Kind::unknown;
  }
  bool found = false;
  const bool may_be_stationary = offer_multipliers(piece, budget, [&](const Weights& weights) {
    found = is_nonnegative_on_subspace(piece, weights, budget);
    return true;
  });
  return found ? Kind::minimum : may_be_stationary ? Kind::unknown : Kind::descent;
}

bool is_minimum_by_hints(const Piece& piece, Budget& budget) {
  const std::optional<Weights> hints = hints_of(piece);
  return hints && is_positive_but_flat(piece, *hints, budget);
}

std::optional<Descent> find_descent(const Piece& piece, Budget& budget) {
  Matrix gradients = cone_of(piece).vectors;
  gradients.rows.push_back(piece.objective.gradient);
  const std::size_t count = piece.constraints.size();
  numeric::ConeProblem cone{
      transpose(gradients), {{count, 1}}, std::vector<bool>(piece.size, true)};
  for (std::size_t i = 0; i < count; ++i) {
    cone.vectors.rows.push_back(piece.constraints[i].equality ? Row() : Row{{i, 1}});
    cone.free.push_back(false);
  }
  const numeric::ConeSolution solution = solve_in_cone(cone, budget);
  if (!solution.solved()) return std::nullopt;
  Descent descent;
  for (std::size_t j = 0; j < solution.weights.size(); ++j) {
    (j < piece.size ? descent.direction : descent.slacks)
        .push_back(solution.weights[j].approximate());
  }
  return descent;
}

Smooth smooth_function(ExactPoint& point, Values& values, Expr e, const Columns& columns) {
  Smooth function;
  function.gradient = gradient(point.equations, values, e, columns);
  function.hessian = [&point, &values, e, columns] {
    return hessian(point.equations, values, e, columns);
  };
  function.degree = point.graph.degree(e);
  function.formula = e;
  const std::vector<std::size_t> variables = point.graph.variables(e);
  if (variables.empty() || variables.back() < primal_size(point)) {
    function.is_convex = [&point, e] {
      Variation nearby(point, 0, as_reals(neighbourhood(point)));
      return Convexity(point, nearby.values, nearby.depends).is_convex(e);
    };
  }
  return function;
}

}  // namespace bicert::verifier
