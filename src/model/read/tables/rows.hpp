// The rows of a table as the statements of a data section.
#pragma once

#include "model/read/tables/layout.hpp"

namespace bicert::model::notation {

/// Members that a table's subscripts offer to a set which nothing else defines.
struct Offer {
  /// Only the highest counts. They are `all` of its members if a param needs a value for each.
  enum class Rank : std::uint8_t { numbers, some, all };

  Schema::Domain domain;
  Rank rank;
  std::size_t statement;
  std::size_t stride;  ///< items from one row of that statement to the next
};

DataStatement statement_for(const Workspace& workspace, const Declaration& d, Place place);

/// Adds the table's statements to `syntax.data`.
void read_rows(Workspace& workspace, const Schema& schema, const TableFile& file,
               TableLayout layout, Syntax& syntax, std::vector<Offer>& offers);

}  // namespace bicert::model::notation
