#include "solve/refine/candidates.hpp"

#include <algorithm>

#include "solve/refine/recover.hpp"

namespace bicert::solver {
namespace {

/// The last digits of a polished unknown are lost to its condition number.
constexpr int doubtful_digits = 3;

/// The smallest double is about 5e-324.
constexpr int digits_below_one = 324;

bool offer(Draft draft, const std::optional<verifier::Witness>& witness, const Taker& take) {
  if (!witness) return false;
  draft.witness = *witness;
  return take(draft);
}

/// Rounds every unknown, if each is evidently rational.
std::optional<Draft> rounded(Draft draft, double reach) {
  for (const std::size_t i : draft.unknowns()) {
    const std::optional<Rational> guess = evident_rational(draft.value(i), reach);
    if (!guess) return std::nullopt;
    draft.witness.coordinates[i].value = *guess;
  }
  draft.set(0, Draft::Kind::rational, draft.values(0, draft.layout().size()));
  return draft;
}

/// The extra digits that give the smallest unknown as many significant ones as a number near 1.
int leading_zeros(const Draft& draft) {
  double smallest = 1;
  for (const std::size_t i : draft.unknowns()) {
    const double size = std::abs(draft.value(i).get_d());
    if (size > 0) smallest = std::min(smallest, size);
  }
  return std::max(0, static_cast<int>(-std::log10(smallest)) - 1);
}

bool has_unknown_at_zero(const verifier::Witness& witness, const verifier::Layout& layout) {
  return std::any_of(
      witness.coordinates.begin(),
      witness.coordinates.begin() + static_cast<long>(layout.n + layout.m),
      [](const verifier::Coordinate& c) { return c.kind == Draft::Kind::unknown && c.value == 0; });
}

bool offer_polished(Draft draft, Reading reading, PolishOptions options, const Taker& take) {
  std::optional<verifier::Witness> plain = polish(draft, reading, options);
  if (!plain) return false;
  Draft simple = draft;
  const bool simpler = simplify(simple, polished_digits(options.digits) - doubtful_digits);
  const int extra = std::min(leading_zeros(simple), digits_below_one);
  options.digits += extra;
  if (simpler) {
    const std::optional<verifier::Witness> witness = polish(simple, reading, options);
    if (offer(simple, witness, take)) return true;
  }
  if (extra > 0) plain = polish(draft, reading, options);
  if (plain && has_unknown_at_zero(*plain, draft.layout())) {
    // It may be a number that is too small for these digits, and large enough for a double.
    Draft deep = draft;
    PolishOptions deeper = options;
    deeper.digits += digits_below_one;
    if (polish(deep, reading, deeper) && leading_zeros(deep) > extra &&
        leading_zeros(deep) < digits_below_one) {
      options.digits += leading_zeros(deep) - extra;
      if (const auto witness = polish(deep, reading, options)) return offer(deep, witness, take);
    }
  }
  return offer(draft, plain, take);
}

}  // namespace

bool offer_candidates(const Draft& draft, const PolishOptions& options, const Taker& take) {
  if (std::optional<Draft> exact = rounded(draft, options.reach)) {
    const std::optional<verifier::Witness> witness = polish(*exact, Reading::degenerate, options);
    if (offer(*exact, witness, take)) return true;
  }
  return std::ranges::any_of(
      std::array{Reading::degenerate, Reading::ill_scaled, Reading::ill_conditioned},
      [&](Reading reading) { return offer_polished(draft, reading, options, take); });
}

double distance(const std::vector<Rational>& from, const Draft& draft) {
  Rational largest = 0;
  for (std::size_t i = 0; i < from.size(); ++i) {
    const Rational change =
        abs(draft.value(i) - from[i]) / std::max(Rational(1), Rational(abs(from[i])));
    largest = std::max(largest, change);
  }
  return numeric::to_double(largest, numeric::Rounding::up);
}

}  // namespace bicert::solver
