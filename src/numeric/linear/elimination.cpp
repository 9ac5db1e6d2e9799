#include "numeric/linear/elimination.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <queue>
#include <tuple>
#include <utility>

namespace bicert::numeric {

/// The shortest row gives the next pivot. A row that is far longer than the others would be copied
/// once for each of their pivots, so it waits, and is then reduced by all of them in one pass.
class Elimination::Eliminator {
 public:
  Eliminator(Elimination& result, Budget& budget, std::span<const double> sizes)
      : result_(result),
        rows_(result.matrix_.rows),
        budget_(budget),
        sizes_(sizes),
        rows_of_(result.matrix_.columns) {}

  /// False if the budget ran out.
  bool run() {
    constexpr std::size_t least_long_row = 128, long_row_factor = 8;
    std::size_t entries = 0;
    for (const Row& row : rows_) entries += row.size();
    const std::size_t longest = least_long_row + long_row_factor * entries / (rows_.size() + 1);
    std::vector<std::size_t> waiting;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (rows_[i].size() > longest) {
        waiting.push_back(i);
      } else {
        enlist(i);
      }
    }
    if (!take_pivots()) return false;
    for (const std::size_t i : waiting) {
      std::optional<Row> rest = result_.reduced(rows_[i], budget_, false);
      if (!rest) return false;
      rows_[i] = std::move(*rest);
      enlist(i);
    }
    return take_pivots();
  }

 private:
  using Ranked = std::pair<std::size_t, std::size_t>;  // a length and a row

  void enlist(std::size_t i) {
    by_length_.emplace(rows_[i].size(), i);
    for (const Entry& entry : rows_[i]) {
      if (entry.column < rows_of_.size()) rows_of_[entry.column].push_back(i);
    }
  }

  bool take_pivots() {
    while (!by_length_.empty()) {
      const auto [length, i] = by_length_.top();
      by_length_.pop();
      if (result_.used_[i] || length != rows_[i].size()) continue;
      const Entry* pivot = sizes_.empty() ? choose_pivot(rows_[i]) : choose_by_share(rows_[i]);
      if (pivot != nullptr && !eliminate(i, *pivot)) return false;  // else it returns if it changes
    }
    return true;
  }

  bool may_pivot(const Entry& entry) const {
    return entry.column < rows_of_.size() && entry.value.is_nonzero();
  }

  /// A large entry keeps the intervals narrow, and a short column keeps the rows sparse. In a row
  /// of rationals the second matters more.
  const Entry* choose_pivot(const Row& row) const {
    constexpr double exact_bonus = 8;
    const bool exact = std::ranges::all_of(row, [](const Entry& e) { return e.value.is_exact(); });
    const Entry* best = nullptr;
    double best_score = -1;
    for (const Entry& entry : row) {
      if (!may_pivot(entry)) continue;
      const double size = entry.value.to_interval().mignitude();
      const auto length = static_cast<double>(rows_of_[entry.column].size());
      const double score = exact ? size / (length * length)
                                 : size * (entry.value.is_exact() ? exact_bonus : 1) / length;
      if (score <= best_score) continue;
      best_score = score;
      best = &entry;
    }
    return best;
  }

  /// Of the terms that are not small beside the largest, the one in the shortest column.
  const Entry* choose_by_share(const Row& row) const {
    constexpr double least_share = 1e-3;  // it magnifies a relative change at most a thousandfold
    const auto share = [&](const Entry& entry) {
      return may_pivot(entry) ? std::abs(entry.value.approximate() * sizes_[entry.column]) : 0;
    };
    double largest = 0;
    for (const Entry& entry : row) largest = std::max(largest, share(entry));
    const auto best = std::ranges::min_element(row, {}, [&](const Entry& entry) {
      const bool usable = may_pivot(entry);
      return std::tuple(!usable, share(entry) < least_share * largest,
                        usable ? rows_of_[entry.column].size() : 0,
                        entry.value.is_exact() ? bit_size(entry.value.exact()) : 0);
    });
    return best != row.end() && may_pivot(*best) ? &*best : nullptr;
  }

  bool eliminate(std::size_t own, const Entry& pivot) {
    const Row& source = rows_[own];
    const long work = work_of(source);
    result_.used_[own] = true;
    result_.pivot_in_[pivot.column] = result_.pivots_.size();
    result_.pivots_.push_back({own, pivot.column});
    for (const std::size_t i : std::exchange(rows_of_[pivot.column], {})) {
      const Real* entry = result_.used_[i] ? nullptr : find(rows_[i], pivot.column);
      if (entry == nullptr) continue;
      if (!budget_.spend(work + static_cast<long>(rows_[i].size()))) return false;
      subtract(i, source.size() > 1 ? -(*entry / pivot.value) : Real(), source, pivot.column);
      by_length_.emplace(rows_[i].size(), i);
    }
    return true;
  }

  /// The pivot's column is zero by construction, though its interval might not show it.
  void subtract(std::size_t i, const Real& factor, const Row& source, std::size_t pivot) {
    Row& row = rows_[i];
    sum_.clear();
    auto own = row.begin();
    for (const auto& [column, value] : source) {
      while (own != row.end() && own->column < column) sum_.push_back(std::move(*own++));
      const bool is_new = own == row.end() || own->column != column;
      if (is_new && column < rows_of_.size()) rows_of_[column].push_back(i);
      if (column != pivot)
        append(sum_, column, is_new ? factor * value : factor * value + own->value);
      if (!is_new) ++own;
    }
    std::move(own, row.end(), std::back_inserter(sum_));
    row.assign(std::make_move_iterator(sum_.begin()), std::make_move_iterator(sum_.end()));
  }

  Elimination& result_;
  std::vector<Row>& rows_;
  Budget& budget_;
  std::span<const double> sizes_;
  std::vector<std::vector<std::size_t>> rows_of_;  // by column; it may list too many
  std::priority_queue<Ranked, std::vector<Ranked>, std::greater<>>
      by_length_;  // with stale entries
  Row sum_;
};

Elimination::Elimination(Matrix matrix, Budget& budget, std::span<const double> sizes)
    : matrix_(std::move(matrix)), pivot_in_(matrix_.columns), used_(matrix_.rows.size()) {
  if (!Eliminator(*this, budget, sizes).run()) return;
  finished_ = true;
  exact_ = std::ranges::all_of(other_rows(), [&](std::size_t i) {
    return matrix_.rows[i].empty() || matrix_.rows[i].front().column >= matrix_.columns;
  });
}

bool Elimination::is_consistent() const {
  return exact_ && std::ranges::all_of(other_rows(), [&](std::size_t i) { return row(i).empty(); });
}

std::vector<std::size_t> Elimination::other_rows() const {
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < used_.size(); ++i) {
    if (!used_[i]) rows.push_back(i);
  }
  return rows;
}

std::optional<int> Elimination::determinant_sign() const {
  if (!has_independent_rows()) {
    const bool zero_row =
        std::ranges::any_of(other_rows(), [&](std::size_t i) { return matrix_.rows[i].empty(); });
    // A column that gave no pivot and is zero in all the rows left depends on the pivot columns.
    std::vector<bool> occupied(matrix_.columns);
    for (const Pivot& pivot : pivots_) occupied[pivot.column] = true;
    for (const std::size_t i : other_rows()) {
      for (const Entry& entry : matrix_.rows[i]) occupied[entry.column] = true;
    }
    const bool zero_column = std::find(occupied.begin(), occupied.end(), false) != occupied.end();
    return zero_row || (zero_column && finished_) ? std::optional(0) : std::nullopt;
  }
  int sign = 1;
  std::vector<std::size_t> permutation(rank());
  for (const Pivot& pivot : pivots_) {
    permutation[pivot.row] = pivot.column;
    if (find(matrix_.rows[pivot.row], pivot.column)->is_negative()) sign = -sign;
  }
  for (std::size_t i = 0; i < permutation.size(); ++i) {
    for (; permutation[i] != i; sign = -sign) {
      std::swap(permutation[i], permutation[permutation[i]]);
    }
  }
  return sign;
}

std::vector<std::size_t> Elimination::free_columns() const {
  std::vector<std::size_t> columns;
  for (std::size_t j = 0; j < matrix_.columns; ++j) {
    if (!pivot_in_[j]) columns.push_back(j);
  }
  return columns;
}

bool Elimination::spans(const Row& row, Budget& budget) const {
  return reduced(row, budget, true).has_value();
}

std::optional<Row> Elimination::reduced(const Row& row, Budget& budget, bool only_if_zero) const {
  Row left;
  std::map<std::size_t, Real> rest;  // by the number of the pivot, and then the other columns
  const auto key = [&](std::size_t j) {
    return (j < matrix_.columns ? pivot_in_[j] : std::nullopt).value_or(rank() + j);
  };
  for (const auto& [column, value] : row) rest[key(column)] = value;
  while (!rest.empty()) {
    const auto first = rest.extract(rest.begin());
    if (first.mapped().is_zero()) continue;
    if (first.key() >= rank()) {
      if (only_if_zero) return std::nullopt;
      left.push_back({first.key() - rank(), first.mapped()});
      continue;
    }
    const Pivot& pivot = pivots_[first.key()];
    const Row& source = matrix_.rows[pivot.row];
    if (!budget.spend(work_of(source))) return std::nullopt;
    const Real factor = first.mapped() / *find(source, pivot.column);
    for (const auto& [column, value] : source) {
      if (column != pivot.column) rest[key(column)] -= factor * value;
    }
  }
  return left;
}

void Elimination::complete(std::vector<Real>& vector) const {
  for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
    const Row& row = matrix_.rows[pivot->row];
    Real sum;
    for (const auto& [column, value] : row) {
      if (column != pivot->column && column < vector.size() && !vector[column].is_zero()) {
        sum += value * vector[column];
      }
    }
    vector[pivot->column] = sum.is_zero() ? Real() : -(sum / *find(row, pivot->column));
  }
}

std::optional<Matrix> Elimination::null_space(Budget& budget) const {
  const std::vector<std::size_t> free = free_columns();
  Matrix coordinates{free.size(), std::vector<Row>(matrix_.columns)};  // the basis, transposed
  for (std::size_t k = 0; k < free.size(); ++k) coordinates.rows[free[k]] = {{k, 1}};
  for (auto pivot = pivots_.rbegin(); pivot != pivots_.rend(); ++pivot) {
    const Row& row = matrix_.rows[pivot->row];
    const Real& divisor = *find(row, pivot->column);
    Row& own = coordinates.rows[pivot->column];
    for (const auto& [column, value] : row) {
      if (column == pivot->column || column >= matrix_.columns) continue;
      const Row& other = coordinates.rows[column];
      if (other.empty()) continue;
      if (!budget.spend(work_of(other) + static_cast<long>(own.size()))) return std::nullopt;
      add_multiple(own, -(value / divisor), other);
    }
  }
  return transpose(coordinates);
}

Matrix Elimination::null_space() const {
  Budget unlimited(std::numeric_limits<long>::max());
  return null_space(unlimited).value_or(Matrix{});
}

Row Elimination::solution(std::size_t column) const {
  std::vector<Real> vector(std::max(matrix_.columns, column + 1));
  vector[column] = -1;
  complete(vector);
  Row result;
  for (std::size_t j = 0; j < matrix_.columns; ++j) append(result, j, std::move(vector[j]));
  return result;
}

std::optional<std::vector<Rational>> solve_exactly(Matrix equations, std::vector<Rational> given,
                                                   Budget& budget, Changes changes) {
  std::vector<double> sizes;
  std::vector<Real> values;
  values.reserve(given.size() + 1);
  for (const Rational& value : given) {
    values.emplace_back(value);
    if (changes == Changes::small) sizes.push_back(value.get_d());
  }
  values.emplace_back(-1);
  const Elimination elimination(std::move(equations), budget, sizes);
  if (!elimination.is_consistent()) return std::nullopt;
  elimination.complete(values);
  for (std::size_t j = 0; j < given.size(); ++j) {
    if (!values[j].is_exact()) return std::nullopt;
    given[j] = values[j].exact();
  }
  return given;
}

}  // namespace bicert::numeric
