#include "model/read/table_layout.hpp"

#include <algorithm>
#include <filesystem>
#include <numeric>

namespace bicert::model::notation {
namespace {

/// The header is among this many rows that are not empty. Those above it are a title.
constexpr std::size_t header_window = 50;

constexpr std::string_view position_heading = "(position)";

bool is_numeric(const Cell& cell) {
  return !cell.text.empty() && cell.text.find_first_not_of("0123456789+-.,") == std::string::npos;
}

/// A row that may be the header.
struct HeaderCandidate {
  std::size_t names = 0;  ///< of params that take a subscript count double: a title has few
  Record row;
  RecordReader before, after;
};

class LayoutFinder {
 public:
  LayoutFinder(Workspace& workspace, const Schema& schema, const Source::File& file)
      : workspace_(workspace), schema_(schema), file_(file) {}

  TableLayout find() const {
    const std::optional<HeaderCandidate> best = best_header();
    if (!best) workspace_.fail(file_.begin, {"the file is empty"});
    const Record& row = best->row;
    if (row.size() > limits::columns) {
      workspace_.refuse(row.back().place, {"this table has more than the limit of ",
                                           with_commas(limits::columns), " columns"});
    }
    TableLayout layout{.header = row, .body = best->after};
    if (is_pair(row)) return {.shape = TableLayout::Shape::pairs, .header{}, .body = best->before};
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (const Declaration* param = only(row[i], Role::param)) layout.values.push_back({i, param});
    }
    if (layout.values.empty()) {
      name_by_set_or_file(layout);
    } else if (!take_as_matrix(layout)) {
      choose_keys(layout);
    }
    return layout;
  }

 private:
  /// The row, and with it the delimiter, that names most params; of equals the first and widest.
  std::optional<HeaderCandidate> best_header() const {
    std::optional<HeaderCandidate> best;
    for (const char delimiter : {',', ';', '\t', '|'}) {
      RecordReader reader(workspace_, file_, delimiter);
      Record row;
      for (std::size_t seen = 0; seen < header_window && !reader.open_quote();) {
        workspace_.mind_deadline();
        const RecordReader before = reader;
        if (!reader.next(row)) break;
        if (row.empty()) continue;
        ++seen;
        const std::size_t names = names_in(row);
        const bool wider = best && row.size() > best->row.size() &&
                           (names > 0 ? best->row.size() == 1
                                      : row.size() > best->row.size() + 1 || best->row.size() == 1);
        // A row of data may have subscripts that are spelt like params.
        const bool is_data =
            best && best->names > 0 &&
            (row.size() == 1 || (best->row.size() > 1 && std::ranges::any_of(row, is_numeric)));
        if (is_data) continue;
        if (!best || names > best->names || (names == best->names && wider)) {
          best = {names, row, before, reader};
        }
      }
    }
    return best;
  }

  std::size_t names_in(const Record& row) const {
    std::size_t names = 0;
    std::vector<const Declaration*> seen;
    for (const Cell& cell : row) {
      const auto params = schema_.named(cell.text, Role::param);
      if (params.empty()) {
        names += schema_.named(cell.text, Role::set).size();
      } else if (std::ranges::count(seen, params[0]) == 0) {
        seen.push_back(params[0]);
        names += params[0]->indexing == none ? 1 : 2;
      }
    }
    return names;
  }

  const Declaration* only(const Cell& heading, Role role) const {
    const auto found = schema_.named(heading.text, role);
    if (found.size() > 1) {
      workspace_.fail(heading.place,
                      {quote(heading.text), " may mean ", quote(name_of(*found[0])), " or ",
                       quote(name_of(*found[1])), "; spell it as the model does"});
    }
    return found.empty() ? nullptr : found[0];
  }

  std::string_view name_of(const Declaration& d) const { return workspace_.spelling(d.name); }

  bool is_pair(const Record& row) const {
    const Declaration* param = only(row[0], Role::param);
    return row.size() > 1 && param != nullptr && param->indexing == none &&
           only(row[1], Role::param) == nullptr &&
           (param->symbolic || row[1].text.find_first_of("0123456789") != std::string::npos ||
            heading_key(row[1].text).starts_with("inf"));
  }

  /// With no param in the header, a set there or the file's own name says what the table is.
  void name_by_set_or_file(TableLayout& layout) const {
    const Record& header = layout.header;
    const Cell stem{std::filesystem::path(file_.origin).stem().string(), header[0].place};
    if (const Declaration* param = only(stem, Role::param)) {
      const std::size_t arity = schema_.arity(*param).value_or(header.size() - 1);
      if (arity > 1 && header.size() > arity + 1) return make_matrix(layout, *param, arity);
    }
    for (std::size_t i = 0; i < header.size() && layout.set == nullptr; ++i) {
      layout.set = only(header[i], Role::set);
      layout.keys = {i};
    }
    if (const Declaration* by_file = only(stem, Role::set);
        by_file != nullptr && (layout.set == nullptr || schema_.arity(*by_file) > 1U)) {
      layout.set = by_file;
      layout.keys = {0};
    }
    if (layout.set == nullptr) {
      std::string near;
      for (const Cell& cell : std::span(header).first(std::min(header.size(), header_window))) {
        if (near.empty()) near = schema_.nearest_param(cell.text);
      }
      workspace_.fail(
          header[0].place,
          {"no row of this file is a header that names a param or a set of the model", near});
    }
    const std::size_t arity = schema_.arity(*layout.set).value_or(1);
    if (layout.keys[0] + arity > header.size()) {
      workspace_.fail(header[0].place, {"the members of ", quote(name_of(*layout.set)), " need ",
                                        counted(arity, "column", "columns")});
    }
    while (layout.keys.size() < arity) layout.keys.push_back(layout.keys.back() + 1);
    list_unused(layout);
  }

  /// A param of two subscripts in the corner, as in "cost,Paris,Rome".
  bool take_as_matrix(TableLayout& layout) const {
    const auto [index, param] = layout.values[0];
    const Record& header = layout.header;
    if (layout.values.size() > 1 || index != 0 || schema_.arity(*param) != 2U) return false;
    const bool names_subscripts = std::ranges::any_of(header, [&, d = param](const Cell& cell) {
      return schema_.suggests(cell.text, *d, 2, 0) || schema_.suggests(cell.text, *d, 2, 1);
    });
    if (names_subscripts || header.size() == 1) return false;
    make_matrix(layout, *param, 2);
    return true;
  }

  static void make_matrix(TableLayout& layout, const Declaration& param, std::size_t arity) {
    layout.shape = TableLayout::Shape::matrix;
    layout.keys.resize(arity - 1);
    std::iota(layout.keys.begin(), layout.keys.end(), 0);
    layout.values.clear();
    for (std::size_t i = arity - 1; i < layout.header.size(); ++i) {
      if (!layout.header[i].text.empty()) layout.values.push_back({i, &param});
    }
    list_unused(layout);
  }

  void choose_keys(TableLayout& layout) const {
    const Record& header = layout.header;
    const auto indexed = [](const TableLayout::Column& c) { return c.param->indexing != none; };
    const auto found = std::ranges::find_if(layout.values, indexed);
    if (found == layout.values.end()) return list_unused(layout);
    const auto [start, param] = *found;
    // Before the first indexed param, a heading such as "n" is a subscript and not the param n.
    if (start <= schema_.arity(*param).value_or(start)) {
      layout.values.erase(layout.values.begin(), found);
    }
    list_unused(layout);
    std::vector<std::size_t> free = layout.unused;
    std::erase_if(free,
                  [&](std::size_t i) { return header[i].text.empty() && is_blank(layout, i); });
    const auto leading =
        static_cast<std::size_t>(std::ranges::lower_bound(free, start) - free.begin());
    std::optional<std::size_t> stated;
    for (const TableLayout::Column& column : layout.values) {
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
    layout.numbered = free.empty();
    layout.positional =
        free.size() <= limits::subscripts && std::ranges::all_of(free, [&](std::size_t i) {
          return header[i].text == position_heading;
        });
    layout.keys =
        layout.positional ? free : keys_among(free, leading, layout, {start, param}, arity);
    list_unused(layout);
  }

  /// Headings that name a subscript's set settle it. The other subscripts take the columns before
  /// the params, in their order.
  std::vector<std::size_t> keys_among(std::vector<std::size_t> free, std::size_t leading,
                                      const TableLayout& layout, TableLayout::Column first,
                                      std::size_t arity) const {
    const Record& header = layout.header;
    std::vector<std::size_t> keys(arity, none);
    std::size_t open = arity;
    for (std::size_t part = 0; part < arity; ++part) {
      const auto column = std::ranges::find_if(free, [&](std::size_t i) {
        return schema_.suggests(header[i].text, *first.param, arity, part);
      });
      // Where two subscripts come from one set, its name does not say which is meant.
      if (column == free.end() || suggested_parts(header[*column], *first.param, arity) > 1)
        continue;
      keys[part] = *column;
      leading -= *column < first.index ? 1 : 0;
      free.erase(column);
      --open;
    }
    if (leading == open + 1 && header[free[0]].text.empty()) {  // the row numbers of pandas and R
      free.erase(free.begin());
      --leading;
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

  std::size_t suggested_parts(const Cell& heading, const Declaration& d, std::size_t arity) const {
    std::size_t count = 0;
    for (std::size_t part = 0; part < arity; ++part) {
      count += schema_.suggests(heading.text, d, arity, part) ? 1 : 0;
    }
    return count;
  }

  /// The column has nothing in its first rows.
  static bool is_blank(const TableLayout& layout, std::size_t column) {
    RecordReader reader = layout.body;
    Record row;
    for (std::size_t seen = 0; seen < header_window && reader.next(row); ++seen) {
      if (column < row.size() && !row[column].text.empty()) return false;
    }
    return true;
  }

  static void list_unused(TableLayout& layout) {
    std::vector<bool> used(layout.header.size());
    for (const std::size_t key : layout.keys) used[key] = true;
    for (const TableLayout::Column& column : layout.values) used[column.index] = true;
    layout.unused.clear();
    for (std::size_t i = 0; i < used.size(); ++i) {
      if (!used[i]) layout.unused.push_back(i);
    }
  }

  Workspace& workspace_;
  const Schema& schema_;
  const Source::File& file_;
};

}  // namespace

TableLayout find_layout(Workspace& workspace, const Schema& schema, const Source::File& file) {
  return LayoutFinder(workspace, schema, file).find();
}

}  // namespace bicert::model::notation
