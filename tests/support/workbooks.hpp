// Small workbooks for tests, in a zip archive that packs nothing.
#pragma once

#include <fmt/format.h>

#include <cstdint>
#include <string>
#include <vector>

namespace bicert::test {

inline std::string zip_of(const std::vector<std::pair<std::string, std::string>>& parts) {
  const auto bytes = [](std::size_t number, int count) {
    std::string text;
    for (; count > 0; --count, number >>= 8U) text += static_cast<char>(number);
    return text;
  };
  std::string entries, directory;
  for (const auto& [name, text] : parts) {
    std::uint32_t crc = ~0U;
    for (const unsigned char byte : text) {
      crc ^= byte;
      for (int bit = 0; bit < 8; ++bit) crc = (crc >> 1U) ^ ((crc & 1U) * 0xEDB88320U);
    }
    const std::string common = bytes(20, 10) + bytes(~crc, 4) + bytes(text.size(), 4) +
                               bytes(text.size(), 4) + bytes(name.size(), 4);
    directory += fmt::format("PK\1\2{}{}{}{}{}", bytes(20, 2), common, bytes(0, 10),
                             bytes(entries.size(), 4), name);
    entries += fmt::format("PK\3\4{}{}{}", common, name, text);
  }
  return entries + directory + "PK\5\6" + bytes(0, 4) + bytes(parts.size(), 2) +
         bytes(parts.size(), 2) + bytes(directory.size(), 4) + bytes(entries.size(), 6);
}

struct Sheet {
  std::string name, rows;
  std::string after{};  ///< what follows the rows, such as merged cells
};

/// Each cell is a number if it looks like one.
inline std::string row_of(const std::vector<std::string>& cells) {
  std::string row = "<row>";
  for (const std::string& cell : cells) {
    row += cell.find_first_not_of("0123456789.") == cell.npos
               ? "<c><v>" + cell + "</v></c>"
               : "<c t='inlineStr'><is><t>" + cell + "</t></is></c>";
  }
  return row + "</row>";
}

/// Its styles 1 to 5 are a date, a date with a time, a time, a postcode and a number with a unit.
inline std::string workbook_of(const std::vector<Sheet>& sheets,
                               const std::string& properties = "") {
  std::vector<std::pair<std::string, std::string>> parts{
      {"_rels/.rels", "<R><L Id='1' Type='x/officeDocument' Target='xl/workbook.xml'/></R>"},
      {"xl/strings.xml",
       "<sst><si><r><t>Süd</t></r><r><t> </t></r><r><t>\"Werk\"</t></r><rPh><t>z</t></rPh></si>"
       "<si><t>p</t></si></sst>"},
      {"xl/styles.xml",
       R"(<styleSheet><numFmts><numFmt numFmtId='164' formatCode='[$-409]dd\.mm\.yyyy hh:mm'/>)"
       R"(<numFmt numFmtId='165' formatCode='00000'/><numFmt numFmtId='166' formatCode='[Red]0.0 "days"'/>)"
       "</numFmts><cellXfs><xf/><xf numFmtId='14'/><xf numFmtId='164'/><xf numFmtId='20'/>"
       "<xf numFmtId='165'/><xf numFmtId='166'/></cellXfs></styleSheet>"}};
  std::string list;
  std::string relations =
      "<L Id='a' Type='x/sharedStrings' Target='strings.xml'/>"
      "<L Id='b' Type='x/styles' Target='/xl/styles.xml'/>";
  for (const auto& [name, rows, after] : sheets) {
    list += fmt::format("<sheet name='{}' r:id='{}'/>", name, parts.size());
    relations += fmt::format("<L Id='{0}' Type='x/worksheet' Target='../{0}.xml'/>", parts.size());
    parts.emplace_back(
        fmt::format("{}.xml", parts.size()),
        fmt::format("<worksheet><sheetData>{}</sheetData>{}</worksheet>", rows, after));
  }
  parts.emplace_back("xl/_rels/workbook.xml.rels", "<R>" + relations + "</R>");
  parts.emplace_back(
      "xl/workbook.xml",
      fmt::format("<workbook><workbookPr {}/><sheets>{}</sheets></workbook>", properties, list));
  return zip_of(parts);
}

}  // namespace bicert::test
