// A built model must mean what its C++ means: brackets, signs and exact constants.
#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "bicert/bicert.hpp"

namespace {

using bicert::Expression;
using bicert::InputError;
using bicert::LevelBuilder;
using bicert::ModelBuilder;
using bicert::Names;

/// The value that the reader gives to a formula's text at x = 2, y = 3.
template <class Formula>
double value_as_read(const Formula& formula) {
  ModelBuilder builder;
  const Expression x = builder.leader().variable("x");
  const Expression y = builder.follower().variable("y");
  builder.leader().minimize(formula(x, y));
  builder.follower().minimize(pow(y - 3, 2));
  return bicert::verify(builder.build(), {.x = {2}, .y = {3}}, {.radius = 0}).F;
}

#define EXPECT_SAME_MEANING(formula)                                             \
  {                                                                              \
    const auto evaluate = [](const auto& x, const auto& y) {                     \
      using std::abs, std::max, std::min;                                        \
      return formula;                                                            \
    };                                                                           \
    EXPECT_NEAR(value_as_read(evaluate), evaluate(2.0, 3.0), 1e-12) << #formula; \
  }

TEST(Builder, TextMeansWhatTheOperatorsMean) {
  EXPECT_SAME_MEANING(x - (y - 1) - -x + -(x + y));
  EXPECT_SAME_MEANING(x / (y * x) / (x / y) * (x / y));
  EXPECT_SAME_MEANING(pow(-x, 2) - pow(y, 2) + pow(x, -1) + -pow(x, 2));
  EXPECT_SAME_MEANING(pow(pow(x, y), 2) - pow(x, pow(y, 2)) + pow(x * y, 0.5));
  EXPECT_SAME_MEANING(-2 * x * -0.5 / -y + -(-x) + 1e-7 * y);
  EXPECT_SAME_MEANING(exp(x) + log(y) * log10(x) - sqrt(y) + sin(x) * cos(y) / tan(x));
  EXPECT_SAME_MEANING(atan(x) + tanh(y) + abs(x - y) + min(x, y) * 2 + max(x, y));
}

TEST(Builder, ConstantsAreExact) {
  EXPECT_EQ(Expression(0.1).text(), "0.1");
  EXPECT_EQ(pow(Expression("2/6"), Expression::pi()).text(), "(1/3)^pi");
  EXPECT_THROW(Expression(std::nan("")), InputError);
  EXPECT_THROW(Expression("1; var z"), InputError);
}

TEST(Builder, PrintsItselfAsAModel) {
  constexpr double infinity = std::numeric_limits<double>::infinity();
  ModelBuilder builder("tiny");
  const Expression x = builder.leader().variable("x", {-1, infinity, "1/2"});
  const auto y = builder.follower().variables("y", 2, {.upper = 4});
  builder.leader().maximize(x, "gain");
  builder.follower().minimize(y[0] * y[1]);
  builder.follower().subject_to(y[0] + y[1] == x, "total");
  builder.follower().subject_to(0 >= y[0]);
  EXPECT_EQ(builder.text(),
            "leader:\n"
            "  var x >= -1, := 1/2;\n"
            "  maximize gain: x;\n"
            "\n"
            "follower:\n"
            "  var y_1 <= 4;\n"
            "  var y_2 <= 4;\n"
            "  minimize follower_objective: y_1*y_2;\n"
            "  subject to total: y_1 + y_2 = x;\n"
            "  subject to follower_row_2: 0 >= y_1;\n");
  const bicert::Model model = builder.build();
  EXPECT_EQ(model.name(), "tiny");
  EXPECT_EQ(model.names().g.size(), 4U);
}

TEST(Builder, RefusesMistakesAndStaysUsable) {
  ModelBuilder builder, other;
  const Expression x = builder.leader().variable("x");
  const Expression stranger = other.leader().variable("x");
  builder.leader().minimize(x * x);
  const std::string before = builder.text();
  EXPECT_THROW(builder.leader().variable("a; var b"), InputError);
  EXPECT_THROW(builder.leader().variable("a", {.lower = std::nan("")}), InputError);
  EXPECT_THROW(builder.leader().maximize(x), InputError);
  EXPECT_THROW(builder.follower().subject_to(stranger <= 1), InputError);
  EXPECT_THROW(x + stranger, InputError);
  EXPECT_EQ(builder.text(), before);
  EXPECT_THROW(builder.build(), InputError);  // it has no follower yet
}

TEST(Builder, StatesSeveralFollowersAndTheirIntegers) {
  ModelBuilder builder;
  LevelBuilder& east = builder.add_follower("east");
  LevelBuilder& west = builder.add_follower("west");
  const Expression a = east.variable("a");
  const Expression b = west.variable("b", {.binary = true});
  for (LevelBuilder* level : {&east, &west}) {
    level->minimize(a * b);
    level->subject_to(a + b <= 1, "cap");
    level->subject_to(a >= -1);
  }
  builder.leader().maximize(east.dual("cap"));
  EXPECT_THROW(builder.add_follower("east"), InputError);
  EXPECT_THROW(builder.add_follower("a b"), InputError);
  const Names names = builder.build().names();
  ASSERT_EQ(names.followers.size(), 2U);
  EXPECT_EQ(names.followers[1].name, "west");
  EXPECT_EQ(names.integers, std::vector<std::string>{"b"});
  EXPECT_EQ(names.g, (std::vector<std::string>{"east.cap", "east_row_2", "west.cap", "west_row_2",
                                               "b.lower", "b.upper"}));
}

TEST(Builder, ALongSumNeedsNoDeepStack) {
  ModelBuilder builder;
  const Expression x = builder.leader().variable("x");
  Expression sum = x;
  for (int i = 1; i < 200'000; ++i) sum += x;
  EXPECT_EQ(sum.text().size(), 4U * 200'000 - 3);
}

TEST(Builder, RepeatedSquaringIsRefusedBeforeItFillsTheMemory) {
  Expression e = ModelBuilder().leader().variable("x");
  EXPECT_THROW(for (int i = 0; i < 100; ++i) e *= e, InputError);
}

}  // namespace
