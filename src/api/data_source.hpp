// Where the data that a result names came from.
#pragma once

#include <filesystem>

#include "bicert/model.hpp"
#include "model/read/tables/csv.hpp"

namespace bicert {

/// The file itself or, for the sheet "book.xlsx[Prices]", its workbook.
inline std::filesystem::path source_of(const DataFile& data) {
  const bool is_sheet = model::notation::sheet_name(data.name).has_value();
  return is_sheet ? data.name.substr(0, data.name.rfind('[')) : data.name;
}

}  // namespace bicert
