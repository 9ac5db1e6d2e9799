#include "model/read/workbook/workbook.hpp"

#include <algorithm>
#include <charconv>
#include <cmath>
#include <optional>

#include "model/read/source.hpp"
#include "model/read/tables/csv.hpp"
#include "model/read/unicode.hpp"
#include "model/read/workbook/formats.hpp"
#include "model/read/workbook/package.hpp"

namespace bicert::model {
namespace workbook {
namespace {

constexpr std::string_view zip_mark = "PK\3\4";
constexpr std::string_view binary_mark = "\xD0\xCF\x11\xE0";
/// The size of a sheet in the format.
constexpr std::size_t sheet_rows = 1'048'576, sheet_columns = 16'384;

template <class Number>
std::optional<Number> parsed(std::string_view text) {
  Number number{};
  const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
  return error == std::errc() && end == text.end() ? std::optional(number) : std::nullopt;
}

/// Counted from 0.
struct Address {
  std::uint32_t row = 0, column = 0;
  // NOLINTNEXTLINE(modernize-use-nullptr): it takes the 0 in the implied comparison for a pointer
  friend auto operator<=>(const Address&, const Address&) = default;
};

/// The runs of a string, without the hints on its pronunciation.
std::string string_in(pugi::xml_node holder) {
  std::string text;
  for (const pugi::xml_node node : holder) {
    if (is_called(node.name(), "t")) text += node.text().get();
    if (is_called(node.name(), "r")) text += child(node, "t").text().get();
  }
  return text;
}

/// A string as a cell in quotes and on one line, or nothing if it is blank. _x000D_ is a character.
std::string quoted_cell(std::string_view stored) {
  std::string text;
  for (std::size_t i = 0; i < stored.size(); ++i) {
    std::uint16_t code = 0;
    const std::string_view escape = stored.substr(i, 7);
    if (escape.size() == 7 && escape.starts_with("_x") && escape.ends_with('_') &&
        std::from_chars(&escape[2], &escape[6], code, 16).ptr == &escape[6]) {
      append_utf8(text, code);
      i += 6;
    } else {
      text += stored[i];
    }
  }
  std::string cell;
  for (std::size_t i = 0; i < text.size();) {
    const Character c = character_at(text, i);
    const bool control = c.code < ' ' || c.code == 0x85 || c.code == 0x2028 || c.code == 0x2029;
    append_utf8(cell, c.length == 0 ? U'\uFFFD' : control ? ' ' : c.code);
    if (c.code == '"') cell += '"';
    i += std::max<std::size_t>(c.length, 1);
  }
  return cell.find_first_not_of(' ') == cell.npos ? "" : '"' + cell + '"';
}

class WorkbookReader {
 public:
  WorkbookReader(std::string_view bytes, const std::string& origin,
                 const numeric::Deadline& deadline)
      : package_(bytes, origin, deadline), origin_(origin) {}

  std::vector<DataFile> read() {
    std::string path;
    for (const auto& [id, relation] : package_.relations("")) {
      if (relation.kind == "officeDocument") path = relation.path;
    }
    const std::unique_ptr<Part> book = path.ends_with(".xml") ? package_.part(path) : nullptr;
    if (!book || !is_called(book->root().name(), "workbook")) {
      package_.fail({"this is no .xlsx workbook; save it as one, or as CSV"});
    }
    const std::string_view epoch = attribute(child(book->root(), "workbookPr"), "date1904");
    from_1904_ = epoch == "1" || epoch == "true";
    const std::map<std::string, Relation> relations = package_.relations(path);
    for (const auto& [id, relation] : relations) {
      if (relation.kind == "sharedStrings") read_strings(relation.path);
      if (relation.kind == "styles") read_styles(*package_.part(relation.path));
    }
    const bool marked = notation::sheet_name(origin_ + "[]").has_value();
    std::vector<DataFile> sheets;
    for (const pugi::xml_node sheet : child(book->root(), "sheets")) {
      const auto found = relations.find(std::string(attribute(sheet, "id")));
      sheet_ = plain(attribute(sheet, "name"));
      if (found == relations.end()) damaged("is missing");
      if (found->second.kind != "worksheet") continue;
      std::ranges::replace_if(
          sheet_, [](unsigned char c) { return c < ' ' || c == '[' || c == '/'; }, '_');
      std::string text = sheet_text(found->second.path);
      if (text.empty()) continue;
      sheets.push_back({join({origin_, marked ? "[" : ".xlsx[", sheet_, "]"}), std::move(text)});
    }
    if (sheets.empty()) package_.fail({"all the sheets of this workbook are empty"});
    return sheets;
  }

 private:
  struct Filled {
    Address address;
    std::uint32_t begin, length;  ///< in `texts_`
  };

  [[noreturn]] void damaged(std::string_view how) const {
    package_.fail({"this workbook is damaged: the sheet ", quote(sheet_), " ", how});
  }

  /// Counts text before it is made, since one long string may stand in a million cells.
  void admit(std::size_t bytes) {
    package_.mind_deadline();
    sheet_size_ += bytes;
    total_size_ += bytes;
    if (sheet_size_ <= max_file_size && total_size_ <= limits::total_size) return;
    const bool one = sheet_size_ > max_file_size;
    package_.refuse({"as text, ", one ? "the sheet " + quote(sheet_) : "the workbook",
                     " is larger than the limit of ",
                     std::to_string((one ? max_file_size : limits::total_size) >> 20U), " MiB"});
  }

  void read_strings(const std::string& path) {
    const auto add = [this](pugi::xml_node item) {
      package_.mind_deadline();
      if (is_called(item.name(), "si")) strings_.push_back(quoted_cell(string_in(item)));
    };
    const std::unique_ptr<Part> rest = package_.part(path, "sst", "si", add);
    for (const pugi::xml_node item : rest->root()) add(item);
  }

  void read_styles(const Part& part) {
    std::map<std::string_view, Format> own;
    for (const pugi::xml_node format : child(part.root(), "numFmts")) {
      own[attribute(format, "numFmtId")] = format_of(attribute(format, "formatCode"));
    }
    for (const pugi::xml_node style : child(part.root(), "cellXfs")) {
      const std::string_view id = attribute(style, "numFmtId");
      formats_.push_back(own.contains(id) ? own[id]
                                          : built_in_format(parsed<std::size_t>(id).value_or(0)));
    }
  }

  /// "B3" as row 2 and column 1.
  Address address_of(std::string_view reference) const {
    std::uint32_t column = 0;
    for (; !reference.empty() && reference[0] >= 'A' && reference[0] <= 'Z' &&
           column <= sheet_columns;
         reference.remove_prefix(1)) {
      column = 26 * column + static_cast<std::uint32_t>(reference[0] - 'A' + 1);
    }
    return checked({parsed<std::uint32_t>(reference).value_or(0) - 1, column - 1});
  }

  Address checked(Address address) const {
    if (address.row >= sheet_rows || address.column >= sheet_columns) {
      damaged("has a cell with no valid address");
    }
    return address;
  }

  std::string cell_text(pugi::xml_node cell) const {
    const std::string_view type = attribute(cell, "t");
    const pugi::xml_node holder = child(cell, "v");
    const std::string_view stored = holder.text().get();
    const bool computed = !child(cell, "f").empty();
    if (type == "inlineStr") return quoted_cell(string_in(child(cell, "is")));
    if (type == "str" && !holder.empty()) return quoted_cell(stored);
    if (stored.empty()) return std::string(computed ? notation::uncomputed_cell : "");
    if (type == "d") return quoted_cell(date_text(stored));
    if (type == "b") return stored == "0" || stored == "false" ? "FALSE" : "TRUE";
    if (type == "e") {
      const bool usual = stored[0] == '#' && std::ranges::all_of(stored, [](char c) {
                           return c > ' ' && c <= '_' && c != ',';
                         });
      return std::string(usual ? stored : "#ERROR!");
    }
    if (type == "s") {
      const std::size_t index = parsed<std::size_t>(stored).value_or(strings_.size());
      if (index >= strings_.size()) damaged("refers to a string that is missing");
      return strings_[index];
    }
    const double number = parsed<double>(plain(stored)).value_or(NAN);
    if (!std::isfinite(number)) return "#NUM!";
    const std::size_t style = parsed<std::size_t>(attribute(cell, "s")).value_or(0);
    return number_cell(number, style < formats_.size() ? formats_[style] : Format(), computed,
                       from_1904_);
  }

  /// `next` is the address of a cell that states none.
  void read_row(pugi::xml_node row, Address& next, std::vector<Filled>& cells) {
    if (const auto number = parsed<std::uint32_t>(attribute(row, "r"))) next.row = *number - 1;
    for (const pugi::xml_node cell : row) {
      if (!is_called(cell.name(), "c")) continue;
      const std::string_view reference = attribute(cell, "r");
      next = reference.empty() ? checked(next) : address_of(reference);
      const std::string text = cell_text(cell);
      admit(text.size());
      if (!text.empty()) {
        cells.push_back({next, static_cast<std::uint32_t>(texts_.size()),
                         static_cast<std::uint32_t>(text.size())});
        texts_ += text;
      }
      ++next.column;
    }
    next = {next.row + 1, 0};
  }

  static void put_in_order(std::vector<Filled>& cells) {
    if (!std::ranges::is_sorted(cells, {}, &Filled::address)) {
      std::ranges::stable_sort(cells, {}, &Filled::address);
    }
  }

  /// A merged number holds for all its cells, and so does a label down one column. A title across
  /// several columns stays in the first.
  void fill_merged(pugi::xml_node sheet, std::vector<Filled>& cells) {
    std::vector<Filled> copies;
    for (const pugi::xml_node merge : child(sheet, "mergeCells")) {
      const std::string_view range = attribute(merge, "ref");
      const Address first = address_of(range.substr(0, range.find(':')));
      const Address last = address_of(range.substr(range.find(':') + 1));
      const auto source = std::ranges::lower_bound(cells, first, {}, &Filled::address);
      if (source == cells.end() || source->address != first || last.column < first.column ||
          (texts_[source->begin] == '"' && last.column > first.column)) {
        continue;
      }
      for (std::uint32_t row = first.row; row <= std::min(last.row, cells.back().address.row);
           ++row) {
        for (std::uint32_t column = first.column; column <= last.column; ++column) {
          admit(sizeof(Filled) + source->length);
          copies.push_back({{row, column}, source->begin, source->length});
        }
      }
    }
    cells.insert(cells.end(), copies.begin(), copies.end());
    put_in_order(cells);
  }

  std::string sheet_text(const std::string& path) {
    sheet_size_ = 0;
    texts_.clear();
    std::vector<Filled> cells;
    Address next;
    const auto add = [&](pugi::xml_node row) { read_row(row, next, cells); };
    const std::unique_ptr<Part> rest = package_.part(path, "sheetData", "row", add);
    const pugi::xml_node sheet = rest->root();
    for (const pugi::xml_node row : child(sheet, "sheetData")) add(row);
    if (cells.empty()) return "";
    put_in_order(cells);
    if (std::ranges::adjacent_find(cells, {}, &Filled::address) != cells.end()) {
      damaged("has two cells at one address");
    }
    fill_merged(sheet, cells);
    std::string text;
    Address at;
    for (const auto& [address, begin, length] : cells) {
      if (!text.empty() && address == at) continue;  // a merged cell that has a value of its own
      const std::size_t commas = address.column - (address.row > at.row ? 0 : at.column);
      admit(address.row - at.row + commas + 1);
      text.append(address.row - at.row, '\n').append(commas, ',').append(texts_, begin, length);
      at = address;
    }
    return text + '\n';
  }

  Package package_;
  const std::string& origin_;
  std::vector<std::string> strings_;
  std::vector<Format> formats_;
  std::string sheet_, texts_;
  std::size_t sheet_size_ = 0, total_size_ = 0;
  bool from_1904_ = false;
};

}  // namespace
}  // namespace workbook

bool is_workbook(std::string_view bytes) {
  return bytes.starts_with(workbook::zip_mark) || bytes.starts_with(workbook::binary_mark);
}

std::vector<DataFile> read_workbook(std::string_view bytes, const std::string& origin,
                                    const numeric::Deadline& deadline) {
  if (bytes.starts_with(workbook::binary_mark)) {
    throw InputError(origin +
                     ": this is an .xls file, or a workbook with a password; save it as "
                     ".xlsx without one, or as CSV");
  }
  return workbook::WorkbookReader(bytes, origin, deadline).read();
}

}  // namespace bicert::model
