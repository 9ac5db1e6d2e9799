#include "cli/table_output.hpp"

#include <fmt/core.h>

#include "bicert/error.hpp"
#include "cli/output_file.hpp"

namespace bicert::cli {

namespace fs = std::filesystem;

void check_tables(const fs::path& path, const std::vector<fs::path>& inputs) {
  if (has_extension(path, ".xlsx")) return check_output(path, inputs);
  for (const char* other : {".xls", ".xlsm", ".ods", ".csv"}) {
    if (std::error_code ignored; !has_extension(path, other) || fs::is_directory(path, ignored))
      continue;
    throw InputError(
        fmt::format("--tables is {}, but must be a folder or end in .xlsx", path.string()));
  }
  make_folder(path);
}

double seconds_to_write(const fs::path& path, const Names& names) {
  constexpr double for_a_line = 3e-6, for_a_row_of_a_sheet = 1e-5;
  const std::size_t rows =
      names.x.size() + names.y.size() + names.defined.size() + names.duals.size();
  return static_cast<double>(rows) *
         (has_extension(path, ".xlsx") ? for_a_row_of_a_sheet : for_a_line);
}

void write_tables(const fs::path& path, const std::vector<ResultTable>& tables,
                  const std::vector<fs::path>& inputs) {
  check_tables(path, inputs);
  if (has_extension(path, ".xlsx")) return write_whole_file(path, to_workbook(tables));
  const std::vector<DataFile> files = to_csv_files(tables);
  for (const DataFile& file : files) check_output(path / file.name, inputs);
  for (const DataFile& file : files) write_whole_file(path / file.name, file.text);
}

}  // namespace bicert::cli
