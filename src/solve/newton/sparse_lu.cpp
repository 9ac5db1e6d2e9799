#include "solve/newton/sparse_lu.hpp"

#include <suitesparse/klu.h>

#include <algorithm>
#include <new>
#include <numeric>
#include <optional>
#include <vector>

#include "solve/newton/dense_lu.hpp"
#include "solve/newton/factorization_limits.hpp"

namespace bicert::solver {
namespace {

bool all_finite(std::span<const double> values) {
  return std::ranges::all_of(values, [](double value) { return std::isfinite(value); });
}

}  // namespace

/// A matrix in compressed columns, with its factors from KLU.
class KluFactors {
 public:
  KluFactors(std::size_t size, std::span<const Position> pattern)
      : column_start_(size + 1), slots_(pattern.size()), weights_(size), row_lengths_(size) {
    compress(pattern);
    klu_defaults(&common_);
    common_.btf = 0;
    common_.ordering = 1;  // COLAMD, which bounds the fill whichever rows become pivots
    common_.tol = 0.1;
    common_.scale = -1;
    symbolic_ = klu_analyze(static_cast<int>(size), column_start_.data(), rows_.data(), &common_);
    if (symbolic_ == nullptr) throw std::bad_alloc();
  }
  ~KluFactors() {
    klu_free_numeric(&numeric_, &common_);
    klu_free_symbolic(&symbolic_, &common_);
  }
  KluFactors(const KluFactors&) = delete;
  KluFactors& operator=(const KluFactors&) = delete;

  bool factor(std::span<const double> values, bool same_pivots) {
    std::ranges::fill(values_, 0);
    for (std::size_t k = 0; k < values.size(); ++k) values_[slots_[k]] += values[k];
    if (!scale_rows()) return false;
    if (same_pivots && numeric_ != nullptr) {
      return klu_refactor(column_start_.data(), rows_.data(), values_.data(), symbolic_, numeric_,
                          &common_) != 0;
    }
    klu_free_numeric(&numeric_, &common_);
    numeric_ = klu_factor(column_start_.data(), rows_.data(), values_.data(), symbolic_, &common_);
    if (common_.status < KLU_OK) throw std::bad_alloc();
    return numeric_ != nullptr;
  }

  void solve(std::span<double> b) {
    for (std::size_t i = 0; i < b.size(); ++i) b[i] *= weights_[i];
    klu_solve(symbolic_, numeric_, static_cast<int>(b.size()), 1, b.data(), &common_);
  }

  double pivot_ratio() {
    klu_rcond(symbolic_, numeric_, &common_);
    return common_.rcond;
  }

 private:
  void compress(std::span<const Position> pattern) {
    std::vector<std::uint32_t> ends(column_start_.size());
    for (const Position& at : pattern) ++ends[at.column + 1];
    std::partial_sum(ends.begin(), ends.end(), ends.begin());
    std::vector<std::uint32_t> by_column(pattern.size());
    for (std::uint32_t k = 0; k < pattern.size(); ++k) by_column[ends[pattern[k].column]++] = k;
    std::vector<int> last_slot(weights_.size(), -1);
    for (std::size_t j = 0, next = 0; j < weights_.size(); ++j) {
      for (; next < ends[j]; ++next) {
        const std::uint32_t row = pattern[by_column[next]].row;
        if (last_slot[row] < column_start_[j]) {
          last_slot[row] = static_cast<int>(rows_.size());
          rows_.push_back(static_cast<int>(row));
          ++row_lengths_[row];
        }
        slots_[by_column[next]] = last_slot[row];
      }
      column_start_[j + 1] = static_cast<int>(rows_.size());
    }
    values_.resize(rows_.size());
    rows_.reserve(1);  // KLU refuses a null pointer
  }

  /// Gives each row the largest entry 1. A dense row is made far smaller, so that it is a pivot
  /// only when no other row will do: it would fill every row that it is subtracted from.
  bool scale_rows() {
    std::ranges::fill(weights_, 0);
    for (std::size_t k = 0; k < values_.size(); ++k) {
      weights_[rows_[k]] = std::max(weights_[rows_[k]], std::abs(values_[k]));
    }
    const double dense = std::max(32.0, 10.0 * rows_.size() / weights_.size());
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      weights_[i] = (row_lengths_[i] > dense ? 0x1p-30 : 1) / weights_[i];
    }
    for (std::size_t k = 0; k < values_.size(); ++k) values_[k] *= weights_[rows_[k]];
    return all_finite(weights_);
  }

  std::vector<int> column_start_;
  std::vector<int> rows_;
  std::vector<int> slots_;  // where each position of the pattern went
  std::vector<double> values_;
  std::vector<double> weights_;
  std::vector<int> row_lengths_;
  klu_common common_{};
  klu_symbolic* symbolic_ = nullptr;
  klu_numeric* numeric_ = nullptr;
};

struct SparseLu::Factors {
  std::vector<Position> pattern;  // only for `dense`
  std::unique_ptr<DenseLu<double>> dense;
  std::unique_ptr<KluFactors> sparse;
  bool valid = false;
};

SparseLu::SparseLu(std::size_t size, std::span<const Position> pattern)
    : factors_(std::make_unique<Factors>()) {
  if (size > dense_limit) {
    factors_->sparse = std::make_unique<KluFactors>(size, pattern);
  } else {
    factors_->pattern.assign(pattern.begin(), pattern.end());
    factors_->dense = std::make_unique<DenseLu<double>>(size);
  }
}

SparseLu::SparseLu(SparseLu&&) noexcept = default;
SparseLu& SparseLu::operator=(SparseLu&&) noexcept = default;
SparseLu::~SparseLu() = default;

bool SparseLu::factor(std::span<const double> values) {
  Factors& f = *factors_;
  if (!all_finite(values)) return f.valid = false;
  if (f.sparse) return f.valid = f.sparse->factor(values, false);
  f.dense->clear();
  for (std::size_t k = 0; k < values.size(); ++k) {
    f.dense->add(f.pattern[k].row, f.pattern[k].column, values[k]);
  }
  return f.valid = f.dense->factor();
}

bool SparseLu::refactor(std::span<const double> values) {
  Factors& f = *factors_;
  if (!f.sparse) return factor(values);
  return f.valid = all_finite(values) && f.sparse->factor(values, true);
}

bool SparseLu::solve(std::span<double> b) {
  if (!factors_->valid) return false;
  if (factors_->sparse) {
    factors_->sparse->solve(b);
  } else {
    factors_->dense->solve(b.data());
  }
  return all_finite(b);
}

double SparseLu::pivot_ratio() const {
  if (!factors_->valid) return 0;
  return factors_->sparse ? factors_->sparse->pivot_ratio() : factors_->dense->pivot_ratio();
}

}  // namespace bicert::solver
