#include "solve/refine/recover.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "numeric/time_guard.hpp"
#include "solve/refine/tolerances.hpp"

namespace bicert::solver {

Rational simplest_near(const Rational& value, const Rational& tolerance) {
  constexpr int steps_per_fraction = 50;  // what a continued fraction costs beside a node
  numeric::TimeGuard::step(steps_per_fraction);
  if (numeric::is_integer(value)) return value;
  const Rational reach = tolerance * std::max(Rational(1), Rational(abs(value)));
  // The nearest integer, not the smallest, when several are within reach.
  Rational whole(mpz_class(value + Rational(sgn(value), 2)));
  if (abs(whole - value) <= reach) return whole;
  return numeric::simplest_between(value - reach, value + reach);
}

std::optional<Rational> evident_rational(const Rational& value, double reach) {
  struct Level {
    double tolerance;
    long denominator;
  };
  // At each level, about one real number in a hundred is that near to such a fraction by chance.
  constexpr std::array<Level, 5> levels = {
      {{1e-13, 300'000}, {1e-10, 10'000}, {1e-7, 300}, {1e-4, 12}, {3e-3, 2}}};
  std::optional<Rational> found;
  const double size = std::max(1.0, std::abs(value.get_d()));
  for (const auto& [tolerance, denominator] : levels) {
    const Rational guess = simplest_near(value, std::min(tolerance, reach));
    const double chance = guess.get_den().get_d() * std::sqrt(size);
    if (chance <= 2 * static_cast<double>(denominator) &&
        (!found || tolerance <= accuracy_of::degenerate))
      found = guess;
  }
  return found;
}

Rational plain_fraction(double value) {
  constexpr double max_denominator = 1e4, max_size = 1e11, rounding = 1e-12;
  if (!(std::abs(value) < max_size)) return std::isfinite(value) ? value : 0;
  const double reach = rounding * std::max(1.0, std::abs(value));
  double before = 0;
  double denominator = 1;
  for (double rest = std::abs(value); denominator <= max_denominator;) {
    const double numerator = std::round(value * denominator);
    if (std::abs(numerator - value * denominator) <= reach * denominator) {
      return numeric::fraction(static_cast<long>(numerator), static_cast<long>(denominator));
    }
    rest = 1 / (rest - std::floor(rest));
    before = std::exchange(denominator, std::floor(rest) * denominator + before);
  }
  const double scale = std::pow(10.0, std::ceil(-std::log10(reach)));
  return numeric::fraction(std::lround(value * scale), std::lround(scale));
}

bool simplify(Draft& draft, int digits) {
  const Rational tolerance = numeric::power(10, -digits);
  bool changed = false;
  std::vector<std::size_t> rest;
  for (const std::size_t i : draft.unknowns()) {
    const Rational guess = simplest_near(draft.value(i), tolerance);
    constexpr double evident_bits = 2.5;  // by chance a fraction this near has 3.3 for each digit
    if (numeric::bit_size(guess) > static_cast<std::size_t>(evident_bits * digits)) {
      rest.push_back(i);
      continue;
    }
    draft.set(i, Draft::Kind::rational, guess);
    changed = true;
  }
  std::vector<Rational> sizes(draft.layout().size());
  for (const std::size_t i : rest) sizes[i] = abs(draft.value(i));
  const auto size = [&](std::size_t i) -> const Rational& { return sizes[i]; };
  std::ranges::stable_sort(rest, {}, size);
  for (std::size_t first = 0, last = 0; first < rest.size(); first = last) {
    const Rational limit = size(rest[first]) + tolerance * (1 + size(rest[first]));
    while (last < rest.size() && size(rest[last]) <= limit) ++last;
    const std::size_t kept = *std::min_element(&rest[first], &rest[first] + (last - first));
    for (std::size_t k = first; k < last; ++k) {
      if (rest[k] == kept) continue;
      const Rational sign = sgn(draft.value(rest[k])) * sgn(draft.value(kept));
      draft.witness.coordinates[rest[k]] = {Draft::Kind::multiple, sign, kept};
      changed = true;
    }
  }
  draft.resolve_multiples();
  return changed;
}

}  // namespace bicert::solver
