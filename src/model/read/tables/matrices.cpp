// Tables in which a subscript runs along the header, and tables that their file's name explains.
#include <algorithm>
#include <filesystem>
#include <numeric>

#include "model/read/tables/layout_finder.hpp"
#include "model/read/tables/words.hpp"

namespace bicert::model::notation {

std::string table_name(std::string_view origin) {
  if (const auto sheet = sheet_name(origin)) return std::string(*sheet);
  const std::filesystem::path path(origin);
  return (same_word(path.extension().string(), ".gz") ? path.stem() : path).stem().string();
}

const Declaration* param_in_name(const Schema& schema, std::string_view name) {
  constexpr std::size_t longest_name = 255;
  constexpr std::string_view marks = " _-.()";
  const auto indexed = [&](std::string_view words) -> const Declaration* {
    const auto found = schema.named(words, Role::param);
    return found.size() == 1 && found[0]->indexing != none ? found[0] : nullptr;
  };
  if (indexed(name) != nullptr || name.size() > longest_name) return indexed(name);
  Params found;
  const auto is_mark = [&](std::size_t i) { return marks.find(name[i]) != marks.npos; };
  for (std::size_t begin = 0; begin < name.size(); ++begin) {
    if (is_mark(begin) || (begin > 0 && !is_mark(begin - 1))) continue;
    for (std::size_t end = name.size(); end > begin; --end) {
      if (is_mark(end - 1) || (end < name.size() && !is_mark(end))) continue;
      if (const Declaration* param = indexed(name.substr(begin, end - begin))) {
        found.insert(param);
        begin = end;
      }
    }
  }
  return found.size() == 1 ? *found.begin() : nullptr;
}

bool LayoutFinder::is_unsupplied_matrix(const Declaration& d) const {
  return d.role == Role::param && d.value == none && d.fallback == none &&
         !supplied_.contains(&d) && schema_.arity(d) == 2U;
}

void LayoutFinder::make_matrix(const Declaration& param, std::size_t arity) {
  const Record& header = layout_.header;
  layout_.keys.resize(arity - 1);
  std::iota(layout_.keys.begin(), layout_.keys.end(), 0);
  layout_.values.clear();
  for (std::size_t i = arity - 1; i < header.size(); ++i) {
    const std::vector<std::string_view> own = cells(i);
    const bool is_remark = !param.symbolic && !own.empty() && !holds_a_number(i) &&
                           !schema_.mentions(header[i].text) && !is_number(header[i].text) &&
                           std::ranges::count(own, ".") == 0 && !own[0].starts_with('#');
    if (!header[i].text.empty() && !is_remark) layout_.values.push_back({i, &param, true});
  }
  // The corner heads the first column, unless it is "hour" before 1, 2, 3 and over words.
  layout_.transposed = arity == 2 && !file_.lenient &&
                       schema_.suggests(header[0].text, param, 2, 1) &&
                       !schema_.suggests(header[0].text, param, 2, 0) &&
                       (holds_numbers(0) || !is_number(header.back().text));
}

/// A param of two subscripts in the corner: "cost,Paris,Rome" is a matrix, but "cost,from,to" is
/// not.
bool LayoutFinder::take_by_corner() {
  const Record& header = layout_.header;
  const Declaration& param = *layout_.values[0].param;
  if (layout_.values.size() > 1 || layout_.values[0].index != 0 || header.size() == 1 ||
      schema_.arity(param) != 2U) {
    return false;
  }
  if (std::ranges::any_of(header,
                          [&](const Cell& c) { return suggested_parts(c, param, 2) > 0; })) {
    return false;
  }
  const auto is_word = [this](const Cell& cell) {
    return !is_number(cell.text) && !schema_.mentions(cell.text);
  };
  if (header.size() > 2 && is_word(header[1]) && is_word(header[2]) && holds_a_number(0) &&
      means_subscript(header[1].text) && means_subscript(header[2].text) && !file_.lenient) {
    return false;
  }
  if (header.size() == 3 && is_word(header[1]) && is_word(header[2]) && holds_numbers(0) &&
      !param.symbolic && !file_.lenient) {
    std::vector<std::string_view> first = cells(0);
    std::ranges::sort(first);
    if (!holds_a_number(1) || !holds_a_number(2) ||
        std::ranges::adjacent_find(first) != first.end()) {
      return false;
    }
    if (!counts_up(0)) {
      workspace_.fail(
          header[1].place,
          {"it is not clear whether ", quote(header[1].text),
           " is a member or heads a subscript: put the column ", quote(header[0].text),
           " last, or for a matrix leave its corner empty and call the file after the param"});
    }
    file_.notify({"the table is read as a matrix, with the members ", quote(header[1].text),
                  " and ", quote(header[2].text)});
  }
  make_matrix(param, 2);
  return true;
}

/// With no param in the header, the file's name may tell which it is, or else the corner.
bool LayoutFinder::take_by_file() {
  const Record& header = layout_.header;
  const auto names_set = [this](const Cell& cell) { return only(cell, Role::set) != nullptr; };
  const std::string name = table_name(file_.origin);
  const Declaration* param = only({name, header[0].place}, Role::param);
  const bool exact = param != nullptr;
  if (!exact && only({name, header[0].place}, Role::set) != nullptr) return false;
  if (!exact) param = param_in_name(schema_, name);
  if (param == nullptr) {
    Params fitting;
    for (const Declaration& d : schema_.declarations()) {
      if (is_unsupplied_matrix(d) && suggested_parts(header[0], d, 2) > 0) fitting.insert(&d);
    }
    if (fitting.size() != 1) return false;
    param = *fitting.begin();
  }
  if (param->indexing == none || header.size() < 2 || first_rows_.empty()) return false;
  const std::size_t arity =
      schema_.arity(*param).value_or(header[0].text.empty() ? 2 : header.size() - 1);
  const std::size_t last = header.size() - 1;
  const bool wide = exact && arity > 1 && last > arity;
  if (arity == 0 || arity > header.size() ||
      (!wide && !param->symbolic && !holds_a_number(last) &&
       (last <= arity || !holds_a_number(arity))) ||
      (!wide && (names_set(header[last]) || (file_.lenient && names_set(header[0]))))) {
    return false;
  }
  const bool listed = last == arity && (arity == 1 || means_value(header[last].text) ||
                                        (!param->symbolic && !holds_a_number(last - 1)) ||
                                        means_subscript(header[last - 1].text) ||
                                        suggested_parts(header[last - 1], *param, arity) > 0);
  if (!listed && arity == 1) return false;
  if (!exact && listed && !means_value(header[last].text)) return false;
  const bool is_data = is_number(header[listed ? last : 0].text) && !header[0].text.empty();
  if (is_data && !file_.lenient) {
    workspace_.fail(header[0].place,
                    {"this row looks like data; the table needs a header, as in ",
                     listed ? "'KEY," : "'", name_of(*param), listed ? "'" : ",MEMBER,MEMBER'"});
  }
  if (listed) {
    layout_.values = {{last, param}};
    choose_keys();
  } else {
    make_matrix(*param, arity);
  }
  const bool plain_corner = header[0].text.empty() || suggested_parts(header[0], *param, arity) > 0;
  if (listed && !means_value(header[last].text)) {
    file_.notify({"the column ", quote(header[last].text), " is read as ", quote(name_of(*param))});
  } else if (!exact || layout_.transposed || (!listed && !plain_corner)) {
    file_.notify({"the table is read as ", quote(name_of(*param)),
                  listed               ? ""
                  : layout_.transposed ? ", with its first subscript along the header"
                                       : ", with its last subscript along the header"});
  }
  return true;
}

/// In a table of samples, the columns that name nothing are a matrix over the same rows.
bool LayoutFinder::take_leftovers(const std::vector<std::size_t>& free, const Declaration& beside) {
  const std::vector<Schema::Domain> rows = schema_.domains(beside, 1);
  Params fitting;
  for (const Declaration& d : schema_.declarations()) {
    if (rows.empty() || !is_unsupplied_matrix(d)) continue;
    const std::vector<Schema::Domain> own = schema_.domains(d, 2);
    if (std::ranges::any_of(own, [&](auto& o) { return o.first == 0 && o.set == rows[0].set; })) {
      fitting.insert(&d);
    }
  }
  if (fitting.size() != 1 || free.size() < 2 || file_.lenient) return false;
  const Record& header = layout_.header;
  auto key = std::ranges::find_if(
      free, [&](std::size_t i) { return suggested_parts(header[i], beside, 1) > 0; });
  if (const std::string& first = header[free[0]].text;
      key == free.end() && free[0] == 0 &&
      (first.empty() || means_subscript(first) || !holds_numbers(0) || counts_up(0))) {
    key = free.begin();
  }
  std::vector<TableLayout::Column> columns;
  for (const std::size_t i : free) {
    const bool is_key = key != free.end() && i == *key;
    // One cell that is no number, such as NA, must give an error and not drop its column.
    if (!is_key && !header[i].text.empty() && holds_a_number(i)) {
      columns.push_back({i, *fitting.begin(), true});
    }
  }
  if (columns.empty()) return false;
  layout_.numbered = key == free.end();
  if (!layout_.numbered) layout_.keys = {*key};
  layout_.values.insert(layout_.values.end(), columns.begin(), columns.end());
  file_.notify({counted(columns.size(), "column", "columns"), " from ",
                quote(header[columns.front().index].text), " to ",
                quote(header[columns.back().index].text), columns.size() == 1 ? " is" : " are",
                " read as ", quote(name_of(**fitting.begin())),
                layout_.numbered ? ", and the rows are numbered from 1" : ""});
  return true;
}

}  // namespace bicert::model::notation
