#include <algorithm>
#include <charconv>

#include "model/read/tables/layout_finder.hpp"
#include "model/read/tables/words.hpp"

namespace bicert::model::notation {
namespace {

constexpr std::string_view position_heading = "(position)";

}  // namespace

LayoutFinder::LayoutFinder(Workspace& workspace, const Schema& schema, const TableFile& file,
                           const Region& region, const Params& supplied)
    : workspace_(workspace),
      schema_(schema),
      file_(file),
      region_(region),
      supplied_(supplied),
      layout_{.header = region.header, .body = region.after} {
  RecordReader reader = region.after;
  for (Record row; first_rows_.size() < header_window && reader.next(row);) {
    workspace.mind_deadline();
    if (!row.empty() && !same_texts(row, region.header)) first_rows_.push_back(row);
  }
}

std::optional<TableLayout> LayoutFinder::find() && {
  const Record& row = region_.header;
  if (row.size() > limits::columns) {
    workspace_.refuse(row.back().place, {"this table has more than the limit of ",
                                         with_commas(limits::columns), " columns"});
  }
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (const Declaration* param = only(row[i], Role::param)) layout_.values.push_back({i, param});
  }
  const Declaration* listed = only({table_name(file_.origin), row[0].place}, Role::set);
  // In a list of members, one may be spelt like a param.
  if (listed != nullptr && row.size() == 1 && !holds_numbers(0) && !layout_.values.empty() &&
      !layout_.values[0].param->symbolic) {
    layout_.values.clear();
  }
  const bool over_pair = layout_.values.size() == 1 && layout_.values[0].index == 0 &&
                         layout_.values[0].param->indexing == none && !first_rows_.empty() &&
                         is_pair(schema_, first_rows_[0]);
  if (over_pair || is_pair(schema_, row)) {
    take_pairs();
    return std::move(layout_);
  }
  if (!layout_.values.empty()) {
    if (!take_by_corner()) choose_keys();
  } else if (!take_by_file() && !take_set()) {
    if (listed == nullptr) return std::nullopt;
    take_set_by_file(*listed);
    return std::move(layout_);
  }
  note_title(region_.before);
  return std::move(layout_);
}

const Declaration* LayoutFinder::only(const Cell& heading, Role role) const {
  const auto found = schema_.named(heading.text, role);
  if (found.size() > 1) {
    workspace_.fail(heading.place,
                    {quote(heading.text), " may mean ", quote(name_of(*found[0])), " or ",
                     quote(name_of(*found[1])), "; spell it as the model does"});
  }
  return found.empty() ? nullptr : found[0];
}

void LayoutFinder::note_title(const RecordReader& first) const {
  RecordReader reader = region_.title;
  reader.stop_at(first);
  std::optional<Cell> start;
  std::size_t count = 0;
  for (Record row; reader.next(row);) {
    workspace_.mind_deadline();
    std::erase_if(row, [](const Cell& cell) { return cell.text.empty(); });
    if (row.empty() || is_markup(row[0].text)) continue;
    if (count++ == 0) start = row[0];
  }
  if (!start) return;
  file_.notify(
      {"the title ", quote(start->text), " on line ", line_of(*start), " is skipped",
       count > 1 ? join({", with ", counted(count - 1, "line", "lines"), " under it"}) : ""});
}

std::vector<std::string_view> LayoutFinder::cells(std::size_t column) const {
  std::vector<std::string_view> found;
  for (const Record& row : first_rows_) {
    if (column < row.size() && !row[column].text.empty() &&
        (row.size() > 1 || layout_.header.size() == 1)) {
      found.emplace_back(row[column].text);
    }
  }
  return found;
}

bool LayoutFinder::holds_numbers(std::size_t column) const {
  const std::vector<std::string_view> found = cells(column);
  // A few may be a label such as Total, or a mistake that deserves its own message.
  return 2 * static_cast<std::size_t>(std::ranges::count_if(found, is_number)) > found.size();
}

bool LayoutFinder::holds_a_number(std::size_t column) const {
  return std::ranges::any_of(cells(column), is_number);
}

bool LayoutFinder::counts_up(std::size_t column) const {
  std::optional<std::int64_t> last;
  for (const std::string_view text : cells(column)) {
    if (label_of(text).sure) continue;
    std::int32_t number = 0;
    const auto [end, error] = std::from_chars(text.begin(), text.end(), number);
    if (error != std::errc() || end != text.end() || (last && number != *last + 1)) return false;
    last = number;
  }
  return last.has_value();
}

void LayoutFinder::choose_keys() {
  const Record& header = layout_.header;
  const auto indexed = [](const TableLayout::Column& c) { return c.param->indexing != none; };
  const auto found = std::ranges::find_if(layout_.values, indexed);
  if (found == layout_.values.end()) return;
  const std::size_t start = found->index;
  const Declaration* param = found->param;
  // Before the first indexed param, a heading such as "n" is a subscript and not the param n.
  if (start <= schema_.arity(*param).value_or(start)) {
    layout_.values.erase(layout_.values.begin(), found);
  }
  std::vector<bool> taken(header.size());
  for (const TableLayout::Column& column : layout_.values) taken[column.index] = true;
  std::vector<std::size_t> free;
  for (std::size_t i = 0; i < header.size(); ++i) {
    if (!taken[i] && (!header[i].text.empty() || !cells(i).empty())) free.push_back(i);
  }
  const auto leading =
      static_cast<std::size_t>(std::ranges::lower_bound(free, start) - free.begin());
  std::optional<std::size_t> stated;
  for (const TableLayout::Column& column : layout_.values) {
    const std::optional<std::size_t> own = schema_.arity(*column.param);
    if (!indexed(column) || !own) continue;
    if (stated.value_or(*own) != *own) {
      workspace_.fail(
          header[column.index].place,
          {quote(name_of(*column.param)), " takes ", counted(*own, "subscript", "subscripts"),
           ", unlike the params before it; give it a file of its own"});
    }
    stated = own;
  }
  const std::size_t arity =
      stated.value_or(std::clamp<std::size_t>(leading, 1, limits::subscripts));
  if (stated.value_or(1) == 1 && take_leftovers(free, *param)) return;
  layout_.numbered = free.empty();
  layout_.positional =
      free.size() <= limits::subscripts &&
      std::ranges::all_of(free, [&](std::size_t i) { return header[i].text == position_heading; });
  layout_.keys = layout_.positional ? free : keys_among(free, leading, {start, param}, arity);
}

/// Headings that name a subscript's set settle it. The other subscripts take the columns before
/// the params, in their order.
std::vector<std::size_t> LayoutFinder::keys_among(std::vector<std::size_t> free,
                                                  std::size_t leading, TableLayout::Column first,
                                                  std::size_t arity) const {
  const Record& header = layout_.header;
  std::vector<std::size_t> keys(arity, none);
  std::size_t open = arity;
  for (std::size_t part = 0; part < arity; ++part) {
    const auto column = std::ranges::find_if(free, [&](std::size_t i) {
      return schema_.suggests(header[i].text, *first.param, arity, part);
    });
    // Where two subscripts come from one set, its name does not say which is meant.
    if (column == free.end() || suggested_parts(header[*column], *first.param, arity) > 1) continue;
    keys[part] = *column;
    leading -= *column < first.index ? 1 : 0;
    free.erase(column);
    --open;
  }
  if (leading == open + 1 && header[free[0]].text.empty()) {  // the row numbers of pandas and R
    free.erase(free.begin());
    --leading;
  }
  const auto headed = [&](auto means) {
    return std::ranges::find_if(free, [&](std::size_t i) { return means(header[i].text); });
  };
  if (const auto from = headed(means_origin), to = headed(means_destination);
      open == 2 && from != free.end() && to != free.end()) {
    if (to < from) {
      file_.notify({"the subscripts are read in the order of the columns: ",
                    quote(header[*to].text), " first, and then ", quote(header[*from].text)});
    }
    if (leading != open) free = {std::min(*from, *to), std::max(*from, *to)};
  }
  if (open > 0 && leading != open && free.size() != open) {
    const std::vector<Schema::Domain> sets = schema_.domains(*first.param, arity);
    const bool many = free.size() > open;
    workspace_.fail(
        header[first.index].place,
        {quote(name_of(*first.param)), " takes ", counted(arity, "subscript", "subscripts"),
         many ? ", and it is not clear which columns hold them; leave only those before it"
              : ", so it needs as many columns before it",
         many && arity == 1 && !sets.empty()
             ? join({", or head the right one ", quote(name_of(*sets[0].set))})
             : ""});
  }
  auto next = free.begin();
  for (std::size_t& key : keys) key = key == none ? *next++ : key;
  return keys;
}

std::size_t LayoutFinder::suggested_parts(const Cell& heading, const Declaration& d,
                                          std::size_t arity) const {
  std::size_t count = 0;
  for (std::size_t part = 0; part < arity; ++part) {
    count += schema_.suggests(heading.text, d, arity, part) ? 1 : 0;
  }
  return count;
}

Params params_named(const Schema& schema, std::string_view origin, const Region& region) {
  Params named;
  for (const Cell& cell : region.header) {
    for (const Declaration* d : schema.named(cell.text, Role::param)) named.insert(d);
  }
  if (named.empty()) named.insert(param_in_name(schema, table_name(origin)));
  return named;
}

std::optional<TableLayout> find_layout(Workspace& workspace, const Schema& schema,
                                       const TableFile& file, const Region& region,
                                       const Params& supplied) {
  return LayoutFinder(workspace, schema, file, region, supplied).find();
}

}  // namespace bicert::model::notation
