// Bad models: each message gives the place and names the cause.
#include <gtest/gtest.h>

#include "support/models.hpp"

namespace bicert::test {
namespace {

struct Case {
  std::string text;
  std::string place;  ///< "line:column", or "" for anywhere
  std::string cause;
};

void expect_errors(const std::vector<Case>& cases) {
  for (const auto& [text, place, cause] : cases) {
    const std::string message = error_of([&text = text] { model::read_model(text, "m.blp"); });
    const std::string first_line = message.substr(0, message.find('\n'));
    EXPECT_TRUE(first_line.starts_with("m.blp:" + place + (place.empty() ? "" : ": ")) &&
                first_line.find(cause) != std::string::npos)
        << "wanted " << place << " " << cause << "\nfound " << message;
  }
}

std::string with_rest(const std::string& rest) { return model_with("x", rest); }

std::string repeated(const std::string& piece, int count) {
  std::string text;
  while (count-- > 0) text += piece;
  return text;
}

TEST(Errors, ShowTheLineAndMarkTheColumnInCharacters) {
  EXPECT_EQ(
      error_of([] { model::read_model(with_rest("param αβ := 1;\tc: αβ*yy ≤ 1;"), "m.blp"); }),
      "m.blp:4:22: unknown name 'yy'; did you mean 'y'?\n"
      "  param αβ := 1; c: αβ*yy ≤ 1;\n"
      "                       ^");
  const std::string long_line = model_with(repeated("x + ", 9000) + "$" + repeated(" + x", 9000));
  EXPECT_LT(error_of([&] { model::read_model(long_line, "m.blp"); }).size(), 500U);
}

TEST(Errors, NameWhatIsAmbiguous) {
  expect_errors({
      {model_with("0,5*x"), "2:2", "decimal comma"},
      {model_with("(x - 0,5)^2"), "2:1", "decimal comma"},
      {model_with("exp(0,5)"), "2:6", "decimal comma"},
      {model_with("max(x, 0,5)"), "2:9", "decimal comma"},
      {with_rest("var z >= 0,5;"), "4:11", "decimal comma"},
      {with_rest("c: y <= 1,000;"), "4:10", "thousands separator"},
      {with_rest("param a; data; param a := 0,5;"), "4:28", "decimal comma"},
      {with_rest("param a {1..5}; data; param a := 1 0,5 2 1,3;"), "4:37", "decimal comma"},
      {model_with("1 000*x"), "2:3", "two numbers"},
      {model_with("2x"), "2:2", "'2*x'"},
      {model_with("(2 x)"), "2:4", "'2*x'"},
      {model_with("(x + 1)(x - 1)"), "2:8", "a product needs '*'"},
      {with_rest("c: 2y <= 1;"), "4:5", "'2*y'"},
      {with_rest("var z >= 2x;"), "4:11", "'2*x'"},
      {model_with("x(1)"), "2:1", "a subscript needs '[ ]'"},
      {model_with("x²"), "2:2", "x^2"},
      {with_rest("var z\nvar w;"), "4:6", "missing semicolon"},
      {with_rest("var z >= 0\nminimize g: z;"), "4:11", "missing semicolon"},
      {with_rest("c: y <= 1\nd: y >= 0;"), "4:10", "missing semicolon"},
      {with_rest("c: y <= 1  # no end"), "4:10", "missing semicolon"},
      {with_rest("param a := 1\nleader: var z;"), "4:13", "missing semicolon"},
      {with_rest("param a; param b; data; param a := 1\nparam b := 2;"), "4:37",
       "missing semicolon"},
      {model_with("(x + 1"), "2:7", "expected ')'"},
      {model_with("x + budgte", "param budget := 1;"), "2:5", "did you mean 'budget'?"},
      {model_with("X"), "2:1", "did you mean 'x'?"},
      {model_with("sqr(x)"), "2:1", "did you mean 'sqrt'?"},
      {model_with("sum {i in 1..0} nothing"), "2:17", "unknown name 'nothing'"},
      {model_with("sum {i in 1..2} x + i"), "2:21", "a sum stops at '+'"},
      {with_rest("minimise g: y;"), "4:1", "did you mean 'minimize'?"},
      {with_rest("folower:\nvar z;"), "4:1", "unknown section 'folower'"},
      {with_rest("maximize g: y;"), "4:10", "the follower has two objectives, 'f' on line 3"},
      {model_with("z[4]", "var z {1..3};"), "2:1",
       "'z[4]' is out of range: 'z' is declared over {1, 2, 3}"},
      {model_with("z", "var z {1..3};"), "2:1", "takes 1 subscript, not 0"},
      {model_with("x[1]"), "2:1", "takes 0 subscripts, not 1"},
      {with_rest("c: y =< 1;"), "4:6", "write '<='"},
      {with_rest("c: y ? 1;"), "4:6", "save it as UTF-8"},
  });
}

TEST(Errors, NameFaultsOfStructure) {
  expect_errors({
      {"# nothing\n", "1:1", "the model is empty"},
      {"var x; minimize F: x;", "1:5", "no 'leader:' and 'follower:' sections"},
      {"var z; " + with_rest(""), "1:5", "'z' belongs to no level"},
      {"leader: var x; minimize F: x;", "1:30", "the follower has no objective"},
      {"leader: var x; minimize F: x; follower: minimize f: x;", "1:50", "no variables"},
      {with_rest("param x;"), "4:7", "already declared on line 1"},
      {with_rest("c: y <= 1; c: y >= 0;"), "4:12", "already declared on line 4"},
      {with_rest("subject to y <= 1;"), "4:12", "a constraint needs a name"},
      {with_rest("c: y;"), "4:5", "expected '<=', '>=' or '='"},
      {with_rest("c: 0 <= y >= 1;"), "4:11", "a double inequality"},
      {with_rest("var z >= 0, >= 1;"), "4:13", "already has a bound"},
      {with_rest("var z, w;"), "4:8", "a declaration of its own"},
      {with_rest("var z := y;"), "4:10", "a start cannot depend on a variable"},
      {with_rest("param a := y;"), "4:12", "cannot depend on the variable 'y'"},
      {model_with("sum {i in 1..3: i < x} i"), "2:19", "a condition cannot depend on a variable"},
      {with_rest("param a := b; param b := a;"), "4:26", "in terms of itself"},
      {with_rest("set S {i in S[1]} := 1..2;"), "4:13", "in terms of itself"},
      {model_with("a[2]", "param a {1..2}; data; param a := 1 1;"), "2:1", "'a[2]' has no value"},
      {with_rest("param a {1..2}; data; param a := 1 1 1 2;"), "4:38", "given a value twice"},
      {with_rest("param a {1..2}; data; param a := 1 1 2;"), "4:38", "incomplete"},
      {with_rest("param a := 1; data; param a := 2;"), "4:27", "already has its value"},
      {with_rest("param a > 0 := -1;"), "4:9", "'a' is '-1', but must meet this condition"},
      {with_rest("param a integer := 0.5;"), "4:7", "must be an integer"},
      {with_rest("set S within 1..2 := {3};"), "4:7", "not within"},
      {with_rest("check {i in 1..3}: i < 3;"), "4:1", "check[3] fails"},
      {with_rest("/* open"), "4:1", "never closed"},
      {"var x; var y; var z; minimize outer_obj: z; inner_obj: y = 0;", "1:42",
       "'z' belongs to no level"},
      {"var x; var y; minimize outer_obj: x; inner_obj: y = 0; c: y <= 1;", "1:56",
       "'c' belongs to no level"},
      {"var x; var y; minimize outer_obj: x; inner_obj: y <= 0;", "1:51", "'inner_obj: f = 0'"},
  });
}

TEST(Errors, RefuseUnsupportedAmplByName) {
  expect_errors({
      {with_rest("var z in {0, 1};"), "4:7", "'in' is not supported"},
      {model_with("if x > 0 then x else 0"), "2:6", "cannot depend on a variable"},
      {model_with("1 + (if (x > 0) then x)"), "2:12", "cannot depend on a variable"},
      {model_with("<<0; -1, 1>> x"), "2:1", "piecewise-linear"},
      {model_with("atan2(x, y)"), "2:1", "'atan2' is not supported"},
      {model_with("x.lb"), "2:2", "suffixes"},
      {with_rest("c: y >= 0 complements x >= 0;"), "4:11", "'complements'"},
      {with_rest("c: y < 1;"), "4:6", "strict inequality"},
      {with_rest("fix x := 1;"), "4:1", "command 'fix' is not supported"},
      {with_rest("c: y <= 1; solve; drop c;"), "4:19", "command 'drop'"},
      {with_rest("option relax_integrality 1;"), "4:1", "would change the model"},
      {with_rest("solve\nc: y <= 1;"), "4:1", "missing semicolon"},
      {with_rest("display x\nlet x := 1;"), "4:1", "missing semicolon"},
      {with_rest("for {i in 1..2} {display i;}"), "4:1", "command 'for'"},
      {with_rest("data; let x := 1;"), "4:7", "command 'let'"},
      {with_rest("data other.dat;"), "4:1", "another file is not supported"},
      {with_rest("end; c: y <= 1;"), "4:6", "more text after 'end;'"},
      {"var x; var y; var l binary; minimize outer_obj: x; inner_obj: y = 0;", "1:19", "binary"},
  });
}

TEST(Errors, RefuseUndefinedConstants) {
  expect_errors({
      {model_with("1/0"), "2:2", "division by zero"},
      {model_with("sum {i in 1..3} x/(i - 2)"), "2:18", "division by zero"},
      {model_with("0^-1"), "2:2", "division by zero"},
      {model_with("1 mod 0"), "2:3", "division by zero"},
      {model_with("log(0)"), "2:1", "logarithm"},
      {model_with("log10(sin(4))"), "2:1", "logarithm"},
      {model_with("sqrt(3 - pi)"), "2:1", "square root"},
      {model_with("(-8)^(1/3)"), "2:5", "negative base"},
      {model_with("y^(sqrt(2)^2)"), "2:2", "may be an integer"},
      {model_with("y^(2*pi/pi)"), "2:2", "may be an integer"},
      {model_with("floor(0/sin(pi))"), "2:1", "may be undefined"},
      {with_rest("check: 0/sin(pi) = 0;"), "4:18", "may be undefined"},
      {with_rest("check: 1/sin(pi) = 1/sin(pi);"), "4:18", "may be undefined"},
      {model_with("x + Infinity"), "2:5", "Infinity can only be a bound"},
      {model_with("sum {i in 1..3 by 0} i"), "2:11", "cannot be zero"},
  });
}

TEST(Errors, RefuseWhatIsPastALimit) {
  std::string chain;
  for (int i = 0; i < 3000; ++i) chain += fmt::format("param a{} := a{};", i, i + 1);
  expect_errors({
      {model_with("10^10^10"), "2:3", "constant is too large"},
      {model_with("exp(exp(100))"), "2:1", "constant is too large"},
      {model_with("pi^1e9"), "2:3", "constant is too large"},
      {model_with("prod {i in 1..100000} i"), "2:1", "constant is too large"},
      // Refused on the way: the last term would be a division by zero.
      {model_with("sum {i in 1..2e6} 1/(2e6 - i)"), "", "constant is too large"},
      {model_with("sum {i in 1..2e6} x/(2e6 - i)"), "", "constant is too large"},
      {model_with("x^1e10"), "2:2", "exponent is past the limit"},
      {model_with("1e999999999"), "2:1", "number is past the limit"},
      {model_with(std::string(100'001, '1')), "2:1", "number is past the limit"},
      {model_with(std::string(1001, 'a')), "2:1", "longer than the limit"},
      {model_with(std::string(100'000, '(')), "2:501", "nested deeper than the limit"},
      {model_with(std::string(100'000, '-')), "2:501", "nested deeper than the limit"},
      {model_with(repeated("x^", 100'000)), "", "nested deeper than the limit"},
      {model_with(repeated("sum {1..1} ", 1000) + "x"), "", "nested deeper than the limit"},
      {with_rest(chain + "param a3000 := 1;"), "", "nested deeper than the limit"},
      {with_rest("var z {1..1e12};"), "4:8", "more than the limit of 2,000,000 members"},
      {with_rest("set S := 0..1 by 1e-30;"), "4:10", "more than the limit of 2,000,000 members"},
      {with_rest("var z {1..1e5, 1..1e5};"), "4:7", "more than the limit of 2,000,000 members"},
      {with_rest("var z {1..1e6};"), "4:5", "more than the limit of 1,000,000 variables"},
      {model_with("sum {i in 1..1e6} sum {j in 1..1e6} i*j*x"), "", "would pass the limit"},
      {model_with("sum {i in 1..1e6} sum {j in 1..i} j*x"), "", "would pass the limit"},
      // Not far past it, and still refused by the forecast of the outer loop.
      {model_with("sum {i in 1..1400, j in 1..1400} sin(i*x + j)"), "2:6", "would pass the limit"},
      {model_with(repeated(";;;;;;;;;", 1'000'000)), "", "words, numbers and symbols"},
  });
}

}  // namespace
}  // namespace bicert::test
