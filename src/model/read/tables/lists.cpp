// Tables that list single values, or the members of a set.
#include <algorithm>

#include "model/read/tables/layout_finder.hpp"
#include "model/read/tables/words.hpp"

namespace bicert::model::notation {

/// The first row that names a param need not be the first of the table: one above it may be
/// misspelt. The table begins under a row such as "name,value", or else after the last title.
void LayoutFinder::take_pairs() {
  layout_ = {.header = {}, .body = region_.before, .pairs = 1, .keys = {0}};
  RecordReader reader = region_.title.columns_of(region_.before);
  RecordReader top = layout_.body = reader;
  bool headed = false;
  for (Record row; reader.position() < region_.before.position();) {
    workspace_.mind_deadline();
    const RecordReader before = reader;
    if (!reader.next(row)) break;
    const bool has_number =
        std::ranges::any_of(row, [](const Cell& c) { return is_number(c.text); });
    if (const auto column = value_column(row);
        column || (!headed && row.size() > 1 && !is_number(row[1].text))) {
      headed = column.has_value();
      layout_.pairs = column.value_or(1);
      layout_.header = row;
      layout_.body = reader;
      top = headed || !has_number ? before : reader;
    } else if (layout_.header.empty() && (row.size() < 2 || file_.lenient)) {
      top = layout_.body = reader;
    }
  }
  if (file_.lenient) layout_.body = region_.before;
  note_title(top);
  if (!headed && !layout_.header.empty() && !means_subscript(layout_.header[0].text)) {
    file_.notify({"line ", line_of(layout_.header[0]), ", ", quote(layout_.header[0].text),
                  ", is taken as a header", schema_.nearest_param(layout_.header[0].text)});
  }
}

/// A set in the header says what the table lists, unless the file is called after a set of tuples.
bool LayoutFinder::take_set() {
  const Record& header = layout_.header;
  for (std::size_t i = 0; i < header.size() && layout_.set == nullptr; ++i) {
    layout_.set = only(header[i], Role::set);
    layout_.keys = {i};
  }
  if (layout_.set == nullptr) return false;
  if (const Declaration* by_file = only({table_name(file_.origin), header[0].place}, Role::set);
      by_file != nullptr && by_file != layout_.set) {
    if (schema_.arity(*by_file) > 1U) {
      layout_.set = by_file;
      layout_.keys = {0};
    } else if (header.size() == 1 && name_of(*layout_.set) != header[0].text && !file_.lenient) {
      return false;
    }
  }
  widen_keys();
  return true;
}

void LayoutFinder::widen_keys() {
  const std::size_t arity = schema_.arity(*layout_.set).value_or(1);
  if (layout_.keys[0] + arity > layout_.header.size()) {
    workspace_.fail(layout_.header[0].place, {"the members of ", quote(name_of(*layout_.set)),
                                              " need ", counted(arity, "column", "columns")});
  }
  while (layout_.keys.size() < arity) layout_.keys.push_back(layout_.keys.back() + 1);
}

/// Only the file's name tells the set, so its first row may be a header or a member.
void LayoutFinder::take_set_by_file(const Declaration& set) {
  layout_.set = &set;
  layout_.keys = {0};
  const std::size_t arity = std::max<std::size_t>(schema_.arity(set).value_or(1), 1);
  RecordReader first = region_.before;
  if (!file_.lenient) {
    // One cell above an empty row is a title, unless empty rows part all the others too.
    RecordReader reader = region_.title.columns_of(region_.before);
    std::vector<std::pair<RecordReader, Record>> rows;
    for (Record row; rows.size() < header_window;) {
      const RecordReader before = reader;
      if (!reader.next(row)) break;
      if (!row.empty() && is_markup(row[0].text)) row.clear();
      rows.emplace_back(before, row);
    }
    const auto width = [&](std::size_t k) { return k < rows.size() ? rows[k].second.size() : 0; };
    std::size_t k = 0;
    while (k < rows.size() && width(k) < arity) ++k;
    for (std::size_t gap = k + 1; gap <= k + 3 && gap < rows.size() && width(gap - 1) == 1; ++gap) {
      std::size_t next = gap;
      while (next < rows.size() && width(next) == 0) ++next;
      if (next > gap && width(next + 1) > 0) k = next;
      if (next > gap) break;
    }
    if (k < rows.size()) {
      first = layout_.body = rows[k].first;
      layout_.body.next(layout_.header);
    }
  }
  widen_keys();
  note_title(first);
  Record& header = layout_.header;
  Record second;
  for (RecordReader reader = layout_.body; second.empty() && reader.next(second);) {
  }
  const auto names_it = [&](const Cell& cell) { return schema_.names_member_of(cell.text, set); };
  const auto keys = std::span(header).first(arity);
  if (std::ranges::all_of(keys, names_it) || file_.lenient) return;
  const bool is_header = std::ranges::all_of(keys, [&](const Cell& cell) {
    const auto column = static_cast<std::size_t>(&cell - header.data());
    const bool over_numbers = column < second.size() && is_number(second[column].text) &&
                              holds_numbers(column) && !is_number(cell.text);
    return !schema_.mentions(cell.text) &&
           (names_it(cell) || means_subscript(cell.text) || over_numbers);
  });
  file_.notify({"the first row, ", quote(header[0].text), ", is read as a ",
                is_header ? "header" : "member", "; a header ", quote(name_of(set)),
                " would settle it"});
  if (is_header) return;
  layout_.body = first;
  for (Cell& cell : header) cell.text.clear();
}

}  // namespace bicert::model::notation
