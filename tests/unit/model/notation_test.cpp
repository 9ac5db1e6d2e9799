// What each part of the notation means. The variables x and y are 2 and 3 throughout.
#include <gtest/gtest.h>

#include <cmath>

#include "support/models.hpp"

namespace bicert::test {
namespace {

double value_of(const std::string& expression, const std::string& rest = "",
                const model::Settings& settings = {}) {
  const auto problem = model::read_model(model_with(expression, rest), "m.blp", settings).problem;
  return value_at(problem.graph, problem.leader.objective, {2, 3, 4, 5, 6, 7, 8, 9});
}

void expect_values(std::initializer_list<std::pair<const char*, double>> cases,
                   const std::string& rest = "") {
  for (const auto& [expression, expected] : cases) {
    EXPECT_NEAR(value_of(expression, rest), expected, 1e-12) << expression;
  }
}

TEST(Notation, ReadsAModelWithEveryKindOfRow) {
  EXPECT_EQ(describe(R"(
    param n := 2;
    param target {i in 1..n} := i/10;
    leader:
      var x >= 0, <= 10, := 4;  # a comment
      minimize F: (x - 5)^2 + sum {i in 1..n} y[i];
      subject to budget: x + y[1] <= 6;
    follower:
      var y {1..n} <= 9 >= 0; /* lower still comes
                                 before upper */
      maximize f: x*y[1] - sum {i in 1..n} (y[i] - target[i])^2;
      s.t. cap {i in 1..n}: -1 <= y[i] - x <= 3;
      total: y[1] + y[2] = 1;
      subject to above: x >= y[2];  falling: 10 >= x >= 1;)"),
            "x:=4 | F=16 | budget<=-1 x.lower<=-2 x.upper<=-8\n"
            "y[1]:=1 y[2]:=1 | f=16.85 | cap[1].lower<=-2 cap[1].upper<=-2 cap[2].lower<=-3 "
            "cap[2].upper<=-1 total==6 above<=2 falling.upper<=-8 falling.lower<=-1 "
            "y[1].lower<=-3 y[1].upper<=-6 y[2].lower<=-4 y[2].upper<=-5");
}

TEST(Notation, TheLeadersVariablesComeFirstAndMayBeNone) {
  EXPECT_EQ(describe("follower: var b; minimize f: b; leader: var a; minimize F: a;"),
            "a:=1 | F=2 |\nb:=1 | f=3 |");
  EXPECT_EQ(describe("leader: maximize F: b; follower: var b; minimize f: b;"),
            "| F=-2 |\nb:=1 | f=2 |");
}

TEST(Notation, OperatorsBindAsInAmpl) {
  expect_values({{"-x^2", -4},
                 {"x^y^2", 512},
                 {"x**-1*y", 1.5},
                 {"-2^2", -4},
                 {"x - y - 1", -2},
                 {"12/x/y", 2},
                 {"12/-x*y", -18},
                 {"(-x)^3", -8},
                 {"x - -y", 5},
                 {"+x*+y", 6},
                 {"0^0", 1},
                 {"(x - 2)^0", 1},
                 {"7 div 2", 3},
                 {"-7 mod 4", -3},
                 {"7.5 mod 2", 1.5},
                 {".5e1 + 1.E-1", 5.1},
                 {"sum {i in 1..3} i*x + 1", 13},
                 {"2*sum {i in 1..3} i/2*y", 18},
                 {"prod {i in 1..3} (x + i) - 1", 59},
                 {"-sum {i in 1..2} x^i", -6},
                 {"sum {i in 1..3} sum {j in i..3} j", 14},
                 {"sum {i in 1..0} x", 0},
                 {"prod {i in {}} x", 1},
                 {"max {i in 1..3} i*x + 1", 7},
                 {"min {i in 1..3} (i - y)", -2}});
}

TEST(Notation, Functions) {
  expect_values({{"exp(x)", std::exp(2)},
                 {"log(y)", std::log(3)},
                 {"log10(x)", std::log10(2)},
                 {"sqrt(y)", std::sqrt(3)},
                 {"sin(x)", std::sin(2)},
                 {"cos(x)", std::cos(2)},
                 {"tan(x)", std::tan(2)},
                 {"atan(x)", std::atan(2)},
                 {"tanh(x)", std::tanh(2)},
                 {"abs(x - y)", 1},
                 {"min(y, x, 7)", 2},
                 {"max(1,2,x,y)", 3},
                 {"pi", M_PI},
                 {"x^pi + 2^(pi/pi)", std::pow(2, M_PI) + 2},
                 {"floor(sqrt(10))", 3},
                 {"ceil(-7/2)", -3},
                 {"x^y + y^0.5", 8 + std::sqrt(3)}});
}

TEST(Notation, ConstantsAreExact) {
  for (const char* zero :
       {"0.1 + 0.2 - 0.3", "1e-30*1e30 - 1", "log10(0.001) + 3", "8^(2/3) - 4", "2^62*2^62 - 4^62",
        "576460752303423488*32 - 2^64", "sum {i in 1..40} 2^59 - 40*2^59"}) {
    EXPECT_EQ(model::read_model(model_with(zero), "m").problem.leader.objective, model::Graph::zero)
        << zero;
  }
}

TEST(Notation, Sets) {
  expect_values({{"sum {i in 1..10 by 3} i", 22},
                 {"sum {i in 5..1 by -2} i", 9},
                 {"sum {t in 0..1 by 0.25} t", 2.5},
                 {"sum {i in 1..7/2} i", 6},
                 {"sum {i in {1, 5}} i + sum {{7, 8}} 1 + sum {A} 1", 12},
                 {"card(A union B) + 10*card(A inter B)", 26},
                 {"sum {i in A diff B} i + 10*sum {i in A symdiff B} i", 143},
                 {"card(A cross B) + card({A, A, A})", 80},
                 {"sum {i in A, j in A: i < j and not j = 4 or i = 4} 1", 7},
                 {"sum {i in A: i in B && i <> 3} i + sum {i in A: i not in B} 10", 24},
                 {"sum {i in A: i <= sqrt(5)} i + sum {i in A: i mod 2} 10", 23},
                 {"sum {(i,j) in ARCS} i*j", 11},
                 {"sum {i in A} sum {(i,j) in ARCS} j", 8},
                 {"sum {(i,3) in ARCS} i + 10*sum {(source,j) in ARCS} j", 53},
                 {"sum {i in A: (i, i + 1) in ARCS} i", 3},
                 {"sum {k in setof {(i,j) in ARCS} j} k", 5},
                 {"sum {i in A: exists {j in A} (j,i) in ARCS} i", 5},
                 {"sum {i in A: forall {j in B} i < j} i", 3},
                 {"sum {j in NEXT[1]} j + card(union {i in A} NEXT[i])", 7},
                 {"first(B) + 10*last(B)", 63},
                 {"sum {p in PROD: p != 'nuts'} 1", 1}},
                R"(set A := 1..4; set B ordered = {3..6}; param source := 1;
                   set ARCS within A cross A := {(1,2), (1,3), (2,3)};
                   set NEXT {i in A} := {(i,j) in ARCS}; set PROD := {"nuts", 'bolts'};
                   check: ARCS within {A, A};)");
}

TEST(Notation, ParamsAndDefinedVariables) {
  expect_values({{"late", 6}, {"c[4]", 8}, {"d", 7}, {"pi", 3}, {"cost[2]", 7}},
                R"(param late := 2*later; param later integer > 0 = 3; param unused;
                   param c {i in 1..4} := 1 + sum {j in 1..i-1} c[j];
                   param d default 7, in 1..9; param pi := 3; var cost {i in 1..2} = i*x + y;)");
}

TEST(Notation, InfiniteBoundsGiveNoRows) {
  EXPECT_EQ(describe(model_with("x", R"(param top {1..2} default Infinity;
                       var z {i in 1..2} >= -Infinity, <= top[i];
                       c {i in 1..2}: -Infinity <= y <= top[i];  data; param top := 2 9;)")),
            "x:=1 | F=2 |\ny:=1 z[1]:=1 z[2]:=1 | f=3 | c[2].upper<=-6 z[2].upper<=-4");
}

TEST(Notation, AnInfiniteBoundKeepsTheDomain) {
  EXPECT_EQ(
      describe(model_with(
          "x", "a: sqrt(y) <= Infinity; b: -Infinity <= log(y) <= Infinity; c: y^2 >= -Infinity;")),
      "x:=1 | F=2 |\ny:=1 | f=3 | a<=-1 b<=-1");
  const auto problem = model::read_model(model_with("x", "a: sqrt(y) <= Infinity;"), "m").problem;
  EXPECT_TRUE(std::isnan(value_at(problem.graph, problem.g().at(0).value, {0, -1})));
}

TEST(Notation, DataSections) {
  expect_values(
      {{"n", -1.5},
       {"a['San-Diego'] + a['New York']", 30},
       {"t[1,'u'] + 10*t[2,'v'] + 100*t[2,'u']", 941},
       {"r[1,'v'] + 10*r[2,'u']", 23},
       {"s[1,2,'u'] + 10*s[2,1,'v'] + 100*s[2,2,'u']", 765},
       {"sum {(i,j) in E} w[i,j]*len[i,j]", 11},
       {"card(L) + 10*card(M) + 100*sum {j in N[2]} j", 923},
       {"a[home]", 10}},
      R"(set C; set K; set E dimen 2; set L within {1..3, 1..3}; set M dimen 2; set N {1..2};
                   param n; param a {C}; param t {1..2, K} default 9; param r {1..2, K};
                   param s {1..2, 1..2, K}; param w {E}; param len {E}; param home symbolic in C;
                   data;
                   set C := San-Diego, "New York";  set K := u v;  set L := (1,2) (2,*) 1 3;
                   set M: 1 2 := 1 + -  2 - +;  set N[2] := 4,5;
                   param n := -3/2;  param home := San-Diego;
                   param a := San-Diego 10  'New York' 2e1;
                   param t: u v := 1 1 2  2 . 4;
                   param r (tr): 1 2 := u 1 2  v 3 4;
                   param s default 7 := [1,*,*]: u := 2 5  [2,1,v] 6;
                   param: E: w len := 1 2  1 3   2 3  2 4;
                   end;)");
  EXPECT_EQ(describe(model_with("x", "var z {1..2} := 5; data; var z := 2 0.5; var x := -1;")),
            "x:=-1 | F=2 |\ny:=1 z[1]:=5 z[2]:=0.5 | f=3 |");
}

TEST(Notation, SettingsReplaceValuesDefaultsAndData) {
  const std::string rest =
      "param a := 1; param b default 2*a; param c {1..2}; param e;"
      "data; param c := 1 5 2 6; param e := 1;";
  EXPECT_EQ(value_of("a + b", rest, {{"a", "1/4"}}), 0.75);
  EXPECT_EQ(value_of("c[1] + c[2] + e", rest, {{"c[2]", "−1e1"}, {"e", " 0.5"}}), -4.5);
  const auto error = [&](const model::Settings& settings) {
    return error_of([&] { value_of("x", rest + "model; param rho := 1;", settings); });
  };
  EXPECT_EQ(error({{"roh", "2"}}),
            "m.blp: cannot set 'roh': the model has no param of that name; did you mean 'rho'?");
  EXPECT_NE(error({{"a", "1,5"}}).find("decimal comma"), std::string::npos);
  EXPECT_NE(error({{"c", "1"}}).find("needs one of its subscripts"), std::string::npos);
  EXPECT_NE(error({{"c[3]", "1"}}).find("needs one of its subscripts"), std::string::npos);
  EXPECT_NE(error({{"a[1]", "1"}}).find("takes no subscript"), std::string::npos);
}

TEST(Notation, BasblibsConvention) {
  const char* text = R"(var y >= -1; var xa; var l {1..2} >= 0; var mu;
    minimize outer_obj: xa*y;
    subject to
      outer_con1: xa <= 1;  inner_obj: y^2 - xa = 0;  inner_con_1: y = xa;
      stationarity: 2*y - l[1] + mu = 0;  complementarity_1: l[1]*(y + 1) = 0;;  other: mu*y = 0;)";
  EXPECT_EQ(describe(text),
            "xa:=1 | outer_obj=6 | outer_con1<=1\n"
            "y:=1 | inner_obj=7 | inner_con_1==1 y.lower<=-4");
  EXPECT_EQ(model::read_model(text, "m").notices,
            std::vector<std::string>{"read by BASBLib's convention: dropped 3 hand-written KKT "
                                     "rows and their multipliers l, mu"});
}

TEST(Notation, LongSumsAndProductsAreOrdinary) {
  std::string sum = "0";
  for (int i = 0; i < 200'000; ++i) sum += " + z[" + std::to_string(i) + "]";
  const auto problem = model::read_model(model_with(sum, "var z {0..199999};"), "m").problem;
  EXPECT_EQ(problem.graph.terms(problem.leader.objective).size(), 200'000U);
  EXPECT_NEAR(value_of("sum {i in 1..200000} x/i"), 2 * (std::log(200'000.5) + 0.5772156649), 1e-9);
  EXPECT_NEAR(value_of("prod {i in 1..50000} (x + i)/(x + i + 1)"), 3.0 / 50'003, 1e-15);
  EXPECT_EQ(value_of(std::string(400, '(') + "x" + std::string(400, ')')), 2);
}

TEST(Notation, SlicesOfALargeNetworkCostOnlyTheirSize) {
  EXPECT_EQ(value_of("sum {i in 1..30000} sum {(i,j) in ARCS} (j - i)",
                     "set ARCS := setof {i in 1..30000, k in 1..2} (i, i + k);"),
            90'000);
}

}  // namespace
}  // namespace bicert::test
