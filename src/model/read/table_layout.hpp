// Finding the header of a CSV file, and what each column under it holds.
#pragma once

#include <vector>

#include "model/read/csv.hpp"
#include "model/read/schema.hpp"

namespace bicert::model::notation {

struct TableLayout {
  enum class Shape : std::uint8_t {
    columns,  ///< subscripts, and a column for each param; with no param, the members of a set
    matrix,   ///< one param, whose last subscript runs along the header
    pairs,    ///< a param's name and its value on each row
  };
  struct Column {
    std::size_t index;
    const Declaration* param;
  };

  Shape shape = Shape::columns;
  Record header;  ///< empty if the file has none
  RecordReader body;
  std::vector<std::size_t> keys{};  ///< the columns of the subscripts, in the subscripts' order
  bool numbered = false;            ///< there are none, and the rows count as 1, 2, 3, ...
  bool positional = false;          ///< the subscripts are positions in their sets, counted from 1
  std::vector<Column> values{};
  const Declaration* set = nullptr;  ///< whose members the file lists
  std::vector<std::size_t> unused{};
};

/// Throws InputError if nothing in the file names a param or a set, or if the columns are unclear.
TableLayout find_layout(Workspace& workspace, const Schema& schema, const Source::File& file);

}  // namespace bicert::model::notation
