// IEEE quadruple precision as a scalar of the iteration.
#pragma once

#include <boost/multiprecision/float128.hpp>

#include "solve/newton/scalars.hpp"

namespace bicert::solver {

using Quad = boost::multiprecision::float128;

/// The nearest quad.
Quad to_quad(const numeric::Rational& value);

template <>
struct Arithmetic<Quad> {
  static Quad epsilon() { return 0x1p-112; }
  static numeric::Rational exact(const Quad& value);
};

}  // namespace bicert::solver

template <>
struct bicert::numeric::Scalar<bicert::solver::Quad> : FloatFunctions<solver::Quad> {
  static solver::Quad from_rational(const Rational& value) { return solver::to_quad(value); }
  static solver::Quad pi() { return 4 * atan(solver::Quad(1)); }
};
