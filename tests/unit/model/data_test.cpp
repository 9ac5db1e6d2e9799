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
           "sep=;\n;;\nCustomer; A ;Unit Cost (EUR)\n\nSüd Werk;24,50 "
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
  EXPECT_EQ(
      customers("c,a\nP,1\nQ,2\nTotal,3\n\nSource: us"),
      "A[P]=1 A[Q]=2 U[P]=7 U[Q]=7 | d.csv: the note 'Source: us' on line 6 is under the table, "
      "and is skipped| d.csv: the row 'Total' on line 4 sums up the others, and is left out");
  EXPECT_EQ(customers("Prices, 2024;;\n;;\nc;a;\n# old\nP;1;"),
            "A[P]=1 U[P]=7 | d.csv: the title 'Prices, 2024' on line 1 is skipped| d.csv: the "
            "comment '# old' on line 4 is skipped");
  EXPECT_EQ(customers("```csv\nc,a\n,(kg)\nP,1\n```"),
            "A[P]=1 U[P]=7 | d.csv: the comment '(kg)' on line 3 is skipped; likewise '```'");
  EXPECT_PRED2(has, customers(",c,a\nx,P,1"), "column 1 has no heading and is not used");
  EXPECT_PRED2(has, customers("a\n1.200\n950"), "'1.200' on line 2 is read as a decimal point");
  EXPECT_PRED2(has, customers("a\n1\n\n2\n3"), "'2' on line 4 comes after an empty one");
  EXPECT_PRED2(has, customers("c,a\nP,1\nQ,1\nTotal,5"), "A[Total]=5");
}

TEST(Tables, ReadANumberOnlyIfItHasOneMeaning) {
  for (const auto& [rows, value] :
       std::vector<std::pair<std::string, std::string>>{{"1;1,234\n2;0,5", "1.234"},
                                                        {"1;1.234\n2;0.5", "1.234"},
                                                        {"1;1.234\n2;1.000,5", "1234"},
                                                        {"1;1,234\n2;1,000,000", "1234"},
                                                        {"1;1.234\n2;0,5", "1234"},
                                                        {"1;1,234\n2;0.5", "1234"},
                                                        {"1; $-   ", "0"},
                                                        {"1;- €", "0"},
                                                        {"1;CHF 5.50", "5.5"},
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
  EXPECT_EQ(number_in("2,0.5\n1,\"1,234\"", ','), "A[1]=1234 ");
  EXPECT_EQ(number_in("1\t1.234\n2\t0.5", '\t'), "A[1]=1.234 ");
  EXPECT_PRED2(has, number_in("1\t1.200\n2\t950", '\t'),
               "d.csv:2:3: the cell '1.200' is ambiguous");
  EXPECT_PRED2(has, number_in("2,5\n1,\"1,234\"", ','), "d.csv:3:3: the cell '1,234' is ambiguous");
  EXPECT_PRED2(has, number_in("1,1.234\n2,\"0,5\"", ','), "the cell '1.234' is ambiguous");
  for (const char* rows : {"1;1,234", "1;1.234", "1;1.234\n2;0,5\n3;0.5"}) {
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
           {"c,a\nP,\"1\"5", "d.csv:2:3: this cell goes on after its closing"},
           {"c,a,note\nP,1,\"big\nQ,2,x\nR,3,12\" pipe",
            "d.csv:2:5: this quotation mark is not closed"},
           {"c,a,note\nP,1,\"big\nQ,2,12\"", "on line 2 runs over several lines"},
           {"a\n1\n#N/A\n2", "d.csv:3:1: 'a' needs a number here"},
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

using Readings = std::vector<std::pair<std::string, std::string>>;

/// The rows without the notices, of which there must be some.
std::string noticed(const std::string& shown) {
  return has(shown, "|") ? shown.substr(0, shown.find('|')) : "no notice: " + shown;
}

TEST(Tables, BesideAndBelowEachOtherHaveTheirOwnSubscripts) {
  for (const char* text :
       {"customer,a,,customer,unit_cost\nP,1,,Q,4\nQ,2,,P,3", "id,a,id,unit_cost\nP,1,Q,4\nQ,2,P,3",
        "id;a;;;name;unit_cost\nP;1;;;Q;4\nQ;2;;;P;3",
        ",id,a,,unit_cost,customer\n,P,1,,4,Q\n,Q,2,,3,P",
        ",,,Costs\nid,a,,,\nP,1,,name,unit_cost\nQ,2,,Q,4\n,,,P,3",
        "id,a\nP,1\nQ,2\n\nCosts\nid,unit_cost\nQ,4\nP,3",
        "id,a,unit_cost\nP,1,3\n\nid,unit_cost,a\nQ,4,2"}) {
    EXPECT_EQ(noticed(customers(text)), "A[P]=1 A[Q]=2 U[P]=3 U[Q]=4 ") << text;
  }
  EXPECT_EQ(customers("id,a,,unit_cost\nP,1,,3"), "A[P]=1 U[P]=3 ");
  const std::string model = "set S; param a {S}; param k default 1; A {s in S}: k*a[s] <= x;";
  for (const char* text : {"k,10\ns,a\nP,1\nQ,2", "name,value\nk,10\n\ns,a\nP,1\nQ,2",
                           "s,a\nP,1\nQ,2\n\nname,value\nk,10", "s,a,,k,10\nP,1\nQ,2",
                           "s,a,,name,value\nP,1,,k,10\nQ,2,,,"}) {
    EXPECT_EQ(noticed(read_with(model, {{"d.csv", text}})), "A[P]=10 A[Q]=20 ") << text;
  }
}

TEST(Tables, LeaveOutWhatSumsUpTheRest) {
  const std::string rows = "P,1,3\nQ,2,4\nR,4,9\n";
  for (const std::string& text :
       {"Total,7,16\n" + rows, rows + "Total,7,16\nAverage,2.3,5.3", rows + "\nSumme:,7,",
        rows + "Mean,2,5\nStd,1.5,3.2\nMin,1,3\nMax,4,9\nMedian,2,4\nCount,3,3", rows + "All,7,16",
        rows + "Total,,",
        "P,1,3\nQ,2,4\nNorth Total,3,7\nR,4,9\nSouth Total,4,9\nGrand Total,7,16" +
            std::string()}) {
    EXPECT_EQ(noticed(customers("c,a,unit_cost\n" + text)),
              "A[P]=1 A[Q]=2 A[R]=4 U[P]=3 U[Q]=4 U[R]=9 ")
        << text;
  }
  EXPECT_EQ(
      noticed(customers("c,a\nP,1\nMax,5\nTotal Energies,2\nQ,3\nTotal,11")),
      "A[P]=1 A[Max]=5 A[Total Energies]=2 A[Q]=3 U[P]=7 U[Max]=7 U[Total Energies]=7 U[Q]=7 ");
  EXPECT_EQ(
      read_with("set S; param a {S}; A: a['Total'] <= x;", {{"d.csv", "s,a\nP,1\nQ,2\nTotal,3"}}),
      "A=3 ");
}

TEST(Tables, KeepTheSpellingOfCodes) {
  const std::string text = "c,a\n007,1\n7,2\n1E5,3\n\"#2 oil\",4\n#3,5\n1e-05,6";
  EXPECT_PRED2(has, customers(text),
               "A['007']=1 A[7]=2 A['1E5']=3 A['#2 oil']=4 A['#3']=5 A[0.00001]=6");
  for (const std::string model : {"set T := 1..2; param a {T}; A {t in T}: a[t] <= x;",
                                  "set T; param a {T}; A {t in T: t > 0}: a[t] <= x;",
                                  "set T; param a {T}; A {t in T}: a[t] + 0*t <= x;"}) {
    EXPECT_EQ(read_with(model, {{"d.csv", "t,a\n01,5\n02,6"}}), "A[1]=5 A[2]=6 ") << model;
  }
}

TEST(Tables, OfEarlierCertificatesAreReadAsTheyWere) {
  EXPECT_EQ(read_with("set S; param a {S}; A {s in S}: a[s] <= x;",
                      {{"d.csv", "s\ta\n007\t1.234", true}}),
            "A[7]=1.234 ");
}

TEST(Tables, ThatListASet) {
  const std::string model = "set CITIES; param a default 1; C {c in CITIES}: a <= x;";
  for (const char* text :
       {"Paris\nA\n#2 Rome", "\"Paris\"\n\"A\"\n\"#2 Rome\"", "name\nParis\nA\n#2 Rome",
        "Our towns\n\nParis\nA\n#2 Rome", "Paris,big\nA,\n#2 Rome,old"}) {
    EXPECT_EQ(noticed(read_with(model, {{"CITIES.csv", text}})),
              "C[Paris]=1 C[A]=1 C['#2 Rome']=1 ")
        << text;
  }
  EXPECT_EQ(read_with(model, {{"cities.csv", "City\nParis"}}), "C[Paris]=1 ");
  for (const char* text : {"1,2\n2,3", "from,to\n1,2\n2,3", "u,v\n1,2\n2,3"}) {
    EXPECT_EQ(noticed(read_with("set ARCS dimen 2; C {ARCS}: 1 <= x;", {{"ARCS.csv", text}})),
              "C[1,2]=1 C[2,3]=1 ")
        << text;
  }
}

TEST(Tables, OfSingleValuesLoseNoRowAndChooseNoColumn) {
  const std::string model = "param cost default 1; param fee default 1; R: 10*cost + fee <= x;";
  for (const auto& [text, part] :
       Readings{{"name,value\ncots,9\nfee,1", "d.csv:2:1: 'cots' is not a param"},
                {"cots,9\nfee,1", "d.csv:1:1: 'cots' is not a param"},
                {"Rates\n\nwhat;size\ncots;9\n\nfee;1", "d.csv:4:1: 'cots' is not a param"},
                {"name;low;high\ncost;1;3", "d.csv:2:8: 'cost' takes one value"},
                {"cost\t1\t3", "d.csv:1:8: 'cost' takes one value"},
                {"cost,n/a\nfee,1", "d.csv:1:6: 'cost' needs a number"},
                {"cost,0,5", "the cell '5' has no heading"},
                {"name;low;value\ncost;1;3", "R=31 | d.csv: the column 'low' names no param"},
                {"name,unit,value\ncost,EUR,3", "R=31 | d.csv: the column 'unit'"},
                {"Rates, 2024\nname,value\ncost,3,a note", "R=31 | d.csv: the title 'Rates'"},
                {",cost,3\n,fee,2", "R=32 "}}) {
    EXPECT_PRED2(has, read_with(model, {{"d.csv", text}}), part);
  }
}

TEST(Tables, AsMatrices) {
  const std::string uses = "param cost {ROWS, HOURS}; C {r in ROWS, h in HOURS}: cost[r,h] <= x;";
  const std::string rows = "C[p,u]=1 C[p,v]=2 C[q,u]=3 C[q,v]=5 ";
  for (const auto& [name, text] :
       Readings{{"cost.csv", ",u,v\np,1,2\nq,3,5"},
                {"d.csv", "cost,u,v,Grand Total\np,1,2,3\nq,3,5,8\nGrand Total,4,7,11"},
                {"d.csv", "cost,Total,u,v,Mean\np,3,1,2,1.5\nq,8,3,5,4"},
                {"cost.csv", "row,hour,value\np,u,1\np,v,2\nq,u,3\nq,v,5"},
                {"d.csv", "cost,a,b\n1,p,u\n2,p,v\n3,q,u\n5,q,v"},
                {"cost_by_hour.csv", "hour,p,q\nu,1,3\nv,2,5"},
                {"cost.csv", "Costs\n;u;v\np;1,0;2,0\nq;3,0;5,0"},
                {"all_cost.csv", "hour;p;q;note\nu;1,0;3,0;a, b\nv;2,0;5,0;c"},
                {"Cost 2024.csv", "ROWS,u,v\np,1,2\nq,3,5"},
                {"d.csv", "hour,p,q\nu,1,3\nv,2,5"}}) {
    const std::string shown = read_with("set ROWS; set HOURS;" + uses, {{name, text}});
    EXPECT_EQ(shown.substr(0, shown.find('|')), rows) << text;
  }
  EXPECT_EQ(noticed(read_with("set ROWS := {'p', 'q'}; set HOURS := {'u', 'v'};" + uses,
                              {{"d.csv", "cost,p,q\nu,1,3\nv,2,5"}})),
            rows);
  const std::string arcs = "set S; set T; param cost {S, T}; C: 10*cost[1,2] + cost[2,1] <= x;";
  EXPECT_EQ(read_with(arcs, {{"d.csv", "cost,from,to\n7,1,2\n5,2,1"}}), "C=75 ");
  EXPECT_PRED2(has, read_with(arcs, {{"d.csv", "cost,g,h\n7,1,2\n5,2,1"}}),
               "d.csv:1:6: it is not clear");
  EXPECT_EQ(noticed(read_with(arcs, {{"d.csv", "cost,from,to,note\n7,1,2,x\n5,2,1,y"}})), "C=75 ");
  EXPECT_EQ(noticed(read_with(arcs, {{"d.csv", "to,from,cost\n1,2,7\n2,1,5"}})), "C=75 ");
  EXPECT_EQ(noticed(read_with(arcs, {{"d.csv", "cost,1,2,note\n1,0,7,x\n2,5,0,y"}})), "C=75 ");
  EXPECT_PRED2(has, read_with(arcs, {{"d.csv", "cost,from,to\nNA,1,2\n5,2,1"}}),
               "d.csv:2:1: 'cost' needs");
  EXPECT_PRED2(has, read_with(arcs, {{"cost.csv", ",u,v\np,NA,2\nq,2,1"}}), "2:3: 'cost' needs");
  EXPECT_PRED2(has, read_with(arcs, {{"cost.csv", "1,2,3,4\n5,6,7,8"}}), "looks like data");
}

TEST(Tables, OfSamplesGiveTheirOtherColumnsToAMatrix) {
  const std::string model =
      "set ROWS; set FEATURES; param X {ROWS, FEATURES}; param target {ROWS};"
      "C {r in ROWS}: target[r] + 10*X[r,'age'] + 100*X[r,'bmi'] + 1000*card(FEATURES) <= x;";
  for (const char* text :
       {"age,bmi,target\n5,2,3\n4,1,7", "target,age,bmi,sex\n3,5,2,f\n7,4,1,m",
        ",age,bmi,target\n1,5,2,3\n2,4,1,7", "patient,age,target,bmi\n1,5,3,2\n2,4,7,1"}) {
    EXPECT_EQ(noticed(read_with(model, {{"d.csv", text}})), "C[1]=2253 C[2]=2147 ") << text;
  }
  EXPECT_PRED2(has, read_with(model, {{"d.csv", "age,bmi,target\n5,NA,3\n4,1,7"}}),
               "d.csv:2:3: 'X' needs a number");
  EXPECT_EQ(noticed(read_with(
                model, {{"d.csv", "row,weight,target\n1,9,3"}, {"X.csv", ",age,bmi\n1,5,2"}})),
            "C[1]=2253 ");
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
  EXPECT_EQ(named_point(R"({"price": 2, "z": [2, 0], "cap.dual": -3})"), "2 2 0 0 3 0 0 ");
  EXPECT_EQ(named_point(R"({"x": [2], "y": [2, 0], "duals": {"cap": -3}})"), "2 2 0 0 3 0 0 ");
  EXPECT_EQ(named_point(R"({"x": [2], "y": [2, 0], "multipliers": [0, 1, 2, 3]})"),
            "2 2 0 0 1 2 3 ");
  EXPECT_EQ(model::read_point_settings(R"({"set": {"n": "3"}})", "p"),
            (model::Settings{{"n", "3"}}));
  EXPECT_EQ(model::read_point_settings(R"({"x": [1]})", "p"), std::nullopt);
}

}  // namespace
}  // namespace bicert::test
