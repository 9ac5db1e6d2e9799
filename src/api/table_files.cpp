// Tables as CSV files, and as a workbook through libxlsxwriter.
#include <fmt/core.h>
#include <unistd.h>
#include <xlsxwriter.h>

#include <algorithm>
#include <cctype>
#include <filesystem>
#include <fstream>
#include <memory>
#include <set>
#include <sstream>

#include "api/text.hpp"
#include "bicert/error.hpp"
#include "bicert/tables.hpp"
#include "model/read/unicode.hpp"
#include "numeric/environment.hpp"

namespace bicert {
namespace {

/// Gives out names of at most `longest` characters, without the `forbidden` ones, and no name
/// twice.
class NameGiver {
 public:
  NameGiver(std::size_t longest, std::string_view forbidden, bool minds_case)
      : longest_(longest), forbidden_(forbidden), minds_case_(minds_case) {}

  std::string operator()(const std::string& wanted) {
    for (int k = 1;; ++k) {
      const std::string suffix = k == 1 ? "" : fmt::format(" ({})", k);
      std::string name = cleaned(wanted, longest_ - suffix.size()) + suffix;
      std::string key = name;
      // Outside ASCII there is no table of cases here, so such letters all count as alike.
      if (!minds_case_) {
        std::ranges::transform(key, key.begin(),
                               [](unsigned char c) { return c < 0x80 ? std::tolower(c) : '?'; });
      }
      if (taken_.insert(key).second) return name;
    }
  }

 private:
  std::string cleaned(std::string_view text, std::size_t most) const {
    std::string name;
    for (std::size_t count = 0; !text.empty() && count < most; ++count) {
      const auto [code, length] = model::character_at(text, 0);
      const bool is_bad = length == 0 || code < ' ' || code > 0xFFFF ||
                          forbidden_.find(text[0]) != forbidden_.npos ||
                          (count == 0 && code == '.');
      name += is_bad ? "_" : text.substr(0, length);
      text.remove_prefix(std::max<std::size_t>(length, 1));
    }
    return name.empty() ? "_" : name;
  }

  std::size_t longest_;
  std::string_view forbidden_;
  bool minds_case_;
  std::set<std::string> taken_;
};

/// libxlsxwriter 1.1.4 writes only to a file.
class ScratchFile {
 public:
  ScratchFile() {
    std::error_code error;
    folder_ = std::filesystem::temp_directory_path(error).string();
    name_ = folder_ + "/bicert-XXXXXX";
    const int descriptor = error ? -1 : ::mkstemp(name_.data());
    if (descriptor < 0) {
      throw InputError("a workbook needs a temporary file: set TMPDIR to a folder with room");
    }
    ::close(descriptor);
  }
  ~ScratchFile() { ::unlink(name_.c_str()); }
  ScratchFile(const ScratchFile&) = delete;
  ScratchFile& operator=(const ScratchFile&) = delete;

  const char* name() const { return name_.c_str(); }
  char* folder() { return folder_.data(); }

 private:
  std::string folder_, name_;
};

void require_written(lxw_error error) {
  if (error == LXW_NO_ERROR) return;
  throw InputError(fmt::format("the workbook could not be made: {}", lxw_strerror(error)));
}

/// Text that XML can hold, and that a cell has room for.
std::string cell_text(std::string_view text) {
  constexpr std::size_t longest_cell = 32'000;
  std::string clean;
  while (!text.empty() && clean.size() < longest_cell) {
    const auto [code, length] = model::character_at(text, 0);
    clean +=
        length == 0 || code == 0 || code == 0xFFFE || code == 0xFFFF ? "?" : text.substr(0, length);
    text.remove_prefix(std::max<std::size_t>(length, 1));
  }
  return clean;
}

void write_sheet(lxw_worksheet* sheet, const ResultTable& table, lxw_format* bold) {
  constexpr std::size_t narrowest = 12, widest = 60;  // in characters
  for (std::size_t j = 0; j < table.header.size(); ++j) {
    std::size_t width = std::max(narrowest, width_of(table.header[j]));
    for (const auto& row : table.rows) {
      if (j < row.size() && !row[j].is_number) width = std::max(width, width_of(row[j].text));
    }
    const auto column = static_cast<lxw_col_t>(j);
    worksheet_set_column(sheet, column, column, static_cast<double>(std::min(width, widest) + 2),
                         nullptr);
    require_written(
        worksheet_write_string(sheet, 0, column, cell_text(table.header[j]).c_str(), bold));
  }
  worksheet_freeze_panes(sheet, 1, 0);
  lxw_row_t i = 0;
  for (const auto& row : table.rows) {
    ++i;
    lxw_col_t j = 0;
    for (const TableCell& cell : row) {
      const bool fits = cell.is_number && !is_longer_than_a_double(cell.text);
      if (const std::optional<double> number = fits ? double_in(cell.text) : std::nullopt) {
        require_written(worksheet_write_number(sheet, i, j, *number, nullptr));
      } else if (!cell.text.empty()) {
        require_written(worksheet_write_string(sheet, i, j, cell_text(cell.text).c_str(), nullptr));
      }
      ++j;
    }
  }
}

}  // namespace

std::string to_csv(const ResultTable& table) {
  std::string text;
  const auto add_line = [&](const auto& cells, const auto& field) {
    const char* separator = "";
    for (const auto& cell : cells) text.append(std::exchange(separator, ",")).append(field(cell));
    text += '\n';
  };
  add_line(table.header, csv_text);
  for (const auto& row : table.rows) {
    add_line(row, [](const TableCell& cell) {
      // A program reads "-inf" as a number, and no spreadsheet can run it.
      return cell.is_number || cell.text == "-inf" ? cell.text : csv_text(cell.text);
    });
  }
  // Without a byte-order mark, Excel takes UTF-8 for the local code page.
  const bool is_ascii = std::ranges::all_of(text, [](unsigned char c) { return c < 0x80; });
  return is_ascii ? text : "\xEF\xBB\xBF" + text;
}

std::vector<DataFile> to_csv_files(const std::vector<ResultTable>& tables) {
  constexpr std::size_t longest_name = 80;  // characters of three bytes fit a file's 255
  NameGiver give(longest_name, "/\\:*?\"<>|", true);
  std::vector<DataFile> files;
  files.reserve(tables.size());
  for (const ResultTable& table : tables)
    files.push_back({give(table.name) + ".csv", to_csv(table)});
  return files;
}

std::string to_workbook(const std::vector<ResultTable>& tables) {
  const numeric::DefaultEnvironment environment;
  for (const ResultTable& table : tables) {
    if (table.rows.size() < LXW_ROW_MAX && table.header.size() <= LXW_COL_MAX) continue;
    throw InputError(
        fmt::format("the table {} is too large for a sheet; write CSV files instead", table.name));
  }
  ScratchFile file;
  lxw_workbook_options options{};
  options.tmpdir = file.folder();
  std::unique_ptr<lxw_workbook, decltype(&lxw_workbook_free)> workbook(
      workbook_new_opt(file.name(), &options), lxw_workbook_free);
  if (!workbook) require_written(LXW_ERROR_MEMORY_MALLOC_FAILED);
  lxw_format* bold = workbook_add_format(workbook.get());
  if (bold != nullptr) format_set_bold(bold);
  NameGiver give(LXW_SHEETNAME_MAX, "[]:*?/\\'", false);
  give("History");  // Excel keeps that name for itself
  for (const ResultTable& table : tables) {
    const std::string name = give(table.name);
    require_written(workbook_validate_sheet_name(workbook.get(), name.c_str()));
    lxw_worksheet* sheet = workbook_add_worksheet(workbook.get(), name.c_str());
    if (sheet == nullptr) require_written(LXW_ERROR_MEMORY_MALLOC_FAILED);
    write_sheet(sheet, table, bold);
  }
  require_written(workbook_close(workbook.release()));
  std::ostringstream bytes;
  bytes << std::ifstream(file.name(), std::ios::binary).rdbuf();
  if (!bytes) require_written(LXW_ERROR_READING_TMPFILE);
  return std::move(bytes).str();
}

}  // namespace bicert
