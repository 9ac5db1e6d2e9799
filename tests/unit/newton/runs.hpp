// Models from text or files, ready to run.
#pragma once

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>

#include "model/read/reader.hpp"
#include "model/read/source.hpp"
#include "solve/newton/find_zero.hpp"

namespace bicert::solver {

using numeric::fraction;
using numeric::Rational;
using numeric::to_double;

inline Rational tenth_to(long exponent) { return numeric::power(10, -exponent); }

inline std::string file(const std::string& name) {
  return model::read_text_file("problems/" + name + ".blp");
}

/// A model with one variable on each level.
inline std::string one_by_one(const std::string& F, const std::string& f,
                              const std::string& y_attributes = "") {
  return "leader: var x; minimize F: " + F + "; follower: var y " + y_attributes +
         "; minimize f: " + f + ";";
}

struct Loaded {
  explicit Loaded(const std::string& text, const model::Settings& settings = {})
      : problem(model::read_model(text, "test", settings).problem), system(problem) {}

  ZeroResult run(const Rational& lambda, const ZeroOptions& options = {}) const {
    return find_zero(system, lambda, options);
  }

  model::Problem problem;
  ZeroSystem system;
};

/// The point of a run that has to have converged.
inline const model::Point& zero_of(const ZeroResult& result) {
  EXPECT_EQ(name_of(result.status), "converged") << result.message;
  if (!result.point) throw std::logic_error("the run has no point");
  return *result.point;
}

inline const model::Multipliers& multipliers_of(const ZeroResult& result) {
  const model::Point& point = zero_of(result);
  if (!point.zero) throw std::logic_error("the point has no multipliers");
  return *point.zero;
}

inline ZeroOptions traced(Method method = Method::safeguarded) {
  ZeroOptions options;
  options.method = method;
  options.trace = true;
  return options;
}

inline bool took(const ZeroResult& result, Direction direction) {
  return std::ranges::count(result.trace, direction, &TraceEntry::direction) > 0;
}

}  // namespace bicert::solver
