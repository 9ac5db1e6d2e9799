#include "model/read/tables.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>

#include "model/read/set.hpp"
#include "model/read/table_layout.hpp"

namespace bicert::model::notation {
namespace {

constexpr auto words_for_total =
    std::to_array<std::string_view>({"total", "totals", "total:", "grandtotal", "sum", "summe",
                                     "gesamt", "totale", "somme", "suma"});

/// Members that a table's subscripts offer to a set which nothing else defines.
struct Offer {
  /// Only the highest counts. They are `all` of its members if a param needs a value for each.
  enum class Rank : std::uint8_t { numbers, some, all };

  Schema::Domain domain;
  Rank rank;
  std::size_t statement;
  std::size_t stride;  ///< items from one row of that statement to the next
};

Token name_token(const Workspace& workspace, const Declaration& d, Place place) {
  return {Token::Kind::name, place, place, Value::text(d.name), workspace.spelling(d.name)};
}

class TableReader {
 public:
  TableReader(Workspace& workspace, const Schema& schema, const Source::File& file, Syntax& syntax)
      : workspace_(workspace),
        schema_(schema),
        file_(file),
        syntax_(syntax),
        layout_(find_layout(workspace, schema, file)),
        style_(layout_.body.delimiter()) {}

  void read(std::vector<Offer>& offers) {
    survey();
    if (layout_.shape == TableLayout::Shape::pairs) return read_pairs();
    const std::size_t first = syntax_.data.size();
    open_statements(offers);
    std::size_t count = 0;
    for_each_row([&](const Record& row) {
      if (!is_footer(row, count)) read_row(row, ++count, std::span(syntax_.data).subspan(first));
    });
    if (count == 0) workspace_.fail(layout_.header[0].place, {"there is no row under this header"});
    for (const std::size_t column : layout_.unused) {
      const std::string& heading = layout_.header[column].text;
      if (heading.empty()) continue;
      notify({"the column ", quote(heading), " names no param and is not used",
              ++notices_ <= max_suggestions ? schema_.nearest_param(heading) : ""});
    }
  }

 private:
  static constexpr std::size_t max_suggestions = 10;

  void notify(Words text) { syntax_.notices.push_back(join({file_.origin, ": ", join(text)})); }

  /// Passes over empty rows, comments and the header where it is repeated.
  template <class Visit>
  void for_each_row(const Visit& visit) {
    RecordReader reader = layout_.body;
    Record row;
    for (after_gap_ = false; reader.next(row);
         after_gap_ = row.empty() || (after_gap_ && row.size() == 1)) {
      workspace_.mind_deadline();
      if (const std::optional<Place> place = reader.open_quote()) {
        workspace_.fail(*place, {"this quotation mark is never closed"});
      }
      width_ = reader.width();
      const bool comment = row.size() == 1 && row[0].text.starts_with('#');
      if (row.empty() || comment ||
          (row.size() > 1 &&
           std::ranges::equal(row, layout_.header, {}, &Cell::text, &Cell::text))) {
        continue;
      }
      visit(row);
    }
  }

  /// Counts the cells, and learns how the file writes its numbers.
  void survey() {
    const bool pairs = layout_.shape == TableLayout::Shape::pairs;
    for_each_row([&](const Record& row) {
      ++rows_;
      workspace_.admit_data(
          pairs ? 2 : (layout_.keys.size() + 1) * std::max<std::size_t>(layout_.values.size(), 1),
          row[0].place);
      if (pairs && row.size() > 1) style_.learn(row[1].text);
      for (const TableLayout::Column& column : layout_.values) {
        if (column.index < row.size() && !column.param->symbolic)
          style_.learn(row[column.index].text);
      }
      if (row.size() > 1 || !after_gap_) last_full_row_ = row[0].place;
    });
  }

  void read_pairs() {
    for_each_row([&](const Record& row) {
      const auto params = schema_.named(row[0].text, Role::param);
      if (params.size() != 1 || params[0]->indexing != none) {
        workspace_.fail(row[0].place, {quote(row[0].text),
                                       " is not a param with no subscripts, as "
                                       "the rows of this file need",
                                       schema_.nearest_param(row[0].text)});
      }
      if (row.size() > 2 && layout_.body.delimiter() == ',' && !row[2].text.empty() &&
          is_digit(row[2].text[0])) {
        refuse_extra_cell(row[2]);
      }
      open_statement(*params[0], row[0].place).items.push_back(datum(row, {1, params[0]}));
    });
  }

  DataStatement& open_statement(const Declaration& d, Place place) {
    DataStatement& statement = syntax_.data.emplace_back();
    statement.role = d.role;
    statement.place = place;
    statement.names = {name_token(workspace_, d, place)};
    return statement;
  }

  void open_statements(std::vector<Offer>& offers) {
    const bool matrix = layout_.shape == TableLayout::Shape::matrix;
    const std::size_t arity = layout_.keys.size() + (matrix || layout_.numbered ? 1 : 0);
    const auto open = [&](const Declaration& d, std::size_t column, std::size_t stride) {
      for (const Schema::Domain& domain : schema_.domains(d, arity)) {
        if (layout_.positional && schema_.arity(d).value_or(arity) != arity) break;
        const Offer::Rank rank = layout_.positional                   ? Offer::Rank::numbers
                                 : domain.whole && d.fallback == none ? Offer::Rank::all
                                                                      : Offer::Rank::some;
        offers.push_back({domain, rank, syntax_.data.size(), stride});
      }
      DataStatement& statement = open_statement(d, layout_.header[column].place);
      statement.arity = arity;
      statement.positional = layout_.positional && d.indexing != none;
      if (d.role == Role::set || d.indexing != none) statement.items.reserve(rows_ * stride);
    };
    if (layout_.set != nullptr) open(*layout_.set, layout_.keys[0], arity);
    for (const auto& [column, param] : layout_.values) {
      open(*param, column, arity + 1);
      if (matrix) labels_.push_back(member(layout_.header[column]));
    }
  }

  /// A note under the table, or its row of totals.
  bool is_footer(const Record& row, std::size_t rows_above) {
    if (layout_.header.size() > 1 && row[0].place > last_full_row_) {
      notify({"the line ", quote(row[0].text), " under the table is skipped"});
      return true;
    }
    const auto label = std::ranges::find_if(row, [](const Cell& c) { return !c.text.empty(); });
    if (row[0].place != last_full_row_ || rows_above < 2 ||
        std::ranges::count(words_for_total, heading_key(label->text)) == 0) {
      return false;
    }
    const bool totals = holds_a_total(row);
    notify({"the last row, ", quote(label->text),
            totals ? ", holds the sums of the others and is skipped"
                   : ", is read as data, since it does not hold the sums of the others"});
    return totals;
  }

  bool holds_a_total(const Record& row) {
    // A sheet shows its sums rounded, and may have summed more digits than it shows.
    const Rational rounding = numeric::fraction(1, 100);
    const auto statements = std::span(syntax_.data).last(layout_.values.size());
    for (std::size_t i = 0; i < statements.size(); ++i) {
      const auto [column, param] = layout_.values[i];
      const Value stated = column < row.size() ? style_.read(workspace_, row[column]) : Value();
      if (param->indexing == none || !workspace_.is_rational(stated)) continue;
      const std::size_t stride = statements[i].arity + 1;
      Rational sum;
      for (std::size_t k = stride - 1; k < statements[i].items.size(); k += stride) {
        const Datum& item = statements[i].items[k];
        if (workspace_.is_rational(item.value)) sum += workspace_.to_rational(item.value);
        workspace_.weigh(sum, item.place);
      }
      if (sum != 0 && abs(sum - workspace_.to_rational(stated)) <= rounding * abs(sum)) return true;
    }
    return false;
  }

  [[noreturn]] void refuse_extra_cell(const Cell& cell) const {
    workspace_.fail(cell.place, {"the cell ", quote(cell.text), " has no heading",
                                 layout_.body.delimiter() == ','
                                     ? "; a number or a name with a comma in it needs quotes"
                                     : ""});
  }

  void read_row(const Record& row, std::size_t number, std::span<DataStatement> statements) {
    if (row.size() > layout_.header.size()) refuse_extra_cell(row.back());
    if (!layout_.values.empty() && width_ <= layout_.values.back().index && !short_row_seen_) {
      short_row_seen_ = true;
      notify({"line ", with_commas(workspace_.line_of(row[0].place)),
              " has fewer cells than the header; missing cells count as empty"});
    }
    key_.clear();
    if (layout_.numbered) {
      key_.push_back({Value::integer(static_cast<std::int64_t>(number)), row[0].place});
    }
    for (const std::size_t column : layout_.keys) {
      if (column >= row.size() || row[column].text.empty()) {
        workspace_.fail(row[std::min(column, row.size() - 1)].place,
                        {"this row has no subscript under ", quote(layout_.header[column].text)});
      }
      key_.push_back(member(row[column]));
    }
    for (std::size_t i = 0; i < statements.size(); ++i) {
      std::vector<Datum>& items = statements[i].items;
      if (layout_.set == nullptr && layout_.values[i].param->indexing == none) {
        add_single(items, datum(row, layout_.values[i]), *layout_.values[i].param);
        continue;
      }
      items.insert(items.end(), key_.begin(), key_.end());
      if (!labels_.empty()) items.push_back(labels_[i]);
      if (layout_.set == nullptr) items.push_back(datum(row, layout_.values[i]));
    }
  }

  /// The column of a param with no subscripts holds its value once, or the same on every row.
  void add_single(std::vector<Datum>& items, const Datum& given, const Declaration& param) const {
    if (given.mark != 0) return;
    if (items.empty()) items.push_back(given);
    if (items[0].value != given.value) {
      workspace_.fail(given.place, {quote(workspace_.spelling(param.name)),
                                    " takes no subscript, so its column can hold only one value"});
    }
  }

  /// As in a data section, a subscript that looks like a number is one.
  Datum member(const Cell& cell) {
    const std::string& text = cell.text;
    if (text.find_first_not_of("0123456789+-.,eE") == text.npos) {
      std::string number = text;
      if (layout_.body.delimiter() != ',') std::ranges::replace(number, ',', '.');
      const Value value = workspace_.parse_number(number, cell.place);
      if (value.exists()) return {value, cell.place};
    }
    if (text.size() > limits::name_length) {
      workspace_.refuse(cell.place, {"this cell is longer than the limit of ",
                                     with_commas(limits::name_length), " bytes"});
    }
    return {Value::text(workspace_.word(text)), cell.place};
  }

  Datum datum(const Record& row, const TableLayout::Column& column) {
    if (column.index >= row.size()) return {{}, row.back().place, '.'};
    const Cell& cell = row[column.index];
    if (cell.text.empty() || cell.text == ".") return {{}, cell.place, '.'};
    if (column.param->symbolic) return member(cell);
    Value value = style_.read(workspace_, cell);
    if (!value.exists() && (same_word(cell.text, "true") || same_word(cell.text, "false"))) {
      value = Value::integer(same_word(cell.text, "true") ? 1 : 0);
    }
    if (!value.exists()) {
      workspace_.fail(cell.place,
                      {quote(workspace_.spelling(column.param->name)), " needs a number here, not ",
                       quote(cell.text), "; an empty cell takes the param's default"});
    }
    return {value, cell.place};
  }

  Workspace& workspace_;
  const Schema& schema_;
  const Source::File& file_;
  Syntax& syntax_;
  TableLayout layout_;
  NumberStyle style_;
  std::vector<Datum> labels_;
  std::vector<Datum> key_;
  std::size_t rows_ = 0;
  std::size_t width_ = 0;
  std::size_t notices_ = 0;
  Place last_full_row_ = 0;
  bool after_gap_ = false;
  bool short_row_seen_ = false;
};

/// Gives each set that nothing else defines the members that the tables mention, in their order.
void define_sets(Workspace& workspace, Syntax& syntax, const std::vector<Offer>& offers) {
  std::vector<bool> given(workspace.word_count());
  for (const DataStatement& statement : syntax.data) {
    if (statement.key_set.is_name()) given[statement.key_set.word()] = true;
    if (statement.role == Role::set) given[statement.names[0].word()] = true;
  }
  std::map<const Declaration*, std::vector<Offer>> by_set;
  for (const Offer& offer : offers) {
    const Declaration& d = *offer.domain.set;
    if (!given[d.name] && d.value == none && d.fallback == none) by_set[&d].push_back(offer);
  }
  for (auto& [d, own] : by_set) {
    const Offer::Rank highest = std::ranges::max(own, {}, &Offer::rank).rank;
    std::erase_if(own, [&](const Offer& offer) { return offer.rank != highest; });
    DataStatement members;
    members.role = Role::set;
    members.place = syntax.data[own[0].statement].place;
    members.names = {name_token(workspace, *d, members.place)};
    members.arity = own[0].domain.count;
    Set seen(members.arity);
    std::vector<Value> tuple(members.arity);
    const Offer* last = nullptr;
    const auto first_place = [&syntax](const Offer& offer) {
      const std::vector<Datum>& items = syntax.data[offer.statement].items;
      return items.empty() ? none : items[offer.domain.first + offer.domain.count - 1].place;
    };
    for (const Offer& offer : own) {
      if (offer.domain.count != members.arity) continue;
      if (last != nullptr && first_place(*last) == first_place(offer)) continue;  // the same cells
      last = &offer;
      const std::span<const Datum> items = syntax.data[offer.statement].items;
      for (std::size_t i = offer.domain.first; i < items.size(); i += offer.stride) {
        workspace.spend(1, items[i].place);
        const std::span<const Datum> parts = items.subspan(i, members.arity);
        std::ranges::transform(parts, tuple.begin(), &Datum::value);
        if (seen.insert(tuple))
          members.items.insert(members.items.end(), parts.begin(), parts.end());
      }
    }
    syntax.data.push_back(std::move(members));
  }
}

bool is_ampl_data(const Source& source, const Source::File& file) {
  const std::string extension = std::filesystem::path(file.origin).extension().string();
  if (same_word(extension, ".csv") || same_word(extension, ".tsv")) return false;
  return same_word(extension, ".dat") ||
         source.text.substr(file.begin, file.end - file.begin).find(":=") != std::string::npos;
}

}  // namespace

void read_data_files(Workspace& workspace, Syntax& syntax) {
  std::optional<Schema> schema;
  std::vector<Offer> offers;
  for (const Source::File& file : workspace.files.subspan(1)) {
    if (is_ampl_data(workspace, file)) {
      parse_data_file(workspace, file, syntax);
      continue;
    }
    if (!schema) schema.emplace(workspace, syntax);
    TableReader(workspace, *schema, file, syntax).read(offers);
  }
  define_sets(workspace, syntax, offers);
}

}  // namespace bicert::model::notation
