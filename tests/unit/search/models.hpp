// Short ways to state and solve a model in a test.
#pragma once

#include <gtest/gtest.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <sstream>

#include "model/read/reader.hpp"
#include "solve/global/global.hpp"

namespace bicert::search_test {

inline model::Problem two_levels(const std::string& leader, const std::string& follower) {
  return model::read_model("leader:\n" + leader + "\nfollower:\n" + follower, "test").problem;
}

inline model::Problem from_file(const std::filesystem::path& path,
                                const model::Settings& settings = {}) {
  std::ostringstream text;
  text << std::ifstream(path).rdbuf();
  return model::read_model(text.str(), path.string(), settings).problem;
}

/// As `solve --local` does.
inline solver::BilevelResult solve(const model::Problem& problem,
                                   const solver::BilevelOptions& options = {}) {
  return solver::solve_globally(problem, options, {.effort = solver::GlobalEffort::local}).found;
}

inline solver::BilevelResult search_only(const model::Problem& problem, std::uint64_t seed = 0) {
  solver::BilevelOptions options;
  options.verify = false;
  options.seed = seed;
  return solve(problem, options);
}

/// Throws, and so fails the test, if there is no solution.
inline solver::Candidate solution_of(const solver::BilevelResult& result) {
  if (!result.solution) throw std::runtime_error("no solution: " + result.diagnosis);
  return *result.solution;
}

inline bool is_proved(const solver::Candidate& solution, const std::string& key) {
  if (!solution.certified) return false;
  const verifier::Verdicts& verdicts = solution.certified->findings.verdicts;
  return verdicts.contains(key) && verdicts.at(key).proved();
}

inline void expect_near(const std::vector<double>& found, const std::vector<double>& expected,
                        double tolerance) {
  ASSERT_EQ(found.size(), expected.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    EXPECT_NEAR(found[i], expected[i], tolerance * std::max(1.0, std::abs(expected[i])))
        << "entry " << i;
  }
}

}  // namespace bicert::search_test
