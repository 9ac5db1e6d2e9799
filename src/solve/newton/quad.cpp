#include "solve/newton/quad.hpp"

#include <mpfr.h>

#include "numeric/mpfr_caches.hpp"
#include "solve/newton/newton_engine.hpp"

namespace bicert::solver {
namespace {

/// A quad has 113 bits, so its significand is the sum of three doubles.
constexpr int quad_bits = 113;
constexpr int pieces = 3;

}  // namespace

Quad to_quad(const numeric::Rational& value) {
  if (value == 0) return 0;
  numeric::free_mpfr_caches_with_thread();
  MPFR_DECL_INIT(rest, quad_bits);
  mpfr_set_q(rest, value.get_mpq_t(), MPFR_RNDN);
  const mpfr_exp_t exponent = mpfr_get_exp(rest);
  mpfr_set_exp(rest, 0);
  Quad significand = 0;
  for (int i = 0; i < pieces; ++i) {
    const double piece = mpfr_get_d(rest, MPFR_RNDN);
    significand += piece;
    mpfr_sub_d(rest, rest, piece, MPFR_RNDN);
  }
  return ldexp(significand, static_cast<int>(exponent));
}

numeric::Rational Arithmetic<Quad>::exact(const Quad& value) {
  int exponent = 0;
  Quad rest = frexp(value, &exponent);
  numeric::Rational sum;
  for (int i = 0; i < pieces; ++i) {
    const auto piece = static_cast<double>(rest);
    sum += piece;
    rest -= piece;
  }
  return exponent >= 0 ? numeric::Rational(sum << exponent) : numeric::Rational(sum >> -exponent);
}

std::unique_ptr<Engine> make_quad_engine(const ZeroSystem::Compiled& system) {
  return std::make_unique<NewtonEngine<Quad>>(system);
}

}  // namespace bicert::solver
