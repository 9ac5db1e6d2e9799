#include "solve/global/propagation.hpp"

#include <fmt/format.h>

#include <cmath>

#include "verify/tree/lines.hpp"

namespace bicert::solver::global {
namespace {

/// A step costs about as much as a pivot, so it must take off this share of a range.
constexpr double least_narrowing = 0.1;
/// A bound past this size is of no more use to a linear program than none.
constexpr double largest_useful_bound = 1e9;
/// A range this narrow, relative to its size, is lost in the tolerances of a linear program.
constexpr double narrowest_range = 1e-8;
/// Later passes mostly creep toward a fixed point.
constexpr int max_passes = 4;
constexpr double work_per_entry = 60;

/// Each bound from a fact is an exact pass over it, so a longer one bounds only F.
constexpr std::size_t longest_fact = 300;

class Propagation {
 public:
  Propagation(Position& position, bool all, Steps& steps)
      : at_(position), node_(position.node), all_(all), steps_(steps) {}

  void pass(const numeric::Deadline& deadline) {
    for (const Unknown v : at_.relaxation.curves) by_curve(v);
    for (const std::size_t k : at_.relaxation.rows) {
      if (deadline.expired()) return;
      if (node_.facts()[k].sign != Sign::any) by_fact(k, 1);
      if (node_.facts()[k].sign == Sign::zero) by_fact(k, -1);
    }
    for (std::size_t p = 0; p < node_.pairs().size(); ++p) by_pair(p);
  }

 private:
  bool is_wanted(Unknown v) const {
    return all_ || at_.relaxation.shapes_cuts[v] || node_.is_integer(v);
  }

  void by_curve(Unknown v) {
    const tree::Definition& function = node_.definition(v);
    const Interval value = tree::curve_on(function, at_.range(function.argument)).value;
    for (const int sign : {1, -1}) {
      const Side side = sign > 0 ? Side::lower : Side::upper;
      const double end = sign > 0 ? value.lower() : value.upper();
      // A constant gets its whole precision at once.
      const double grain = std::min(grain_for(at_.range(v), end), value.radius() / 1024);
      if (!is_worth_a_step(at_.range(v), side, end)) continue;
      const Rational bound = loosened(end, side, grain);
      const std::string terms =
          fmt::format(" 1:lv{};{};0;{};0;0", v, sign, Rational(-sign * bound).get_str());
      at_.take(at_.given_bound(v, side, bound, terms), steps_);
    }
  }

  /// From sign * fact >= 0.
  void by_fact(std::size_t k, int sign) {
    const Form& form = at_.relaxation.facts[k].form;
    at_.work.all += work_per_entry * static_cast<double>(form.entries.size());
    highest_.clear();
    double total = sign * form.constant;
    int unbounded = 0;
    for (const auto& [column, value] : form.entries) {
      const Interval range = at_.column_range(column);
      highest_.push_back(sign * value * (sign * value > 0 ? range.upper() : range.lower()));
      std::isfinite(highest_.back()) ? total += highest_.back() : ++unbounded;
    }
    const auto terms = [&] { return fmt::format(" {}:f{}", sign, k); };
    if (unbounded == 0 && total < 0 && at_.take(at_.emptiness(terms()), steps_)) return;
    for (std::size_t i = 0; i < highest_.size() && unbounded <= 1 && !node_.is_empty(); ++i) {
      const bool finite = std::isfinite(highest_[i]);
      if (finite && unbounded == 1) continue;
      const auto [column, value] = form.entries[i];
      const double limit = -(total - (finite ? highest_[i] : 0)) / (sign * value);
      const Side side = sign * value > 0 ? Side::lower : Side::upper;
      if (highest_.size() > longest_fact && column != static_cast<int>(node_.objective())) continue;
      if (column >= at_.relaxation.unknowns) {
        by_monomial(column,
                    side == Side::lower ? Interval(limit, infinity) : Interval(-infinity, limit),
                    terms());
      } else if (is_wanted(column) && narrows(column, side, limit)) {
        at_.take(at_.best_bound(column, side, terms(), grain_for(at_.range(column), limit)),
                 steps_);
      }
    }
  }

  bool narrows(Unknown v, Side side, double value) const {
    constexpr double almost_whole = 1e-6;
    if (!node_.is_integer(v)) return is_worth_a_step(at_.range(v), side, value);
    if (!(std::abs(value) < largest_useful_bound)) return false;
    return side == Side::lower ? value > at_.range(v).lower() + almost_whole
                               : value < at_.range(v).upper() - almost_whole;
  }

  /// From a range for a product to those of its factors.
  void by_monomial(int column, const Interval& allowed, const std::string& terms) {
    const std::vector<Unknown> factors = node_.algebra.factors(at_.relaxation.monomials[column]);
    for (auto first = factors.begin(); first != factors.end();) {
      const Unknown v = *first;
      const auto last = std::upper_bound(first, factors.end(), v);
      Interval others = 1;
      for (const Unknown other : factors) others = other == v ? others : others * at_.range(other);
      if (!(others.contains(0) && allowed.contains(0)) && !others.is_zero()) {
        const Interval range = roots_in(allowed / others, static_cast<int>(last - first), v);
        for (const Side side : {Side::lower, Side::upper}) {
          const double end = side == Side::lower ? range.lower() : range.upper();
          if (range.is_empty() || node_.is_empty() || !narrows(v, side, end)) continue;
          // The proof needs the bound itself to be excluded.
          const double grain = grain_for(at_.range(v), end);
          const Rational value =
              loosened(side == Side::lower ? end - grain : end + grain, side, grain);
          at_.take(at_.given_bound(v, side, value, terms), steps_);
        }
      }
      first = last;
    }
  }

  Interval roots_in(const Interval& power, int exponent, Unknown v) const {
    if (exponent == 1) return power;
    return hull(intersect(root(power, exponent), at_.range(v)),
                intersect(-root(exponent % 2 == 0 ? power : -power, exponent), at_.range(v)));
  }

  /// A member that cannot be zero leaves it to the other.
  void by_pair(std::size_t p) {
    const tree::Pair pair = node_.pairs()[p];
    const auto is_zero = [&](std::size_t k) { return node_.facts()[k].sign == Sign::zero; };
    if (node_.is_empty() || std::ranges::any_of(pair, is_zero)) return;
    for (const int member : {0, 1}) {
      const std::size_t k = pair[member];
      if (!(at_.range_of(at_.relaxation.facts[k].form).lower() > 0) ||
          node_.extreme(node_.facts()[k].value, Side::lower) <= Bound(0)) {
        continue;
      }
      const Steps branch{either_step(p, member), fmt::format("empty -1:f{}", k), "leaf"};
      at_.follow(branch);
      steps_.insert(steps_.end(), branch.begin(), branch.end());
      return;
    }
  }

  Position& at_;
  const tree::Node& node_;
  bool all_;
  Steps& steps_;
  std::vector<double> highest_;
};

}  // namespace

bool is_worth_a_step(const Interval& range, Side side, double value) {
  if (!(std::abs(value) < largest_useful_bound)) return false;
  const double gain = side == Side::lower ? value - range.lower() : range.upper() - value;
  if (!range.is_bounded()) return gain > least_narrowing * std::max(1.0, std::abs(value));
  const double width = range.upper() - range.lower();
  return gain > least_narrowing * width && width > narrowest_range * std::max(1.0, std::abs(value));
}

double grain_for(const Interval& range, double value) {
  constexpr double share = 0x1p-16;  // of a range: far less than a step must gain
  const double size = std::max(1.0, std::abs(value));
  return std::max(share * std::min(range.radius(), size), narrowest_range * size / 8);
}

bool propagate(Position& position, bool all, Steps& steps, const numeric::Deadline& deadline) {
  const std::size_t given = steps.size();
  Propagation propagation(position, all, steps);
  for (int pass = 0; pass < max_passes && !position.node.is_empty(); ++pass) {
    const std::size_t before = steps.size();
    propagation.pass(deadline);
    if (steps.size() == before) break;
  }
  return steps.size() > given;
}

void cut_off(Position& position, double cutoff, Steps& steps) {
  const Unknown objective = position.node.objective();
  if (!(cutoff < position.range(objective).upper())) return;
  const Steps branch{split_step(objective, Side::lower, cutoff), "leaf"};
  position.follow(branch);
  steps.insert(steps.end(), branch.begin(), branch.end());
}

}  // namespace bicert::solver::global
