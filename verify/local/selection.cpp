#include "verify/local/selection.hpp"

#include <algorithm>

#include "numeric/linear/elimination.hpp"
#include "verify/follower/multipliers.hpp"

namespace bicert::verifier {
namespace {

/// Past this size exact elimination makes numbers far longer than the strict test needs.
constexpr std::size_t max_exact_size = 40;

/// The rows (I, E'), where E keeps the `active` rows zero and makes the form stationary in z among
/// all such. Columns are x, then z.
std::optional<Matrix> tangent(const Matrix& form, const Matrix& active, std::size_t n,
                              Budget& budget) {
  const std::size_t m = form.columns - n;
  const std::size_t size = m + active.rows.size();
  if (!budget.spend(static_cast<long>(n * size))) return std::nullopt;  // E is dense
  const Matrix columns = transpose(active);
  Matrix system{size, {}};
  const auto add_equation = [&](const Row& row, const Row& multipliers) {
    Row equation = slice(row, n, m);
    add_multiple(equation, 1, slice(multipliers, 0, active.rows.size(), m));
    add_multiple(equation, -1, slice(row, 0, n, size));
    for (numeric::Entry& entry : equation) {
      if (size > max_exact_size) entry.value = Real(entry.value.to_interval());
    }
    system.rows.push_back(std::move(equation));
  };
  for (std::size_t k = 0; k < m; ++k) add_equation(form.rows[n + k], columns.rows[n + k]);
  for (const Row& row : active.rows) add_equation(row, {});
  const numeric::Elimination elimination(std::move(system), budget);
  if (!elimination.has_independent_rows()) return std::nullopt;
  constexpr std::size_t columns_per_pass = 8;  // each row is later multiplied with the others
  Matrix rows{n + m, {}};
  for (std::size_t i = 0; i < n; ++i) {
    rows.rows.push_back({{i, 1}});
    add_multiple(rows.rows.back(), 1, slice(elimination.solution(size + i), 0, m, n));
    if (!budget.spend(numeric::work_of(rows.rows.back()) *
                      static_cast<long>(1 + n / columns_per_pass)))
      return std::nullopt;
  }
  return rows;
}

/// The Hessian of psi, n by n. If the best E cannot be found, the shortest serves.
Matrix hessian_along(const Matrix& form, const Matrix& active, std::size_t n, Budget budget) {
  std::optional<Matrix> rows = tangent(form, active, n, budget);
  if (!rows) {
    Matrix identity = Matrix::square(form.columns);
    for (std::size_t k = 0; k < form.columns; ++k) identity.rows[k] = {{k, 1}};
    rows = tangent(identity, active, n, budget);
  }
  if (rows) return restrict_form(form, *rows);
  Matrix unknown = Matrix::square(n);
  for (std::size_t i = 0; i < n; ++i) unknown.rows[i] = {{i, Real(numeric::Interval::empty())}};
  return unknown;
}

}  // namespace

std::optional<Selection> select_through(ExactPoint& point, const Reply& reply, std::size_t size) {
  const std::size_t n = point.layout.n;
  const std::size_t m = point.layout.m;
  const std::vector<Expr>& functions = point.equations.follower_at(reply);
  if (!point.value(functions[0]).is_smooth()) return std::nullopt;
  Dependence in_x(point.graph, 0, n);
  Dependence in_z(point.graph, reply.variables, m);
  std::vector<PlacedRow> active;
  for (PlacedRow& row : follower_rows(point, reply)) {
    if (row.role == Role::repeated || !in_z(row.value) || stays_inactive(point, row)) continue;
    if (!point.value(row.value).is_zero()) return std::nullopt;
    active.push_back(std::move(row));
  }
  std::optional<FollowerMultipliers> multipliers;
  if (independent_gradients(point, active, Columns::of(reply.variables, m)).proved()) {
    multipliers = find_multipliers(point, reply);
  }
  for (std::size_t j = 0; multipliers && j < multipliers->weights.size(); ++j) {
    if (!multipliers->weights[j].is_zero() && !in_z(functions[j + 1])) multipliers.reset();
  }
  if (!multipliers) {  // z stands still, which is feasible if no active row moves with x
    if (std::ranges::any_of(active, [&](const PlacedRow& row) { return in_x(row.value); })) {
      return std::nullopt;
    }
    Selection still{smooth_function(point, point.values(), functions[0], {size, {{0, n, 0}}})};
    still.value.is_convex = nullptr;
    return still;
  }
  const Columns columns{n + m, {{0, n, 0}, {reply.variables, m, n}}};
  Row slope = gradient(point.equations, point.values(), functions[0], columns);
  Matrix form = hessian(point.equations, point.values(), functions[0], columns);
  for (std::size_t j = 0; j < multipliers->weights.size(); ++j) {
    const Real& weight = multipliers->weights[j];
    if (weight.is_zero()) continue;
    const Row own = gradient(point.equations, point.values(), functions[j + 1], columns);
    if (!own.empty() && own.front().column < n) add_multiple(slope, weight, slice(own, 0, n));
    if (point.graph.degree(functions[j + 1]) <= 1) continue;
    add_multiple(form, weight, hessian(point.equations, point.values(), functions[j + 1], columns));
  }
  Matrix rows{n + m, {}};
  for (const PlacedRow& row : active) {
    rows.rows.push_back(gradient(point.equations, point.values(), row.value, columns));
  }
  Selection selection{{}, multipliers->from_witness};
  selection.value.gradient = slice(slope, 0, n);
  selection.value.hessian = [form, rows, n, size, budget = point.budget()] {
    Matrix result = hessian_along(form, rows, n, budget);
    result.columns = size;
    result.rows.resize(size);
    return result;
  };
  return selection;
}

Smooth difference(const Smooth& a, const Smooth& b) {
  Smooth result;
  result.gradient = a.gradient;
  add_multiple(result.gradient, -1, b.gradient);
  result.hessian = [first = a.hessian, second = b.hessian] {
    Matrix matrix = first();
    add_multiple(matrix, -1, second());
    return matrix;
  };
  result.degree = std::max(a.degree, b.degree);
  return result;
}

}  // namespace bicert::verifier
