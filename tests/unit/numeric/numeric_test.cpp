// Rationals and intervals on chosen cases, among them those that a compiler or a library gets
// wrong.
#include <gtest/gtest.h>

#include <cfenv>
#include <cmath>

#include "numeric/environment.hpp"
#include "numeric/linear/elimination.hpp"
#include "numeric/real.hpp"
#include "numeric/time_guard.hpp"

namespace bicert::numeric {
namespace {

constexpr double largest = std::numeric_limits<double>::max();
constexpr double smallest = std::numeric_limits<double>::denorm_min();

std::string parsed(std::string_view text) {
  const std::optional<Rational> value = parse_rational(text);
  return value ? to_fraction(*value) : "none";
}

std::pair<double, double> ends(const Interval& a) { return {a.lower(), a.upper()}; }

TEST(ExactSystems, KeepOpenUnknownsAndNoticeContradictions) {
  // a + b = 3 twice over, and 3 c = 1.
  Matrix system{3, {{{0, 1}, {1, 1}, {3, 3}}, {{0, 2}, {1, 2}, {3, 6}}, {{2, 3}, {3, 1}}}};
  const Rational tiny = fraction(1, 1'000'000);
  Budget budget(1000);
  EXPECT_EQ(solve_exactly(system, {tiny, 3, 0}, budget, Changes::small),
            (std::vector<Rational>{tiny, 3 - tiny, fraction(1, 3)}));
  system.rows[1].back().value = 7;
  EXPECT_FALSE(solve_exactly(system, {0, 0, 0}, budget));
}

TEST(ExactSystems, TakeLinearWorkWithOneLongRow) {
  // Each unknown equals the last, and together they add up to 1.
  constexpr std::size_t size = 2000;
  Matrix system{size, {{}}};
  for (std::size_t j = 0; j <= size; ++j) system.rows[0].push_back({j, 1});
  for (std::size_t j = 0; j + 1 < size; ++j) system.rows.push_back({{j, 1}, {size - 1, -1}});
  Budget budget(10 * size);
  EXPECT_EQ(solve_exactly(system, std::vector<Rational>(size), budget),
            std::vector<Rational>(size, fraction(1, size)));
}

TEST(Rationals, RoundToNeighbouringDoubles) {
  for (long top = -40; top <= 40; ++top) {
    for (const long bottom : {1L, 3L, 4L, 10L, 49L, (1L << 53) - 1}) {
      const Rational value = fraction(top, bottom);
      const double low = to_double(value, Rounding::down);
      const double high = to_double(value, Rounding::up);
      ASSERT_TRUE(low <= value && value <= high) << value;
      ASSERT_EQ(high, low == value ? low : std::nextafter(low, 1e9)) << value;
    }
  }
}

TEST(Rationals, DecimalsEncloseTheirValueTightly) {
  for (long top = -1100; top <= 1100; top += 3) {
    for (const Rational& value :
         {fraction(top, 1), fraction(top, 7), fraction(top, 1000), fraction(top * 1000, 999)}) {
      const Rational low = parse_rational(to_decimal(value, 2, Rounding::down)).value_or(1e9);
      const Rational high = parse_rational(to_decimal(value, 2, Rounding::up)).value_or(-1e9);
      ASSERT_TRUE(low <= value && value <= high && 10 * (high - low) <= abs(value)) << value;
      ASSERT_EQ(parse_rational(to_decimal(low, 2)), low);
    }
  }
}

TEST(TimeGuard, EndsAPassOnlyInsideItsScope) {
  const auto pass = [] {
    for (int i = 0; i < 100'000; ++i) TimeGuard::step();
  };
  EXPECT_TRUE(TimeGuard::run(Deadline(), pass));
  EXPECT_FALSE(TimeGuard::run(Deadline(0), [&] {
    EXPECT_TRUE(TimeGuard::run(Deadline(), pass));
    pass();
  }));
  EXPECT_NO_THROW(pass());
}

TEST(Rationals, AreReadExactly) {
  EXPECT_EQ(parsed("0.1"), "1/10");
  EXPECT_EQ(parsed("-.25E+1"), "-5/2");
  EXPECT_EQ(parsed("010"), "10");
  EXPECT_EQ(parsed("2/-6"), "-1/3");
  for (const char* bad : {"", ".", "1e", "1/0", "1,5", "1 2", "--1", "0x10", "1e100001", "1/2/3"}) {
    EXPECT_EQ(parsed(bad), "none") << bad;
  }
}

TEST(Rationals, DecimalsRoundAsAsked) {
  EXPECT_EQ(to_decimal(fraction(2, 3), 3, Rounding::down), "0.666");
  EXPECT_EQ(to_decimal(fraction(-2, 3), 3, Rounding::down), "-0.667");
  EXPECT_EQ(to_decimal(fraction(9999, 10), 3, Rounding::up), "1000");
  EXPECT_EQ(to_decimal(power(10, -30), 5), "1e-30");
  EXPECT_EQ(shortest_decimal(0.1), fraction(1, 10));
}

TEST(Rationals, ExactPowersAndSimplestFractions) {
  EXPECT_EQ(exact_power(fraction(8, 27), fraction(-2, 3), 100), fraction(9, 4));
  EXPECT_EQ(exact_power(0, 0, 100), Rational(1));
  EXPECT_FALSE(exact_power(2, fraction(1, 2), 100));
  EXPECT_FALSE(exact_power(-8, fraction(1, 3), 100));
  EXPECT_FALSE(exact_power(0, -1, 100));
  EXPECT_FALSE(exact_power(10, power(10, 10), max_exact_bits));
  EXPECT_EQ(simplest_between(fraction(-4286, 10000), fraction(-4285, 10000)), fraction(-3, 7));
}

TEST(Intervals, ConstantsThatACompilerCouldFoldAreRoundedOutward) {
  const Interval root = apply(Unary::sqrt, Interval(2));
  EXPECT_LT(Rational(root.lower()) * Rational(root.lower()), 2);
  EXPECT_GT(Rational(root.upper()) * Rational(root.upper()), 2);
  EXPECT_EQ(ends(Interval(1) + Interval(1e-30)), std::pair(1.0, std::nextafter(1.0, 2.0)));
  EXPECT_EQ(ends(Interval(1) / Interval(3)), std::pair(1.0 / 3, std::nextafter(1.0 / 3, 1.0)));
  EXPECT_EQ(ends(Interval::pi()), std::pair(M_PI, std::nextafter(M_PI, 4.0)));
}

TEST(Intervals, ExactResultsStayExact) {
  EXPECT_EQ(ends(Interval(0.5) * Interval(6) - Interval(9) / Interval(4)), std::pair(0.75, 0.75));
  EXPECT_TRUE((Interval(0) * Interval::whole()).is_zero());
  EXPECT_EQ(ends(integer_power(Interval(-2, 1), 2)), std::pair(0.0, 4.0));
}

TEST(Intervals, OverflowAndUnderflowKeepTheResultInside) {
  EXPECT_EQ(ends(Interval(largest) + Interval(largest)), std::pair(largest, infinity));
  EXPECT_EQ(ends(Interval(-largest) * Interval(2)), std::pair(-infinity, -largest));
  EXPECT_EQ(ends(Interval(smallest) * Interval(smallest)), std::pair(0.0, smallest));
  EXPECT_EQ(ends(apply(Unary::exp, Interval(-1e300))), std::pair(0.0, smallest));
  EXPECT_EQ(ends(Interval(power(10, 400))), std::pair(largest, infinity));
}

TEST(Intervals, NothingIsClippedSilently) {
  EXPECT_EQ(apply(Unary::sqrt, Interval(1, 4)).domain(), Domain::smooth);
  EXPECT_EQ(apply(Unary::sqrt, Interval(0, 4)).domain(), Domain::defined);
  EXPECT_EQ(apply(Unary::sqrt, Interval(-1, 4)).domain(), Domain::partial);
  EXPECT_EQ(apply(Unary::log, Interval(-1, 0)).domain(), Domain::empty);
  EXPECT_EQ(apply(Unary::tan, Interval(1, 2)).domain(), Domain::partial);
  EXPECT_EQ(apply(Unary::abs, Interval(-1, 1)).domain(), Domain::defined);
  EXPECT_EQ((Interval(1) / Interval(0, 1)).domain(), Domain::partial);
  EXPECT_EQ((Interval(0) * apply(Unary::log, Interval(-1))).domain(), Domain::empty);
  EXPECT_EQ(Interval(std::nan("")).domain(), Domain::partial);
}

TEST(Reals, StayExactWhileTheyCan) {
  const Real third(fraction(1, 3));
  EXPECT_TRUE((third * 3 - 1).is_zero());
  EXPECT_TRUE((Real::pi(200) * 0).is_zero());
  EXPECT_EQ(apply(Unary::sqrt, third * third).to_string(), "1/3");
  EXPECT_FALSE((Real(0) * apply(Unary::log, Real(-1))).is_zero());
  EXPECT_FALSE((Real(1) / Real(0)).is_defined());
}

TEST(Reals, HigherPrecisionSettlesMore) {
  const auto gap = [](int bits) { return apply(Unary::exp, Real(power(10, -40), bits)) - 1; };
  EXPECT_FALSE(gap(53).is_positive());
  EXPECT_TRUE(gap(200).is_positive());
}

TEST(Environment, TheCallersRoundingModeComesBack) {
  std::fesetround(FE_UPWARD);
  {
    const DefaultEnvironment environment;
    EXPECT_EQ(std::fegetround(), FE_TONEAREST);
  }
  EXPECT_EQ(std::fegetround(), FE_UPWARD);
  std::fesetround(FE_TONEAREST);
}

}  // namespace
}  // namespace bicert::numeric
