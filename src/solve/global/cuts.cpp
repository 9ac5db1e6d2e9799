#include "solve/global/cuts.hpp"

#include <fmt/format.h>

#include <cmath>

#include "model/input_error.hpp"
#include "verify/tree/lines.hpp"
#include "verify/tree/sums.hpp"

namespace bicert::solver::global {
namespace {

/// A number past this size in a cut spoils the program's conditioning.
constexpr double largest_in_a_cut = 1e7;
/// A tangent moves by this share of its distance from the solution, for a short text.
constexpr double tangent_grain = 1.0 / 16;
constexpr double work_per_candidate = 80, work_per_cut = 3000, work_per_line_cut = 40'000;

Form form_from(std::initializer_list<lp::Entry> terms) {
  Form form;
  for (const auto& [column, value] : terms) {
    const auto same = std::ranges::find(form.entries, column, &lp::Entry::column);
    if (column == no_column) {
      form.constant += value;
    } else if (same != form.entries.end()) {
      same->value += value;
    } else if (value != 0) {
      form.entries.push_back({column, value});
    }
  }
  return form;
}

/// The words of factors.
class FactorWords {
 public:
  explicit FactorWords(const Position& position) : at_(position) {}

  /// The distance of a column from its lower (1) or upper (-1) bound.
  std::string from_bound(int column, int side) const {
    const tree::Range range = at_.node.range_of(at_.relaxation.monomials[column]);
    const Rational constant = -side * (side > 0 ? range.low : range.high).value();
    return "b" + term(side, column) + (constant == 0 ? "" : "," + constant.get_str());
  }
  std::string square(int a, const Rational& t, int b) const {
    return "s" + term(1, a) + (t == 0 ? "" : "," + term(-t, b));
  }
  std::string term(const Rational& coefficient, int column) const {
    return text_of(at_.node.algebra, coefficient, at_.relaxation.monomial_of(column));
  }

 private:
  const Position& at_;
};

class Separation {
 public:
  Separation(Position& position, std::span<const double> solution)
      : at_(position), solution_(solution), words_(position) {}

  Cuts run() {
    const Relaxation& r = at_.relaxation;
    at_.work.all += work_per_candidate * static_cast<double>(r.products.size() + r.squares.size());
    for (const Relaxation::Product& product : r.products) planes(product);
    for (const Relaxation::Square& square : r.squares) tangent(square);
    for (const Relaxation::Cubic& cubic : r.cubics) {
      for (const int side : {1, -1}) tangent(cubic, side);
    }
    for (const Unknown v : r.curves) lines(v);
    return std::move(cuts_);
  }

  Cuts all_planes() {
    for (const Relaxation::Product& p : at_.relaxation.products) {
      if (p.a == p.b || std::max(p.a, p.b) >= at_.relaxation.unknowns) continue;
      for (const int side : {1, -1}) {
        for (const int turn : {1, -1}) plane(p, side, turn);
      }
    }
    return std::move(cuts_);
  }

 private:
  double value(int column) const { return column == no_column ? 1 : solution_[column]; }

  double end(int column, int side) const {
    const Interval range = at_.column_range(column);
    const double bound = side > 0 ? range.lower() : range.upper();
    return std::abs(bound) <= largest_in_a_cut ? bound : NAN;
  }

  template <class Text>
  bool offer(Form form, const Text& text, bool is_zero = false) {
    const double scale = form.normalize();
    const double slack = solution_.empty() ? -infinity : form.at(solution_);
    if (!((is_zero ? -std::abs(slack) : slack) < -least_violation)) return false;
    at_.work.all += work_per_cut;
    cuts_.push_back(std::make_shared<const Cut>(Cut{text(), std::move(form), scale, is_zero}));
    return true;
  }

  void planes(const Relaxation::Product& p) {
    const double excess = value(p.ab) - value(p.a) * value(p.b);
    if (std::abs(excess) <= least_violation) return;
    for (const auto& [fixed, other] : {std::pair(p.a, p.b), std::pair(p.b, p.a)}) {
      if (!at_.is_fixed(fixed)) continue;
      std::string text = words_.from_bound(fixed, 1) + ":a" + words_.term(1, other);
      offer(
          form_from({{p.ab, 1}, {other, -end(fixed, 1)}}), [&] { return text; }, true);
      return;
    }
    // Of the two planes on the violated side, the one that is broken more.
    int best = 0;
    double lowest = 0;
    const int turn = excess < 0 ? 1 : -1;
    for (const int side : {1, -1}) {
      const double slack =
          turn * ((value(p.a) - end(p.a, side)) * (value(p.b) - end(p.b, side * turn)) + excess);
      if (slack < lowest) std::tie(best, lowest) = std::pair(side, slack);
    }
    if (best != 0 && (p.a != p.b || turn < 0)) plane(p, best, turn);
  }

  /// Under the product if `turn` is 1, and else over it.
  void plane(const Relaxation::Product& p, int side, int turn) {
    const double a = end(p.a, side), b = end(p.b, side * turn), sign = turn;
    if (std::isnan(a * b) || (a == 0 && b == 0)) return;  // the last is the column's own bound
    offer(form_from({{p.ab, sign}, {p.a, -sign * b}, {p.b, -sign * a}, {no_column, sign * a * b}}),
          [&] { return words_.from_bound(p.a, side) + ":" + words_.from_bound(p.b, side * turn); });
  }

  /// The t that makes second - 2 t first + t^2 zeroth most negative, or NaN if none does.
  static double touching_point(double zeroth, double first, double second) {
    zeroth = std::max(zeroth, std::abs(first) / largest_in_a_cut);
    const double t = first / zeroth;
    const double depth = t * t - second / zeroth;
    return depth > 0 ? rounded_to(t, tangent_grain * std::sqrt(depth)) : NAN;
  }

  void tangent(const Relaxation::Square& s) {
    const double t = touching_point(value(s.bb), value(s.ab), value(s.aa));
    if (!(std::abs(s.b == no_column ? t : t * t) <= largest_in_a_cut)) return;
    offer(form_from({{s.aa, 1}, {s.ab, -2 * t}, {s.bb, t * t}}),
          [&] { return words_.square(s.a, t, s.b); });
  }

  void tangent(const Relaxation::Cubic& c, int side) {
    const double e = end(c.c, side), s = side;
    const double t = touching_point(s * (value(c.c) - e), s * (value(c.ca) - e * value(c.a)),
                                    s * (value(c.caa) - e * value(c.aa)));
    if (!(t * t <= largest_in_a_cut)) return;
    offer(form_from({{c.caa, s},
                     {c.ca, -2 * t * s},
                     {c.c, t * t * s},
                     {c.aa, -e * s},
                     {c.a, 2 * t * e * s},
                     {no_column, -t * t * e * s}}),
          [&] { return words_.from_bound(c.c, side) + ":" + words_.square(c.a, t, no_column); });
  }

  /// A tangent where the function bends away from the solution, and otherwise the chord's slope.
  void lines(Unknown v) {
    const tree::Definition& function = at_.node.definition(v);
    const Interval range = at_.range(function.argument);
    if (function.function == tree::Function::abs) return;  // its pair is branched on
    const auto curve = [&](double u) { return tree::curve_on(function, u); };
    double u = std::clamp(solution_[function.argument], range.lower(), range.upper());
    const Interval exact = curve(u).value;
    if (std::abs(exact.midpoint() - solution_[v]) <= least_violation && exact.is_bounded()) return;
    at_.work.all += work_per_line_cut;
    // Away from a pole or a steep end, toward the middle of the range.
    const double inner =
        range.is_bounded() ? range.midpoint()
                           : std::clamp(std::abs(u) < 1 ? 1.0 : 0.0, range.lower(), range.upper());
    constexpr int max_retreats = 60;
    for (int k = 0; k < max_retreats && !is_moderate(curve(u), solution_[v]); ++k) {
      u += (inner - u) *
           (std::abs(u - inner) > 1 && k > 0 ? 0.5 : std::ldexp(1.0, std::min(2 * k - 20, -1)));
    }
    const Interval bend = tree::curve_on(function, range).bend;
    const int sign = curve(u).value.midpoint() > solution_[v] ? 1 : -1;
    if ((sign * bend).upper() > 0 && try_line(v, sign, curve(u).slope.midpoint(), u)) return;
    const Interval rise = curve(range.upper()).value - curve(range.lower()).value;
    if (range.is_bounded() && rise.is_bounded() && range.radius() > 0) {
      try_line(v, sign, rise.midpoint() / (2 * range.radius()), u);
    }
  }

  static bool is_moderate(const tree::Curve& curve, double relaxed) {
    constexpr double steepest = 1e4;  // next to the size of the value in the program
    return curve.value.is_smooth() && curve.value.is_bounded() &&
           curve.slope.magnitude() <=
               std::min(largest_in_a_cut, steepest * (1 + std::abs(relaxed)));
  }

  /// sign * (v - slope * argument) >= the least that it can be.
  bool try_line(Unknown v, int sign, double slope, double near) {
    if (!(std::abs(slope) <= largest_in_a_cut) || std::abs(slope) < 1 / largest_in_a_cut)
      return false;
    constexpr double fine = 0x1p-40, window = 0x1p-20;
    const tree::Definition& function = at_.node.definition(v);
    const double reach = window * std::max(std::abs(near), window);
    const double b = -sign * rounded_to(slope, fine * std::abs(slope));
    const double first = rounded_to(near - reach, reach / 4),
                 last = rounded_to(near + reach, reach / 4);
    const double least =
        tree::lowest_on(function, {1.0 * sign, b, 0.0, first, last}, at_.range(function.argument));
    if (!std::isfinite(least)) return false;
    const double margin = fine * std::max({1.0, std::abs(least), std::abs(b * near)});
    const double c = rounded_to(2 * margin - least, margin);
    return offer(form_from({{static_cast<int>(v), 1.0 * sign},
                            {static_cast<int>(function.argument), b},
                            {no_column, c}}),
                 [&] {
                   return fmt::format("lv{};{};{};{};{};{}", v, sign, Rational(b).get_str(),
                                      Rational(c).get_str(), Rational(first).get_str(),
                                      Rational(last).get_str());
                 });
  }

  Position& at_;
  std::span<const double> solution_;
  FactorWords words_;
  Cuts cuts_;
};

}  // namespace

Cuts separate(Position& position, std::span<const double> solution) {
  return Separation(position, solution).run();
}

Cuts all_planes(Position& position) { return Separation(position, {}).all_planes(); }

std::shared_ptr<const Cut> cut_from(Position& position, std::string factors) {
  position.work.all += work_per_line_cut;
  try {
    tree::Words words(factors, ':');
    const tree::Fact product = tree::multiply_out(position.node, words);
    std::optional<Form> form = position.relaxation.form_of(product.value);
    if (!form || product.sign == Sign::any) return nullptr;
    const double scale = form->normalize();
    return std::make_shared<const Cut>(
        Cut{std::move(factors), std::move(*form), scale, product.sign == Sign::zero});
  } catch (const tree::Fault&) {
    return nullptr;
  } catch (const model::LimitError&) {
    return nullptr;
  }
}

Cuts tangents_at(Position& position, std::span<const std::optional<Rational>> point, bool wide) {
  const FactorWords words(position);
  const auto value = [&](int column) -> std::optional<Rational> {
    Rational product = 1;
    for (const Unknown v : position.node.algebra.factors(position.relaxation.monomial_of(column))) {
      if (!point[v]) return std::nullopt;
      product *= *point[v];
    }
    return abs(product) <= largest_in_a_cut ? std::optional(product) : std::nullopt;
  };
  Cuts cuts;
  const auto add = [&](std::string factors) {
    if (auto cut = cut_from(position, std::move(factors))) cuts.push_back(std::move(cut));
  };
  for (const Relaxation::Square& s : position.relaxation.squares) {
    const std::optional<Rational> a = value(s.a), b = value(s.b);
    if (!a || !b || *b == 0 || (wide && s.b != no_column)) continue;
    add(words.square(s.a, *a / *b, s.b));
    if (!wide || position.column_range(s.a).is_bounded()) continue;
    for (const int side : {1, -1}) add(words.square(s.a, *a + side * (1 + abs(*a)), s.b));
  }
  for (const Relaxation::Cubic& c :
       wide ? std::span<const Relaxation::Cubic>() : position.relaxation.cubics) {
    const std::optional<Rational> a = value(c.a);
    const Interval range = position.column_range(c.c);
    for (const int side : {1, -1}) {
      if (!a || std::isinf(side > 0 ? range.lower() : range.upper())) continue;
      add(words.from_bound(c.c, side) + ":" + words.square(c.a, *a, no_column));
    }
  }
  return cuts;
}

}  // namespace bicert::solver::global
