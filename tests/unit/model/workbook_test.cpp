// Workbooks, put together here from their XML parts.
#include <gtest/gtest.h>

#include "model/read/workbook/workbook.hpp"
#include "support/models.hpp"
#include "support/workbooks.hpp"

namespace bicert::test {
namespace {

std::string text_of_sheet(const std::string& rows, const std::string& after = "",
                          const std::string& properties = "") {
  std::string text;
  const std::string error = error_of([&] {
    text = model::read_workbook(workbook_of({{"S", rows, after}}, properties), "b.xlsx").at(0).text;
  });
  return text.empty() ? error : text;
}

TEST(Workbooks, CellsBecomeText) {
  for (const auto& [cell, text] : std::vector<std::pair<std::string, std::string>>{
           {"<c><v>0.10000000000000001</v></c>", "0.1"},
           {"<c><v>1.2345678901234567E-2</v></c>", "0.012345678901234567"},
           {"<c><f>0.1+0.2</f><v>0.30000000000000004</v></c>", "0.3"},
           {"<c><f>A1</f><v/></c>", "#UNCOMPUTED!"},
           {"<c t='e'><f>1/0</f><v>#DIV/0!</v></c>", "#DIV/0!"},
           {"<c t='b'><v>1</v></c>", "TRUE"},
           {"<c t='s'><v>0</v></c>", R"("Süd ""Werk""")"},
           {"<c t='str'><f>A1</f><v>a&amp;b_x000D_\nc</v></c>", R"("a&b  c")"},
           {"<x:c t='inlineStr'><x:is><x:t>1,5</x:t></x:is></x:c>", R"("1,5")"},
           {"<c s='1'><v>45322</v></c>", R"("2024-01-31")"},
           {"<c s='1'><v>59</v></c>", R"("1900-02-28")"},
           {"<c s='2'><v>45322.541666666664</v></c>", R"("2024-01-31 13:00")"},
           {"<c t='d'><v>2024-01-31T13:00:00.000Z</v></c>", R"("2024-01-31 13:00")"},
           {"<c s='3'><v>0.25</v></c>", R"("06:00")"},
           {"<c s='4'><v>1234</v></c>", "01234"},
           {"<c s='5'><v>2.5</v></c>", "2.5"}}) {
    EXPECT_EQ(text_of_sheet("<row>" + cell + "</row>"), text + "\n");
  }
  EXPECT_EQ(text_of_sheet("<row><c s='1'><v>43860</v></c></row>", "", "date1904='true'"),
            "\"2024-01-31\"\n");
}

TEST(Workbooks, CellsKeepTheirPlacesAndMergedOnesAreFilled) {
  EXPECT_EQ(text_of_sheet("<row r='2'><c r='B2' t='s'><v>1</v></c></row>"
                          "<row><c t='s'><v>1</v></c><c><v>7</v></c><c s='1'/></row>"
                          "<row r='4'><c r='D4'><v>8</v></c></row>",
                          "<mergeCells><mergeCell ref='B2:D2'/><mergeCell ref='A3:A4'/>"
                          "<mergeCell ref='B3:C3'/></mergeCells>"),
            "\n,\"p\"\n\"p\",7,7\n\"p\",,,8\n");
}

TEST(Workbooks, ALongSheetIsReadInBatches) {
  for (const std::string trap : {"", "<!-- </row> -->"}) {
    std::string rows, text;
    for (int i = 0; i < 5000; ++i) {
      rows += row_of({"p", std::to_string(i)}) + trap;
      text += fmt::format("\"p\",{}\n", i);
    }
    EXPECT_TRUE(text_of_sheet(rows, "<mergeCells><mergeCell ref='A1:A2'/></mergeCells>") == text);
  }
}

TEST(Workbooks, SheetsAreReadAsTables) {
  const auto read = [](const std::vector<Sheet>& sheets) {
    return model::read_model(model_with("sum {s in S} (a[s] + 1000*cost[s,1])",
                                        "set S; set T; param a {S}; param cost {S, T};"),
                             "m", {}, model::read_workbook(workbook_of(sheets), "dir/b.xlsx"));
  };
  const Sheet notes{"Notes", row_of({"Read me"})};
  const Sheet cost{"cost", row_of({"", "1"}) + row_of({"p", "1"}) + row_of({"q", "2"})};
  // The decimal comma of a string says nothing about the point of a number.
  const Sheet a{"Data", row_of({"s", "a"}) + row_of({"p", "1.234"}) + row_of({"q", "0,5"})};
  const model::Reading reading = read({notes, {"Empty", ""}, cost, a});
  EXPECT_EQ(value_at(reading.problem.graph, reading.problem.leader.objective, {0, 0}), 3001.734);
  EXPECT_EQ(reading.notices,
            std::vector<std::string>{"dir/b.xlsx[Notes]: this sheet names no param "
                                     "or set of the model, and is not used"});
  EXPECT_TRUE(error_of([&] {
                read({notes});
              }).starts_with("dir/b.xlsx[Notes]:1:1: no row of this workbook"));
  const Sheet stale{"Data", row_of({"s", "a"}) + "<row><c><f>1</f></c><c><v>1</v></c></row>"};
  EXPECT_TRUE(error_of([&] {
                read({cost, stale});
              }).starts_with("dir/b.xlsx[Data]:2:1: the workbook stores no value"));
}

TEST(Workbooks, ThatAreDamagedOrHugeAreRefused) {
  const std::string whole = workbook_of({{"S", row_of({"1"})}});
  for (const auto& [bytes, cause] : std::vector<std::pair<std::string, std::string>>{
           {whole.substr(0, whole.size() / 2), "damaged or cut short"},
           {"\xD0\xCF\x11\xE0", "an .xls file"},
           {zip_of({{"mimetype", "spreadsheet"}}), "no .xlsx workbook"},
           {workbook_of({{"S", ""}}), "are empty"},
           {workbook_of({{"S", "<row>"}}), "is not XML"},
           {workbook_of({{"S", "<row><c r='XFE1'/></row>"}}), "no valid address"},
           {workbook_of({{"S", "<row><c t='s'><v>9</v></c></row>"}}), "string that is missing"},
           {workbook_of(
                {{"S", row_of({std::string(100'000, 'a')}) + "<row r='9999'><c><v>1</v></c></row>",
                  "<mergeCells><mergeCell ref='A1:A9999'/></mergeCells>"}}),
            "the sheet 'S' is larger than the limit of 64 MiB"}}) {
    const std::string message = error_of([&bytes = bytes] { model::read_workbook(bytes, "b"); });
    EXPECT_NE(message.find(cause), std::string::npos) << message;
  }
}

}  // namespace
}  // namespace bicert::test
