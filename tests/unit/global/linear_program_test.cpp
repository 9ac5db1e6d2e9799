#include "solve/lp/linear_program.hpp"

#include <gtest/gtest.h>

#include <cmath>

namespace bicert::linear_program_test {
namespace {

using namespace solver::lp;

constexpr int pivots = 1000;

void expect_near(std::span<const double> values, const std::vector<double>& wanted) {
  ASSERT_EQ(values.size(), wanted.size());
  for (std::size_t i = 0; i < wanted.size(); ++i) EXPECT_NEAR(values[i], wanted[i], 1e-9) << i;
}

/// Over nonnegative columns.
LinearProgram program_with(const std::vector<double>& costs, const std::vector<Row>& rows) {
  LinearProgram program(static_cast<int>(costs.size()));
  program.add_rows(rows);
  for (int j = 0; j < program.columns(); ++j) {
    program.set_cost(j, costs[j]);
    program.set_bounds(j, 0, infinity);
  }
  return program;
}

/// Its optimum is 9, at (3, 1).
LinearProgram diet() {
  return program_with({2, 3}, {{{{0, 1}, {1, 1}}, 4, infinity},
                               {{{0, 1}}, -infinity, 10},
                               {{{0, -1}, {1, -3}}, -infinity, -6}});
}

TEST(LinearProgram, GivesTheVertexAndItsDualsByEitherMethod) {
  for (const bool primal : {false, true}) {
    LinearProgram program = diet();
    ASSERT_EQ(primal ? program.solve_primal(pivots) : program.solve(pivots), Outcome::optimal);
    EXPECT_NEAR(program.value(), 9, 1e-9);
    expect_near(program.solution(), {3, 1});
    expect_near(program.duals(), {1.5, 0, -0.5});
    EXPECT_EQ(program.basis().rows, (std::vector{Place::lower, Place::basic, Place::upper}));
  }
}

TEST(LinearProgram, StartsFromItsLastBasis) {
  LinearProgram program = diet();
  program.solve(pivots);
  const Basis optimal = program.basis();
  program.set_bounds(1, 2, infinity);
  ASSERT_EQ(program.solve(1), Outcome::optimal);
  expect_near(program.solution(), {2, 2});
  EXPECT_NEAR(program.reduced_cost(1), 1, 1e-9);
  EXPECT_EQ(program.place(1), Place::lower);

  LinearProgram other = diet();
  other.set_basis(optimal);
  EXPECT_EQ(other.solve(pivots), Outcome::optimal);
  EXPECT_EQ(other.iterations(), 0);
}

TEST(LinearProgram, GainsAndLosesRows) {
  LinearProgram program = diet();
  program.solve(pivots);
  program.add_rows(std::array{Row{{{0, 1}, {1, -1}}, 0, 0}});
  ASSERT_EQ(program.solve(pivots), Outcome::optimal);
  expect_near(program.solution(), {2, 2});
  program.remove_rows(std::array{0, 1});  // a tight one and a slack one
  ASSERT_EQ(program.solve(pivots), Outcome::optimal);
  expect_near(program.solution(), {1.5, 1.5});
}

TEST(LinearProgram, RepresentsAFormByTheTightRows) {
  LinearProgram program = diet();
  program.solve(pivots);
  expect_near(program.represent(std::array{Entry{1, 2}}), {-1, 0, -1});
}

TEST(LinearProgram, ProvesThatItIsInfeasible) {
  LinearProgram program =
      program_with({1, 1}, {{{{0, 1}, {1, -1}}, 2, infinity}, {{{0, 2}, {1, -2}}, -infinity, 2}});
  for (const int j : {0, 1}) program.set_bounds(j, -infinity, infinity);
  ASSERT_EQ(program.solve(pivots), Outcome::infeasible);
  const std::vector<double> weights = program.farkas_proof();
  ASSERT_GT(weights.at(0), 0);
  EXPECT_DOUBLE_EQ(weights.at(1), -weights[0] / 2);

  program.set_bounds(0, 1, 0);
  EXPECT_EQ(program.solve(pivots), Outcome::infeasible);
  EXPECT_TRUE(program.farkas_proof().empty());
}

TEST(LinearProgram, SaysWhyItStopped) {
  EXPECT_EQ(diet().solve(1), Outcome::unfinished);

  EXPECT_EQ(diet().solve(pivots, {}, 1), Outcome::past_limit);
  EXPECT_EQ(diet().solve(pivots, {}, 10), Outcome::optimal);
  LinearProgram program = diet();
  program.set_cost(1, -1);
  EXPECT_EQ(program.solve(pivots), Outcome::unbounded);
  EXPECT_EQ(LinearProgram(0).solve(pivots), Outcome::optimal);
}

TEST(LinearProgram, MindsTheDeadline) {
  std::vector<Row> rows(pivots / 2);  // each takes a pivot
  for (int i = 0; i < std::ssize(rows); ++i) rows[i] = {{{i, 1}}, 1, infinity};
  LinearProgram program = program_with(std::vector(rows.size(), 1.0), rows);
  EXPECT_EQ(program.solve(pivots, numeric::Deadline(0)), Outcome::unfinished);
  EXPECT_EQ(program.solve(pivots), Outcome::optimal);
}

TEST(LinearProgram, DoesNotCycleOnBealesExample) {
  for (const bool primal : {false, true}) {
    LinearProgram program = program_with({-0.75, 150, -0.02, 6},
                                         {{{{0, 0.25}, {1, -60}, {2, -0.04}, {3, 9}}, -infinity, 0},
                                          {{{0, 0.5}, {1, -90}, {2, -0.02}, {3, 3}}, -infinity, 0},
                                          {{{2, 1}}, -infinity, 1}});
    ASSERT_EQ(primal ? program.solve_primal(pivots) : program.solve(pivots), Outcome::optimal);
    EXPECT_NEAR(program.value(), -0.05, 1e-9);
  }
}

TEST(LinearProgram, AnswersInTheUnitsOfItsData) {
  // The diet, with its columns in millions and millionths.
  LinearProgram program = program_with(
      {2e6, 3e-6}, {{{{0, 1e6}, {1, 1e-6}}, 4, infinity}, {{{0, 1e9}, {1, 3e-3}}, 6e3, infinity}});
  ASSERT_EQ(program.solve(pivots), Outcome::optimal);
  expect_near(std::array{program.solution()[0] * 1e6, program.solution()[1] / 1e6, program.value()},
              {3, 1, 9});
  expect_near(std::array{program.dual(0), program.dual(1) * 1e3}, {1.5, 0.5});
}

TEST(LinearProgram, LeavesOutABoundThatIsHugeOrNoNumber) {
  for (const double bound : {1e30, std::nan("")}) {
    LinearProgram program = diet();
    program.set_bounds(0, -bound, bound);
    program.set_row_bounds(1, -bound, bound);
    ASSERT_EQ(program.solve(pivots), Outcome::optimal);
    expect_near(program.solution(), {3, 1});
  }
}

}  // namespace
}  // namespace bicert::linear_program_test
