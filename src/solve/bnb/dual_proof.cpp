#include "solve/bnb/dual_proof.hpp"

#include <algorithm>
#include <cmath>

#include "model/input_error.hpp"
#include "numeric/linear/elimination.hpp"

namespace bicert::solver::bnb {
namespace {

/// The largest weight gets at most this many bits, about what a simplex method gets right, and at
/// least so many that the small ones keep their signs.
constexpr int most_weight_bits = 44, least_weight_bits = 12;
/// Next to the largest weight, a smaller one is the rounding of a zero.
constexpr double least_weight = 1e-12;
/// A coefficient that is this small next to its terms is meant to be zero.
constexpr double cancelled = 1e-7;
/// A weight is taken for a fraction that is this near, relative to the largest weight. Chance then
/// explains no denominator up to the second number.
constexpr double fraction_accuracy = 2e-14, max_common_denominator = 0x1p34;
/// A weight is kept a multiple of its fact's denominator up to this size, so that sums are whole.
constexpr double max_fact_denominator = 0x1p20;
/// Longer weights would cost more to check than a further branch.
constexpr std::size_t max_weight_bits = 8000;
constexpr long max_elimination = 20'000'000;
constexpr double work_per_elimination = 120, work_per_entry = 6;

/// The denominator of the first convergent of `value` that is within `accuracy`, or infinity.
double denominator_near(double value, double accuracy) {
  constexpr double doubt = 1e-3;  // that a convergent is that near by chance
  double before = 0, denominator = 1;
  for (double rest = value - std::floor(value); denominator * denominator * accuracy < doubt;) {
    if (fractionality(value * denominator) <= accuracy * denominator) return denominator;
    const double whole = std::floor(1 / rest);
    rest = 1 / rest - whole;
    before = std::exchange(denominator, whole * denominator + before);
  }
  return infinity;
}

class DualProof {
 public:
  DualProof(const Relaxation& relaxation, Domain& domain, Weights rows, const ProofRequest& request)
      : relaxation_(relaxation), domain_(domain), rows_(std::move(rows)), request_(request) {
    for (const WeightedRow& row : rows_) largest_ = std::max(largest_, std::abs(row.weight));
    std::erase_if(rows_, [&](const WeightedRow& row) {
      return (is_zero(row) ? std::abs(row.weight) : row.weight) <= least_weight * largest_;
    });
    look_at_columns();
  }

  /// By how much the sum's highest value, but for the target's term, is below zero.
  double depth() const { return -highest_; }
  void tolerate(double loss) { request_.tolerated = loss; }

  bool offer(const std::function<bool(Summands)>& accept) {
    if (rows_.empty()) return false;
    if (find_fractions() && accept(summands())) return true;
    const bool is_plain = equation_count_ == 0 && request_.tolerated > 0;
    if (is_plain && round_weights(bits_needed()) && accept(summands())) return true;
    if (is_plain && bits_needed() == most_weight_bits) return false;
    return round_weights(most_weight_bits) && (equation_count_ == 0 || cancel()) &&
           accept(summands());
  }

 private:
  bool is_zero(const WeightedRow& row) const {
    return row.cut != nullptr ? row.cut->is_zero : domain_.sign(row.fact) == Sign::zero;
  }
  const Form& form_of(const WeightedRow& row) const {
    return row.cut != nullptr ? row.cut->form : relaxation_.facts[row.fact].form;
  }
  double scale_of(const WeightedRow& row) const {
    return row.cut != nullptr ? row.cut->scale : relaxation_.facts[row.fact].scale;
  }
  double denominator_of(const WeightedRow& row) const {
    const double own =
        row.cut != nullptr ? row.cut->denominator : relaxation_.facts[row.fact].denominator;
    return own <= max_fact_denominator ? own : 1;
  }

  /// Finds the columns that have to cancel, and what an error in the weights costs on the others.
  void look_at_columns() {
    struct Column {
      double sum = 0, size = 0, entries = 0;
    };
    std::vector<Column> columns(relaxation_.columns());
    for (const WeightedRow& row : rows_) {
      const Form& form = form_of(row);
      highest_ += row.weight * form.constant;
      exposure_ += std::abs(form.constant);
      for (const auto& [column, value] : form.entries) {
        columns[column].sum += row.weight * value;
        columns[column].size += std::abs(row.weight * value);
        columns[column].entries += std::abs(value);
      }
      domain_.work += work_per_entry * static_cast<double>(form.entries.size());
    }
    equations_.assign(columns.size(), -1);
    for (int j = 0; j < std::ssize(columns); ++j) {
      const auto [sum, size, entries] = columns[j];
      if (size == 0 || j == request_.target) continue;
      const double end = domain_.end(j, sum > 0 ? Side::upper : Side::lower);
      const bool is_tiny = std::abs(sum) <= cancelled * size;
      if (std::isinf(end) || (is_tiny && (!domain_.is_bounded(j) ||
                                          (request_.tolerated == 0 && !domain_.is_fixed(j))))) {
        equations_[j] = equation_count_++;
        continue;
      }
      highest_ += sum * end;
      const double far = std::max(std::abs(domain_.lower(j)), std::abs(domain_.upper(j)));
      // On an unbounded column the error must not turn the sign.
      if (std::isinf(far)) least_margin_ = std::min(least_margin_, std::abs(sum) / entries);
      exposure_ += entries * (std::isinf(far) ? std::abs(end) : far);
    }
  }

  int bits_needed() const {
    const double unit = std::min(least_margin_, request_.tolerated / exposure_);
    const double bits = std::ceil(std::log2(largest_ / unit)) + 1;
    return bits < most_weight_bits ? static_cast<int>(std::max<double>(bits, least_weight_bits))
                                   : most_weight_bits;
  }

  bool find_fractions() {
    double top = 0, common = 1;
    for (const WeightedRow& row : rows_) top = std::max(top, std::abs(row.weight * scale_of(row)));
    for (const WeightedRow& row : rows_) {
      const double ratio = std::abs(row.weight * scale_of(row)) / top;
      common *= denominator_near(ratio * common, fraction_accuracy * common);
      if (!(common <= max_common_denominator)) return false;
    }
    weights_.clear();
    for (const WeightedRow& row : rows_) {
      weights_.push_back(
          Number::from_double(std::round(row.weight * scale_of(row) / top * common)));
    }
    return true;
  }

  /// To whole numbers, which add up fastest.
  bool round_weights(int bits) {
    double finest = infinity;
    for (const WeightedRow& row : rows_)
      finest = std::min(finest, scale_of(row) / denominator_of(row));
    const double factor = std::ldexp(1.0, bits) / largest_ / finest;
    weights_.clear();
    for (const WeightedRow& row : rows_) {
      const double own = row.weight * scale_of(row) * factor / denominator_of(row);
      if (!std::isfinite(own)) return false;
      weights_.push_back(Number::from_double(std::round(own)) *
                         Number::from_double(denominator_of(row)));
    }
    return true;
  }

  /// Adds the row's exact coefficients to the equations.
  void enter(std::size_t i, numeric::Matrix& equations) const {
    const tree::Node& node = domain_.prover()->node();
    const WeightedRow& row = rows_[i];
    const auto matters = [&](const lp::Entry& entry) { return equations_[entry.column] >= 0; };
    if (std::ranges::none_of(form_of(row).entries, matters)) return;
    const tree::Summand own =
        row.cut != nullptr ? row.cut->proof : tree::Summand{1, relaxation_.facts[row.fact].index};
    const Polynomial product =
        own.factors ? tree::multiply_out(node, *own.factors).terms : Polynomial();
    for (const auto& [monomial, coefficient] :
         own.factors ? product : node.facts()[own.fact].value()) {
      const int column = relaxation_.column_of(monomial);
      if (column == no_column || equations_[column] < 0) continue;
      equations.rows[equations_[column]].push_back(
          {i, numeric::Real((coefficient * own.weight).rational())});
    }
  }

  bool cancel() {
    numeric::Matrix equations{rows_.size(), std::vector<numeric::Row>(equation_count_)};
    std::vector<Rational> given;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      enter(i, equations);
      given.push_back(weights_[i].rational());
    }
    numeric::Budget budget(max_elimination);
    const auto solved = numeric::solve_exactly(std::move(equations), std::move(given), budget,
                                               numeric::Changes::small);
    domain_.work +=
        work_per_elimination * static_cast<double>(max_elimination - budget.left() + rows_.size());
    if (!solved) return false;
    mpz_class denominator = 1, divisor = 0;
    for (const Rational& weight : *solved) {
      denominator = lcm(denominator, weight.get_den());
      divisor = gcd(divisor, weight.get_num());
    }
    if (divisor == 0) return false;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      const Rational& weight = (*solved)[i];
      weights_[i] = Rational(weight.get_num() / divisor * (denominator / weight.get_den()));
      if (weights_[i].bits() > max_weight_bits) return false;
    }
    return true;
  }

  Summands summands() const {
    Summands terms;
    terms.reserve(rows_.size());
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (weights_[i].sign() == 0) continue;
      const Cut* const cut = rows_[i].cut;
      terms.push_back(cut == nullptr
                          ? tree::Summand{weights_[i], relaxation_.facts[rows_[i].fact].index}
                          : tree::Summand{weights_[i] * cut->proof.weight, cut->proof.fact,
                                          cut->proof.factors});
    }
    return terms;
  }

  const Relaxation& relaxation_;
  Domain& domain_;
  Weights rows_;
  ProofRequest request_;
  double largest_ = 0, highest_ = 0, exposure_ = 0, least_margin_ = infinity;
  std::vector<int> equations_;  // by column: the number of its equation, or -1
  int equation_count_ = 0;
  std::vector<Number> weights_;  // of the polynomials, which are not scaled
};

bool offer_guarded(DualProof& proof, const std::function<bool(Summands)>& accept) {
  try {
    return proof.offer(accept);
  } catch (const tree::Fault&) {
    return false;
  } catch (const model::LimitError&) {
    return false;
  }
}

}  // namespace

bool prove_by(const Relaxation& relaxation, Domain& domain, Weights weights,
              const ProofRequest& request, const std::function<bool(Summands)>& accept) {
  DualProof proof(relaxation, domain, std::move(weights), request);
  return offer_guarded(proof, accept);
}

bool prove_empty(const Relaxation& relaxation, Domain& domain, Weights weights) {
  if (domain.prover() == nullptr) return domain.refute([] { return Summands(); });
  const auto accept = [&](Summands terms) { return domain.take(tree::Refute{std::move(terms)}); };
  DualProof proof(relaxation, domain, weights, {no_column, infinity});
  proof.tolerate(proof.depth() / 2);
  if (proof.depth() > lp::simplex_tolerance / 2 && offer_guarded(proof, accept)) return true;
  // It may rest on an open end, and then nothing may be lost.
  return prove_by(relaxation, domain, std::move(weights), {}, accept);
}

}  // namespace bicert::solver::bnb
