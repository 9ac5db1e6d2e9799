// A workbook (.xlsx, ECMA-376) as the CSV texts of its sheets. Only those texts go further, so a
// certificate holds them and its check needs no workbook.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "model/read/reader.hpp"

namespace bicert::model {

/// The bytes begin as a zip archive does, or as a workbook of the older, binary kind.
bool is_workbook(std::string_view bytes);

/// Each sheet that is not empty, under the name "ORIGIN[SHEET]", with row r on line r.
/// tables/csv.hpp says how its cells are written. Throws InputError.
std::vector<DataFile> read_workbook(std::string_view bytes, const std::string& origin,
                                    const numeric::Deadline& deadline = {});

}  // namespace bicert::model
