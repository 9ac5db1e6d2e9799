// Sparse vectors and matrices of Real numbers. An entry that is left out is exactly zero.
#pragma once

#include <cstddef>
#include <vector>

#include "numeric/real.hpp"

namespace bicert::numeric {

struct Entry {
  std::size_t column;
  Real value;
};

/// By ascending column.
using Row = std::vector<Entry>;

struct Matrix {
  std::size_t columns = 0;
  std::vector<Row> rows;

  static Matrix square(std::size_t size) { return {size, std::vector<Row>(size)}; }
};

/// The entry in that column, or null.
const Real* find(const Row& row, std::size_t column);

/// Sets the entry after the last one, unless it is exactly zero.
void append(Row& row, std::size_t column, Real value);

void erase(Row& row, std::size_t column);

/// row += factor * other, and the same for matrices of one size.
void add_multiple(Row& row, const Real& factor, const Row& other);
void add_multiple(Matrix& matrix, const Real& factor, const Matrix& other);

/// The entries in columns [first, first + count), moved to begin at column `to`.
Row slice(const Row& row, std::size_t first, std::size_t count, std::size_t to = 0);

Matrix transpose(const Matrix& matrix);
Matrix product(const Matrix& a, const Matrix& b);

/// basis * form * transpose(basis): the form in the coordinates of the rows of `basis`.
Matrix restrict_form(const Matrix& form, const Matrix& basis);

/// The work of one pass over the row, for a Budget. Long rationals count for more.
long work_of(const Row& row);

}  // namespace bicert::numeric
