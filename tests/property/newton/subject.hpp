// A random problem with its compiled system, and what the properties of Phi^lambda share.
#pragma once

#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include "solve/newton/equations.hpp"
#include "solve/newton/evaluation.hpp"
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

/// What the solver computes at one point, with W as a dense matrix.
struct Dense {
  Values phi;
  Matrix W;
};

inline Dense evaluate_densely(const ZeroSystem& system, const Values& zeta, const Rational& lambda,
                              const Precision& precision) {
  const ZeroSystem::Compiled& s = system.compiled();
  const Evaluation at = evaluate(s, zeta, lambda, precision).value();
  Dense dense{at.phi, Matrix(s.size, Values(s.size))};
  for (const auto& [row, column, value] : jacobian_of(s, at)) dense.W[row][column] = value;
  return dense;
}

struct Subject {
  explicit Subject(const planting::PlantOptions& options = {})
      : planted(plant(options, draw)), problem(planted.problem()), system(problem) {
    RC_LOG() << planted.text() << "lambda = " << planted.lambda << "\n";
  }

  /// To 120 digits.
  Dense at(const Values& zeta) const {
    return evaluate_densely(system, zeta, planted.lambda, Precision::multiple(120));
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
