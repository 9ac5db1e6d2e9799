#include "model/read/tables/body.hpp"

#include <algorithm>
#include <limits>
#include <utility>

#include "model/read/tables/summaries.hpp"

namespace bicert::model::notation {

TableBody::TableBody(Workspace& workspace, const Schema& schema, const TableFile& file,
                     TableLayout& layout, CellReader& cells)
    : workspace_(workspace), schema_(schema), file_(file), layout_(layout), cells_(cells) {
  is_value_.resize(std::max<std::size_t>(layout.header.size(), layout.pairs.value_or(0) + 1));
  for (const TableLayout::Column& column : layout.values) is_value_[column.index] = true;
  if (layout.pairs) is_value_[*layout.pairs] = true;
  is_used_ = is_value_;
  for (const std::size_t key : layout.keys) is_used_[key] = true;
  survey();
  if (has_labels_) drop_summaries();
  note_unused_columns();
}

/// A second line of headings: it has no subscript and no number.
bool TableBody::holds_units(const Record& row) const {
  const auto filled = [&](std::size_t i) { return i < row.size() && !row[i].text.empty(); };
  return !layout_.keys.empty() && std::ranges::none_of(layout_.keys, filled) &&
         std::ranges::none_of(row, [](const Cell& cell) { return is_number(cell.text); });
}

void TableBody::scan(const std::function<void(const Record&, Setting)>& visit) const {
  RecordReader reader = layout_.body;
  Record row;
  bool on_top = true;
  for (bool after_gap = false; reader.next(row);
       after_gap = row.empty() || (after_gap && row.size() == 1 && is_used_.size() > 1)) {
    workspace_.mind_deadline();
    if (const std::optional<Place> place = reader.open_quote()) {
      workspace_.fail(*place, {"this quotation mark is never closed"});
    }
    if (row.empty() || (row.size() > 1 && same_texts(row, layout_.header))) continue;
    // "#2 fuel oil" is a member, unless it is too short for a row.
    const std::string& first = row[0].text;
    const bool marked = first == "#" || first.starts_with("# ") || first.starts_with("##");
    const bool comment =
        (row.size() == 1 && first.starts_with('#') &&
         (file_.lenient || (marked && (!row[0].quoted || is_used_.size() > 1)) ||
          (!row[0].quoted && reader.width() < is_used_.size() && !sheet_name(file_.origin)))) ||
        (row.size() == 1 && is_markup(first)) || (std::exchange(on_top, false) && holds_units(row));
    visit(row, {reader.width(), after_gap, comment});
  }
}

void TableBody::for_each(const std::function<void(const Record&)>& visit) const {
  scan([&](const Record& row, Setting setting) {
    const Place place = row[0].place;
    if (!setting.comment && rows_ > 0 && place <= last_row_ && !summaries_.contains(place))
      visit(row);
  });
}

void TableBody::notify(const Tally& tally, std::string_view what, std::string_view fate) const {
  if (tally.count == 0) return;
  std::string others;
  for (const Cell& cell : std::span(tally.first).subspan(1)) {
    others += (others.empty() ? "; likewise " : ", ") + quote(cell.text);
  }
  if (tally.count > tally.first.size()) {
    others += join({" and ", with_commas(tally.count - tally.first.size()), " more"});
  }
  file_.notify({what, " ", quote(tally.first[0].text), " on line ",
                with_commas(workspace_.line_of(tally.first[0].place)), " ", fate, others});
}

/// A stray quotation mark makes one cell of the rows up to the next.
void TableBody::check_quotes(const Record& row, Tally& swallowed) const {
  for (const Cell& cell : row) {
    if (!cell.multiline || file_.lenient) continue;
    if (cell.broken) {
      workspace_.fail(cell.place,
                      {"this quotation mark is not closed on its line, and the one that "
                       "would close it is in the middle of a cell"});
    }
    const auto marks = std::ranges::count(cell.text, layout_.body.delimiter());
    if (static_cast<std::size_t>(marks) + 1 >= is_used_.size()) swallowed.add(cell);
  }
}

void TableBody::survey() {
  Tally comments, notes, short_rows, swallowed, gaps;
  const std::size_t last_value =
      is_value_.rend() - std::find(is_value_.rbegin(), is_value_.rend(), true);
  scan([&](const Record& row, Setting setting) {
    if (setting.comment) {
      return comments.add(
          *std::ranges::find_if(row, [](auto& cell) { return !cell.text.empty(); }));
    }
    check_quotes(row, swallowed);
    workspace_.admit_data(
        (layout_.keys.size() + 1) * std::max<std::size_t>(layout_.values.size(), 1), row[0].place);
    if (row.size() == 1 && setting.after_gap && is_used_.size() > 1) return notes.add(row[0]);
    rows_ += 1 + std::exchange(notes, {}).count;
    last_row_ = row[0].place;
    if (setting.width < last_value && !sheet_name(file_.origin)) short_rows.add(row[0]);
    if (setting.after_gap && layout_.numbered && rows_ > 1) gaps.add(row[0]);
    has_labels_ = has_labels_ || label_in(row) != nullptr;
    if (has_content_.size() < row.size()) has_content_.resize(row.size());
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (row[i].text.empty() || (i < is_used_.size() && is_used_[i])) continue;
      has_content_[i] = has_content_[i] || (row[i].text != std::to_string(rows_) &&
                                            row[i].text != std::to_string(rows_ - 1));
    }
    if (layout_.pairs && *layout_.pairs < row.size()) cells_.learn(row[*layout_.pairs]);
    for (const auto& [index, param, labelled] : layout_.values) {
      if (index < row.size() && !param->symbolic) cells_.learn(row[index]);
    }
  });
  has_labels_ = has_labels_ || std::ranges::any_of(layout_.values, [this](const auto& column) {
                  return column.labelled &&
                         label(layout_.header[column.index]).statistic != Statistic::nothing;
                });
  notify(comments, "the comment", "is skipped");
  notify(notes, "the note", "is under the table, and is skipped");
  notify(short_rows, "the row", "has fewer cells than the header; missing cells count as empty");
  notify(swallowed, "the cell", "runs over several lines; if those are rows, remove its quotes");
  notify(gaps, "the row", "comes after an empty one, which is not counted");
}

/// A member that the model spells out is a member, whatever it is called.
Label TableBody::label(const Cell& cell) const {
  const Label found = label_of(cell.text);
  return found.statistic == Statistic::nothing || schema_.mentions(cell.text) ? Label() : found;
}

const Cell* TableBody::label_in(const Record& row) const {
  // Headings in brackets come from a mapping or an array, whose keys are all meant.
  if (layout_.pairs || layout_.values.empty() ||
      layout_.header[0].text.starts_with("(subscript ")) {
    return nullptr;
  }
  bool first = true;
  for (std::size_t i = 0; i < std::min(row.size(), is_value_.size()); ++i) {
    if (row[i].text.empty() || is_value_[i]) continue;
    if ((std::exchange(first, false) || is_used_[i]) &&
        label(row[i]).statistic != Statistic::nothing) {
      return &row[i];
    }
  }
  return nullptr;
}

void TableBody::drop_summaries() {
  std::vector<TableLayout::Column>& columns = layout_.values;
  std::vector<double> numbers;
  std::vector<Label> labels;
  std::vector<std::pair<Place, Cell>> labelled;
  for_each([&](const Record& row) {
    const Cell* cell = label_in(row);
    labels.push_back(cell == nullptr ? Label() : label(*cell));
    if (cell != nullptr) labelled.emplace_back(row[0].place, *cell);
    for (const auto& [index, param, is_labelled] : columns) {
      const bool numeric = index < row.size() && !param->symbolic && param->indexing != none;
      const Value value = numeric ? cells_.number(row[index]) : Value();
      numbers.push_back(workspace_.is_rational(value)
                            ? numeric::to_double(workspace_.to_rational(value))
                            : std::numeric_limits<double>::quiet_NaN());
    }
  });
  const auto at = [&](std::size_t row, std::size_t column) {
    workspace_.mind_deadline();
    return numbers[row * columns.size() + column];
  };
  const auto report = [this](const Tally& dropped, const Tally& kept, std::string_view what) {
    notify(dropped, what, "sums up the others, and is left out");
    notify(kept, what, "is read as data, since its numbers do not sum up the others");
  };
  Tally dropped, kept;
  const std::vector<bool> found = find_summaries(labels, columns.size(), at);
  for (std::size_t row = 0, next = 0; row < labels.size(); ++row) {
    if (labels[row].statistic == Statistic::nothing) continue;
    const auto& [place, cell] = labelled[next++];
    if (found[row]) summaries_.insert(place);
    if (found[row] || labels[row].sure) (found[row] ? dropped : kept).add(cell);
  }
  report(std::exchange(dropped, {}), std::exchange(kept, {}), "the row");

  // The labelled columns come last.
  const std::size_t first = std::ranges::count(columns, false, &TableLayout::Column::labelled);
  std::vector<Label> headings;
  headings.reserve(columns.size() - first);
  for (const auto& column : std::span(columns).subspan(first)) {
    headings.push_back(label(layout_.header[column.index]));
  }
  const std::vector<bool> totals =
      find_summaries(headings, labels.size(),
                     [&](std::size_t line, std::size_t row) { return at(row, first + line); });
  std::size_t size = first;
  for (std::size_t i = 0; i < totals.size(); ++i) {
    const TableLayout::Column column = columns[first + i];
    if (totals[i] || headings[i].sure)
      (totals[i] ? dropped : kept).add(layout_.header[column.index]);
    if (!totals[i]) columns[size++] = column;
  }
  columns.resize(size);
  report(dropped, kept, "the column");
}

void TableBody::note_unused_columns() const {
  constexpr std::size_t max_suggestions = 10;
  std::size_t count = 0;
  // A cell past the header of a table is an error, which comes later.
  const std::size_t width = layout_.pairs ? has_content_.size() : layout_.header.size();
  for (std::size_t i = 0; i < width; ++i) {
    if (i < is_used_.size() && is_used_[i]) continue;
    const std::string_view heading =
        i < layout_.header.size() ? layout_.header[i].text.c_str() : "";
    if (!heading.empty()) {
      file_.notify({"the column ", quote(heading), " names no param and is not used",
                    ++count <= max_suggestions ? schema_.nearest_param(heading) : ""});
    } else if (i < has_content_.size() && has_content_[i]) {
      file_.notify({"column ", with_commas(layout_.body.first_column() + i + 1),
                    " has no heading and is not used"});
    }
  }
}

}  // namespace bicert::model::notation
