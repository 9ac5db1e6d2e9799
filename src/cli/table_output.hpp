// --tables: a workbook, or a folder of CSV files.
#pragma once

#include <filesystem>
#include <vector>

#include "bicert/tables.hpp"

namespace bicert::cli {

/// Throws InputError if the tables could not be written there: better known before the work.
void check_tables(const std::filesystem::path& path,
                  const std::vector<std::filesystem::path>& inputs);

/// About how long that takes for a model with these names, which a time limit must leave over.
double seconds_to_write(const std::filesystem::path& path, const Names& names);

/// Each file is written whole or not at all, and none if one would replace an input.
void write_tables(const std::filesystem::path& path, const std::vector<ResultTable>& tables,
                  const std::vector<std::filesystem::path>& inputs);

}  // namespace bicert::cli
