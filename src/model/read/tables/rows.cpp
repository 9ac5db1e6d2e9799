#include "model/read/tables/rows.hpp"

#include <algorithm>

#include "model/read/tables/body.hpp"

namespace bicert::model::notation {
namespace {

class RowReader {
 public:
  RowReader(Workspace& workspace, const Schema& schema, const TableFile& file, TableLayout layout,
            Syntax& syntax)
      : workspace_(workspace),
        schema_(schema),
        file_(file),
        syntax_(syntax),
        layout_(std::move(layout)),
        cells_(workspace, schema, file, layout_),
        body_(workspace, schema, file, layout_, cells_) {}

  void read(std::vector<Offer>& offers) {
    if (const std::optional<std::size_t> column = layout_.pairs) {
      return body_.for_each([&](const Record& row) { read_pair(row, *column); });
    }
    if (body_.size() == 0 || (layout_.set == nullptr && layout_.values.empty())) {
      workspace_.fail(layout_.header[0].place, {"there is no row under this header"});
    }
    const std::size_t first = syntax_.data.size();
    open_statements(offers);
    std::size_t count = 0;
    body_.for_each(
        [&](const Record& row) { read_row(row, ++count, std::span(syntax_.data).subspan(first)); });
  }

 private:
  void read_pair(const Record& row, std::size_t column) {
    const auto params = schema_.named(row[0].text, Role::param);
    if (params.size() != 1 || params[0]->indexing != none) {
      workspace_.fail(row[0].place, {quote(row[0].text),
                                     " is not a param with no subscripts, as "
                                     "the rows of this file need",
                                     schema_.nearest_param(row[0].text)});
    }
    const bool headed = value_column(layout_.header).has_value();
    for (std::size_t i = 2; i < row.size() && !file_.lenient && !headed; ++i) {
      if (!is_number(row[i].text) || (i == 2 && i >= layout_.header.size() && has_commas()))
        continue;
      workspace_.fail(row[i].place, {quote(row[0].text),
                                     " takes one value, and this row has several; "
                                     "head the column that is meant 'value'"});
    }
    if (const std::size_t next = column + 1;
        next < row.size() && has_commas() && !row[next].text.empty() &&
        is_digit(row[next].text[0]) && row.size() > std::max(layout_.header.size(), next)) {
      refuse_extra_cell(row[next]);
    }
    syntax_.data.push_back(statement_for(workspace_, *params[0], row[0].place));
    syntax_.data.back().items.push_back(cells_.value(row, column, *params[0]));
  }

  /// A comma parts the cells, so a decimal comma would split one.
  bool has_commas() const { return layout_.body.delimiter() == ',' && !sheet_name(file_.origin); }

  void open_statements(std::vector<Offer>& offers) {
    const std::size_t keys = layout_.keys.size() + (layout_.numbered ? 1 : 0);
    calculated_.assign(keys, false);
    const auto open = [&](const Declaration& d, std::size_t column, bool labelled) {
      const std::size_t arity = keys + (labelled ? 1 : 0);
      const std::size_t stride = arity + (d.role == Role::set ? 0 : 1);
      const std::size_t first_key = labelled && layout_.transposed ? 1 : 0;
      bool calculated_label = false;
      for (const Schema::Domain& domain : schema_.domains(d, arity)) {
        if (layout_.positional && schema_.arity(d).value_or(arity) != arity) break;
        const Offer::Rank rank = layout_.positional                   ? Offer::Rank::numbers
                                 : domain.whole && d.fallback == none ? Offer::Rank::all
                                                                      : Offer::Rank::some;
        offers.push_back({domain, rank, syntax_.data.size(), stride});
        for (std::size_t part = 0; part < domain.count; ++part) {
          if (!schema_.calculates_with(*domain.set, part)) continue;
          const std::size_t place = domain.first + part;
          const bool is_key = place >= first_key && place - first_key < keys;
          if (is_key) calculated_[place - first_key] = true;
          calculated_label = calculated_label || !is_key;
        }
      }
      DataStatement statement = statement_for(workspace_, d, layout_.header[column].place);
      statement.arity = arity;
      statement.positional = layout_.positional && d.indexing != none;
      if (labelled && arity == 2 && !layout_.numbered) statement.matrix = layout_.header[0].place;
      if (d.role == Role::set || d.indexing != none) statement.items.reserve(body_.size() * stride);
      syntax_.data.push_back(std::move(statement));
      labels_.push_back(labelled ? cells_.member(layout_.header[column], calculated_label)
                                 : Datum());
    };
    if (layout_.set != nullptr) open(*layout_.set, layout_.keys[0], false);
    for (const auto& [column, param, labelled] : layout_.values) open(*param, column, labelled);
  }

  [[noreturn]] void refuse_extra_cell(const Cell& cell) const {
    workspace_.fail(cell.place,
                    {"the cell ", quote(cell.text), " has no heading",
                     has_commas() ? "; a number or a name with a comma in it needs quotes" : ""});
  }

  void read_row(const Record& row, std::size_t number, std::span<DataStatement> statements) {
    if (row.size() > layout_.header.size()) refuse_extra_cell(row.back());
    key_.clear();
    if (layout_.numbered) {
      key_.push_back({Value::integer(static_cast<std::int64_t>(number)), row[0].place});
    }
    for (const std::size_t column : layout_.keys) {
      if (column >= row.size() || row[column].text.empty()) {
        workspace_.fail(row[std::min(column, row.size() - 1)].place,
                        {"this row has no subscript under ", quote(layout_.header[column].text)});
      }
      key_.push_back(cells_.member(row[column], calculated_[key_.size()]));
    }
    if (layout_.set != nullptr) {
      statements[0].items.insert(statements[0].items.end(), key_.begin(), key_.end());
    }
    for (std::size_t i = 0; i < layout_.values.size(); ++i) {
      workspace_.mind_deadline();
      const auto [column, param, labelled] = layout_.values[i];
      std::vector<Datum>& items = statements[i].items;
      const Datum value = cells_.value(row, column, *param);
      if (param->indexing == none) {
        add_single(items, value, *param);
        continue;
      }
      if (labelled && layout_.transposed) items.push_back(labels_[i]);
      items.insert(items.end(), key_.begin(), key_.end());
      if (labelled && !layout_.transposed) items.push_back(labels_[i]);
      items.push_back(value);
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

  Workspace& workspace_;
  const Schema& schema_;
  const TableFile& file_;
  Syntax& syntax_;
  TableLayout layout_;
  CellReader cells_;
  TableBody body_;
  std::vector<bool> calculated_;
  std::vector<Datum> labels_;
  std::vector<Datum> key_;
};

}  // namespace

DataStatement statement_for(const Workspace& workspace, const Declaration& d, Place place) {
  DataStatement statement;
  statement.role = d.role;
  statement.place = place;
  statement.names = {
      {Token::Kind::name, place, place, Value::text(d.name), workspace.spelling(d.name)}};
  return statement;
}

void read_rows(Workspace& workspace, const Schema& schema, const TableFile& file,
               TableLayout layout, Syntax& syntax, std::vector<Offer>& offers) {
  RowReader(workspace, schema, file, std::move(layout), syntax).read(offers);
}

}  // namespace bicert::model::notation
