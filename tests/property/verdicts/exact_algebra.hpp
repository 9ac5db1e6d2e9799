// Textbook linear algebra in rationals, which shares no code with the verifier.
#pragma once

#include <vector>

#include "numeric/rational.hpp"

namespace bicert::exact {

using numeric::Rational;
using Vector = std::vector<Rational>;
using Rows = std::vector<Vector>;

/// Brings the rows to reduced echelon form, and returns the pivot columns.
inline std::vector<std::size_t> reduce(Rows& rows, Rational* determinant = nullptr) {
  std::vector<std::size_t> pivots;
  Rational product = 1;
  for (std::size_t j = 0; !rows.empty() && j < rows[0].size(); ++j) {
    const std::size_t top = pivots.size();
    std::size_t i = top;
    while (i < rows.size() && rows[i][j] == 0) ++i;
    if (i == rows.size()) continue;
    std::swap(rows[i], rows[top]);
    const Rational pivot = rows[top][j];
    product *= i == top ? pivot : Rational(-pivot);
    for (Rational& entry : rows[top]) entry /= pivot;
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const Rational factor = k == top ? Rational(0) : rows[k][j];
      for (std::size_t l = 0; l < rows[k].size(); ++l) rows[k][l] -= factor * rows[top][l];
    }
    pivots.push_back(j);
  }
  if (determinant != nullptr) *determinant = pivots.size() == rows.size() ? product : Rational(0);
  return pivots;
}

inline bool independent(Rows rows) { return reduce(rows).size() == rows.size(); }

inline Rational determinant(Rows rows) {
  Rational value;
  reduce(rows, &value);
  return value;
}

/// Sylvester's criterion on a basis of what the rows annul.
inline bool positive_on(const Rows& form, Rows rows) {
  const std::vector<std::size_t> pivots = reduce(rows);
  Rows basis;
  for (std::size_t j = 0; j < form.size(); ++j) {
    if (std::find(pivots.begin(), pivots.end(), j) != pivots.end()) continue;
    Vector& vector = basis.emplace_back(form.size());
    vector[j] = 1;
    for (std::size_t i = 0; i < pivots.size(); ++i) vector[pivots[i]] = -rows[i][j];
  }
  for (std::size_t size = 1; size <= basis.size(); ++size) {
    Rows minor(size, Vector(size));
    for (std::size_t a = 0; a < size * size; ++a) {
      for (std::size_t b = 0; b < form.size() * form.size(); ++b) {
        const std::size_t i = b / form.size();
        const std::size_t j = b % form.size();
        minor[a / size][a % size] += basis[a / size][i] * form[i][j] * basis[a % size][j];
      }
    }
    if (determinant(minor) <= 0) return false;
  }
  return true;
}

}  // namespace bicert::exact
