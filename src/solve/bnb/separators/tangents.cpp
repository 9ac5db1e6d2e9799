// Outer approximation (Kelley, 1960) of squares: (a - t b)^2 is nonnegative, and so is its product
// with the distance of a third column from an end, which bounds cubics. For an exact proof the
// tangents are those at the exact point.
#include <cmath>

#include "solve/bnb/separators/separators.hpp"

namespace bicert::solver::bnb {
namespace {

/// A tangent moves by this share of its distance from the solution, for a short text.
constexpr double tangent_grain = 1.0 / 16;
/// Nearer than this to the exact one, another tangent differs by about the simplex tolerance.
constexpr double exact_tangent_reach = 2e-4;
constexpr double work_per_square = 30;

class TangentCuts : public Separator {
 public:
  using Separator::Separator;

  void separate(Cuts& cuts) override {
    const Relaxation& r = at.relaxation;
    at.domain.work += work_per_square * static_cast<double>(r.squares.size() + r.cubics.size());
    const std::size_t given = cuts.size();
    if (at.goal.exact) at_exact_point(cuts, at.round == 0);
    if (cuts.size() > given) return;
    for (const Relaxation::Square& s : r.squares) {
      if (at.lp.is_on_floor() && at.round == 0) around_incumbent(s, cuts);
      const double t = touching_point(value(s.bb), value(s.ab), value(s.aa));
      if (std::isfinite(t) && !hides_exact_tangent(s, t)) tangent(s, Number::from_double(t), cuts);
    }
    for (const Relaxation::Cubic& c : r.cubics) {
      for (const Side side : both_sides) {
        const double e = end_for_cut(at, c.c, side), sign = inward(side);
        const double t =
            touching_point(sign * (value(c.c) - e), sign * (value(c.ca) - e * value(c.a)),
                           sign * (value(c.caa) - e * value(c.aa)));
        if (std::isfinite(t)) tangent(c, side, Number::from_double(t), cuts);
      }
    }
  }

 private:
  double value(int column) const { return column == no_column ? 1 : at.solution()[column]; }

  /// The t that makes second - 2 t first + t^2 zeroth most negative, or NaN if none does.
  static double touching_point(double zeroth, double first, double second) {
    zeroth = std::max(zeroth, std::abs(first) / largest_in_a_cut);
    const double t = first / zeroth;
    const double depth = t * t - second / zeroth;
    return depth > 0 ? rounded_to(t, tangent_grain * std::sqrt(depth)) : NAN;
  }

  void tangent(const Relaxation::Square& s, const Number& exact, Cuts& cuts, bool anyway = false) {
    const double t = exact.approximate();
    if (!(std::abs(s.b == no_column ? t : t * t) <= largest_in_a_cut)) return;
    offer_product(
        at, cuts, form_from({{s.aa, 1}, {s.ab, -2 * t}, {s.bb, t * t}}),
        [&] { return std::vector{square_of(at.relaxation, s.a, exact, s.b)}; }, false, anyway);
  }

  void tangent(const Relaxation::Cubic& c, Side side, const Number& exact, Cuts& cuts) {
    const double e = end_for_cut(at, c.c, side), s = inward(side), t = exact.approximate();
    if (!(t * t <= largest_in_a_cut) || std::isnan(e)) return;
    const Form form = form_from({{c.caa, s},
                                 {c.ca, -2 * t * s},
                                 {c.c, t * t * s},
                                 {c.aa, -e * s},
                                 {c.a, 2 * t * e * s},
                                 {no_column, -t * t * e * s}});
    offer_product(at, cuts, form, [&] {
      return std::vector{from_end(at.domain, at.relaxation, c.c, side),
                         square_of(at.relaxation, c.a, exact, no_column)};
    });
  }

  /// Tangents on both sides give an LP that has no bound a finite one at once.
  void around_incumbent(const Relaxation::Square& s, Cuts& cuts) {
    if (s.b != no_column || at.domain.is_bounded(s.a) || s.a >= at.relaxation.unknowns) return;
    const double centre = at.goal.incumbent ? at.goal.incumbent->values[s.a] : 0,
                 reach = 1 + std::abs(centre);
    for (const double t : {centre - reach, centre + reach}) {
      if (std::isfinite(t))
        tangent(s, Number::from_double(rounded_to(t, tangent_grain * reach)), cuts, true);
    }
  }

  std::optional<Number> exact_value(int column) const {
    Number product = 1;
    for (const int v :
         column == no_column ? std::span<const int>() : at.relaxation.factors(column)) {
      const std::optional<Number>& factor = at.goal.point[v];
      if (!factor) return std::nullopt;
      product = product * *factor;
    }
    return product;
  }

  bool hides_exact_tangent(const Relaxation::Square& s, double t) const {
    const std::optional<Number> exact =
        at.goal.exact && s.b == no_column ? exact_value(s.a) : std::nullopt;
    return exact &&
           std::abs(t - exact->approximate()) < exact_tangent_reach * std::max(1.0, std::abs(t));
  }

  void at_exact_point(Cuts& cuts, bool anyway) {
    for (const Relaxation::Square& s : at.relaxation.squares) {
      const std::optional<Number> a = exact_value(s.a), b = exact_value(s.b);
      if (a && b && b->sign() != 0) tangent(s, *a / *b, cuts, anyway && s.b == no_column);
    }
    for (const Relaxation::Cubic& c : at.relaxation.cubics) {
      const std::optional<Number> a = exact_value(c.a);
      for (const Side side : both_sides) {
        if (a) tangent(c, side, *a, cuts);
      }
    }
  }
};

}  // namespace

std::unique_ptr<Separator> make_tangent_cuts(Context& at) {
  return at.relaxation.squares.empty() ? nullptr : std::make_unique<TangentCuts>(at);
}

}  // namespace bicert::solver::bnb
