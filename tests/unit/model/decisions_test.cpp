// Integer variables, the follower's duals, and `if`.
#include <gtest/gtest.h>

#include "model/flat_form.hpp"
#include "model/read/point_file.hpp"
#include "model/read/spelling.hpp"
#include "support/models.hpp"

namespace bicert::test {
namespace {

model::Problem problem_of(const std::string& text) {
  return model::read_model(text, "m.blp").problem;
}

std::string first_line_of_error(const std::string& text) {
  const std::string message = error_of([&] { problem_of(text); });
  return message.substr(0, message.find('\n'));
}

/// The duals where x = 2, y = 3 and the multipliers are 10, 100, 1000, ...
std::string duals_of(const std::string& follower) {
  const model::Problem problem =
      problem_of("leader: var x; minimize F: x; follower: var y;" + follower);
  std::vector<double> point{2, 3};
  for (std::size_t j = 0; j < problem.q(); ++j) point.push_back(j == 0 ? 10 : 10 * point.back());
  std::string text;
  for (const model::Dual& dual : problem.duals) {
    text += fmt::format("{}={:g} ", dual.name, value_at(problem.graph, dual.value, point));
  }
  EXPECT_FALSE(problem.uses_duals);
  return text;
}

TEST(Integers, AreMarkedAndBinariesGetTheirBounds) {
  const std::string text = R"(leader: var k integer, >= 0; var b {1..2} binary; var x;
    var off binary <= 0, >= -5; var c binary, <= x; minimize F: k; follower: var y; minimize f: y;)";
  const model::Problem problem = problem_of(text);
  std::string marks;
  for (const auto& variable : problem.leader.variables) marks += variable.integer ? 'i' : '-';
  EXPECT_EQ(marks, "iii-ii");
  EXPECT_EQ(
      describe(problem, problem.leader),
      "k:=1 b[1]:=1 b[2]:=1 x:=1 off:=1 c:=1 | F=2 | k.lower<=-2 b[1].lower<=-3 b[1].upper<=2 "
      "b[2].lower<=-4 b[2].upper<=3 off.lower<=-6 off.upper<=6 c.lower<=-7 c.one<=6 c.upper<=2");
  EXPECT_NE(first_line_of_error("leader: var x; var k integer = 2*x; minimize F: k;"
                                "follower: var y; minimize f: y;")
                .find("cannot be integer"),
            std::string::npos);
}

TEST(Integers, MayBeTheFollowers) {
  const std::string text = model_with("x", "var k integer, <= 7; var b binary;");
  EXPECT_TRUE(problem_of(text).has_integer_follower());
  EXPECT_EQ(describe(text),
            "x:=1 | F=2 |\ny:=1 k:=1 b:=1 | f=3 | k.upper<=-3 b.lower<=-5 b.upper<=4");
}

TEST(Followers, AreNumberedInTheOrderOfTheirFirstLabels) {
  EXPECT_EQ(describe(R"(follower east: var a; minimize cost: a*b; cap: a <= x;
    leader: var x; minimize F: x + c;
    follower west: var b; maximize cost: b; cap: b <= a;
    follower east: var c >= 1; own: c = 1;)"),
            "x:=1 | F=6 |\n"
            "east: a:=1 c:=1 | cost=15 | east.cap<=1 own==3 c.lower<=-3\n"
            "west: b:=1 | cost=-5 | west.cap<=2");
}

TEST(Followers, GiveTheirSubscriptsToAllThatTheyDeclare) {
  EXPECT_EQ(describe(R"(leader: var x; minimize F: sum {i in 2..3} q[i];
    follower firm {i in 1..3: i > 1}:
      param a := 10*size[5 - i];  param size := i;  set OWN := 2..i;
      var q >= a[i];  var z {j in OWN[i]: j > 0} := j;  var rest = sum {j in 2..3: j != i} q[j];
      maximize gain: rest[i];  cap {j in OWN[i]}: z[i,j] <= i;  check: size[i] = i;)"),
            "x:=1 | F=8 |\n"
            "firm[2]: q[2]:=1 z[2,2]:=2 | gain[2]=-5 | cap[2,2]<=2 q[2].lower<=27\n"
            "firm[3]: q[3]:=1 z[3,2]:=2 z[3,3]:=3 | gain[3]=-3 | cap[3,2]<=3 cap[3,3]<=4 "
            "q[3].lower<=15");
  EXPECT_EQ(describe(R"(leader: minimize F: 0; follower {(i,j) in {('a',1), ('b',2)}}:
      var y {{'u'}}; minimize f: j*y[i,j,'u'];)"),
            "| F=0 |\nfollower[a,1]: y[a,1,u]:=1 | f[a,1]=2 |\n"
            "follower[b,2]: y[b,2,u]:=1 | f[b,2]=6 |");
}

TEST(Followers, HaveDualsInTheirOwnSenses) {
  const model::Problem problem =
      problem_of(R"(leader: minimize F: firm.cap[2].dual + 3*last.cap.dual;
    follower firm {i in 1..2}: var q >= 0; minimize f: q[i]; cap: q[i] <= 1;
    follower last: var r; maximize g: r; cap: r <= 1;)");
  EXPECT_TRUE(problem.uses_duals);
  EXPECT_EQ(value_at(problem.graph, problem.leader.objective, {0, 0, 0, 1, 2, 10, 20, 100}), 290);
}

TEST(Followers, ThatAreMisstatedAreRefused) {
  const std::string leader = "leader: var x; minimize F: x;";
  const std::string body = " var y; minimize f: 1; cap: x <= 1;";
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"follower a:" + body + "follower b: var z;", "the follower 'b' has no objective"},
           {"follower a:" + body + "follower b: minimize g: 1;", "'b' has no variables"},
           {"follower a {i in 1..2}: var y {2..i}; minimize f: 1;", "'a[1]' has no variables"},
           {"follower a {1..0}:" + body, "no follower: this set is empty"},
           {"follower a {1..200000}:" + body, "limit of 100,000 followers"},
           {"follower a {i in NONE}:" + body, "unknown name 'NONE'"},
           {"follower a {1..2}:" + body + "follower a: var z;", "has one section"},
           {"follower a {1..2}: var y; minimize f: y;", "those of its follower come first"},
           {"follower a {i in 1..2}: var y {i in 1..2};", "'i' is already in use"},
           {"follower a {i in 1..2}:" + body + "leader: c: x <= i;", "unknown name 'i'"},
           {"follower a {1..2}: var y; minimize f {1..2}: 1;", "an indexed objective"},
           {"leader boss: follower:" + body, "a model has one leader"},
           {"c: cap.dual <= 1; follower a:" + body +
                "follower b: var z; minimize g: z; cap: z = 1;",
            "several followers have a constraint 'cap'"}}) {
    const std::string message = first_line_of_error(leader + text);
    EXPECT_NE(message.find(cause), std::string::npos) << text << "\n" << message;
  }
}

TEST(Reports, GetDefinedVariablesAndHeadings) {
  const model::Reading reading =
      model::read_model(R"(set N := 1..2; set ARCS within N cross N := {(1,2)};
    leader: var x {(i,j) in ARCS}; var twice {n in N} = n*x[1,2]; var three = 3; minimize F: 0;
    follower firm {N}: var y {t in 1..2}; minimize f: 0; cap {1..3}: x[1,2] <= 1;)",
                        "m");
  std::string defined;
  for (const auto& [name, value] : reading.defined) {
    defined += fmt::format("{}={:g} ", name, value_at(reading.problem.graph, value, {5}));
  }
  EXPECT_EQ(defined, "twice[1]=5 twice[2]=10 three=3 ");
  EXPECT_EQ(reading.subscripts,
            (decltype(reading.subscripts){
                {"x", {"i", "j"}}, {"twice", {"N"}}, {"y", {"N", ""}}, {"cap", {"N", ""}}}));
}

TEST(Names, InBackquotesHoldAnything) {
  const std::string text = R"(leader: var `sum`; minimize `if`: `sum` + `a.cap[1]`.dual;
    follower `firm #1`: var `a.y['p q']` >= 0; minimize `o``k`: `a.y['p q']`; `a.cap[1]`: `sum` <= 1;)";
  model::Problem problem = problem_of(text);
  EXPECT_TRUE(problem.uses_duals);
  EXPECT_EQ(problem.follower().name, "firm #1");
  EXPECT_EQ(describe(problem, problem.follower()),
            "a.y['p q']:=1 | o`k=3 | a.cap[1]<=1 a.y['p q'].lower<=-3");
  for (const std::string name : {"a.y['p q']", "a_y_p_q"}) {
    EXPECT_EQ(model::read_point(R"({"sum": 1, ")" + name + R"(": 7})", "p", problem).y.at(0), 7);
  }
  model::Problem old = problem_of(R"(leader: var sum; minimize if: sum + a_cap_1.dual;
    follower: var a_y_p_q >= 0; minimize o_k: a_y_p_q; a_cap_1: sum <= 1;)");
  EXPECT_FALSE(model::flat_form_agrees(problem, model::flat_form(old)));
  model::adopt_spelling(old, problem);
  EXPECT_TRUE(model::flat_form_agrees(problem, model::flat_form(old)));
}

TEST(Less, IsTheExcessOverWhatFollows) {
  for (const auto& [expression, value] :
       std::vector<std::pair<std::string, double>>{{"5 less 3", 2},
                                                   {"3 less 5", 0},
                                                   {"1 + 2 less 7 + 4", 4},
                                                   {"9 - 1 less 2 less 2*2 - 5", -3},
                                                   {"10 - (3 less 5)", 10},
                                                   {"sum {i in 1..4} i less 7", 3},
                                                   {"sum {i in 1..4} (i LESS 2)", 3},
                                                   {"y less x", 1},
                                                   {"-(x less y) + 1", 1}}) {
    const model::Problem problem = problem_of(model_with(expression));
    EXPECT_EQ(value_at(problem.graph, problem.leader.objective, {2, 3}), value) << expression;
  }
  EXPECT_EQ(describe(model_with("less", "param less := 4; c: y >= less less 1;")),
            "x:=1 | F=4 |\ny:=1 | f=3 | c<=0");
}

TEST(Duals, HaveTheSignOfAChangeInTheRightSide) {
  const std::string rows = "a: y <= x; b: y >= 0; c: y = x; d: 0 <= y <= 1;";
  EXPECT_EQ(duals_of("minimize f: y;" + rows), "a=-10 b=100 c=-1000 d=-90000 ");
  EXPECT_EQ(duals_of("maximize f: y;" + rows), "a=10 b=-100 c=1000 d=90000 ");
  EXPECT_EQ(duals_of(rows + "maximize f: y;"), "a=10 b=-100 c=1000 d=90000 ");
  EXPECT_EQ(duals_of("minimize f: y; a: 1 >= y >= 0; b: 0 <= y;"), "a=90 b=-1000 ");
  EXPECT_EQ(duals_of("minimize f: y; a: -Infinity <= y <= 1; b: y <= Infinity;"
                     "c: sqrt(y) <= Infinity; d {i in 1..2}: 0 <= y <= Infinity;"),
            "a=-10 b=0 c=0 d[1]=1000 d[2]=10000 ");
}

TEST(Duals, StandInTheLeadersFunctions) {
  const model::Problem problem = problem_of(R"(
    var price {i in 1..2} = row[i,'a'].DUAL;
    leader: var x <= cap.dual; maximize F: sum {i in 1..2} i*price[i]; cap: cap.dual >= 1;
    follower: var y >= 0; var twice = 2*y; minimize f: y; cap: twice <= x;
      row {i in 1..2, j in {'a'}}: y >= i;)");
  EXPECT_TRUE(problem.uses_duals);
  const std::vector<double> point{2, 3, 10, 100, 1000, 10000};
  EXPECT_EQ(value_at(problem.graph, problem.leader.objective, point), -2100);
  EXPECT_EQ(value_at(problem.graph, problem.leader.rows.at(0).value, point), 11);
  EXPECT_EQ(value_at(problem.graph, problem.leader.rows.at(1).value, point), 12);
  EXPECT_EQ(problem.g().back().name, "y.lower");
  EXPECT_FALSE(problem_of(model_with("x + 0*c.dual", "c: y >= 0;")).uses_duals);
}

TEST(Duals, AreRefusedElsewhere) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {model_with("x", "c: y >= 0; d: y <= c.dual;"), "only in the leader's"},
           {model_with("x", "c: y >= 0; var z <= c.dual;"), "only in the leader's"},
           {model_with("p", "c: y >= 0; var p = c.dual; d: y <= p;"), "only in the leader's"},
           {model_with("p", "c: y >= 0; param p := c.dual;"), "only in the leader's"},
           {model_with("y.dual"), "write the bound as a named constraint"},
           {model_with("c.dual; c: x >= 0"), "only a constraint of the follower"},
           {model_with("balanse.dual", "balance: y = 0;"), "did you mean 'balance'"},
           {model_with("c[3].dual", "c {1..2}: y = 0;"), "out of range"},
           {model_with("c.dual", "c {1..2}: y = 0;"), "takes 1 subscript"}}) {
    EXPECT_NE(first_line_of_error(text).find(cause), std::string::npos)
        << first_line_of_error(text);
  }
}

TEST(Choices, TakeOneBranchAndLeaveTheOtherUnread) {
  const std::string rest = R"(param c {i in 1..3} := if i = 1 then 5 else c[i-1] + 1;
    param then := 1; param else := 7; param binary := 2; param integer := 3; param dual := 4;
    set S := if then > 1 then {1} else {2, 3}; param w symbolic := if 1 then 'a' else 'b';)";
  for (const auto& [expression, expected] : std::vector<std::pair<std::string, double>>{
           {"c[3]", 7},
           {"if 1 > 2 then x", 0},
           {"if 1 < 2 then x else y + 10", 2},
           {"(if 1 < 2 then x else y) + 10", 12},
           {"2*if 0 then 1/0 else if 0 then 1 else y", 6},
           {"sum {i in S} (if i in {3} and w = 'a' then 10 else 1)*x", 22},
           {"if then then else else then", 7},
           {"binary*integer*dual", 24}}) {
    const model::Problem problem = problem_of(model_with(expression, rest));
    EXPECT_EQ(value_at(problem.graph, problem.leader.objective, {2, 3}), expected) << expression;
  }
}

TEST(Choices, StandInBoundsAndSwitchRows) {
  EXPECT_EQ(describe(model_with("x", R"(var z {i in 1..2} <= if i = 1 then Infinity else 4;
      a {i in 1..2}: y <= if i = 2 then Infinity else 1; on {if 1 < 2}: y = 0; off {if 0}: y = 1;)")),
            "x:=1 | F=2 |\ny:=1 z[1]:=1 z[2]:=1 | f=3 | a[1]<=2 on==3 z[2].upper<=1");
}

TEST(Reading, StopsAtTheDeadline) {
  const std::string text = model_with("x", "var z {1..100000};");
  EXPECT_THROW(model::read_model(text, "m.blp", {}, {}, numeric::Deadline(0)),
               model::TimeLimitError);
  EXPECT_EQ(model::read_model(model_with("x"), "m.blp", {}, {}, numeric::Deadline(0)).problem.m(),
            1U);
}

}  // namespace
}  // namespace bicert::test
