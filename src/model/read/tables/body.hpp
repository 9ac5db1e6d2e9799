// The rows under a header that hold data: not comments, notes, totals or the header once more.
#pragma once

#include <functional>
#include <set>

#include "model/read/tables/cells.hpp"
#include "model/read/tables/words.hpp"

namespace bicert::model::notation {

class TableBody {
 public:
  /// Goes through the table to learn its numbers, and says what it will leave out. Columns of
  /// totals are taken out of the layout.
  TableBody(Workspace& workspace, const Schema& schema, const TableFile& file, TableLayout& layout,
            CellReader& cells);

  std::size_t size() const { return rows_ - summaries_.size(); }
  void for_each(const std::function<void(const Record&)>& visit) const;

 private:
  /// What is around a row.
  struct Setting {
    std::size_t width;
    bool after_gap;
    bool comment;
  };
  /// Lines of one kind, for one notice.
  struct Tally {
    std::size_t count = 0;
    std::vector<Cell> first;
    void add(const Cell& cell) {
      constexpr std::size_t most_named = 6;
      if (count++ < most_named) first.push_back(cell);
    }
  };

  void scan(const std::function<void(const Record&, Setting)>& visit) const;
  bool holds_units(const Record& row) const;
  void survey();
  void check_quotes(const Record& row, Tally& swallowed) const;
  const Cell* label_in(const Record& row) const;
  Label label(const Cell& cell) const;
  void drop_summaries();
  void note_unused_columns() const;
  void notify(const Tally& tally, std::string_view what, std::string_view fate) const;

  Workspace& workspace_;
  const Schema& schema_;
  const TableFile& file_;
  TableLayout& layout_;
  CellReader& cells_;
  std::vector<bool> is_value_, is_used_;
  std::vector<bool> has_content_;  // other than the number of the row
  std::size_t rows_ = 0;
  Place last_row_ = none;
  bool has_labels_ = false;
  std::set<Place> summaries_;
};

}  // namespace bicert::model::notation
