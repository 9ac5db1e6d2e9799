// What each column of a table holds.
#pragma once

#include <set>
#include <vector>

#include "model/read/tables/regions.hpp"

namespace bicert::model::notation {

/// The file that a table is in.
struct TableFile {
  std::string_view origin;
  bool lenient;  ///< as in `DataFile`
  std::vector<std::string>& notices;

  void notify(Words text) const { notices.push_back(join({origin, ": ", join(text)})); }
};

struct TableLayout {
  struct Column {
    std::size_t index;
    const Declaration* param;
    bool labelled = false;  ///< its heading is one more subscript, as in a matrix
  };

  Record header;  ///< its texts are empty if the table has none
  RecordReader body;
  /// If a param's name and its value are on each row: the column of the values.
  std::optional<std::size_t> pairs{};
  std::vector<std::size_t> keys{};  ///< the columns of the subscripts, in the subscripts' order
  bool numbered = false;            ///< there are none, and the rows count as 1, 2, 3, ...
  bool positional = false;          ///< the subscripts are positions in their sets, counted from 1
  bool transposed = false;          ///< the heading of a labelled column is the first subscript
  std::vector<Column> values{};
  const Declaration* set = nullptr;  ///< whose members the table lists
};

using Params = std::set<const Declaration*>;

/// The params that a table names in its header, or else by the name of its file.
Params params_named(const Schema& schema, std::string_view origin, const Region& region);

/// `supplied` are the params that any file names. One that none does may take columns that are left
/// over. Empty if the table is about nothing in the model. Throws InputError if it is unclear.
std::optional<TableLayout> find_layout(Workspace& workspace, const Schema& schema,
                                       const TableFile& file, const Region& region,
                                       const Params& supplied);

}  // namespace bicert::model::notation
