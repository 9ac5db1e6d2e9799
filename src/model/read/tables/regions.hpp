// Finding the tables of a CSV file, which may stand below or beside each other, and their headers.
#pragma once

#include <vector>

#include "model/read/schema.hpp"
#include "model/read/tables/csv.hpp"

namespace bicert::model::notation {

/// The header is among this many rows that are not empty. As many show what a column holds.
inline constexpr std::size_t header_window = 50;

/// One table, with the row that names most of the model's params and sets.
struct Region {
  std::size_t names = 0;  ///< of params that take a subscript count double: a title has few
  Record header;
  RecordReader title;  ///< at its first row, which may be above the header
  RecordReader before, after;
};

/// There is none in an empty file.
std::vector<Region> find_regions(Workspace& workspace, const Schema& schema,
                                 const Source::File& file);

/// The name of a param with no subscripts, and after it what may be its value.
bool is_pair(const Schema& schema, const Record& row);
/// The column that a row such as "name,value" heads as that of the values.
std::optional<std::size_t> value_column(const Record& row);

}  // namespace bicert::model::notation
