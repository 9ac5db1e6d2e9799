// The tree's numbers against GMP, most of all where they stop fitting in machine words.
#include "verify/tree/number.hpp"

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <cmath>

#include "support/draw.hpp"

namespace bicert::number_test {
namespace {

using namespace draw;
using numeric::Rational;
using verifier::tree::Number;

mpz_class near_a_limit() {
  const mpz_class power = mpz_class(1) << one_of({0, 1, 31, 32, 62, 63, 63, 64, 126, 127});
  return (power + pick(-2, 2)) * one_of({1, -1});
}

Rational any_rational() {
  const mpz_class denominator = one_in(2) ? mpz_class(1) : near_a_limit();
  Rational value(near_a_limit(), denominator == 0 ? mpz_class(3) : denominator);
  value.canonicalize();
  return value;
}

/// Its text shows that it is in lowest terms, too.
void expect_same(const Number& number, const Rational& exact) {
  std::string text;
  number.write(text);
  RC_ASSERT(text == exact.get_str());
  RC_ASSERT(number.rational().get_str() == text);
  RC_ASSERT(number.sign() == sgn(exact));
  RC_ASSERT(number.is_whole() == (exact.get_den() == 1));
  RC_ASSERT(number.denominator().rational().get_str() == exact.get_den().get_str());
  const mpz_class limit = mpz_class(1) << 63;
  const bool fits = abs(exact.get_num()) < limit && exact.get_den() < limit;
  RC_ASSERT(number.is_short() == fits);
}

RC_GTEST_PROP(Number, CalculatesAsGmpDoes, ()) {
  for (int repeat = 0; repeat < 20; ++repeat) {
    const Rational a = any_rational(), b = any_rational();
    const Number s = a, t = b;
    expect_same(s, a);
    expect_same(-s, -a);
    expect_same(s + t, a + b);
    expect_same(s - t, a - b);
    expect_same(s * t, a * b);
    if (b != 0) expect_same(s / t, a / b);
    RC_ASSERT((s < t) == (a < b));
    RC_ASSERT((s == t) == (a == b));
    mpz_class down, up;
    mpz_fdiv_q(down.get_mpz_t(), a.get_num_mpz_t(), a.get_den_mpz_t());
    mpz_cdiv_q(up.get_mpz_t(), a.get_num_mpz_t(), a.get_den_mpz_t());
    expect_same(s.floor(), down);
    expect_same(s.ceil(), up);
    if (a.get_num().fits_slong_p()) expect_same(a.get_num().get_si(), a.get_num());
  }
}

RC_GTEST_PROP(Number, IsExactlyTheDouble, ()) {
  for (int repeat = 0; repeat < 20; ++repeat) {
    const double value =
        std::ldexp(near_a_limit().get_d(), one_of({0, 0, -1, -29, -30, -31, -62, -1074, 800}));
    expect_same(Number::from_double(value), Rational(value));
  }
}

RC_GTEST_PROP(Total, AddsAsGmpDoesAndStartsAgain, ()) {
  verifier::tree::Total total;
  for (int sums = 0; sums < 4; ++sums) {
    Rational exact;
    for (int terms = pick(0, 6); terms > 0; --terms) {
      const Rational a = any_rational(), b = any_rational();
      for (int times = one_of({1, 5}); times > 0; --times) {  // five pass 128 bits
        total.add(a, b);
        exact += a * b;
      }
    }
    expect_same(total.take(), exact);
  }
}

}  // namespace
}  // namespace bicert::number_test
