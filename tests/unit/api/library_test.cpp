// What the library promises to a program that embeds it.
#include <gtest/gtest.h>

#include <cfenv>
#include <future>

#include "bicert/bicert.hpp"

namespace {

using bicert::Model;
using bicert::Options;
using bicert::Result;

/// The zero is x = y = lambda / (1 + 2 lambda), and the solution is x = y = 1/2.
Model penalty() {
  return Model::parse(
      "leader: var x; minimize F: x^2 + y^2; follower: var y; minimize f: (x + y - 1)^2;");
}

std::string timeless_json(Result result) {
  result.seconds = 0;
  return to_json(result);
}

std::string complaint(const Options& options) {
  try {
    bicert::solve(penalty(), options);
  } catch (const bicert::InputError& error) {
    return error.what();
  }
  return "";
}

TEST(Library, SolvesVerifiesAndChecksWithoutPrinting) {
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  const Result solved = bicert::solve(penalty(), {.jobs = 512});
  const Result judged = bicert::verify(penalty(), {.x = {"1/3"}, .y = {0.5}});
  const bicert::Check checked = bicert::check(solved.certificate);
  const bicert::Check cut = bicert::check(solved.certificate.substr(0, 50));
  EXPECT_EQ(testing::internal::GetCapturedStdout() + testing::internal::GetCapturedStderr(), "");

  EXPECT_EQ(solved.x, std::vector{0.5});
  EXPECT_TRUE(solved.proved("strict_local_minimum"));
  EXPECT_EQ(judged.verdicts.at("bilevel_feasible").status, bicert::Status::refuted);
  EXPECT_TRUE(checked.accepted);
  EXPECT_FALSE(cut.accepted);
  EXPECT_FALSE(cut.faults.empty());
}

TEST(Library, TheValidatorNamesFieldValueAndRule) {
  EXPECT_EQ(complaint({.digits = 10'001}), "digits is 10001, but must be from 1 to 10000");
  EXPECT_EQ(complaint({.time_limit = 0}),
            "time_limit is 0, but must be a positive number of seconds");
  EXPECT_TRUE(complaint({.lambda = -2}).starts_with("lambda is '-2', but must be a positive"));
  EXPECT_TRUE(complaint({.precision = "half"}).starts_with("precision is 'half', but must be"));
  EXPECT_EQ(complaint({.digits = 10'000, .verify = false}), "");
}

TEST(Library, BadInputIsThePublicException) {
  EXPECT_THROW(Model::load("no/such/file.blp"), bicert::InputError);
  EXPECT_THROW(Model::parse("leader: var x"), bicert::InputError);
  EXPECT_THROW(bicert::verify(penalty(), {.x = {1, 2}, .y = {1}}), bicert::InputError);
  EXPECT_THROW(bicert::verify(penalty(), {.x = {1}, .y = {1}, .z = {1}}), bicert::InputError);
  EXPECT_THROW(bicert::result_from_json("{}"), bicert::InputError);
}

TEST(Library, TheCallersRoundingModeChangesNothingAndIsKept) {
  const auto solve = [] {
    return timeless_json(
        bicert::solve(Model::load("problems/bolib/Mirrlees1999.blp"), {.jobs = 2}));
  };
  const std::string expected = solve();
  for (const int mode : {FE_UPWARD, FE_DOWNWARD, FE_TOWARDZERO}) {
    std::fesetround(mode);
    const std::string found = solve();
    const int after = std::fegetround();
    std::fesetround(FE_TONEAREST);
    EXPECT_EQ(after, mode);
    EXPECT_EQ(found, expected);
  }
}

TEST(Library, PrecisionsRunSideBySideOnOneModel) {
  const Model model = penalty();
  const auto solve = [&model](const char* precision, int digits) {
    return timeless_json(
        bicert::solve(model, {.lambda = 3, .precision = precision, .digits = digits}));
  };
  auto first = std::async(std::launch::async, solve, "40", 20);
  auto second = std::async(std::launch::async, solve, "400", 300);
  EXPECT_EQ(first.get(), solve("40", 20));
  EXPECT_EQ(second.get(), solve("400", 300));
}

TEST(Library, ACancelledCallSaysSo) {
  const std::atomic<bool> cancel = true;
  EXPECT_EQ(bicert::solve(penalty(), {.cancel = &cancel}).status, "time_limit");
  EXPECT_EQ(bicert::solve(penalty(), {.lambda = 3, .cancel = &cancel}).status, "time_limit");
}

TEST(Library, JsonReadsBack) {
  for (const Options& options : {Options{}, Options{.lambda = 3}, Options{.verify = false}}) {
    const Result result = bicert::solve(penalty(), options);
    const Result read = bicert::result_from_json(to_json(result));
    EXPECT_EQ(to_json(read), to_json(result));
    EXPECT_EQ(to_text(read), to_text(result));
  }
}

TEST(Library, SweepsAndTabulates) {
  const Model model = Model::parse(
      "param a := 1; leader: var x {1..2}; minimize F: sum {i in 1..2} (x[i] - a*i)^2 + y;"
      "follower: var y; minimize f: (y - a)^2;");
  const std::vector<Result> results = bicert::sweep(model, {bicert::sweep_axis("a=1:2:0.5")});
  ASSERT_EQ(results.size(), 3U);
  EXPECT_EQ(results[1].F, 1.5);
  const std::vector<bicert::ResultTable> tables = bicert::to_tables(results);
  EXPECT_EQ(to_csv(tables.at(1)), "a,index,x\n1,1,1\n1,2,2\n1.5,1,1.5\n1.5,2,3\n2,1,2\n2,2,4\n");
  EXPECT_TRUE(bicert::to_workbook(tables).starts_with("PK"));
}

TEST(Library, EvaluatesPhiInAnyPrecision) {
  Options options;
  options.lambda = "1/3";
  options.precision = "40";
  // The last row is -2 lambda (x + z - 1).
  const bicert::Phi at = bicert::phi(penalty(), {.x = {1}, .y = {0}, .z = {1}}, options);
  EXPECT_TRUE(at.values.at(2).digits.starts_with("-0." + std::string(39, '6')));
  EXPECT_EQ(at.jacobian.size(), 7U);
  EXPECT_DOUBLE_EQ(at.jacobian.back().slope.value, -2.0 / 3);
}

TEST(Library, AToleranceCountsAsGivenEvenAtItsDefaultValue) {
  Options options;
  options.lambda = 3;
  options.precision = "60";
  EXPECT_GE(bicert::solve(penalty(), options).decimals.at("x").at(0).size(), 60U);
  options.tolerance = "1e-8";
  EXPECT_FALSE(bicert::solve(penalty(), options).decimals.contains("x"));
}

}  // namespace
