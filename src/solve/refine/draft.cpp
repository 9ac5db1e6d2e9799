#include "solve/refine/draft.hpp"

namespace bicert::solver {

Draft::Draft(const model::Problem& problem, const verifier::Shape& shape)
    : catalogue(std::make_shared<verifier::Equations>(problem, shape)) {
  witness.shape = shape;
  witness.coordinates.resize(layout().size());
}

void Draft::set(std::size_t coordinate, Kind kind, const Rational& value) {
  witness.coordinates[coordinate] = {kind, value, 0};
}

void Draft::set(std::size_t first, Kind kind, const std::vector<Rational>& values) {
  for (const Rational& value : values) set(first++, kind, value);
}

void Draft::resolve_multiples() {
  for (verifier::Coordinate& own : witness.coordinates) {
    while (own.kind == Kind::multiple && witness.coordinates[own.of].kind != Kind::unknown) {
      const verifier::Coordinate& other = witness.coordinates[own.of];
      own = {other.kind, own.value * other.value, other.of};
    }
  }
}

Rational value_in(const verifier::Witness& witness, std::size_t coordinate) {
  const verifier::Coordinate& own = witness.coordinates[coordinate];
  return own.kind == Draft::Kind::multiple ? own.value * witness.coordinates[own.of].value
                                           : own.value;
}

std::vector<Rational> values_in(const verifier::Witness& witness, std::size_t first,
                                std::size_t count) {
  std::vector<Rational> result;
  result.reserve(count);
  for (std::size_t i = first; i < first + count; ++i) result.push_back(value_in(witness, i));
  return result;
}

std::vector<double> Draft::doubles() const { return to_doubles(values(0, layout().size())); }

void Draft::require(const std::string& family, std::size_t index) {
  witness.equations.push_back({family, index});
}

void Draft::require(const std::string& family, std::size_t first, std::size_t count) {
  for (std::size_t i = first; i < first + count; ++i) require(family, i);
}

std::vector<model::Expr> Draft::expressions(
    const std::vector<verifier::EquationName>& names) const {
  std::vector<model::Expr> result;
  result.reserve(names.size());
  for (const auto& [family, index] : names) result.push_back(catalogue->family(family)[index]);
  return result;
}

std::vector<std::size_t> Draft::unknowns() const {
  std::vector<std::size_t> result;
  for (std::size_t i = 0; i < witness.coordinates.size(); ++i) {
    if (witness.coordinates[i].kind == Kind::unknown) result.push_back(i);
  }
  return result;
}

Draft Draft::with_reply() const {
  verifier::Shape shape = witness.shape;
  ++shape.replies;
  Draft larger(catalogue->problem, shape);
  larger.witness = witness;
  larger.deadline = deadline;
  larger.witness.shape = shape;
  larger.witness.coordinates.resize(larger.layout().size());
  return larger;
}

Linearization::Linearization(const Draft& draft, const std::vector<model::Expr>& expressions,
                             const std::vector<std::size_t>& columns)
    : rows_(expressions.size()), columns_(columns.size()) {
  std::vector<std::size_t> column_of(draft.layout().size(), columns_);
  for (std::size_t j = 0; j < columns_; ++j) column_of[columns[j]] = j;
  std::vector<model::Expr> outputs = expressions;
  for (std::size_t row = 0; row < rows_ && columns_ > 0; ++row) {
    for (const auto& [i, partial] : draft.catalogue->partials(expressions[row])) {
      const verifier::Coordinate& own = draft.witness.coordinates[i];
      const bool multiple = own.kind == Draft::Kind::multiple;
      const std::size_t column = column_of[multiple ? own.of : i];
      if (column == columns_) continue;
      slopes_.push_back({row, column, multiple ? numeric::to_double(own.value) : 1});
      outputs.push_back(partial);
    }
  }
  tape_ = model::Tape(draft.catalogue->graph, outputs);
}

Linearization::Result Linearization::at(const std::vector<double>& coordinates) const {
  model::Evaluator<double> evaluator(tape_);
  evaluator.run(coordinates.data());
  Result result{{}, numeric::SparseRows(rows_)};
  for (std::size_t row = 0; row < rows_; ++row) result.values.push_back(evaluator[row]);
  std::vector<std::size_t> place(columns_);  // of each column in the last row that had it
  for (std::size_t k = 0; k < slopes_.size(); ++k) {
    const auto& [i, j, factor] = slopes_[k];
    std::vector<numeric::Coefficient>& row = result.slopes[i];
    if (place[j] >= row.size() || row[place[j]].column != j) {
      place[j] = row.size();
      row.push_back({j, 0});
    }
    row[place[j]].value += factor * evaluator[rows_ + k];
  }
  return result;
}

std::vector<double> to_doubles(const std::vector<Rational>& values) {
  std::vector<double> result;
  result.reserve(values.size());
  for (const Rational& value : values) result.push_back(numeric::to_double(value));
  return result;
}

}  // namespace bicert::solver
