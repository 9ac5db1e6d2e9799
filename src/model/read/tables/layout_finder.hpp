// The steps of `find_layout`. They are in layout.cpp, lists.cpp and matrices.cpp.
#pragma once

#include "model/read/tables/layout.hpp"

namespace bicert::model::notation {

class LayoutFinder {
 public:
  LayoutFinder(Workspace& workspace, const Schema& schema, const TableFile& file,
               const Region& region, const Params& supplied);

  std::optional<TableLayout> find() &&;

 private:
  const Declaration* only(const Cell& heading, Role role) const;
  std::string_view name_of(const Declaration& d) const { return workspace_.spelling(d.name); }
  std::string line_of(const Cell& cell) const {
    return with_commas(workspace_.line_of(cell.place));
  }
  /// Says which lines above `first` are skipped.
  void note_title(const RecordReader& first) const;

  /// The cells of a column in the first rows, where they are not empty.
  std::vector<std::string_view> cells(std::size_t column) const;
  bool holds_numbers(std::size_t column) const;
  bool holds_a_number(std::size_t column) const;
  /// Its cells are whole numbers, each one more than the last.
  bool counts_up(std::size_t column) const;

  void take_pairs();
  bool take_set();
  void take_set_by_file(const Declaration& set);
  void widen_keys();
  void choose_keys();
  std::vector<std::size_t> keys_among(std::vector<std::size_t> free, std::size_t leading,
                                      TableLayout::Column first, std::size_t arity) const;
  std::size_t suggested_parts(const Cell& heading, const Declaration& d, std::size_t arity) const;

  bool take_by_corner();
  bool take_by_file();
  bool take_leftovers(const std::vector<std::size_t>& free, const Declaration& beside);
  bool is_unsupplied_matrix(const Declaration& d) const;
  void make_matrix(const Declaration& param, std::size_t arity);

  Workspace& workspace_;
  const Schema& schema_;
  const TableFile& file_;
  const Region& region_;
  const Params& supplied_;
  TableLayout layout_;
  std::vector<Record> first_rows_;
};

/// The name of a sheet, or that of a file without its folder and its endings.
std::string table_name(std::string_view origin);
/// The indexed param that this name is, or else the only one that some of its words are.
const Declaration* param_in_name(const Schema& schema, std::string_view name);

}  // namespace bicert::model::notation
