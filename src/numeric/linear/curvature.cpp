#include "numeric/linear/curvature.hpp"

#include <algorithm>

#include "numeric/linear/elimination.hpp"
#include "numeric/linear/preconditioned.hpp"

namespace bicert::numeric {
namespace {

Real diagonal(const Matrix& form, std::size_t i) {
  const Real* entry = find(form.rows[i], i);
  return entry != nullptr ? *entry : Real();
}

/// What is left of the form when no diagonal entry is proved positive or negative.
Curvature read_remainder(const Matrix& form, const Matrix& basis,
                         const std::vector<std::size_t>& open) {
  Curvature result;
  result.positive = open.empty();
  result.nonnegative = true;
  for (const std::size_t i : open) {
    const Real own = diagonal(form, i);
    const auto off_diagonal = [&](const Entry& entry) { return entry.column != i; };
    if (!own.is_nonnegative() || std::ranges::any_of(form.rows[i], off_diagonal)) {
      result.nonnegative = false;
    }
    if (!own.is_zero()) continue;
    result.direction = basis.rows[i];
    for (const Entry& entry : form.rows[i]) result.negative_somewhere |= entry.value.is_nonzero();
  }
  return result;
}

/// Completes squares, one positive diagonal entry at a time. `form` is in the coordinates of the
/// rows of `basis`, and stays so as both change.
Curvature complete_squares(Matrix form, Matrix basis, Budget& budget) {
  std::vector<std::size_t> open(form.columns);
  for (std::size_t i = 0; i < open.size(); ++i) open[i] = i;
  while (budget.spend(static_cast<long>(open.size()))) {
    std::optional<std::size_t> pivot;
    double largest = -1;
    for (const std::size_t i : open) {
      const Real* own = find(form.rows[i], i);
      if (own == nullptr) continue;
      if (own->is_negative()) {
        Curvature result;
        result.negative_somewhere = true;
        result.direction = basis.rows[i];
        result.value = *own;
        return result;
      }
      if (own->is_positive() && own->to_interval().lower() > largest) {
        largest = own->to_interval().lower();
        pivot = i;
      }
    }
    if (!pivot) return read_remainder(form, basis, open);
    std::erase(open, *pivot);
    const Row& source = form.rows[*pivot];
    for (const std::size_t i : open) {
      const Real* entry = find(form.rows[i], *pivot);
      if (entry == nullptr) continue;
      if (!budget.spend(work_of(source) + work_of(basis.rows[*pivot]))) return {};
      const Real factor = -(*entry / diagonal(form, *pivot));
      add_multiple(form.rows[i], factor, source);
      erase(form.rows[i], *pivot);
      add_multiple(basis.rows[i], factor, basis.rows[*pivot]);
    }
  }
  return {};
}

long work_of(const Matrix& matrix) {
  long work = 0;
  for (const Row& row : matrix.rows) work += numeric::work_of(row);
  return work;
}

}  // namespace

Curvature curvature_on(const Matrix& form, const Matrix& rows, Budget& budget) {
  Curvature result;
  const Elimination elimination(rows, budget);
  if (elimination.rank() == form.columns) {
    result.positive = result.nonnegative = result.trivial = true;
    return result;
  }
  // The dense test is tried even with no work left, as it is the only one that suits a large form.
  // It is charged all the same, so that a caller's loop ends.
  const auto size = static_cast<long>(std::min(form.columns, max_dense_size));
  budget.spend(size * size * size / 4000);
  result.bound = eigenvalue_bound(form, rows, budget.deadline());
  if (result.bound) {
    result.positive = result.nonnegative = true;
    return result;
  }
  const auto freedom = static_cast<long>(form.columns - elimination.rank());
  if (!budget.spend(freedom * work_of(rows) / 16)) return result;
  const Matrix basis = elimination.null_space();
  const long density = 1 + work_of(basis) / static_cast<long>(form.columns);
  if (!budget.spend(density * (work_of(form) + work_of(basis)))) return result;
  result = complete_squares(restrict_form(form, basis), basis, budget);
  if (!elimination.rank_is_exact()) {  // the basis may span more than the subspace
    result.direction.reset();
    result.negative_somewhere = false;
  }
  return result;
}

}  // namespace bicert::numeric
