#include "numeric/linear/matrix.hpp"

#include <algorithm>
#include <utility>

namespace bicert::numeric {

const Real* find(const Row& row, std::size_t column) {
  const auto entry = std::lower_bound(row.begin(), row.end(), column,
                                      [](const Entry& e, std::size_t c) { return e.column < c; });
  return entry != row.end() && entry->column == column ? &entry->value : nullptr;
}

void append(Row& row, std::size_t column, Real value) {
  if (!value.is_zero()) row.push_back({column, std::move(value)});
}

void erase(Row& row, std::size_t column) {
  std::erase_if(row, [&](const Entry& entry) { return entry.column == column; });
}

void add_multiple(Row& row, const Real& factor, const Row& other) {
  if (factor.is_zero() || other.empty()) return;
  Row sum;
  sum.reserve(row.size() + other.size());
  auto own = row.begin();
  for (const Entry& entry : other) {
    while (own != row.end() && own->column < entry.column) sum.push_back(std::move(*own++));
    Real value = factor * entry.value;
    if (own != row.end() && own->column == entry.column) value += (own++)->value;
    append(sum, entry.column, std::move(value));
  }
  std::move(own, row.end(), std::back_inserter(sum));
  row = std::move(sum);
}

void add_multiple(Matrix& matrix, const Real& factor, const Matrix& other) {
  for (std::size_t i = 0; i < other.rows.size(); ++i) {
    add_multiple(matrix.rows[i], factor, other.rows[i]);
  }
}

Row slice(const Row& row, std::size_t first, std::size_t count, std::size_t to) {
  Row part;
  for (const Entry& entry : row) {
    if (entry.column >= first && entry.column < first + count) {
      part.push_back({entry.column - first + to, entry.value});
    }
  }
  return part;
}

Matrix transpose(const Matrix& matrix) {
  Matrix result{matrix.rows.size(), std::vector<Row>(matrix.columns)};
  for (std::size_t i = 0; i < matrix.rows.size(); ++i) {
    for (const Entry& entry : matrix.rows[i]) result.rows[entry.column].push_back({i, entry.value});
  }
  return result;
}

Matrix product(const Matrix& a, const Matrix& b) {
  Matrix result{b.columns, std::vector<Row>(a.rows.size())};
  std::vector<Real> sums(b.columns);
  std::vector<std::size_t> seen(b.columns, a.rows.size());
  for (std::size_t i = 0; i < a.rows.size(); ++i) {
    std::vector<std::size_t> columns;
    for (const auto& [k, factor] : a.rows[i]) {
      for (const auto& [j, value] : b.rows[k]) {
        if (std::exchange(seen[j], i) != i) columns.push_back(j);
        sums[j] += factor * value;
      }
    }
    std::ranges::sort(columns);
    for (const std::size_t j : columns) append(result.rows[i], j, std::exchange(sums[j], Real()));
  }
  return result;
}

Matrix restrict_form(const Matrix& form, const Matrix& basis) {
  return product(product(basis, form), transpose(basis));
}

long work_of(const Row& row) {
  // An operation is linear in the words of a short number, and quadratic in those of a long one.
  constexpr long word_bits = 64, long_bits = 512;
  long work = 1;
  for (const Entry& entry : row) {
    const long bits = entry.value.is_exact() ? static_cast<long>(bit_size(entry.value.exact()))
                                             : entry.value.bits();
    work += 1 + bits / word_bits + (bits / long_bits) * (bits / long_bits);
  }
  return work;
}

}  // namespace bicert::numeric
