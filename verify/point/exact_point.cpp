#include "verify/point/exact_point.hpp"

#include <algorithm>

#include "verify/point/krawczyk.hpp"

namespace bicert::verifier {

ExactPoint::ExactPoint(const model::Problem& source, const Witness& definition,
                       const numeric::Deadline& limit)
    : problem(source),
      witness(definition),
      deadline(limit),
      equations(source, definition.shape),
      layout(equations.layout),
      graph(equations.graph) {
  std::vector<Expr> zeros;
  fault_ = find_fault(equations, witness, deadline, zeros);
  if (!fault_.empty()) return;
  identities_ = std::make_unique<Identities>(
      graph, witness.coordinates,
      Values::at(graph, witness.bits, enclose(witness, witness.bits), deadline), std::move(zeros),
      deadline);
  set_bits(numeric::double_bits);
}

void ExactPoint::set_bits(int bits) {
  if (values_ && deadline.expired()) return;
  auto values =
      std::make_unique<Values>(Values::at(graph, bits, enclose(witness, bits), deadline,
                                          [this](Expr e) { return identities_->is_zero(e); }));
  // F is asked for last, and must not be lost to a time limit that ends some other proof.
  if (values_) (*values)(problem.leader.objective);
  if (!values_ || !deadline.expired()) values_ = std::move(values);
}

bool ExactPoint::all_zero(const std::vector<Expr>& expressions) {
  return std::ranges::all_of(expressions, [&](Expr e) { return value(e).is_zero(); });
}

namespace {

/// The same number, as a constant: smooth if it is defined.
Real as_constant(const Real& value) {
  if (value.is_smooth() || !value.is_defined()) return value;
  if (value.is_exact()) return Real(value.exact(), value.bits());
  const numeric::Interval bounds = value.to_interval();
  return Real(numeric::Interval(bounds.lower(), bounds.upper()));
}

}  // namespace

Variation::Variation(ExactPoint& point, std::size_t first, std::vector<Real> replacement)
    : depends(point.graph, first, replacement.size()),
      values(
          point.graph, point.bits(),
          [this, &point, given = std::move(replacement)](Expr e) -> std::optional<Real> {
            if (!depends(e)) return as_constant(point.value(e));
            if (point.graph.kind(e) != model::Kind::variable) return std::nullopt;
            return given[point.graph.variable_index(e) - depends.first];
          },
          point.deadline) {}

std::optional<std::size_t> Columns::column_of(std::size_t variable) const {
  for (const auto& [first, count, column] : ranges) {
    if (variable >= first && variable < first + count) return variable - first + column;
  }
  return std::nullopt;
}

Row gradient(Equations& equations, Values& values, Expr e, const Columns& columns) {
  Row row;
  for (const auto& [variable, partial] : equations.partials(e)) {
    if (const auto column = columns.column_of(variable)) {
      numeric::append(row, *column, values(partial));
    }
  }
  return row;
}

Matrix hessian(Equations& equations, Values& values, Expr e, const Columns& columns) {
  Matrix matrix = Matrix::square(columns.size);
  for (const auto& [variable, partial] : equations.partials(e)) {
    if (const auto column = columns.column_of(variable)) {
      matrix.rows[*column] = gradient(equations, values, partial, columns);
    }
  }
  return matrix;
}

}  // namespace bicert::verifier
