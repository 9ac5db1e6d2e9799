#include <utility>

#include "model/read/mps/program_reader.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model::mps {
namespace {

// clang-format off
constexpr auto unsupported_parts = std::to_array<std::string_view>({
    "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "CSECTION", "SOS", "SETS", "INDICATORS",
    "GENCONS", "PWLOBJ", "LAZYCONS", "USERCUTS"});
/// Where the six fields of the fixed format begin and end, counted from 0.
constexpr auto fixed_fields = std::to_array<std::pair<std::size_t, std::size_t>>({
    {1, 3}, {4, 12}, {14, 22}, {24, 36}, {39, 47}, {49, 61}});
// clang-format on

/// CoinUtils drops entries up to this size.
constexpr double tiny_entry = 1e-14;

bool is_marker(const Field& field, std::string_view word) {
  std::string text = plain(field.text);
  std::erase_if(text, [](char c) { return c == '\'' || c == '"'; });
  return same_word(text, word);
}

}  // namespace

std::size_t position_among(std::span<const std::string_view> words, std::string_view word) {
  return std::ranges::find_if(words, [&](auto w) { return same_word(w, word); }) - words.begin();
}

Program ProgramReader::read(std::vector<std::string>& notices) {
  while (part_ != Part::end && next_line()) {
    if (!read_header()) read_line();
  }
  if (part_ != Part::end) fail({"ENDATA is missing: the file may be cut short"});
  if (next_line()) {
    refuse_unsupported();
    note("the text after ENDATA is not read", fields_[0]);
  }
  finish();
  for (const auto& [text, note] : notes_) {
    notices.push_back(
        join({workspace_.origin, ":", std::to_string(workspace_.line_of(note.place)), ": ", text,
              " (", quote(note.example),
              note.count > 1 ? " and " + with_commas(note.count - 1) + " more" : "", ")"}));
  }
  return std::move(program_);
}

void ProgramReader::note(std::string_view text, const Field& example) {
  ++notes_.try_emplace(text, Note{example.place, std::string(example.text)}).first->second.count;
}

bool ProgramReader::next_line() {
  while (lines_.next(fields_)) {
    const std::string_view first = fields_[0].text;
    const bool column = part_ == Part::columns && fields_[0].place > place() &&
                        fields_.size() > 2 && rows_.contains(key(fields_[1]));
    if (column || (first[0] != '*' && first[0] != '#')) return true;
  }
  return false;
}

void ProgramReader::refuse_unsupported() const {
  if (fields_.size() > 2 ||
      position_among(unsupported_parts, fields_[0].text) == unsupported_parts.size()) {
    return;
  }
  fail({"the section ", quote(fields_[0].text), " is not supported: only linear rows are read"});
}

bool ProgramReader::read_header() {
  const bool alone = fields_.size() == 1;
  if (alone || fields_[0].place == place()) refuse_unsupported();
  const auto next = static_cast<Part>(position_among(part_names, fields_[0].text));
  if (next > Part::end || (!alone && (next > Part::objective || part_ > Part::objective))) {
    return false;
  }
  if (std::exchange(seen_[static_cast<std::size_t>(next)], true)) {
    fail({"the section ", quote(fields_[0].text), " comes twice"});
  }
  const Part needed = next > Part::columns ? Part::columns : Part::rows;
  if (next > Part::rows && !seen_[static_cast<std::size_t>(needed)]) {
    fail({"the section ", part_names[static_cast<std::size_t>(needed)], " must come before this"});
  }
  if (next == Part::objective && seen_[static_cast<std::size_t>(Part::rows)]) {
    fail({"OBJNAME must come before ROWS"});
  }
  if (whole_) fail({"the marker 'INTEND' is missing before this"});
  part_ = next;
  first_set_.reset();
  fields_.erase(fields_.begin());
  if (!fields_.empty() && part_ != Part::name) read_line();
  return true;
}

void ProgramReader::read_line() {
  if (fields_.size() == 1 && part_ != Part::sense && part_ != Part::objective) {
    fail({quote(fields_[0].text), " is no section of an MPS file",
          suggestion(fields_[0].text, part_names)});
  }
  if (fixed_ && part_ >= Part::rows && !at_marker()) split_by_columns();
  workspace_.admit_data(fields_.size() / 2, place());
  switch (part_) {
    case Part::sense:
      return read_sense();
    case Part::objective:
      need_fields(objective_ ? 0 : 1, 1, "the name of one N row");
      objective_ = fields_[0];
      return;
    case Part::rows:
      return read_row();
    case Part::columns:
      return read_column();
    case Part::rhs:
    case Part::ranges:
      return read_sides();
    case Part::bounds:
      return read_bound();
    default:
      fail({"an MPS file begins with NAME, and then ROWS"});
  }
}

void ProgramReader::split_by_columns() {
  const auto [line, start] = lines_.line();
  std::vector<Field> joined;
  const std::pair<std::size_t, std::size_t>* last = nullptr;
  for (const Field& field : fields_) {
    const std::size_t begin = field.place - start, end = begin + field.text.size();
    const auto* found = std::ranges::find_if(
        fixed_fields, [&](const auto& f) { return f.first <= begin && end <= f.second; });
    if (found == fixed_fields.end()) fail({"this line fits neither free nor fixed format"});
    if (std::exchange(last, found) != found) joined.push_back(field);
    const std::size_t first = joined.back().place - start;
    joined.back().text = line.substr(first, end - first);
  }
  fields_ = std::move(joined);
}

std::string ProgramReader::key(const Field& field) const {
  if (field.text.size() > limits::name_length) {
    workspace_.refuse(field.place, {"this name is longer than the limit of ",
                                    with_commas(limits::name_length), " bytes"});
  }
  std::string name(field.text);
  std::erase(name, ' ');
  return name;
}

void ProgramReader::need_fields(std::size_t least, std::size_t most, std::string_view form) const {
  if (least == 0 || fields_.size() < least || fields_.size() > most) {
    fail({"a line of ", part_names[static_cast<std::size_t>(part_)], " holds ", form});
  }
}

void ProgramReader::read_sense() {
  constexpr auto senses = std::to_array<std::string_view>({"MIN", "MINIMIZE", "MAX", "MAXIMIZE"});
  const std::size_t sense = position_among(senses, fields_[0].text);
  need_fields(sense < senses.size() && !std::exchange(has_sense_, true) ? 1 : 0, 1,
              "MIN or MAX, once");
  program_.maximize = sense >= 2;
  if (program_.maximize) note("OBJSENSE is followed, though MibS ignores it", fields_[0]);
}

void ProgramReader::read_row() {
  constexpr auto types = std::to_array<std::string_view>({"N", "L", "G", "E"});
  const std::size_t type = position_among(types, fields_[0].text);
  need_fields(type < types.size() ? 2 : 0, 2, "a type N, L, G or E, and a name");
  std::string name = key(fields_[1]);
  if (!rows_.try_emplace(name, Declared{types[type][0], program_.rows.size()}).second) {
    workspace_.fail(fields_[1].place, {"the row ", quote(name), " is declared twice"});
  }
  if (rows_.size() > limits::rows) {
    workspace_.refuse(place(),
                      {"the file has more than the limit of ", with_commas(limits::rows), " rows"});
  }
  if (type > 0) return program_.rows.push_back({std::move(name)});
  if (objective_row_ != nullptr || (objective_ && key(*objective_) != name)) {
    return note("an N row other than the objective is dropped", fields_[1]);
  }
  objective_row_ = &rows_.at(name);
  program_.objective.name = std::move(name);
}

void ProgramReader::drop_comment() {
  const auto comment = std::find_if(fields_.begin() + 1, fields_.end(), [this](const Field& f) {
    return f.text[0] == '$' && !rows_.contains(key(f));
  });
  fields_.erase(comment, fields_.end());
}

bool ProgramReader::at_marker() const {
  return part_ == Part::columns && fields_.size() > 1 &&
         is_marker(fields_[fields_.size() - 2], "MARKER") &&
         !rows_.contains(key(fields_[fields_.size() - 2]));
}

void ProgramReader::read_column() {
  if (at_marker()) {
    if (!is_marker(fields_.back(), whole_ ? "INTEND" : "INTORG")) {
      workspace_.fail(fields_.back().place,
                      {"the next marker must be ", whole_ ? "'INTEND'" : "'INTORG'"});
    }
    whole_ = !whole_;
    return;
  }
  drop_comment();
  need_fields(fields_.size() == 4 ? 0 : 3, 5, "a column, and one or two rows with their values");
  std::string name = key(fields_[0]);
  std::vector<Column>& columns = program_.columns;
  if (columns.empty() || columns.back().name != name || columns.back().integer != whole_) {
    if (!columns_.try_emplace(name, columns.size()).second) {
      fail({"the column ", quote(name), " comes again; its lines must stand together"});
    }
    if (columns.size() >= limits::variables) {
      workspace_.refuse(place(), {"the file has more than the limit of ",
                                  with_commas(limits::variables), " columns"});
    }
    columns.push_back({.name = std::move(name), .place = fields_[0].place, .integer = whole_});
    given_.emplace_back();
  }
  for (std::size_t i = 1; i < fields_.size(); i += 2) {
    Declared& row = find(rows_, fields_[i], "row");
    if (std::exchange(row.last_column, columns.size()) == columns.size()) {
      workspace_.fail(fields_[i].place,
                      {"the column ", quote(columns.back().name), " has two entries in this row"});
    }
    const Entry entry{columns.size() - 1, finite_number(workspace_, fields_[i + 1])};
    if (entry.value.is_node() && abs(workspace_.to_rational(entry.value)) <= tiny_entry) {
      note("an entry of at most 1e-14 is kept, though MibS drops it", fields_[i + 1]);
    }
    if (&row == objective_row_) program_.objective.entries.push_back(entry);
    if (row.type != 'N') program_.rows[row.index].entries.push_back(entry);
  }
}

void ProgramReader::finish() {
  if (objective_ && objective_row_ == nullptr) {
    workspace_.fail(objective_->place, {"no N row is called ", quote(objective_->text)});
  }
  if (objective_row_ == nullptr) note("with no N row, the objective is 0", {"ROWS", 0});
  for (Constraint& row : program_.rows) {
    workspace_.mind_deadline();
    row.sides = sides_of(rows_.at(row.name));
  }
  for (std::size_t j = 0; j < program_.columns.size(); ++j) {
    Column& column = program_.columns[j];
    if (!given_[j].lower && !column.bounds.lower.exists()) {
      note("a column with a negative UP and no LO has no lower bound", {column.name, column.place});
    }
    if (!column.integer || given_[j].lower || given_[j].upper) continue;
    column.bounds.upper = Value::integer(1);
    note("an integer column with no line in BOUNDS is binary", {column.name, column.place});
  }
}

Program read_program(Workspace& workspace, std::vector<std::string>& notices) {
  ProgramReader free(workspace, false);
  try {
    return free.read(notices);
  } catch (const LimitError&) {
    throw;
  } catch (const InputError&) {
    // The reading that gets further knows best what is wrong.
    ProgramReader fixed(workspace, true);
    try {
      return fixed.read(notices);
    } catch (const TimeLimitError&) {
      throw;
    } catch (const InputError&) {
      if (fixed.place() > free.place()) throw;
    }
    throw;
  }
}

}  // namespace bicert::model::mps
