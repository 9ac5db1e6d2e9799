#include "solve/refine/polish.hpp"

#include <algorithm>
#include <cmath>

#include "numeric/linear/elimination.hpp"
#include "solve/refine/fit.hpp"
#include "solve/refine/recover.hpp"
#include "solve/refine/tolerances.hpp"
#include "verify/point/exact_point.hpp"

namespace bicert::solver {
namespace {

using numeric::Real;
constexpr double bits_per_digit = 3.3219280948873623;
constexpr long no_size = -100'000'000;

/// Read as degenerate, a row or a column below the first size is not scaled up, and an entry below
/// `rank_pivot` is zero. Read as ill-scaled, only rounding is.
constexpr double least_scale = 1e-3, no_scale = 1e-200, rank_pivot = 1e-8, noise_pivot = 1e-13;
/// How far a free unknown of a regular point may move to a simple fraction.
constexpr double plain_reach = 1e-10;
/// The most unknowns that are factorized in multiprecision.
constexpr std::size_t max_multiprecision_size = 80;
/// Pivots for x wait for all others if it has at most so many entries; more would fill the factors.
constexpr std::size_t max_late_columns = 400;

/// A box is narrower than the digits asked, its centre is far more exact than that, and rounding
/// is far below the centre's error: each leaves Krawczyk's test room for a large condition number.
constexpr int box_guard_digits = 3, polish_guard_digits = 15, guard_bits = 90,
              ill_conditioned_bits = 400;
/// A factorization in double gains at least so many bits a step, once the first steps are over.
constexpr long least_iterations = 150, least_bits_per_step = 8;
// Sizes of steps, as log2 of the relative change.
constexpr long settled_step = -50;  ///< below it the Jacobian no longer changes in double
constexpr long diverging_step = 4;
constexpr long fast_gain = 6;        ///< a step that shrinks by less is slow, as at a multiple root
constexpr long moving_range = 12;    ///< an unknown within it of the largest step still moves
constexpr long least_snap = -60;     ///< continued fractions are told no less than a double's error
constexpr long residual_slack = 24;  ///< by which a dropped equation may miss the goal
/// So many slow steps in a row lead to a snap, and a multiple root is about so many steps away.
constexpr int first_patience = 8, later_patience = 24, max_snaps = 4;
constexpr double steps_to_root = 64;
/// An open unknown that is no evident fraction moves by this share of its reach.
constexpr double fraction_share = 1e-5;
constexpr long full_step_work = 20'000'000;

/// About log2 |value|.
long exponent_of(const Rational& value) {
  if (value == 0) return no_size;
  return static_cast<long>(mpz_sizeinbase(value.get_num_mpz_t(), 2)) -
         static_cast<long>(mpz_sizeinbase(value.get_den_mpz_t(), 2));
}

Rational shifted(const Rational& value, long exponent) {
  return exponent >= 0 ? Rational(value << exponent) : Rational(value >> -exponent);
}

class Polisher {
 public:
  Polisher(Draft& draft, Reading reading, const PolishOptions& options)
      : draft_(draft),
        reading_(reading),
        options_(options),
        equations_(draft.expressions(draft.witness.equations)),
        bits_(working_bits(options.digits) +
              (reading == Reading::ill_conditioned ? ill_conditioned_bits : 0)),
        goal_(-static_cast<long>(bits_per_digit * (polished_digits(options.digits) + 2))) {}

  std::optional<verifier::Witness> run() {
    choose_columns();
    if (reading_ == Reading::ill_conditioned && (columns_.size() > max_multiprecision_size ||
                                                 equations_.size() > 2 * max_multiprecision_size)) {
      return std::nullopt;
    }
    long previous = -no_size;
    int slow = 0;
    int snaps = 0;
    for (int iteration = 0;
         iteration < least_iterations - goal_ / least_bits_per_step && !options_.deadline.expired();
         ++iteration) {
      if (!evaluate()) return std::nullopt;
      const std::size_t before = columns_.size();
      if (!(reading_ == Reading::ill_conditioned
                ? step_in_full()
                : step_in_double(previous > settled_step || slow > 0))) {
        return std::nullopt;
      }
      if (columns_.size() < before) {
        previous = -no_size;
        continue;
      }
      const long size = take_step();
      if (size < goal_) return is_consistent() ? std::optional(finish()) : std::nullopt;
      if (size > diverging_step && iteration > 0) return std::nullopt;
      slow = size > previous - fast_gain ? slow + 1 : 0;
      previous = size;
      if (slow < (snaps == 0 ? first_patience : later_patience)) continue;
      if (++snaps > max_snaps || (!snap_moving_unknowns(size) && snaps > 1)) return std::nullopt;
      slow = 1;
    }
    return std::nullopt;
  }

 private:
  /// Multipliers come first, the large ones before the small, and x last: the last to be chosen
  /// as pivots are the first to be fixed.
  void choose_columns() {
    draft_.resolve_multiples();
    columns_ = draft_.unknowns();
    const verifier::Layout& layout = draft_.layout();
    const std::size_t primal = layout.n + layout.m + (layout.shape.lambda ? layout.m : 0);
    const std::vector<double> values = draft_.doubles();
    const auto priority = [&](std::size_t i) {
      return i < primal ? static_cast<double>(i) - static_cast<double>(primal)
                        : std::abs(values[i]);
    };
    std::stable_sort(columns_.begin(), columns_.end(),
                     [&](std::size_t a, std::size_t b) { return priority(a) > priority(b); });
    linearization_.emplace(draft_, equations_, columns_);
    factorized_ = false;
  }

  bool evaluate() {
    std::vector<Real> coordinates;
    for (std::size_t i = 0; i < draft_.layout().size(); ++i) {
      const Rational value = draft_.value(i);
      const bool exact = draft_.witness.coordinates[i].kind == Draft::Kind::rational;
      coordinates.push_back(exact ? Real(value, bits_) : Real::between(value, value, bits_));
    }
    values_.emplace(verifier::Values::at(draft_.catalogue->graph, bits_, std::move(coordinates),
                                         options_.deadline));
    residual_.clear();
    for (const model::Expr e : equations_) {
      if (!(*values_)(e).is_defined() || !(*values_)(e).to_interval().is_bounded()) return false;
      residual_.push_back(centre_of((*values_)(e).midpoint()));
    }
    return true;
  }

  bool factorize() {
    const std::vector<double> at = draft_.doubles();
    numeric::SparseRows slopes = linearization_->at(at).slopes;
    const bool degenerate = reading_ == Reading::degenerate;
    const bool small = columns_.size() <= max_small_system;
    // Powers of two keep equal entries equal, so that dependent rows cancel exactly.
    const auto as_scale = [&](double size) {
      return small ? size : std::ldexp(1.0, std::ilogb(size));
    };
    column_scales_.clear();
    for (const std::size_t i : columns_) {
      column_scales_.push_back(as_scale(std::max(1.0, std::abs(at[i]))));
    }
    row_scales_.clear();
    std::vector<double> column_sizes(columns_.size(), degenerate ? least_scale : no_scale);
    for (std::vector<numeric::Coefficient>& row : slopes) {
      double largest = degenerate ? least_scale : no_scale;
      for (auto& [j, slope] : row) {
        if (!std::isfinite(slope *= column_scales_[j])) return false;
        largest = std::max(largest, std::abs(slope));
      }
      row_scales_.push_back(as_scale(largest));
      for (auto& [j, slope] : row) {
        column_sizes[j] = std::max(column_sizes[j], std::abs(slope /= row_scales_.back()));
      }
    }
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      column_scales_[j] /= column_sizes[j] = as_scale(column_sizes[j]);
    }
    for (std::vector<numeric::Coefficient>& row : slopes) {
      for (auto& [j, slope] : row) slope /= column_sizes[j];
    }
    const auto of_x = static_cast<std::size_t>(
        std::ranges::count_if(columns_, [&](std::size_t i) { return i < draft_.layout().n; }));
    const numeric::PivotRules rules{degenerate ? rank_pivot : noise_pivot, small ? 0 : cancellation,
                                    small, of_x <= max_late_columns ? of_x : 0};
    pivoting_ = numeric::Pivoting(std::move(slopes), columns_.size(), rules, options_.deadline);
    if (!pivoting_.finished()) return false;
    factorized_ = true;
    return true;
  }

  bool step_in_double(bool refactorize) {
    if ((refactorize || !factorized_) && !factorize()) return false;
    std::vector<bool> determined(columns_.size());
    square_.clear();
    long exponent = no_size;
    for (const auto& [row, column, value] : pivoting_.pivots()) {
      determined[column] = true;
      square_.push_back(row);
      exponent = std::max(exponent, exponent_of(residual_[row]));
    }
    if (fix_open_unknowns(determined)) return true;
    step_.assign(columns_.size(), 0);
    if (exponent == no_size) return true;
    std::vector<double> right(residual_.size());
    for (const std::size_t row : square_) {
      right[row] = -shifted(residual_[row], -exponent).get_d() / row_scales_[row];
    }
    const std::vector<double> solution = pivoting_.solve(std::move(right));
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      if (!std::isfinite(solution[j] * column_scales_[j])) return false;
      step_[j] = shifted(solution[j] * column_scales_[j], exponent);
    }
    return true;
  }

  bool step_in_full() {
    const std::size_t count = columns_.size();
    numeric::Matrix system{count, std::vector<numeric::Row>(equations_.size())};
    for (std::size_t row = 0; row < equations_.size(); ++row) {
      for (const auto& [i, partial] : draft_.catalogue->partials(equations_[row])) {
        const verifier::Coordinate& own = draft_.witness.coordinates[i];
        const bool multiple = own.kind == Draft::Kind::multiple;
        const auto column = std::ranges::find(columns_, multiple ? own.of : i);
        if (column == columns_.end()) continue;
        numeric::add_multiple(
            system.rows[row], multiple ? Real(own.value) : Real(1),
            {{static_cast<std::size_t>(column - columns_.begin()), (*values_)(partial)}});
      }
      numeric::append(system.rows[row], count, Real(Rational(-residual_[row]), bits_).midpoint());
    }
    numeric::Budget budget(full_step_work, options_.deadline);
    const numeric::Elimination elimination(std::move(system), budget);
    if (elimination.rank() < count) return false;
    const std::vector<std::size_t> dropped = elimination.other_rows();
    square_.clear();
    for (std::size_t row = 0; row < equations_.size(); ++row) {
      if (!std::ranges::binary_search(dropped, row)) square_.push_back(row);
    }
    step_.assign(count, 0);
    for (const auto& [column, value] : elimination.solution(count))
      step_[column] = centre_of(value.midpoint());
    row_scales_.assign(equations_.size(), 1);
    return true;
  }

  /// `choose_columns` must follow.
  void fix(std::size_t coordinate, const Rational& value) {
    draft_.set(coordinate, Draft::Kind::rational, value);
  }

  bool fix_open_unknowns(const std::vector<bool>& determined) {
    if (std::find(determined.begin(), determined.end(), false) == determined.end()) return false;
    const double reach = std::min(
        options_.reach, reading_ == Reading::degenerate ? accuracy_of::degenerate : plain_reach);
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      if (determined[j]) continue;
      const Rational value = draft_.value(columns_[j]);
      // Many fractions with different denominators would make the other unknowns very long ones.
      const Rational plain = columns_.size() <= max_small_system
                                 ? simplest_near(value, reach * fraction_share)
                                 : Rational(numeric::to_double(value));
      fix(columns_[j], evident_rational(value, reach).value_or(plain));
    }
    choose_columns();
    return true;
  }

  /// At a multiple root the steps shrink by a fixed factor. Such roots are nearly always rational.
  bool snap_moving_unknowns(long size) {
    const std::size_t before = columns_.size();
    const double reach = std::min(
        options_.reach, std::ldexp(steps_to_root, static_cast<int>(std::max(size, least_snap))));
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      if (exponent_of(step_[j]) < size - moving_range) continue;
      if (const auto guess = evident_rational(draft_.value(columns_[j]), reach))
        fix(columns_[j], *guess);
    }
    choose_columns();
    return columns_.size() < before;
  }

  /// Returns about log2 of the largest relative change.
  long take_step() {
    long size = no_size;
    for (std::size_t j = 0; j < columns_.size(); ++j) {
      Rational& value = draft_.witness.coordinates[columns_[j]].value;
      size = std::max(size, exponent_of(step_[j]) - std::max(0L, exponent_of(value)));
      value = centre_of(Real(Rational(value + step_[j]), bits_).midpoint());
    }
    return size;
  }

  bool is_consistent() const {
    for (std::size_t row = 0; row < residual_.size(); ++row) {
      if (exponent_of(residual_[row]) >
          goal_ + residual_slack + std::ilogb(std::max(1.0, row_scales_[row])))
        return false;
    }
    return true;
  }

  verifier::Witness finish() {
    verifier::Witness witness = draft_.witness;
    std::ranges::sort(square_);
    witness.equations.clear();
    for (const std::size_t row : square_)
      witness.equations.push_back(draft_.witness.equations[row]);
    for (const std::size_t i : columns_) {
      Rational& value = witness.coordinates[i].value;
      const std::string text = numeric::to_decimal(value, polished_digits(options_.digits));
      value = exponent_of(value) < goal_ ? 0 : numeric::parse_rational(text).value_or(value);
    }
    witness.radius =
        columns_.empty() ? 0 : numeric::power(10, -(options_.digits + box_guard_digits));
    witness.bits = bits_;
    return witness;
  }

  Draft& draft_;
  Reading reading_;
  const PolishOptions& options_;
  std::vector<model::Expr> equations_;
  int bits_;
  long goal_;  // log2 of a step that is small enough
  std::vector<std::size_t> columns_;
  std::optional<Linearization> linearization_;
  std::optional<verifier::Values> values_;
  std::vector<Rational> residual_, step_;
  std::vector<double> row_scales_, column_scales_;
  numeric::Pivoting pivoting_;
  bool factorized_ = false;
  std::vector<std::size_t> square_;  // the equations of the last step
};

}  // namespace

int polished_digits(int digits) { return digits + polish_guard_digits; }

int working_bits(int digits) {
  return static_cast<int>(bits_per_digit * polished_digits(digits)) + guard_bits;
}

std::optional<verifier::Witness> polish(Draft& draft, Reading reading,
                                        const PolishOptions& options) {
  if (options.deadline.expired()) return std::nullopt;
  return Polisher(draft, reading, options).run();
}

}  // namespace bicert::solver
