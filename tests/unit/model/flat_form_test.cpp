// The flat form states the problem, and no other text passes for it.
#include "model/flat_form.hpp"

#include <gtest/gtest.h>

#include <filesystem>

#include "model/read/source.hpp"
#include "support/models.hpp"

namespace bicert::test {
namespace {

/// The `count`th fenced block of a page.
std::string fenced_block(const std::string& page, int count) {
  std::size_t start = 0;
  for (int fence = 0; fence < 2 * count - 1; ++fence) {
    start = page.find('\n', page.find("```", start)) + 1;
  }
  return page.substr(start, page.find("```", start) - start);
}

std::string with_change(std::string text, const std::string& from, const std::string& to) {
  return text.replace(text.find(from), from.size(), to);
}

TEST(FlatForm, IsAsDocumented) {
  const std::string page = model::read_text_file("docs/flat-form.md");
  const model::Problem problem = model::read_model(fenced_block(page, 1), "m.blp").problem;
  const std::string text = fenced_block(page, 2);
  EXPECT_EQ(model::flat_form(problem), text);
  EXPECT_TRUE(model::flat_form_agrees(problem, text));
  EXPECT_TRUE(
      model::flat_form_agrees(problem, with_change(text, "-2*v0 +v1 +v2", "+v2 -4/2*v0 +1*v1")));
  EXPECT_TRUE(model::flat_form_agrees(problem, with_change(text, "t1^2", "t1*t1")));
  for (const auto& [from, to] : std::vector<std::pair<std::string, std::string>>{
           {"-1/3", "-1/0"},
           {"-1/3", "-01/3"},
           {"t1^2", "t2^2"},
           {"t1^2", "t1^99999999999"},
           {"+v1 +t0", "+v1 +t0 +0*v0^-1"},
           {"+v1 +t0", "+v1 +t0 +0*v6"},
           {"integer", "real"},
           {"= 0 # balance", "<= 0 # balance"},
           {"row g2 -v2 <= 0 # y[2].lower\n", ""},
           {"dual -v3 # balance\n", "dual -v3 # balance\nrow G1 +1 <= 0 # more\n"}}) {
    EXPECT_FALSE(model::flat_form_agrees(problem, with_change(text, from, to))) << to;
  }
  for (std::size_t i = 0; i < text.size(); ++i) {
    EXPECT_FALSE(model::flat_form_agrees(problem, text.substr(0, i)));
    for (const char other : std::string("0127 +-*/^tv\n")) {
      std::string changed = text;
      changed[i] = other;
      EXPECT_EQ(model::flat_form_agrees(problem, changed), changed == text) << changed;
    }
  }
}

TEST(FlatForm, OfAGameIsAsDocumented) {
  const std::string page = model::read_text_file("docs/flat-form.md");
  const model::Problem problem = model::read_model(fenced_block(page, 4), "m.blp").problem;
  const std::string text = fenced_block(page, 5);
  EXPECT_EQ(model::flat_form(problem), text);
  EXPECT_TRUE(model::flat_form_agrees(problem, text));
  for (const auto& [from, to] :
       std::vector<std::pair<std::string, std::string>>{{"flat 2", "flat 1"},
                                                        {"follower 0 1 1", "follower 0 1 2"},
                                                        {"follower integer", "follower real"}}) {
    EXPECT_FALSE(model::flat_form_agrees(problem, with_change(text, from, to))) << to;
  }
}

TEST(FlatForm, HasTheFirstVersionThatStatesTheModel) {
  const auto flat = [](const std::string& text) {
    return model::flat_form(model::read_model(text, "m.blp").problem);
  };
  EXPECT_EQ(flat(with_change(model_with("x"), "follower", "follower east")), flat(model_with("x")));
  EXPECT_TRUE(
      flat(model_with("x", "var b binary;"))
          .starts_with("flat 2\nsizes 1 2 0 2\nuses_duals no\nfollower 0 2 2 # follower\n"));
}

TEST(FlatForm, AgreesWithEveryModelOfTheLibrary) {
  std::size_t count = 0;
  for (const auto& file : std::filesystem::recursive_directory_iterator("problems")) {
    if (file.path().extension() != ".blp") continue;
    const auto problem = model::read_model(model::read_text_file(file.path()), "m.blp").problem;
    EXPECT_TRUE(model::flat_form_agrees(problem, model::flat_form(problem))) << file.path();
    ++count;
  }
  EXPECT_GT(count, 124U);
}

TEST(FlatForm, KeepsDomainsAndOddShapes) {
  for (const char* objective :
       {"0", "-1/3", "pi", "0*log(x)", "log(x)^0", "x^-3*y^2", "x^y + 2^x + x^0.5 + 1/x", "x*y*x*y",
        "min(x, 1) - max(y, x)*abs(x)", "(2*x)^2*(x*y)^3", "x^300*x", "(10^200000*x)*(10^200000*y)",
        "10^200000*(10^200000*x + y)", "-(sum {i in 1..20} x^i)", "x*sum {i in 1..20} x^i"}) {
    for (const std::string sense : {"minimize", "maximize"}) {
      const std::string text =
          with_change(model_with(objective, "a: y <= x; b: y <= x; c: 1 <= 2;"), "minimize", sense);
      const model::Problem problem = model::read_model(text, "m.blp").problem;
      EXPECT_TRUE(model::flat_form_agrees(problem, model::flat_form(problem))) << objective;
    }
  }
}

TEST(FlatForm, WritesASharedExpressionOnce) {
  const std::string text = model_with(
      "d[200]", "var d {i in 0..200} = if i = 0 then x else sin(d[i-1])*d[i-1]*y + d[i-1]^2;");
  const model::Problem problem = model::read_model(text, "m.blp").problem;
  EXPECT_LT(model::flat_form(problem).size(), 200U * 200U);
  EXPECT_TRUE(model::flat_form_agrees(problem, model::flat_form(problem)));
}

TEST(FlatForm, RefusesATextThatBreedsHugeConstants) {
  const model::Problem problem = model::read_model(model_with("x"), "m.blp").problem;
  std::string lets = "let t0 = +3\n";
  for (int i = 1; i < 100'000; ++i) lets += fmt::format("let t{} = +t0^{}\n", i, 200'000 + i);
  EXPECT_FALSE(model::flat_form_agrees(
      problem, with_change(model::flat_form(problem), "minimize", lets + "minimize")));
}

}  // namespace
}  // namespace bicert::test
