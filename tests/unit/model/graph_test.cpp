// The graph, its derivatives and its tape, on chosen cases.
#include <gtest/gtest.h>

#include <cmath>

#include "model/calculus.hpp"
#include "support/models.hpp"

namespace bicert::test {
namespace {

using model::Expr;
using model::Graph;
using numeric::Unary;

class GraphTest : public testing::Test {
 protected:
  Graph g;
  Expr x = g.variable(0);
  Expr y = g.variable(1);
};

TEST_F(GraphTest, EqualExpressionsAreOneNode) {
  EXPECT_EQ(g.add(x, y), g.add(y, x));
  EXPECT_EQ(g.multiply(x, y), g.multiply(y, x));
  EXPECT_EQ(g.multiply(x, x), g.power(x, g.rational(2)));
  EXPECT_EQ(g.subtract(g.add(x, y), x), y);
  EXPECT_EQ(g.add(x, x), g.multiply(g.rational(2), x));
  EXPECT_EQ(g.multiply(Graph::zero, g.apply(Unary::exp, x)), Graph::zero);
}

TEST_F(GraphTest, SimplifyingKeepsTheDomain) {
  const Expr log = g.apply(Unary::log, x);
  const Expr inverse = g.divide(Graph::one, x);
  for (const Expr e : {g.multiply(Graph::zero, log), g.subtract(log, log), g.integer_power(log, 0),
                       g.divide(x, x), g.multiply(x, inverse), g.divide(Graph::zero, x),
                       g.multiply(x, g.integer_power(x, -1)), g.apply(Unary::exp, log)}) {
    EXPECT_FALSE(g.is_total(e));
    EXPECT_TRUE(std::isnan(value_at(g, e, {0.0})));
    EXPECT_FALSE(std::isnan(value_at(g, e, {2.0})));
  }
}

TEST_F(GraphTest, SubstitutionDoesNotMakeAPowerAnIntegerOne) {
  const Expr power = g.power(x, y);
  const Expr square = model::substitute(
      g, {&power, 1}, [&](std::size_t i) { return i == 0 ? x : g.rational(2); })[0];
  EXPECT_EQ(value_at(g, square, {3.0}), 9);
  EXPECT_TRUE(std::isnan(value_at(g, square, {-3.0})));
}

TEST_F(GraphTest, ThirdDerivative) {
  Expr e = g.multiply(g.integer_power(x, 3), g.apply(Unary::sin, y));
  for (const std::size_t variable : {0U, 1U, 0U}) e = model::gradient(g, e).at(variable).value;
  EXPECT_DOUBLE_EQ(value_at(g, e, {2, 3}), 12 * std::cos(3));
}

TEST_F(GraphTest, DerivativesOfALongSumAreSparse) {
  std::vector<Expr> terms;
  for (std::size_t i = 0; i < 20'000; ++i) {
    terms.push_back(g.integer_power(g.subtract(g.variable(i), g.variable(i + 1)), 2));
  }
  const std::vector<model::Partial> first = model::gradient(g, g.sum(terms));
  ASSERT_EQ(first.size(), 20'001U);
  const std::vector<model::Partial> second = model::gradient(g, first[7].value);
  ASSERT_EQ(second.size(), 3U);
  EXPECT_EQ(second[0].variable, 6U);
  EXPECT_EQ(second[1].value, g.rational(4));
}

TEST_F(GraphTest, NothingRecursesOnADeepExpression) {
  Expr e = x;
  for (int i = 0; i < 200'000; ++i) e = g.apply(Unary::abs, e);
  const Expr slope = model::gradient(g, e).at(0).value;
  const Expr moved = model::substitute(g, {&e, 1}, [&](std::size_t) { return y; })[0];
  EXPECT_EQ(value_at(g, slope, {-2.0}), -1);
  EXPECT_EQ(value_at(g, moved, {0, -5}), 5);
}

TEST(MergedRows, OppositeInequalitiesBecomeOneEquality) {
  const auto problem = model::read_model(model_with("x", R"(a: x + y <= 1; b: y <= 5;
      c: 2*x + 2*y >= 2; d: 3*y <= 15; e: x + y >= 0;)"),
                                         "m")
                           .problem;
  const model::MergedRows merged = model::merge_rows(problem.graph, problem.g());
  ASSERT_EQ(merged.source, (std::vector<std::size_t>{0, 1, 4}));
  EXPECT_TRUE(merged.rows[0].equality);
  EXPECT_FALSE(merged.rows[1].equality || merged.rows[2].equality);
  const auto opposite = merged.opposite[0].value_or(model::MergedRows::Opposite{});
  EXPECT_EQ(opposite.row, 2U);
  EXPECT_EQ(opposite.factor, -2);
}

}  // namespace
}  // namespace bicert::test
