#include "model/read/tables/data_files.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "model/read/set.hpp"
#include "model/read/tables/rows.hpp"

namespace bicert::model::notation {
namespace {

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
    DataStatement members = statement_for(workspace, *d, syntax.data[own[0].statement].place);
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
  if (sheet_name(file.origin) || same_word(extension, ".csv") || same_word(extension, ".tsv"))
    return false;
  return same_word(extension, ".dat") ||
         source.text.substr(file.begin, file.end - file.begin).find(":=") != std::string::npos;
}

struct FoundTables {
  const Source::File* file;
  bool lenient;
  std::vector<Region> regions{};
};

Params supplied_params(const Schema& schema, const Syntax& syntax,
                       const std::vector<FoundTables>& found) {
  Params supplied;
  for (const DataStatement& statement : syntax.data) {
    for (const Token& name : statement.names) {
      for (const Declaration* d : schema.named(name.text, Role::param)) supplied.insert(d);
    }
  }
  for (const FoundTables& tables : found) {
    for (const Region& region : tables.regions) {
      supplied.merge(params_named(schema, tables.file->origin, region));
    }
  }
  return supplied;
}

[[noreturn]] void refuse_table(const Source& source, const Schema& schema, const Record& header,
                               std::string_view what) {
  std::string near;
  for (const Cell& cell : std::span(header).first(std::min(header.size(), header_window))) {
    if (near.empty()) near = schema.nearest_param(cell.text);
  }
  source.fail(header[0].place, {"no row of this ", what,
                                " is a header that names a param or a set of the model", near});
}

/// A sheet that is about nothing in the model is skipped, unless its whole workbook is so.
void read_tables(Workspace& workspace, Syntax& syntax, std::vector<FoundTables> found) {
  Schema schema(workspace, syntax);
  schema.study_members();
  for (FoundTables& tables : found) {
    tables.regions = find_regions(workspace, schema, *tables.file);
    if (tables.regions.empty()) workspace.fail(tables.file->begin, {"the file is empty"});
  }
  const Params supplied = supplied_params(schema, syntax, found);
  std::vector<Offer> offers;
  std::map<std::string_view, const Record*> books;  // with a header, until a sheet is of use
  for (const auto& [source, lenient, regions] : found) {
    const TableFile file{source->origin, lenient, syntax.notices};
    const bool is_sheet = sheet_name(file.origin).has_value();
    const std::string_view book = file.origin.substr(0, file.origin.rfind('['));
    if (regions.size() > 1) {
      file.notify({"this is read as ", with_commas(regions.size()), " tables"});
    }
    for (const Region& region : regions) {
      std::optional<TableLayout> layout = find_layout(workspace, schema, file, region, supplied);
      if (layout) {
        read_rows(workspace, schema, file, std::move(*layout), syntax, offers);
        books[book] = nullptr;
      } else if (is_sheet && regions.size() == 1) {
        file.notify({"this sheet names no param or set of the model, and is not used",
                     schema.nearest_param(region.header.back().text)});
        books.try_emplace(book, &region.header);
      } else {
        refuse_table(workspace, schema, region.header, regions.size() > 1 ? "table" : "file");
      }
    }
  }
  for (const auto& [book, header] : books) {
    if (header != nullptr) refuse_table(workspace, schema, *header, "workbook");
  }
  define_sets(workspace, syntax, offers);
}

}  // namespace

void read_data_files(Workspace& workspace, Syntax& syntax, const std::vector<DataFile>& data) {
  std::vector<FoundTables> tables;
  for (std::size_t i = 0; i < data.size(); ++i) {
    const Source::File& file = workspace.files[i + 1];
    if (is_ampl_data(workspace, file)) {
      parse_data_file(workspace, file, syntax);
    } else {
      tables.push_back({&file, data[i].lenient});
    }
  }
  if (!tables.empty()) read_tables(workspace, syntax, std::move(tables));
}

}  // namespace bicert::model::notation
