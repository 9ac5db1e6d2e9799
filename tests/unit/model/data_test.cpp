// Data files, the functions of ordered sets, skipped commands, and points by name.
#include <gtest/gtest.h>

#include "model/read/point_file.hpp"
#include "support/models.hpp"

namespace bicert::test {
namespace {

using Files = std::vector<model::DataFile>;

/// The leader's rows as "name=constant", then the notices; or the first line of the error.
std::string read_with(const std::string& declarations, const Files& files) {
  std::string shown;
  const std::string error = error_of([&] {
    const model::Reading reading = model::read_model(
        "leader: var x; minimize F: x;" + declarations + "follower: var y; minimize f: y;", "m", {},
        files);
    for (const model::Row& row : reading.problem.leader.rows) {
      shown += fmt::format("{}={:.10g} ", row.name,
                           value_at(reading.problem.graph, row.value, {0, 0}) + 0.0);
    }
    for (const std::string& notice : reading.notices) shown += "| " + notice;
  });
  return error == "no error" ? shown : error.substr(0, error.find('\n'));
}

std::string customers(const std::string& csv, const std::string& name = "d.csv") {
  return read_with(
      "set CUSTOMERS; param a {CUSTOMERS}; param unit_cost {CUSTOMERS} default 7;"
      "A {c in CUSTOMERS}: a[c] <= x; U {c in CUSTOMERS}: unit_cost[c] <= x;",
      {{name, csv}});
}

std::string number_in(const std::string& rows, char delimiter = ';') {
  return read_with("set K; param a {K}; A {k in K: k = 1}: a[k] <= x;",
                   {{"d.csv", fmt::format("k{}a\n{}", delimiter, rows)}});
}

bool has(const std::string& text, const std::string& part) { return text.find(part) != text.npos; }

TEST(Tables, AsSpreadsheetsSaveThem) {
  const std::string clean = "A[Süd Werk]=24.5 A[Kiosk]=9 U[Süd Werk]=0.8 U[Kiosk]=7 ";
  for (const char* text : {
           "customer,a,unit_cost\nSüd Werk,24.5,0.8\nKiosk,9,\n",
           "customer;a;unit_cost\r\nS\xFC"
           "d Werk;24,5;0,8\r\nKiosk;9;",
           "\uFEFFcustomer\ta\tunit_cost\nSüd Werk\t24.5\t0.8\nKiosk\t9\t\n",
           "sep=;\nPrices, 2024;;\n;;\nCustomer; A ;Unit Cost (EUR)\n\nSüd Werk;24,50 "
           "€;80%\n;;\nKiosk;9;\n",
           "\"customer\",\"a\",\"unit_cost\"\n\"Süd "
           "Werk\",\"24,5\",\"0,8\"\n\"Kiosk\",\"9\",\"\"\n",
           "unit_cost,customer,a,,\n8e-1,Süd\u00A0Werk,24.5,,\n,Kiosk,9,,\n",
           ",name,a,unit_cost\n0,Süd Werk,24.5,0.8\n1,Kiosk,9,\n",
           ",,a,unit_cost\n,Süd Werk,24.5,0.8\n,,a,unit_cost\n,Kiosk,9,\n",
       }) {
    EXPECT_EQ(customers(text), clean) << text;
  }
  EXPECT_EQ(customers("param: CUSTOMERS: a unit_cost := 'Süd Werk' 24.5 .8 Kiosk 9 .;", "d"),
            clean);
}

TEST(Tables, SayWhatTheyLeaveOut) {
  EXPECT_EQ(customers("c,a,unit_cots\nP,1,2"),
            "A[P]=1 U[P]=7 | d.csv: the column 'unit_cots' names no param and is not used; did you "
            "mean 'unit_cost'?");
  EXPECT_EQ(customers("c,a\nP,1\nQ,2\nTotal,3\n\nSource: us"),
            "A[P]=1 A[Q]=2 U[P]=7 U[Q]=7 | d.csv: the last row, 'Total', holds the sums of the "
            "others and is skipped| d.csv: the line 'Source: us' under the table is skipped");
  EXPECT_PRED2(has, customers("c,a\nP,1\nQ,1\nTotal,5"), "A[Total]=5");
}

TEST(Tables, ReadANumberOnlyIfItHasOneMeaning) {
  for (const auto& [rows, value] :
       std::vector<std::pair<std::string, std::string>>{{"1;1,234\n2;0,5", "1.234"},
                                                        {"1;1.234\n2;0.5", "1.234"},
                                                        {"1;1.234\n2;1.000,5", "1234"},
                                                        {"1;1,234\n2;1,000,000", "1234"},
                                                        {"1;1 234,5", "1234.5"},
                                                        {"1;1'234.5", "1234.5"},
                                                        {"1;0,234", "0.234"},
                                                        {"1;($1,234.50)", "-1234.5"},
                                                        {"1;−2,5E-1", "-0.25"},
                                                        {"1;12,34,567", "1234567"},
                                                        {"1;1/4", "0.25"},
                                                        {"1;TRUE", "1"}}) {
    EXPECT_EQ(number_in(rows), "A[1]=" + value + " ") << rows;
  }
  EXPECT_EQ(number_in("1,1.234", ','), "A[1]=1.234 ");
  EXPECT_PRED2(has, number_in("2,0.5\n1,\"1,234\"", ','),
               "d.csv:3:3: the cell '1,234' is ambiguous");
  for (const char* rows : {"1;1,234", "1;1.234", "1;1.234\n2;0,5"}) {
    EXPECT_PRED2(has, number_in(rows), "d.csv:2:3: the cell '1");
  }
  for (const char* rows :
       {"1;1,2,3", "1;12 5", "1;#N/A", "1;-", "1;--1", "1;1e", "1;1.2.2024", "1;1/2/2024"}) {
    EXPECT_PRED2(has, number_in(rows), "d.csv:2:3: 'a' needs a number here") << rows;
  }
}

TEST(Tables, ErrorsNameTheCell) {
  for (const auto& [text, cause] : std::vector<std::pair<std::string, std::string>>{
           {"", "d.csv:1:1: the file is empty"},
           {"c,a\n", "no row under this header"},
           {"c,b\nP,1", "no row of this file is a header"},
           {"c,a\nP,24,5", "d.csv:2:6: the cell '5' has no heading"},
           {"c,a\nP,1\nP,2", "d.csv:3:1: 'a[P]' is given a value twice"},
           {"c,a\n,1", "d.csv:2:1: this row has no subscript"},
           {"c,a\n\"P,1\nQ,2", "d.csv:2:1: this quotation mark is never closed"},
           {"c,a\nP,", "'a[P]' has no value"},
           {"c,a,a\nP,1,2", "given a value twice"},
           {"id,name,a\n1,P,2", "not clear which columns"}}) {
    EXPECT_PRED2(has, customers(text), cause);
  }
  EXPECT_PRED2(has, customers("param a := P 1\nparam b := 2;", "d.dat"),
               "d.dat:1:15: missing semicolon");
  EXPECT_PRED2(has, customers("model; c: x <= 1;", "d.dat"),
               "d.dat:1:1: a data file holds only data");
}

TEST(Tables, OfSeveralSubscripts) {
  const std::string model =
      "set PLANTS; set CITIES; param cost {PLANTS, CITIES}; C {p in PLANTS, c in CITIES}: "
      "cost[p,c] <= x;";
  for (const Files& files : std::vector<Files>{{{"d.csv", "from,to,cost\nP,1,5\nP,2,6\nP,3,7"}},
                                               {{"d.csv", "city,plant,cost\n1,P,5\n2,P,6\n3,P,7"}},
                                               {{"d.csv", "cost,1,2,3\nP,5,6,7"}},
                                               {{"cost.csv", ",1,2,3\nP,5,6,7"}},
                                               {{"d.csv", "i,j,cost\nP,3,7\nP,1,5"},
                                                {"e.csv", "i,j,cost\nP,2,6"},
                                                {"f.csv", "CITIES\n1\n2\n3"}}}) {
    EXPECT_EQ(read_with(model, files), "C[P,1]=5 C[P,2]=6 C[P,3]=7 ") << files[0].text;
  }
  EXPECT_EQ(
      read_with("set N; set ARCS within N cross N; param len {ARCS}; param supply {N} default 0;"
                "S {n in N}: supply[n] + sum {(n,j) in ARCS} len[n,j] <= x;",
                {{"s.csv", "node,supply\nb,10"}, {"a.csv", "from,to,len\na,b,1\nb,c,2"}}),
      "S[b]=12 S[a]=1 S[c]=0 ");
}

TEST(Tables, OfSingleValuesAndOfNumberedRows) {
  const std::string model = "param n; param rho; R: n + rho <= x;";
  EXPECT_EQ(read_with(model, {{"d.csv", "n,rho\n2,0.5"}}), "R=2.5 ");
  EXPECT_EQ(read_with(model, {{"d.csv", "name;value\nn;2\nRho;0,5"}}), "R=2.5 ");
  EXPECT_PRED2(has, read_with(model, {{"d.csv", "n,rho\n2,0.5\n3,0.5"}}), "only one value");
  const std::string indexed = "param n := 2; param a {1..n}; A {i in 1..n}: a[i] <= x;";
  EXPECT_EQ(read_with(indexed, {{"d.csv", "a\n5\n6"}}), "A[1]=5 A[2]=6 ");
  EXPECT_EQ(read_with(indexed, {{"d.csv", "n,a\n2,6\n1,5"}}), "A[1]=5 A[2]=6 ");
  EXPECT_PRED2(has, read_with(indexed, {{"d.csv", "a\n5\n6\n7"}}), "d.csv:1:1: 'a' needs 2 values");
  const std::string named = "set S := {'p', 'q'}; param c {S, 0..2}; C {s in S}: c[s,0] <= x;";
  EXPECT_EQ(read_with(named, {{"d.csv", "(position),(position),c\n1,1,5\n2,1,6\n2,3,7"}}),
            "C[p]=5 C[q]=6 ");
  EXPECT_PRED2(has, read_with(named, {{"d.csv", "(position),(position),c\n3,2,7"}}),
               "'c' needs 2 values");
  EXPECT_EQ(read_with("set A; param a {A}; C {i in A}: a[i] <= x;",
                      {{"s.csv", "A\na\nb"}, {"d.csv", "a\n5\n6"}}),
            "C[a]=5 C[b]=6 ");
}

TEST(Functions, OfConstantsAndOrderedSets) {
  const auto value = [](const std::string& formula) {
    return read_with(
        "set S ordered := {'a', 'b', 'c'}; set C circular := 2..6 by 2; V: " + formula + " <= x;",
        {});
  };
  for (const auto& [formula, expected] : std::vector<std::pair<std::string, std::string>>{
           {"sum {s in S} ord(s)^2", "14"},
           {"ord(next('a', S, 2), S)", "3"},
           {"ord0('z', S)", "0"},
           {"sum {s in S: s != first(S)} ord(prev(s), S)", "3"},
           {"ord(prevw('a', S), S)", "3"},
           {"next(6, C) + 10*prev(2, C)", "62"},
           {"member(2, C)", "4"},
           {"round(2.5) + round(-0.5)", "2"},
           {"round(pi, 2)", "3.14"},
           {"trunc(-2.78, 1)", "-2.7"},
           {"round(1250, -2)", "1300"},
           {"precision(0.012345, 3)", "0.0123"},
           {"cosh(1) - sinh(1)", "0.3678794412"},
           {"6*asin(1/2)", "3.141592654"},
           {"acos(-1)", "3.141592654"},
           {"asinh(sinh(2))", "2"},
           {"acosh(cosh(2))", "2"},
           {"atanh(tanh(1/2))", "0.5"}}) {
    EXPECT_EQ(value(formula), "V=" + expected + " ") << formula;
  }
  EXPECT_PRED2(has, value("sum {s in S} ord(next(s), S)"), "step from 'c' passes the end");
  EXPECT_PRED2(has, value("ord('a')"), "needs the set");
  EXPECT_PRED2(has, value("round(x)"), "cannot depend on a variable");
  EXPECT_PRED2(has, value("member(4, S)"), "no member 4");
  EXPECT_PRED2(has, value("acosh(-2)"), "undefined");
}

TEST(Commands, ThatChangeNothingAreSkipped) {
  EXPECT_EQ(read_with("option cplex_options 'a=1; b=$c'; solve; printf {i in 1..2}: \"%d;\\n\", i;"
                      "display x.lb > out.txt; solve: 1 <= x;",
                      {}),
            "solve=1 | m: skipped the AMPL commands 'display', 'option', 'printf', 'solve'");
}

TEST(Basblib, DropsOnlyKktRows) {
  for (const char* row : {"cap: y + z <= 0.5;", "cap: y + z = 0.5;", "cap: z*y = 0;",
                          "stationarity: y + z <= 0.5;", "complementarity: x*y = 0;"}) {
    const std::string text = "var x; var y; var z; minimize outer_obj: x - y; inner_obj: -y = 0;";
    EXPECT_PRED2(has, error_of([&] { model::read_model(text + row, "m"); }), "It is not dropped");
  }
}

std::string named_point(const std::string& json) {
  static const model::Problem problem =
      model::read_model(
          "leader: var price; minimize F: price*cap.dual; follower: var z {1..2} >= 0;"
          "minimize f: z[2] - 3*z[1]; cap: 0 <= z[1] + z[2] <= price;",
          "m")
          .problem;
  std::string shown;
  const std::string error = error_of([&] {
    const model::Point point = model::read_point(json, "p", problem);
    for (const auto* part : {&point.x, &point.y, &point.multipliers}) {
      for (const auto& value : *part) shown += value.get_str() + " ";
    }
  });
  return shown.empty() ? error : shown;
}

TEST(PointFiles, ByName) {
  for (const char* json :
       {R"({"z[2]": 0, "price": 11, "z[ 1 ]": "9/2", "note": "mine"})",
        R"({"price": 11, "z": [4.5, 0]})", R"({"price": 11, "z": {"2": 0, "1": 4.5}})",
        R"({"x": [11], "y": [0, 4.5], "names": {"x": ["price"], "y": ["z[2]", "z[1]"]}})"}) {
    EXPECT_EQ(named_point(json), "11 9/2 0 ") << json;
  }
  EXPECT_PRED2(has, named_point(R"({"prize": 1, "z": [1, 2]})"),
               "no value for 'price'; is 'prize' misspelt?");
  EXPECT_PRED2(has, named_point(R"({"price": 1, "z": [1, 2], "z[3]": 0})"),
               "no variable of that name");
  EXPECT_PRED2(has, named_point(R"({"price": 1, "z": [1, 2], "z[1]": 0})"), "given twice");
  EXPECT_PRED2(
      has,
      named_point(R"({"x": [1], "y": [1, 2], "names": {"x": ["toll"], "y": ["z[1]", "z[2]"]}})"),
      "a value for 'toll'");
}

TEST(PointFiles, GiveDualsAndSettings) {
  EXPECT_EQ(named_point(R"({"price": 2, "z": [2, 0], "cap.dual": -3})"), "2 2 0 0 3 0 4 ");
  EXPECT_EQ(named_point(R"({"x": [2], "y": [2, 0], "duals": {"cap": -3}})"), "2 2 0 0 3 0 4 ");
  EXPECT_EQ(named_point(R"({"x": [2], "y": [2, 0], "multipliers": [0, 1, 2, 3]})"),
            "2 2 0 0 1 2 3 ");
  EXPECT_EQ(model::read_point_settings(R"({"set": {"n": "3"}})", "p"),
            (model::Settings{{"n", "3"}}));
  EXPECT_EQ(model::read_point_settings(R"({"x": [1]})", "p"), std::nullopt);
}

}  // namespace
}  // namespace bicert::test
