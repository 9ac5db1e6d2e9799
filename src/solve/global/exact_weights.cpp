#include "solve/global/exact_weights.hpp"

#include <cmath>

#include "model/input_error.hpp"
#include "verify/tree/sums.hpp"

namespace bicert::solver::global {
namespace {

/// The largest weight gets this many bits: about what a simplex method gets right.
constexpr int weight_bits = 44;
/// Next to the largest weight, a smaller one is the rounding of a zero.
constexpr double least_weight = 1e-12;
/// A coefficient that is this small next to its terms is meant to be zero.
constexpr double cancelled = 1e-7;
/// A weight is solved for only if it has this share of the largest term of its equation, so that it
/// changes by little and keeps its sign.
constexpr double least_pivot_share = 1e-3;
/// Longer weights would cost more to check than a further branch.
constexpr std::size_t max_weight_bits = 8000;
constexpr double work_per_update = 250;

/// Linear equations in the weights. A term's `monomial` is the weight's position.
using Equation = Polynomial;

Equation combined(const Equation& a, const Rational& factor, const Equation& b) {
  Equation sum;
  sum.reserve(a.size() + b.size());
  auto own = a.begin();
  for (const auto& [position, coefficient] : b) {
    while (own != a.end() && own->monomial < position) sum.push_back(*own++);
    Rational value =
        own != a.end() && own->monomial == position ? (own++)->coefficient : Rational();
    tree::add_product(value, factor, coefficient);
    if (sgn(value) != 0) sum.push_back({position, std::move(value)});
  }
  sum.insert(sum.end(), own, a.end());
  return sum;
}

class ExactWeights {
 public:
  ExactWeights(Position& position, Weights rows) : at_(position), rows_(std::move(rows)) {
    double largest = 0;
    for (const WeightedRow& row : rows_) largest = std::max(largest, std::abs(row.weight));
    std::erase_if(rows_, [&](const WeightedRow& row) {
      return (is_zero(row) ? std::abs(row.weight) : row.weight) <= least_weight * largest;
    });
    double least_scale = infinity;
    for (const WeightedRow& row : rows_) least_scale = std::min(least_scale, scale_of(row));
    for (const WeightedRow& row : rows_) {
      const double unit = std::ldexp(1.0, weight_bits) / largest;
      const double weight = std::round(row.weight * unit) * (scale_of(row) / least_scale);
      weights_.emplace_back(std::isfinite(weight) ? weight : 0);
    }
  }

  std::string terms(int target, bool sharp) {
    std::vector<Equation> equations = equations_for(columns_to_cancel(target, sharp));
    if (!equations.empty() && !solve(std::move(equations))) return "";
    std::string text;
    for (std::size_t i = 0; i < rows_.size(); ++i) {
      if (sgn(weights_[i]) == 0) continue;
      text.append(" ").append(weights_[i].get_str()).append(":");
      text += rows_[i].cut ? rows_[i].cut->factors : "f" + std::to_string(rows_[i].fact);
    }
    return text;
  }

 private:
  bool is_zero(const WeightedRow& row) const {
    return row.cut ? row.cut->is_zero : at_.node.facts()[row.fact].sign == Sign::zero;
  }
  double scale_of(const WeightedRow& row) const {
    return row.cut ? row.cut->scale : at_.relaxation.facts[row.fact].scale;
  }

  /// For each column, the number of its equation or -1.
  std::vector<int> columns_to_cancel(int target, bool sharp) {
    std::vector<double> sums(at_.relaxation.columns()), sizes(sums.size());
    double largest = 0;
    for (const WeightedRow& row : rows_) {
      const Form& form = row.cut ? row.cut->form : at_.relaxation.facts[row.fact].form;
      largest = std::max(largest, std::abs(row.weight));
      for (const auto& [column, value] : form.entries) {
        sums[column] += row.weight * value;
        sizes[column] += std::abs(row.weight * value);
      }
    }
    std::vector<int> numbers(sums.size(), -1);
    for (int j = 0; j < std::ssize(sums); ++j) {
      if (sizes[j] == 0 || j == target) continue;
      const Interval range = at_.column_range(j);
      const bool tiny = std::abs(sums[j]) <= cancelled * sizes[j];
      if (std::isinf(sums[j] > 0 ? range.upper() : range.lower()) ||
          (tiny && (!range.is_bounded() || (sharp && !at_.is_fixed(j))))) {
        numbers[j] = equation_count_++;
      }
    }
    return numbers;
  }

  std::vector<Equation> equations_for(const std::vector<int>& numbers) {
    std::vector<Equation> equations(equation_count_);
    for (Monomial i = 0; i < rows_.size() && !equations.empty(); ++i) {
      Polynomial of_cut;
      if (const Cut* cut = rows_[i].cut.get()) {
        const auto matters = [&](const lp::Entry& entry) { return numbers[entry.column] >= 0; };
        if (std::ranges::none_of(cut->form.entries, matters)) continue;
        tree::Words factors(cut->factors, ':');
        of_cut = tree::multiply_out(at_.node, factors).value;
      }
      for (const auto& [monomial, coefficient] :
           rows_[i].cut ? of_cut : at_.node.facts()[rows_[i].fact].value) {
        const int column = at_.relaxation.column_of(monomial);
        if (column == no_column || numbers[column] < 0) continue;
        equations[numbers[column]].push_back({i, coefficient});
      }
    }
    return equations;
  }

  /// Gaussian elimination, the shortest equation first.
  bool solve(std::vector<Equation> equations) {
    std::vector<int> occurrences(rows_.size());
    for (const Equation& equation : equations) {
      for (const tree::Term& term : equation) ++occurrences[term.monomial];
    }
    std::vector<std::pair<Equation, tree::Term>> solved;
    while (!equations.empty()) {
      std::swap(*std::ranges::min_element(equations, {}, &Equation::size), equations.back());
      Equation source = std::move(equations.back());
      equations.pop_back();
      if (source.empty()) continue;
      const tree::Term pivot = pivot_of(source, occurrences);
      if (numeric::bit_size(pivot.coefficient) > max_weight_bits) return false;
      for (Equation& other : equations) {
        const auto term =
            std::ranges::lower_bound(other, pivot.monomial, {}, &tree::Term::monomial);
        if (term == other.end() || term->monomial != pivot.monomial) continue;
        at_.work.all += work_per_update * static_cast<double>(source.size() + other.size());
        other = combined(other, -term->coefficient / pivot.coefficient, source);
      }
      solved.emplace_back(std::move(source), pivot);
    }
    for (auto step = solved.rbegin(); step != solved.rend(); ++step) {
      const auto& [equation, pivot] = *step;
      Rational rest;
      for (const auto& [i, coefficient] : equation) {
        if (i != pivot.monomial) tree::add_product(rest, coefficient, weights_[i]);
      }
      weights_[pivot.monomial] = -rest / pivot.coefficient;
    }
    return make_whole();
  }

  tree::Term pivot_of(const Equation& equation, const std::vector<int>& occurrences) const {
    const auto share = [&](const tree::Term& term) {
      return std::abs(term.coefficient.get_d() * weights_[term.monomial].get_d());
    };
    const double least = least_pivot_share * share(std::ranges::max(equation, {}, share));
    return *std::ranges::min_element(equation, {}, [&](const tree::Term& term) {
      return std::tuple(share(term) < least, occurrences[term.monomial],
                        numeric::bit_size(term.coefficient));
    });
  }

  /// Scales the weights to whole numbers with no common divisor, which add up fastest.
  bool make_whole() {
    mpz_class denominator = 1, divisor = 0;
    for (const Rational& weight : weights_) {
      denominator = lcm(denominator, weight.get_den());
      divisor = gcd(divisor, weight.get_num());
    }
    if (divisor == 0) return false;
    const Rational factor = Rational(denominator) / divisor;
    return std::ranges::all_of(weights_, [&](Rational& weight) {
      return numeric::bit_size(weight *= factor) <= max_weight_bits;
    });
  }

  Position& at_;
  Weights rows_;
  std::vector<Rational> weights_;  // of the polynomials, which are not scaled
  int equation_count_ = 0;
};

}  // namespace

std::string exact_terms(Position& position, Weights weights, int target, bool sharp) {
  try {
    return ExactWeights(position, std::move(weights)).terms(target, sharp);
  } catch (const tree::Fault&) {
    return "";
  } catch (const model::LimitError&) {
    return "";
  }
}

}  // namespace bicert::solver::global
