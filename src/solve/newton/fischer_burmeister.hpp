// The complementarity function phi(a, b) = sqrt(a^2 + b^2) - a - b, which is zero exactly when
// a >= 0, b >= 0 and a b = 0, and its derivative.
#pragma once

#include <utility>

#include "solve/newton/scalars.hpp"

namespace bicert::solver {

/// sqrt(a^2 + b^2), without overflow or underflow in the squares.
template <class T>
T hypotenuse(const T& a, const T& b) {
  const T squares = a * a + b * b;
  if (squares > 1e-280 && squares < 1e280) return square_root(squares);
  const T scale = std::max(magnitude(a), magnitude(b));
  if (scale == 0) return magnitude(T(a + b));
  return scale * square_root(T((a / scale) * (a / scale) + (b / scale) * (b / scale)));
}

template <class T>
T fischer_burmeister(const T& a, const T& b) {
  const T r = hypotenuse(a, b);
  const T sum = a + b;
  if (!(sum > 0)) return r - sum;
  // The plain formula cancels here. This is -2 a b / (r + a + b), with a quotient in [1/4, 1].
  const auto& [low, high] = std::minmax(a, b);
  return -2 * (low * (r < 1e300 ? T(high / (r + sum)) : T(1 / (r / high + low / high + 1))));
}

/// The derivatives of phi(-c, mu) by the constraint value c and by its multiplier mu. At the kink
/// they are the limit as mu falls to 0 with c = 0 (De Luca, Facchinei and Kanzow). All the kinks of
/// a point are left along one direction, so the matrix lies in the B-subdifferential.
template <class T>
std::pair<T, T> complementarity_slopes(const T& c, const T& mu) {
  const T r = hypotenuse(c, mu);
  if (r == 0) return {T(1), T(0)};
  return {1 + c / r, mu / r - 1};
}

}  // namespace bicert::solver
