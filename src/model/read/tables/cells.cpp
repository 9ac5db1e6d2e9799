#include "model/read/tables/cells.hpp"

#include <algorithm>

namespace bicert::model::notation {
namespace {

/// No spreadsheet writes a number so: with a leading zero or plus, or with a bare exponent.
bool is_code(std::string_view text) {
  const std::size_t e = text.find_first_of("eE");
  return text.starts_with('+') || (text.size() > 1 && text[0] == '0' && is_digit(text[1])) ||
         (e != text.npos && text.find_first_of(".,+-") == text.npos);
}

NumberStyle::Origin origin_of(const TableFile& file, char delimiter) {
  using Origin = NumberStyle::Origin;
  if (sheet_name(file.origin)) return Origin::sheet;
  return delimiter == ',' || (file.lenient && delimiter != ';') ? Origin::points : Origin::anywhere;
}

}  // namespace

CellReader::CellReader(Workspace& workspace, const Schema& schema, const TableFile& file,
                       const TableLayout& layout)
    : workspace_(workspace),
      schema_(schema),
      file_(file),
      delimiter_(layout.body.delimiter()),
      in_sheet_(sheet_name(file.origin).has_value()),
      style_(origin_of(file, delimiter_)),
      // One column shows no delimiter. Only a program would put quotes around its heading.
      guess_noted_(layout.header.size() != 1 || layout.header[0].quoted) {}

void CellReader::check(const Cell& cell) const {
  if (cell.broken && !file_.lenient) {
    workspace_.fail(cell.place, {"this cell goes on after its closing quotation mark; put quotes "
                                 "around all of it, and double those inside"});
  }
  if (!in_sheet_ || cell.quoted || !cell.text.starts_with('#')) return;
  workspace_.fail(cell.place,
                  {cell.text == uncomputed_cell
                       ? "the workbook stores no value for the formula in this cell; open it in a "
                         "spreadsheet program and save it"
                       : join({"this cell holds the error ", quote(cell.text)})});
}

Datum CellReader::member(const Cell& cell, bool calculated) {
  check(cell);
  const std::string& text = cell.text;
  if (text.find_first_not_of("0123456789+-.,eE") == text.npos &&
      (file_.lenient || !is_code(text) || (calculated && !schema_.mentions(text)))) {
    std::string number = text;
    if (delimiter_ != ',') std::ranges::replace(number, ',', '.');
    const Value value = workspace_.parse_number(number, cell.place);
    if (value.exists()) return {value, cell.place};
  }
  if (text.size() > limits::name_length) {
    workspace_.refuse(cell.place, {"this cell is longer than the limit of ",
                                   with_commas(limits::name_length), " bytes"});
  }
  return {Value::text(workspace_.word(text)), cell.place};
}

Datum CellReader::value(const Record& row, std::size_t column, const Declaration& param) {
  if (column >= row.size()) return {{}, row.back().place, '.'};
  const Cell& cell = row[column];
  if (cell.text.empty() || cell.text == ".") return {{}, cell.place, '.'};
  if (param.symbolic) return member(cell, false);
  check(cell);
  Value value = number(cell);
  if (!value.exists() && (same_word(cell.text, "true") || same_word(cell.text, "false"))) {
    value = Value::integer(same_word(cell.text, "true") ? 1 : 0);
  }
  if (!value.exists()) {
    workspace_.fail(cell.place,
                    {quote(workspace_.spelling(param.name)), " needs a number here, not ",
                     quote(cell.text), "; an empty cell takes the param's default"});
  }
  if (!guess_noted_ && style_.assumes_decimal(cell)) {
    guess_noted_ = true;
    file_.notify({"the point in ", quote(cell.text), " on line ",
                  with_commas(workspace_.line_of(cell.place)), " is read as a decimal point"});
  }
  return {value, cell.place};
}

}  // namespace bicert::model::notation
