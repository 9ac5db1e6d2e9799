// Lines along a function of one unknown: a tangent where it bends away from the solution, and
// otherwise a line with the chord's slope. proofs/tree/lines.md
#include <cmath>

#include "solve/bnb/separators/separators.hpp"
#include "verify/tree/lines.hpp"

namespace bicert::solver::bnb {
namespace {

/// MPFR's real power takes several times as long as its other functions.
constexpr double work_per_curve_cut = 60'000, power_cost = 8;
/// Next to the size of the value in the LP: a steeper tangent is taken nearer the middle.
constexpr double steepest_tangent = 1e4;
constexpr int max_retreats = 60;
/// The relative accuracy of a line's numbers, and the width of the window around its touching
/// point.
constexpr double line_grain = 0x1p-40, touching_window = 0x1p-20;

class CurveCuts : public Separator {
 public:
  using Separator::Separator;

  void separate(Cuts& cuts) override {
    for (const Relaxation::Curve& curve : at.relaxation.curves) {
      if (curve.function.function != tree::Function::abs) along(curve, cuts);  // that has a pair
    }
  }

 private:
  numeric::Interval range_of(const Relaxation::Curve& curve) const {
    return at.records()
               ? tree::interval_of(at.domain.prover()->node().range(curve.function.argument))
               : numeric::Interval(at.domain.lower(curve.argument),
                                   at.domain.upper(curve.argument));
  }

  static bool is_moderate(const tree::Curve& curve, double relaxed) {
    return curve.value.is_smooth() && curve.value.is_bounded() &&
           curve.slope.magnitude() <=
               std::min(largest_in_a_cut, steepest_tangent * (1 + std::abs(relaxed)));
  }

  void along(const Relaxation::Curve& curve, Cuts& cuts) {
    const numeric::Interval range = range_of(curve);
    const auto on = [&](const numeric::Interval& u) { return tree::curve_on(curve.function, u); };
    const double relaxed = at.solution()[curve.value];
    double u = std::clamp(at.solution()[curve.argument], range.lower(), range.upper());
    const numeric::Interval exact = on(u).value;
    if (std::abs(exact.midpoint() - relaxed) <= least_violation && exact.is_bounded()) return;
    at.domain.work +=
        work_per_curve_cut * (curve.function.function == tree::Function::power ? power_cost : 1);
    // Away from a pole or a steep end, toward the middle of the range: by tiny steps at first.
    const double inner =
        range.is_bounded() ? range.midpoint()
                           : std::clamp(std::abs(u) < 1 ? 1.0 : 0.0, range.lower(), range.upper());
    for (int k = 0; k < max_retreats && !is_moderate(on(u), relaxed); ++k) {
      u += (inner - u) * (std::abs(u - inner) > 1 && k > 0
                              ? 0.5
                              : std::min(touching_window * std::ldexp(1.0, 2 * k), 0.5));
    }
    const int sign = on(u).value.midpoint() > relaxed ? 1 : -1;
    if ((sign * on(range).bend).upper() > 0 &&
        try_line(curve, sign, on(u).slope.midpoint(), u, cuts))
      return;
    const numeric::Interval rise = on(range.upper()).value - on(range.lower()).value;
    if (range.is_bounded() && rise.is_bounded() && range.radius() > 0) {
      try_line(curve, sign, rise.midpoint() / (2 * range.radius()), u, cuts);
    }
  }

  /// sign * (value - slope * argument) >= the least that it can be.
  bool try_line(const Relaxation::Curve& curve, int sign, double slope, double near, Cuts& cuts) {
    if (!(std::abs(slope) <= largest_in_a_cut) || std::abs(slope) < 1 / largest_in_a_cut)
      return false;
    const double reach = touching_window * std::max(std::abs(near), touching_window);
    const double b = -sign * rounded_to(slope, line_grain * std::abs(slope));
    const double first = rounded_to(near - reach, reach / 4),
                 last = rounded_to(near + reach, reach / 4);
    const double least =
        tree::lowest_on(curve.function, {1.0 * sign, b, 0.0, first, last}, range_of(curve));
    const double margin = line_grain * std::max({1.0, std::abs(least), std::abs(b * near)});
    const double c = rounded_to(2 * margin - least, margin);
    if (!std::isfinite(c + first + last)) return false;
    return offer_product(
        at, cuts, form_from({{curve.value, 1.0 * sign}, {curve.argument, b}, {no_column, c}}), [&] {
          return std::vector<tree::Factor>{tree::AlongCurve{
              at.relaxation.unknown_of(curve.value), sign, Number::from_double(b),
              Number::from_double(c), Number::from_double(first), Number::from_double(last)}};
        });
  }
};

}  // namespace

std::unique_ptr<Separator> make_curve_cuts(Context& at) {
  return at.relaxation.curves.empty() ? nullptr : std::make_unique<CurveCuts>(at);
}

}  // namespace bicert::solver::bnb
