#include "model/read/tables/regions.hpp"

#include <algorithm>
#include <map>

#include "model/read/tables/words.hpp"

namespace bicert::model::notation {
namespace {

/// With more runs of columns than this, the empty ones between them are taken as mere spacing.
constexpr std::size_t max_tables_abreast = 20;

bool has_number(const Record& row) {
  return std::ranges::any_of(row, [](const Cell& cell) { return is_number(cell.text); });
}

const Declaration* param_named(const Schema& schema, const Cell& cell) {
  const auto found = schema.named(cell.text, Role::param);
  return found.empty() ? nullptr : found[0];
}

class RegionFinder {
 public:
  RegionFinder(Workspace& workspace, const Schema& schema)
      : workspace_(workspace), schema_(schema) {}

  std::vector<Region> find(const Source::File& file) && {
    std::optional<Region> best;
    std::vector<RecordReader> starts;
    for (const char delimiter : std::string_view(sheet_name(file.origin) ? "," : ",;\t|")) {
      improve(best, starts.emplace_back(workspace_, file, delimiter));
    }
    if (best && best->names == 0) {
      // Decimal commas may split the rows evenly too, so a comma wins no tie.
      std::size_t most = 0;
      for (const RecordReader& start : starts) {
        const std::size_t even = even_rows(start);
        if (even > 0 && even >= most) best = best_header(start);
        most = std::max(most, even);
      }
    }
    if (!best) return {};
    const std::vector<RecordReader> blocks = cut_rows(best->title);
    for (const RecordReader& block : blocks) {
      if (blocks.size() > 1) best = best_header(block);
      if (best) cut_columns(*best);
    }
    return std::move(regions_);
  }

 private:
  enum class Opening : std::uint8_t { nothing, header, pairs };

  /// The row, and with it the delimiter, that names most params; of equals the first and widest.
  void improve(std::optional<Region>& best, const RecordReader& start) const {
    RecordReader reader = start;
    Record row;
    for (std::size_t seen = 0; seen < header_window && !reader.open_quote();) {
      workspace_.mind_deadline();
      const RecordReader before = reader;
      if (!reader.next(row)) break;
      if (row.empty()) continue;
      ++seen;
      const std::size_t names = names_in(row);
      const std::size_t width = best ? best->header.size() : 0;
      const bool wider =
          row.size() > width && (width == 1 || (names == 0 && row.size() > width + 1));
      // A row of data may have subscripts that are spelt like params.
      const bool is_data =
          best && best->names > 0 && (row.size() == 1 || (width > 1 && has_number(row)));
      if (is_data) continue;
      if (!best || names > best->names || (names == best->names && wider)) {
        best = {names, row, start, before, reader};
      }
    }
  }

  std::optional<Region> best_header(const RecordReader& start) const {
    std::optional<Region> best;
    improve(best, start);
    return best;
  }

  /// How many of the first rows have one and the same number of cells, other than 1.
  std::size_t even_rows(RecordReader reader) const {
    std::map<std::size_t, std::size_t> counts;
    std::size_t most = 0;
    Record row;
    for (std::size_t seen = 0; seen < header_window && !reader.open_quote() && reader.next(row);) {
      workspace_.mind_deadline();
      seen += row.empty() ? 0 : 1;
      if (row.size() > 1) most = std::max(most, ++counts[reader.width()]);
    }
    return most;
  }

  std::size_t names_in(const Record& row) const {
    std::size_t names = 0;
    std::vector<const Declaration*> seen;
    for (const Cell& cell : row) {
      workspace_.mind_deadline();
      const Declaration* param = param_named(schema_, cell);
      if (param == nullptr) {
        names += schema_.named(cell.text, Role::set).size();
      } else if (std::ranges::count(seen, param) == 0) {
        seen.push_back(param);
        names += param->indexing == none ? 1 : 2;
      }
    }
    return names;
  }

  bool is_matrix_corner(const Cell& cell) const {
    const Declaration* param = param_named(schema_, cell);
    return param != nullptr && schema_.arity(*param) == 2U;
  }

  /// What kind of table this row would open, if it came under one with the header `above`.
  Opening opening(const Record& row, const Record& above) const {
    if (row.size() == 1) {
      const auto exact = [&](Role role) {
        const auto found = schema_.named(row[0].text, role);
        return found.size() == 1 && workspace_.spelling(found[0]->name) == row[0].text;
      };
      return above.size() <= 1 && (exact(Role::set) || exact(Role::param)) ? Opening::header
                                                                           : Opening::nothing;
    }
    const auto filled = std::ranges::find_if(row, [](const Cell& c) { return !c.text.empty(); });
    const Record own(filled, row.end());
    const bool same_width = row.size() == above.size();
    if (is_pair(schema_, own) && is_number(own[1].text)) {
      return same_width ? Opening::nothing : Opening::pairs;
    }
    const bool names_param = std::any_of(own.begin() + 1, own.end(), [this](const Cell& cell) {
      return param_named(schema_, cell) != nullptr;
    });
    if (has_number(own)) {
      return !same_width && is_matrix_corner(own[0]) ? Opening::header : Opening::nothing;
    }
    return names_param || (own.size() > 1 && is_matrix_corner(own[0])) ? Opening::header
           : value_column(own)                                         ? Opening::pairs
                                                                       : Opening::nothing;
  }

  /// A table ends where another opens after an empty row, or after single values.
  std::vector<RecordReader> cut_rows(RecordReader reader) const {
    std::vector<RecordReader> blocks{reader};
    Record row, header;
    Opening current = Opening::nothing;
    bool has_data = false;
    std::optional<RecordReader> gap;
    for (std::size_t seen = 0; current != Opening::nothing || seen < header_window;) {
      workspace_.mind_deadline();
      const RecordReader before = reader;
      if (!reader.next(row)) break;
      if (row.empty()) {
        if (!gap) gap = before;
        continue;
      }
      ++seen;
      const bool may_open = gap || current != Opening::header || (!has_data && !has_number(row));
      const Opening next = may_open ? opening(row, has_data ? header : Record()) : Opening::nothing;
      const bool same = next == current && (next == Opening::pairs || same_texts(row, header));
      if (next != Opening::nothing && !same && (has_data || row.size() >= header.size())) {
        if (has_data) {
          blocks.back().stop_at(gap.value_or(before));
          blocks.push_back(gap.value_or(before));
          check_count(blocks.size(), row[0].place);
        }
        current = next;
        header = row;
        has_data = next == Opening::pairs && has_number(row);
      } else if (current != Opening::nothing) {
        has_data = has_data || has_number(row) || (!gap && row.size() == header.size());
      }
      if (row.size() > 1 || header.size() <= 1) gap.reset();  // a title may come between
    }
    return blocks;
  }

  void check_count(std::size_t tables, Place place) const {
    if (tables <= limits::tables) return;
    workspace_.refuse(
        place, {"this file has more than the limit of ", with_commas(limits::tables), " tables"});
  }

  /// For each column, whether it has anything in it from the header on.
  std::vector<bool> filled_columns(RecordReader reader) const {
    std::vector<bool> filled;
    std::size_t count = 0;
    Record row;
    for (std::size_t seen = 0; (seen < header_window || count < filled.size()) && reader.next(row);
         ++seen) {
      workspace_.mind_deadline();
      if (row.size() > filled.size()) filled.resize(row.size());
      for (std::size_t i = 0; i < row.size(); ++i) {
        if (row[i].text.empty() || filled[i]) continue;
        filled[i] = true;
        ++count;
      }
    }
    return filled;
  }

  bool suggests_subscript(const Cell& cell, const Declaration& param) const {
    const std::size_t arity = schema_.arity(param).value_or(1);
    for (std::size_t part = 0; part < arity; ++part) {
      if (schema_.suggests(cell.text, param, arity, part)) return true;
    }
    return false;
  }

  /// These columns make a table without the subscripts of any other.
  bool stands_alone(const RecordReader& start) const {
    const std::optional<Region> found = best_header(start);
    if (!found || found->names == 0 || found->header.size() < 2) return false;
    const Record& row = found->header;
    if (is_pair(schema_, row) || is_matrix_corner(row[0])) return true;
    const Declaration* first = param_named(schema_, row[0]);
    return !has_number(row) &&
           (first == nullptr || first->indexing == none ||
            std::ranges::any_of(row, [&](const Cell& c) { return suggests_subscript(c, *first); }));
  }

  /// The first column past `begin` that heads a subscript again, for the params after it.
  std::size_t next_subscript(const Record& header, std::size_t begin, std::size_t end) const {
    end = std::min(end, header.size());
    const auto indexed_from = [&](std::size_t i) {
      for (; i < end; ++i) {
        const Declaration* param = param_named(schema_, header[i]);
        if (param != nullptr && param->indexing != none) return std::pair(i, param);
      }
      return std::pair(end, static_cast<const Declaration*>(nullptr));
    };
    const auto [first, left] = indexed_from(begin);
    if (left == nullptr || first == begin) return none;
    const auto keys = std::span(header).subspan(begin, std::min(first - begin, limits::subscripts));
    const bool has_keys = std::ranges::any_of(
        keys, [&, &d = *left](const Cell& key) { return suggests_subscript(key, d); });
    for (std::size_t i = first + 1; i < end; ++i) {
      const auto [next, right] = indexed_from(i);
      for (; right != nullptr && i < next; ++i) {
        workspace_.mind_deadline();
        const Cell& cell = header[i];
        const bool again = std::ranges::any_of(
            keys, [&](const Cell& key) { return heading_key(key.text) == heading_key(cell.text); });
        const bool own =
            suggests_subscript(cell, *right) && (has_keys || !suggests_subscript(cell, *left));
        if (!cell.text.empty() && (again || own)) return i;
      }
      i = next;
    }
    return none;
  }

  void cut_columns(const Region& whole) {
    const std::vector<bool> filled = filled_columns(whole.before);
    std::vector<std::size_t> runs;
    for (std::size_t i = 0; i < filled.size(); ++i) {
      if (filled[i] && (i == 0 || !filled[i - 1])) runs.push_back(i);
    }
    std::vector<std::size_t> starts{runs[0]};
    for (std::size_t k = 1; k < runs.size() && runs.size() <= max_tables_abreast; ++k) {
      if (stands_alone(whole.title.columns(starts.back(), runs[k])) &&
          stands_alone(whole.title.columns(runs[k], k + 1 < runs.size() ? runs[k + 1] : none))) {
        starts.push_back(runs[k]);
      }
    }
    for (std::size_t k = 0; k < starts.size(); ++k) {
      std::size_t end = k + 1 < starts.size() ? starts[k + 1] : none;
      if (const std::size_t cut = next_subscript(whole.header, starts[k], end); cut != none) {
        starts.insert(starts.begin() + static_cast<std::ptrdiff_t>(k) + 1, end = cut);
      }
      check_count(regions_.size() + 1, whole.header[0].place);
      if (starts.size() == 1 && starts[0] == 0) return regions_.push_back(whole);
      if (std::optional<Region> part = best_header(whole.title.columns(starts[k], end))) {
        if (k == 0) part->title = whole.title.columns(0, end);
        regions_.push_back(std::move(*part));
      }
    }
  }

  Workspace& workspace_;
  const Schema& schema_;
  std::vector<Region> regions_;
};

}  // namespace

std::vector<Region> find_regions(Workspace& workspace, const Schema& schema,
                                 const Source::File& file) {
  return RegionFinder(workspace, schema).find(file);
}

bool is_pair(const Schema& schema, const Record& row) {
  const Declaration* param = param_named(schema, row[0]);
  if (row.size() < 2 || param == nullptr || param->indexing != none ||
      param_named(schema, row[1]) != nullptr) {
    return false;
  }
  const auto is_indexed = [&](const Cell& cell) {
    const Declaration* other = param_named(schema, cell);
    return other != nullptr && other->indexing != none;
  };
  return param->symbolic || row[1].text.find_first_of("0123456789") != std::string::npos ||
         (has_number(row) && std::ranges::none_of(row, is_indexed));
}

std::optional<std::size_t> value_column(const Record& row) {
  for (std::size_t i = 1; i < row.size(); ++i) {
    if (means_value(row[i].text)) return i;
  }
  return std::nullopt;
}

}  // namespace bicert::model::notation
