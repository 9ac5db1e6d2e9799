// Every interval result contains the exact one, with the release flags.
//
// MPFR rounds the exact result both ways at more bits than any endpoint has, so an interval holds
// the exact result if and only if it holds both roundings.
#include <fmt/format.h>
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <algorithm>

#include "numeric/real.hpp"
#include "support/reference.hpp"
#include "support/sampler.hpp"

namespace bicert::test {
namespace {

using namespace numeric;

/// An interval, and one number in it.
struct Operand {
  Interval range;
  double point;
  Reference exact;

  explicit Operand(Sampler& sampler) : point(sampler.extreme()), exact(point) {
    const auto end = [&](double side) {
      const int kind = sampler.integer(0, 9);
      const double other = kind < 5   ? point
                           : kind < 7 ? point + side * sampler.uniform(0, 2)
                           : kind < 9 ? sampler.extreme()
                                      : side * infinity;
      return side < 0 ? std::min(point, other) : std::max(point, other);
    };
    range = {end(-1), end(1)};
  }

  /// As a rational, or as an interval, at one of two precisions.
  Real real(Sampler& sampler) const {
    const int bits = sampler.integer(0, 1) == 0 ? 53 : 150;
    return sampler.integer(0, 1) == 0 ? Real(Rational(point), bits) : Real(range, bits);
  }

  std::string show() const {
    return fmt::format("{:a} in [{:a}, {:a}]", point, range.lower(), range.upper());
  }
};

/// Whether `result` holds the exact result, and claims no more about the domain than is true.
bool encloses(const Real& result, const Reference& down, const Reference& up) {
  if (!down.defined()) return !result.is_defined();
  const std::optional<Rational> low = result.lower();
  const std::optional<Rational> high = result.upper();
  return result.domain() != Domain::empty &&
         (!low || mpfr_cmp_q(down.get(), low->get_mpq_t()) >= 0) &&
         (!high || mpfr_cmp_q(up.get(), high->get_mpq_t()) <= 0);
}

/// Checks `operation(a, b)` on all three types against `reference(result, a, b, rounding)`.
template <class Operation, class Exact>
void check(Sampler& sampler, int samples, Operation operation, Exact reference) {
  while (samples-- > 0) {
    const Operand a(sampler);
    const Operand b(sampler);
    const auto exact = [&](mpfr_ptr r, mpfr_rnd_t way) {
      reference(r, a.exact.get(), b.exact.get(), way);
    };
    const Reference down = Reference::of(exact, MPFR_RNDD);
    const Reference up = Reference::of(exact, MPFR_RNDU);
    const auto require = [&](bool holds, const char* type) {
      if (!holds) RC_FAIL(fmt::format("{} misses for {} and {}", type, a.show(), b.show()));
    };
    require(encloses(Real(operation(a.range, b.range)), down, up), "Interval");
    const int bits = sampler.integer(24, 300);
    require(
        encloses(Real(operation(BigInterval(a.range, bits), BigInterval(b.range, bits))), down, up),
        "BigInterval");
    // An exact result may have more bits than the reference, and then lies between its roundings.
    const Real real = operation(a.real(sampler), b.real(sampler));
    require(real.is_exact() ? encloses(real, down, up) ||
                                  (down.defined() && real.is_defined() &&
                                   mpfr_cmp_q(down.get(), real.exact().get_mpq_t()) <= 0 &&
                                   mpfr_cmp_q(up.get(), real.exact().get_mpq_t()) >= 0)
                            : encloses(real, down, up),
            "Real");
  }
}

RC_GTEST_PROP(Enclosure, SumsAndDifferences, ()) {
  Sampler sampler;
  check(
      sampler, 200, [](const auto& a, const auto& b) { return a + b; }, mpfr_add);
  check(
      sampler, 200, [](const auto& a, const auto& b) { return a - b; }, mpfr_sub);
  check(
      sampler, 20, [](const auto& a, const auto& b) { return -a + b; },
      [](mpfr_ptr r, mpfr_srcptr a, mpfr_srcptr b, mpfr_rnd_t way) { mpfr_sub(r, b, a, way); });
}

RC_GTEST_PROP(Enclosure, BinaryFunctions, ()) {
  Sampler sampler;
  for (const Binary f :
       {Binary::multiply, Binary::divide, Binary::power, Binary::min, Binary::max}) {
    check(
        sampler, f < Binary::power ? 200 : 30,
        [f](const auto& a, const auto& b) { return apply(f, a, b); },
        [f](mpfr_ptr r, mpfr_srcptr a, mpfr_srcptr b, mpfr_rnd_t way) {
          evaluate(f, r, a, b, way);
        });
  }
}

RC_GTEST_PROP(Enclosure, UnaryFunctions, ()) {
  Sampler sampler;
  for (int i = 0; i <= static_cast<int>(Unary::sign); ++i) {
    const auto f = static_cast<Unary>(i);
    check(
        sampler, f == Unary::sqrt ? 200 : 25,
        [f](const auto& a, const auto&) { return apply(f, a); },
        [f](mpfr_ptr r, mpfr_srcptr a, mpfr_srcptr, mpfr_rnd_t way) { evaluate(f, r, a, way); });
  }
}

RC_GTEST_PROP(Enclosure, IntegerPowers, ()) {
  Sampler sampler;
  for (const int k : {-3, -2, -1, 0, 1, 2, 3, 4, sampler.integer(-70, 70)}) {
    check(
        sampler, 20, [k](const auto& a, const auto&) { return integer_power(a, k); },
        [k](mpfr_ptr r, mpfr_srcptr a, mpfr_srcptr, mpfr_rnd_t way) {
          evaluate_power(r, a, k, way);
        });
  }
}

/// The functions of a double interval get many more samples, since they are the ones in daily use.
RC_GTEST_PROP(Enclosure, FunctionsOfADoubleAreTight, ()) {
  Sampler sampler;
  for (int sample = 0; sample < 600; ++sample) {
    const auto f = static_cast<Unary>(sample % (static_cast<int>(Unary::tanh) + 1));
    const double point = sample % 3 == 0 ? sampler.extreme() : sampler.uniform(-20, 20);
    MPFR_DECL_INIT(argument, 53);
    MPFR_DECL_INIT(exact, 53);
    mpfr_set_d(argument, point, MPFR_RNDN);
    const auto rounded = [&](mpfr_rnd_t way) {
      evaluate(f, exact, argument, way);
      return mpfr_get_d(exact, way);
    };
    const double down = rounded(MPFR_RNDD);
    if (std::isnan(down)) continue;
    const Interval result = apply(f, Interval(point));
    const bool tight = std::abs(point) > 20 || result.radius() <= 1e-12 * (1 + down * down);
    if (!result.contains(down) || !result.contains(rounded(MPFR_RNDU)) || !tight) {
      RC_FAIL(fmt::format("function {} at {:a}", static_cast<int>(f), point));
    }
  }
}

RC_GTEST_PROP(Enclosure, RootsMidpointsAndRadii, ()) {
  Sampler sampler;
  for (int sample = 0; sample < 50; ++sample) {
    const Operand a(sampler);
    const double centre = a.range.midpoint();
    RC_ASSERT(bool(a.range.contains(centre) && std::isfinite(centre)));
    RC_ASSERT(
        bool(std::isinf(a.range.radius()) || abs(Rational(a.point) - centre) <= a.range.radius()));
    RC_ASSERT(
        bool(a.range.mignitude() <= std::abs(a.point) && std::abs(a.point) <= a.range.magnitude()));
    if (a.point < 0) continue;
    const int degree = sampler.integer(1, 7);
    const Interval roots = root(a.range, degree);
    RC_ASSERT(bool(power(roots.lower(), degree) <= a.point));
    RC_ASSERT(bool(std::isinf(roots.upper()) || power(roots.upper(), degree) >= a.point));
  }
}

RC_GTEST_PROP(Enclosure, ConversionsOfRationalsRoundAsAsked, ()) {
  Sampler sampler;
  for (int sample = 0; sample < 50; ++sample) {
    const Rational value = Rational(sampler.extreme()) / sampler.integer(1, 9);
    const double down = to_double(value, Rounding::down);
    const double up = to_double(value, Rounding::up);
    RC_ASSERT(bool(down <= value && value <= up && up <= std::nextafter(down, infinity)));
    RC_ASSERT(bool(2 * abs(value - to_double(value)) <= Rational(up) - down));
    const int digits = sampler.integer(1, 40);
    const Rational low =
        parse_rational(to_decimal(value, digits, Rounding::down)).value_or(value + 1);
    const Rational high =
        parse_rational(to_decimal(value, digits, Rounding::up)).value_or(value - 1);
    RC_ASSERT(
        bool(low <= value && value <= high && high - low <= abs(value) * power(10, 1 - digits)));
    const Rational simplest = simplest_between(low, high);
    RC_ASSERT(bool(low <= simplest && simplest <= high && simplest.get_den() <= value.get_den()));
  }
}

}  // namespace
}  // namespace bicert::test
