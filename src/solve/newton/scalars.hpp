// What the iteration needs from its scalar type, and the version for double. quad.hpp and
// multiple.hpp have the other two.
#pragma once

#include <Eigen/Core>

#include <cmath>
#include <limits>

#include "numeric/scalar.hpp"

namespace bicert::solver {

template <class T>
using Vector = Eigen::Matrix<T, Eigen::Dynamic, 1>;

/// Has `epsilon()`, the distance from 1 to the next number, and `exact(value)`, a finite value as a
/// rational.
template <class T>
struct Arithmetic;

template <>
struct Arithmetic<double> {
  static double epsilon() { return std::numeric_limits<double>::epsilon(); }
  static numeric::Rational exact(double value) { return value; }
};

template <class T>
bool is_finite(const T& value) {
  using std::isfinite;
  return isfinite(value);
}

template <class T>
T magnitude(const T& value) {
  using std::abs;
  return abs(value);
}

template <class T>
T square_root(const T& value) {
  using std::sqrt;
  return sqrt(value);
}

/// The sum of a[i] b[i] over the entries of `a`, in one order on every processor.
template <class T>
T dot(const Vector<T>& a, const Vector<T>& b) {
  T sum(0);
  for (Eigen::Index i = 0; i < a.size(); ++i) sum += a[i] * b[i];
  return sum;
}

template <class T>
T largest_magnitude(const Vector<T>& a) {
  T largest(0);
  for (Eigen::Index i = 0; i < a.size(); ++i) largest = std::max(largest, magnitude(a[i]));
  return largest;
}

/// The Euclidean norm, which is zero only for the zero vector. Not finite if an entry is not.
template <class T>
T norm(const Vector<T>& a) {
  const T squares = dot(a, a);
  if (!(squares < 1e-280)) return square_root(squares);
  const T scale = largest_magnitude(a);
  if (scale == 0) return T(0);
  T sum(0);
  for (Eigen::Index i = 0; i < a.size(); ++i) sum += (a[i] / scale) * (a[i] / scale);
  return scale * square_root(sum);
}

}  // namespace bicert::solver
