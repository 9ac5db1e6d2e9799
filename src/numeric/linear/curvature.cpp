#include "numeric/linear/curvature.hpp"

#include <algorithm>
#include <set>
#include <tuple>

#include "numeric/linear/elimination.hpp"
#include "numeric/linear/preconditioned.hpp"

namespace bicert::numeric {
namespace {

Real diagonal(const Matrix& form, std::size_t i) {
  const Real* entry = find(form.rows[i], i);
  return entry != nullptr ? *entry : Real();
}

/// Completes squares, one positive diagonal entry at a time. The form is in the coordinates of the
/// rows of `basis`.
class Squares {
 public:
  Squares(Matrix form, const Matrix& basis)
      : form_(std::move(form)), basis_(basis), done_(form_.columns), keys_(form_.columns) {}

  Curvature complete(Budget& budget) {
    for (std::size_t i = 0; i < form_.columns; ++i) {
      if (!enlist(i)) return negative_at(i);
    }
    while (!positive_.empty()) {
      const std::size_t pivot = std::get<2>(positive_.extract(positive_.begin()).value());
      done_[pivot] = true;
      order_.push_back(pivot);
      const Row& source = form_.rows[pivot];
      const Real divisor = diagonal(form_, pivot);
      for (const auto& [i, value] : source) {  // the true form is symmetric
        if (done_[i]) continue;
        if (!budget.spend(work_of(source) + static_cast<long>(form_.rows[i].size()))) return {};
        add_multiple(form_.rows[i], -(value / divisor), source);
        std::erase_if(form_.rows[i], [&](const Entry& entry) { return done_[entry.column]; });
        positive_.erase(keys_[i]);
        if (!enlist(i)) return negative_at(i);
      }
    }
    return read_remainder();
  }

 private:
  /// Short rows go first if the form is large enough for fill to matter, and then large entries.
  using Key = std::tuple<std::size_t, double, std::size_t>;
  static constexpr std::size_t short_row = 16;

  /// False if the diagonal entry is negative.
  bool enlist(std::size_t i) {
    const Real own = diagonal(form_, i);
    keys_[i] = {form_.rows[i].size() / short_row, -own.to_interval().lower(), i};
    if (own.is_positive()) positive_.insert(keys_[i]);
    return !own.is_negative();
  }

  /// The vector that is 1 in the open coordinate i, and makes every completed square zero.
  Row direction(std::size_t i) const {
    std::vector<Real> weights(form_.columns);
    weights[i] = 1;
    for (auto pivot = order_.rbegin(); pivot != order_.rend(); ++pivot) {
      Real sum;
      for (const auto& [j, value] : form_.rows[*pivot]) {
        if (!weights[j].is_zero()) sum += value * weights[j];
      }
      if (!sum.is_zero()) weights[*pivot] = -(sum / diagonal(form_, *pivot));
    }
    Matrix row{form_.columns, {{}}};
    for (std::size_t j = 0; j < weights.size(); ++j) append(row.rows[0], j, weights[j]);
    return product(row, basis_).rows[0];
  }

  Curvature negative_at(std::size_t i) const {
    Curvature result;
    result.negative_somewhere = true;
    result.direction = direction(i);
    result.value = diagonal(form_, i);
    return result;
  }

  /// What is left of the form when no diagonal entry is proved positive or negative.
  Curvature read_remainder() const {
    Curvature result;
    result.positive = order_.size() == form_.columns;
    result.nonnegative = true;
    std::optional<std::size_t> flat;
    for (std::size_t i = 0; i < form_.columns; ++i) {
      if (done_[i]) continue;
      const Real own = diagonal(form_, i);
      if (!own.is_nonnegative()) result.nonnegative = false;
      if (own.is_zero()) flat = i;
      for (const auto& [j, value] : form_.rows[i]) {
        if (j == i || done_[j]) continue;
        result.nonnegative = false;
        result.negative_somewhere |= own.is_zero() && value.is_nonzero();
      }
    }
    if (flat) result.direction = direction(*flat);
    return result;
  }

  Matrix form_;
  const Matrix& basis_;
  std::vector<bool> done_;
  std::vector<std::size_t> order_;
  std::vector<Key> keys_;
  std::set<Key> positive_;
};

long work_of(const Matrix& matrix) {
  long work = 0;
  for (const Row& row : matrix.rows) work += numeric::work_of(row);
  return work;
}

/// It is tried even with no work left, as it is the test that suits a large form. It is charged all
/// the same, so that a caller's loop ends.
bool is_positive_in_doubles(const Matrix& form, const Matrix& rows, Budget& budget,
                            Curvature& result) {
  budget.spend(work_of(form) + work_of(rows));
  result.bound = eigenvalue_bound(form, rows, budget.deadline());
  return result.positive = result.nonnegative = result.bound.has_value();
}

}  // namespace

Curvature curvature_on(const Matrix& form, const Matrix& rows, Budget& budget) {
  Curvature result;
  constexpr std::size_t large = 100;  // exact elimination then costs far more than doubles do
  const bool doubles_first = form.columns > large && rows.rows.size() < form.columns;
  if (doubles_first && is_positive_in_doubles(form, rows, budget, result)) return result;
  const Elimination elimination(rows, budget);
  if (elimination.rank() == form.columns) {
    result.positive = result.nonnegative = result.trivial = true;
    return result;
  }
  if (!doubles_first && is_positive_in_doubles(form, rows, budget, result)) return result;
  const std::optional<Matrix> basis = elimination.null_space(budget);
  if (!basis) return result;
  const long density = 1 + work_of(*basis) / static_cast<long>(form.columns);
  if (!budget.spend(density * (work_of(form) + work_of(*basis)))) return result;
  result = Squares(restrict_form(form, *basis), *basis).complete(budget);
  if (!elimination.rank_is_exact()) {  // the basis may span more than the subspace
    result.direction.reset();
    result.negative_somewhere = false;
  }
  return result;
}

}  // namespace bicert::numeric
