// The statements of a data section as entries: a key and, for a param, its value.
#pragma once

#include <functional>

#include "model/read/syntax.hpp"

namespace bicert::model::notation {

using EntryVisitor = std::function<void(Tuple key, Place key_place, const Datum& value)>;

/// Visits the entries of a list, of slices or of tables whose keys have `arity` parts. Of several
/// params side by side it takes the given column. A value left out as '.' has that mark.
void for_each_entry(const Workspace& workspace, const DataStatement& statement, std::size_t arity,
                    std::size_t column, const EntryVisitor& visit);

/// The length of the first tuple in round brackets, 2 for a table, or else 1.
std::size_t apparent_arity(const DataStatement& statement);

}  // namespace bicert::model::notation
