// One cell of a table as a subscript or as a value.
#pragma once

#include "model/read/tables/layout.hpp"

namespace bicert::model::notation {

class CellReader {
 public:
  CellReader(Workspace& workspace, const Schema& schema, const TableFile& file,
             const TableLayout& layout);

  /// Must see every value before any is read.
  void learn(const Cell& cell) { style_.learn(cell); }
  /// No value if the cell holds no number.
  Value number(const Cell& cell) { return style_.read(workspace_, cell); }
  /// A subscript that looks like a number is one. One such as 007 or 1E5 keeps its spelling, unless
  /// the model calculates with such subscripts and does not spell this one out.
  Datum member(const Cell& cell, bool calculated);
  /// An empty cell is marked as left out.
  Datum value(const Record& row, std::size_t column, const Declaration& param);

 private:
  void check(const Cell& cell) const;

  Workspace& workspace_;
  const Schema& schema_;
  const TableFile& file_;
  char delimiter_;
  bool in_sheet_;
  NumberStyle style_;
  bool guess_noted_;
};

}  // namespace bicert::model::notation
