// A random problem with its compiled system, and what the properties of Phi^lambda share.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "solve/newton/equations.hpp"
#include "solve/newton/multiple.hpp"
#include "support/planted.hpp"

namespace bicert::solver {

using numeric::Rational;
using planting::Activity;
using planting::joined;
using planting::Planted;
using planting::Values;
using Matrix = std::vector<Values>;

inline int draw(int low, int high) {
  return *rc::gen::resize(rc::kNominalSize, rc::gen::inRange(low, high + 1));
}

/// Multiples of 1/4 from -2 to 2, which every arithmetic holds exactly.
inline Values random_values(std::size_t count) {
  Values values(count);
  for (Rational& value : values) value = numeric::fraction(draw(-8, 8), 4);
  return values;
}

inline Values along(Values point, const Rational& step, const Values& direction) {
  for (std::size_t i = 0; i < point.size(); ++i) point[i] += step * direction[i];
  return point;
}

inline Rational tenth_to(long exponent) { return numeric::power(10, -exponent); }

inline Rational distance(const Values& a, const Values& b) {
  Rational largest;
  for (std::size_t i = 0; i < a.size(); ++i)
    largest = std::max<Rational>(largest, abs(a[i] - b[i]));
  return largest;
}

inline Rational largest(const Values& a) { return distance(a, Values(a.size())); }

inline Values times(const Matrix& matrix, const Values& d) {
  Values result(matrix.size());
  for (std::size_t i = 0; i < matrix.size(); ++i) {
    for (std::size_t j = 0; j < d.size(); ++j) result[i] += matrix[i][j] * d[j];
  }
  return result;
}

/// What the solver computes at one point, as rationals.
struct Evaluation {
  Values phi;
  Rational merit;
  Matrix W;
  Values merit_gradient;
};

template <class T>
Evaluation evaluate_in(const ZeroSystem& system, const Values& zeta, const Rational& lambda) {
  const ZeroSystem::Compiled& s = system.compiled();
  Equations<T> equations(s);
  Iterate<T> at(s);
  for (std::size_t i = 0; i <= s.size; ++i) {
    at.variables[i] = numeric::Scalar<T>::from_rational(i < s.size ? zeta[i] : lambda);
  }
  RC_ASSERT(equations.evaluate(at));
  RC_ASSERT(equations.linearize(at));
  Vector<T> gradient(s.size);
  equations.merit_gradient(at, gradient);
  Evaluation result{{}, Arithmetic<T>::exact(at.merit()), Matrix(s.size, Values(s.size)), {}};
  for (std::size_t i = 0; i < s.size; ++i) {
    result.phi.push_back(Arithmetic<T>::exact(at.phi[i]));
    result.merit_gradient.push_back(Arithmetic<T>::exact(gradient[i]));
  }
  for (std::size_t k = 0; k < s.pattern.size(); ++k) {
    result.W[s.pattern[k].row][s.pattern[k].column] = Arithmetic<T>::exact(equations.matrix()[k]);
  }
  return result;
}

struct Subject {
  explicit Subject(const planting::PlantOptions& options = {})
      : planted(plant(options, draw)), problem(planted.problem()), system(problem) {
    RC_LOG() << planted.text() << "lambda = " << planted.lambda << "\n";
  }

  /// To 120 digits.
  Evaluation at(const Values& zeta) const { return at(zeta, planted.lambda); }
  Evaluation at(const Values& zeta, const Rational& lambda) const {
    const WorkingPrecision precision(120);
    return evaluate_in<Multiple>(system, zeta, lambda);
  }

  /// The same functions with another point.
  Planted moved_to(const Values& zeta) const {
    Planted moved = planted;
    auto next = zeta.begin();
    for (Values* block : {&moved.x, &moved.y, &moved.z, &moved.u, &moved.v, &moved.w}) {
      for (Rational& value : *block) value = *next++;
    }
    return moved;
  }

  std::size_t size() const { return system.compiled().size; }
  std::size_t primal() const { return system.compiled().primal; }

  Planted planted;
  model::Problem problem;
  ZeroSystem system;
};

}  // namespace bicert::solver
