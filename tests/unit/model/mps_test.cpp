// MPS+AUX files: each is held against the same problem in the notation.
#include <gtest/gtest.h>

#include <filesystem>
#include <nlohmann/json.hpp>
#include <regex>

#include "model/flat_form.hpp"
#include "model/read/source.hpp"
#include "support/models.hpp"

namespace bicert::test {
namespace {

constexpr const char* small_mps = R"(NAME          small
ROWS
 L  top
 N  cost
 G  low
COLUMNS
    u         top       0.3            cost      -1.
    M1        'MARKER'                 'INTORG'
    v         top       2              low       1D1
    v         cost      -10
    M2        'MARKER'                 'INTEND'
RHS
    B         top       10             low       15
BOUNDS
 UP BND       v         5
ENDATA
)";
constexpr const char* small_aux = "N 1\nM 1\nLC 1\nLR 1\nLO 3\nOS 1\n";
constexpr const char* small_levels =
    "u:=1 | cost=-32 | top<=-3.4 u.lower<=-2\n"
    "v:=1 | follower=9 | low<=-15 v.lower<=-3 v.upper<=-2";

model::Reading read_mps(const std::string& mps, const std::string& aux = small_aux) {
  return model::read_model(mps, "m.mps", {}, {{"m.aux", aux}});
}

/// Both levels and then the notices, or the first line of the error.
std::string outcome(const std::string& mps, const std::string& aux = small_aux) {
  std::string shown;
  const std::string error = error_of([&] {
    const model::Reading reading = read_mps(mps, aux);
    const model::Problem& problem = reading.problem;
    shown = describe(problem, problem.leader) + "\n" + describe(problem, problem.follower());
    for (const std::string& notice : reading.notices) shown += "\n" + notice;
  });
  return shown.empty() ? error.substr(0, error.find('\n')) : shown;
}

std::string edited(const std::string& pattern, const std::string& to,
                   const std::string& text = small_mps) {
  return std::regex_replace(text, std::regex(pattern), to);
}

bool holds(const std::string& text, const std::string& part) {
  return text.find(part) != text.npos;
}

using Cases = std::vector<std::pair<std::string, std::string>>;

TEST(Mps, IsExactlyTheProblemInTheNotation) {
  const std::string flat = model::flat_form(
      read_mps(edited("BOUNDS", "RANGES\n R low 4\nBOUNDS"), "N 1 M 2 LC 1 LR 1 LR 0 LO 3 OS -1")
          .problem);
  const std::string same = R"(leader: var u >= 0; minimize cost: -u - 10*v;
    follower: var v integer, >= 0, <= 5; maximize follower: 3*v;
    top: 3/10*u + 2*v <= 10; low: 15 <= 10*v <= 19;)";
  EXPECT_TRUE(model::flat_form_agrees(model::read_model(same, "m").problem, flat)) << flat;
}

TEST(Mps, AsPeopleSaveIt) {
  for (const std::string& text :
       {std::string(small_mps), edited("\n", "\r\n"), edited(" +", "\t"), edited(" +", " "),
        edited("\n +", "\n"), edited("\n", "\n\n  "), edited("\n", "\n* note\n"),
        "\uFEFF* first\n" + edited("NAME +small", "NAME"), edited("NAME.*\n", ""),
        edited("ROWS", "rows", edited(" UP", " up", edited("'MARKER'", "marker"))),
        edited("    B     ", "          "), edited("BND", "   "), edited("ENDATA\n", "ENDATA"),
        edited("-10", "-10 $ note"), edited("BOUNDS", "RANGES\nBOUNDS"),
        edited("\nROWS", "\nOBJSENSE\n MIN\nOBJNAME cost\nROWS"),
        edited("top ", "t op", edited("top\n", "t op\n")),
        edited(" UP", " UI", edited(".*MARKER.*\n", ""))}) {
    EXPECT_EQ(outcome(text), small_levels) << text;
    EXPECT_TRUE(read_mps(text).problem.follower().variables[0].integer);
  }
}

TEST(Mps, BoundsAndRanges) {
  for (const auto& [lines, rows] : Cases{{" LO B u -1\n UP B u 4", "u.lower<=-3 u.upper<=-2\n"},
                                         {" FX B u 7", "u.lower<=5 u.upper<=-5\n"},
                                         {" FR B u", "top<=-3.4\n"},
                                         {" MI u", "top<=-3.4\n"},
                                         {" LO B u -1e30\n UP B u Inf", "top<=-3.4\n"},
                                         {" UP B u -1", "top<=-3.4 u.upper<=3\n"},
                                         {" UP B u -1\n LO B u -4", "u.lower<=-6 u.upper<=3\n"},
                                         {" UI B u -1", "u.lower<=-2 u.upper<=3\n"},
                                         {" BV B u 1.", "u.lower<=-2 u.upper<=1\n"},
                                         {" BV u 1", "u.lower<=-2 u.upper<=1\n"},
                                         {" PL B u", "v.upper<=2\nm.mps:9: an integer column"},
                                         {" LO B v 1", "low<=-15 v.lower<=-2"}}) {
    EXPECT_PRED2(holds, outcome(edited(" UP BND.*", lines)), rows);
  }
  for (const auto& [type, range, rows] :
       std::vector<std::array<std::string, 3>>{{"L", "-4", "| top.lower<=-0.6 top.upper<=-3.4 u"},
                                               {"G", "-4", "| top.lower<=3.4 top.upper<=-7.4 u"},
                                               {"E", "4", "| top.lower<=3.4 top.upper<=-7.4 u"},
                                               {"E", "-4", "| top.lower<=-0.6 top.upper<=-3.4 u"},
                                               {"E", "1e30", "| top<=3.4 u"},
                                               {"L", "0", "| top==-3.4 u"}}) {
    const std::string text = edited("BOUNDS", "RANGES\n top " + range + "\nBOUNDS");
    EXPECT_PRED2(holds, outcome(edited(" L  top", " " + type + " top", text)), rows);
  }
}

TEST(Mps, SaysWhereItDiffersFromMibs) {
  EXPECT_PRED2(holds, outcome(edited("\nROWS", "\nOBJSENSE MAX\nROWS")), "cost=32 |");
  EXPECT_PRED2(holds, outcome(edited("BOUNDS", " B cost 8\nBOUNDS")), "cost=-40 |");
  for (const auto& [text, notice] :
       Cases{{edited("\nROWS", "\nOBJSENSE\n MAXIMIZE\nROWS"), "m.mps:3: OBJSENSE is followed"},
             {edited("BOUNDS", " B cost 8\nBOUNDS"), "m.mps:14: the objective's constant"},
             {edited("0\\.3", "1e-20"), "at most 1e-14 is kept"},
             {edited("v         5", "v 4.999999"), "MibS rounds it up"},
             {edited(" G ", " N other\n G "), "is dropped ('other')"},
             {edited("BOUNDS", " C top 1\n C low 1\nBOUNDS"),
              "first set of a section is read ('C' and 1 more)"},
             {edited("ENDATA", "ENDATA\nIMPORTANCES"), "after ENDATA is not read"}}) {
    EXPECT_PRED2(holds, outcome(text), notice);
  }
}

TEST(Mps, FaultsAreNamedWithTheirLines) {
  for (const auto& [text, cause] : Cases{
           {"", "m.mps:1:1: this is no MPS file"},
           {edited("ENDATA\n", ""), "m.mps:15:1: ENDATA is missing"},
           {edited("BOUNDS", "BUONDS"), "m.mps:14:1: 'BUONDS' is no section"},
           {edited("BOUNDS", "QUADOBJ"), "m.mps:14:1: the section 'QUADOBJ' is not supported"},
           {edited("ENDATA", "ENDATA\nQMATRIX"), "'QMATRIX' is not supported"},
           {edited("v         cost", "v         cots"), "m.mps:10:15: unknown row 'cots'; did"},
           {edited("v         cost", "v         low "), "m.mps:10:15: the column 'v' has two"},
           {edited("v         cost", "u         cost"), "m.mps:10:1: the column 'u' comes again"},
           {edited("0\\.3", "0,3"), "m.mps:7:25: a finite number is needed here, not '0,3'; write"},
           {edited("0\\.3", "inf"), "a finite number"},
           {edited(" G  low", " G  top"), "m.mps:5:5: the row 'top' is declared twice"},
           {edited(" G ", " X "), "m.mps:5:1: a line of ROWS holds"},
           {edited(".*INTEND.*\n", ""), "'INTEND' is missing"},
           {edited(" UP", " SC"), "m.mps:15:1: semicontinuous"},
           {edited(" UP.*", " UP B v 1\n BV B v"), "m.mps:16:1: the column 'v' has its upper"},
           {edited(" UP.*", " UP B v -inf"), "a finite number"},
           {edited("low       15", "top       15"), "given a value twice"}}) {
    EXPECT_PRED2(holds, outcome(text), cause);
  }
  EXPECT_PRED2(holds, error_of([] { model::read_model(small_mps, "m.mps"); }),
               "m.mps:1:1: an MPS file needs an AUX file");
  EXPECT_PRED2(holds, error_of([] {
                 model::read_model(small_mps, "m", {{"n", "1"}});
               }),
               "has no params");
}

TEST(Aux, InEveryDialect) {
  for (const char* aux :
       {"N 1 M 1 LC v LR low LO 3", "n\t1\r\n\r\nm 1\r\nlc 1\r\nlr 1\r\nlo 3.\r\n# end",
        "N 1\nM 1\n@VARSBEGIN\nv 3\n@CONSTSBEGIN\nlow\nOS 1\n",
        "@NUMVARS\n1\n@NUMCONSTRS\n1\n@VARSBEGIN\nv 3\n@VARSEND\n@CONSTRSBEGIN\nlow\n@CONSTRSEND\n"
        "@NAME\nN is a name\n@MPS\nm.mps\n",
        "@NAME\n@NUMVARS 1 @NUMCONSTR 1 @OBJSENSE MIN @VARSBEGIN v 3 @VARSEND @CONSTRBEGIN low "
        "@CONSTREND"}) {
    EXPECT_EQ(outcome(small_mps, aux), small_levels) << aux;
  }
  EXPECT_PRED2(holds, outcome(small_mps, "N 2 M 0 LC 1 LC 0 LO 1 LO 10 OS -1"), "follower=-23 |");
  EXPECT_PRED2(holds, outcome(edited("\\bv ", "N "), "N 1 M 0 @VARSBEGIN N 3 OS -1"),
               "follower=-9");
  EXPECT_PRED2(holds, outcome(edited("\\bu ", "1 "), "N 1 M 0 LC 1 LO 3"), "are read as indices");
  EXPECT_PRED2(holds, outcome(small_mps, "N 1 M 0 LC 1 LO 3 @MPS other.mps"), "for 'other.mps'");
}

TEST(Aux, FaultsAreNamedWithTheirLines) {
  for (const auto& [aux, cause] :
       Cases{{"", "m.aux:1:1: an AUX file needs the count N"},
             {"N 1\nM 0\nLC 1\nLO 3\nXX 1", "m.aux:5:1: unknown key 'XX'"},
             {"N 1\nM 2\nLC 1\nLR 0\nLO 3", "m.aux:2:3: this count is 2, but the file lists 1 row"},
             {"N 1\nM 0\nLC 1", "m.aux:1:3: this count is 1, but the file lists 0 costs"},
             {"N 1\nM 1\nLC 1\nLR 2\nLO 3", "m.aux:4:4: there is no row '2': the model has 2"},
             {"N 1\nM 1\nLC v\nLR lwo\nLO 3", "m.aux:4:4: there is no row 'lwo'; did you mean"},
             {"N 2\nM 0\nLC 1\nLC 1\nLO 3\nLO 3", "m.aux:4:4: this column is listed twice"},
             {"N 1\nM 0\nLC 1\nLO", "m.aux:4:1: the file ends after 'LO'"},
             {"N 1\nN 1", "m.aux:2:1: 'N' is given twice"},
             {"N 0\nM 0", "the follower has no variables"},
             {"OS 0", "m.aux:1:4: the follower's sense"},
             {"N 1 M 0 LC 1 LO 3 IC 1", "no budget"},
             {"N 1 M 0 LC 1 LO 3 IC 1 IB 1", "has 2 columns, but there are 1"},
             {"N 1 M 0 LC 1 LO 3 IC 1 IC 1 IB 1",
              "m.mps:7:5: the column 'u' needs a finite upper"}}) {
    EXPECT_PRED2(holds, outcome(small_mps, aux), cause);
  }
}

TEST(Aux, InTheInterdictionForm) {
  const std::string mps = edited("ENDATA", " UP BND u 7\nENDATA");
  const std::string aux = "N 2 M 4 LC 2 LC 3 LR 1 LR 2 LR 3 LR 4 LO -1 LO -9 IC 4 IC 5 IB 6";
  EXPECT_EQ(outcome(mps, aux),
            "interdict[u]:=1 interdict[v]:=1 | cost=54 | budget<=17 interdict[u].lower<=-2 "
            "interdict[u].upper<=1 interdict[v].lower<=-3 interdict[v].upper<=2\n"
            "u:=1 v:=1 | follower=-49 | top<=1.2 low<=-35 link[u]<=11 link[v]<=15 u.lower<=-4 "
            "u.upper<=-3 v.lower<=-5 v.upper<=0");
  EXPECT_PRED2(holds, outcome(edited("\nROWS", "\nOBJSENSE MAX\nROWS", mps), aux), "cost=-54");
  EXPECT_PRED2(holds, outcome(mps, edited("LC 2", "LC 0", aux)), "columns are 2 to 3");
  EXPECT_PRED2(holds, outcome(mps, edited("LR 4", "LR 0", aux)), "gives it others");
}

TEST(Gzip, IsUnpackedWithinTheLimit) {
  using namespace std::string_literals;
  const std::string packed =  // of 100 times the letter a
      "\x1F\x8B\x08\x00\x00\x00\x00\x00\x02\x03\x4B\x4C\xA4\x3D\x00\x00\x64\x7A\x70\xAF\x64\x00\x00\x00"s;
  EXPECT_EQ(model::decode_text(packed, "m"), std::string(100, 'a'));
  EXPECT_EQ(model::decode_text(packed + packed + '\0', "m"), std::string(200, 'a'));
  EXPECT_THROW(model::decode_text(packed, "m", 99), model::LimitError);
  for (const std::string& bad : {packed.substr(0, packed.size() - 1), packed + "more"}) {
    EXPECT_PRED2(holds, error_of([&] { model::decode_text(bad, "m"); }), "damaged or cut short");
  }
}

TEST(Mps, TheInstancesOfBilevelLibAreRead) {
  const std::filesystem::path folder = "../shared/data/mibs";
  if (!std::filesystem::exists(folder)) GTEST_SKIP() << "../shared is absent";
  const auto list = nlohmann::json::parse(model::read_text_file("../shared/data/mibs.json"));
  EXPECT_FALSE(list.empty());
  for (const auto& instance : list) {
    const std::string aux = model::read_text_file(folder / instance["aux"].get<std::string>());
    const model::Reading reading =
        read_mps(model::read_text_file(folder / instance["mps"].get<std::string>()), aux);
    EXPECT_EQ(reading.problem.m(), std::stoul(aux.substr(1))) << instance["name"];
    EXPECT_EQ(reading.notices, std::vector<std::string>()) << instance["name"];
  }
}

}  // namespace
}  // namespace bicert::test
