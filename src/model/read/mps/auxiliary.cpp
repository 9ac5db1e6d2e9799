// The keys of an AUX file, in all of MibS's dialects and in the spellings of its manual.
#include <algorithm>
#include <array>
#include <filesystem>
#include <map>
#include <unordered_set>

#include "model/read/mps/mps.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model::mps {
namespace {

// clang-format off
enum class Key : std::uint8_t {
  column_count, row_count, column, row, cost, sense, interdiction_cost, budget,
  columns, rows, section_end, title, file,
};
constexpr auto keys = std::to_array<std::pair<std::string_view, Key>>({
    {"N", Key::column_count}, {"@NUMVARS", Key::column_count}, {"@NUMVAR", Key::column_count},
    {"M", Key::row_count}, {"@NUMCONSTRS", Key::row_count}, {"@NUMCONSTR", Key::row_count},
    {"@NUMCONSTS", Key::row_count},
    {"LC", Key::column}, {"LR", Key::row}, {"LO", Key::cost},
    {"OS", Key::sense}, {"@OBJSENSE", Key::sense},
    {"IC", Key::interdiction_cost}, {"IB", Key::budget},
    {"@VARSBEGIN", Key::columns}, {"@VARSEND", Key::section_end},
    {"@CONSTRSBEGIN", Key::rows}, {"@CONSTRSEND", Key::section_end},
    {"@CONSTSBEGIN", Key::rows}, {"@CONSTSEND", Key::section_end},
    {"@CONSTRBEGIN", Key::rows}, {"@CONSTREND", Key::section_end},
    {"@NAME", Key::title}, {"@MPS", Key::file}, {"@LP", Key::file}});
// clang-format on

std::optional<Key> key_of(const Field& field) {
  const auto* found =
      std::ranges::find_if(keys, [&](const auto& key) { return same_word(key.first, field.text); });
  return found == keys.end() ? std::nullopt : std::optional(found->second);
}

/// The name of a file without its folders and its endings.
std::string bare_name(std::string_view file) {
  const std::filesystem::path path(file.substr(file.find_last_of("/\\") + 1));
  return (same_word(path.extension().string(), ".gz") ? path.stem() : path).stem().string();
}

class AuxiliaryReader {
 public:
  AuxiliaryReader(Workspace& workspace, const Program& program, std::vector<std::string>& notices)
      : workspace_(workspace), lines_(workspace, workspace.files[1]), notices_(notices) {
    for (const Column& column : program.columns) names_.insert(column.name);
    for (const Constraint& row : program.rows) names_.insert(row.name);
  }

  Auxiliary read() {
    while (more()) read_key(take());
    const std::size_t columns = stated(Key::column_count, "N or @NUMVARS");
    check_count(Key::column_count, columns, found_.columns.size(), "column", "columns");
    check_count(Key::column_count, columns, found_.costs.size(), "cost (LO)", "costs (LO)");
    check_count(Key::row_count, stated(Key::row_count, "M or @NUMCONSTRS"), found_.rows.size(),
                "row", "rows");
    if (columns == 0) {
      workspace_.fail(once_.at(Key::column_count).place, {"the follower has no variables"});
    }
    if (!found_.budget.exists() && !found_.interdiction_costs.empty()) {
      workspace_.fail(last_.place, {"there are interdiction costs IC, but no budget IB"});
    }
    return std::move(found_);
  }

 private:
  /// There is another field. A '#' begins a comment, unless it begins a name.
  bool more() {
    while (next_ == fields_.size() ||
           (fields_[next_].text[0] == '#' && !names_.contains(fields_[next_].text))) {
      next_ = 0;
      if (!lines_.next(fields_)) return false;
    }
    return true;
  }

  Field take() {
    if (!more()) {
      workspace_.fail(last_.place,
                      {"the file ends after ", quote(last_.text), ", which needs more"});
    }
    workspace_.admit_data(1, fields_[next_].place);
    return last_ = fields_[next_++];
  }

  Field take_once(Key key, const Field& written) {
    const auto [entry, fresh] = once_.try_emplace(key, take());
    if (!fresh) workspace_.fail(written.place, {quote(written.text), " is given twice"});
    return entry->second;
  }

  /// The rest of this line, or else the next line unless that is a key.
  Field take_line() {
    if (next_ == fields_.size() && (!more() || (fields_[0].text[0] == '@' && key_of(fields_[0])))) {
      return {};
    }
    const Place begin = fields_[next_].place;
    next_ = fields_.size();
    return {
        workspace_.text.substr(begin, fields_.back().place + fields_.back().text.size() - begin),
        begin};
  }

  void read_key(const Field& written) {
    const std::optional<Key> key = key_of(written);
    if (!key) {
      std::vector<std::string_view> known;
      known.reserve(keys.size());
      for (const auto& entry : keys) known.push_back(entry.first);
      workspace_.fail(written.place, {"unknown key ", quote(written.text), " in an AUX file",
                                      suggestion(written.text, known)});
    }
    switch (*key) {
      case Key::column_count:
      case Key::row_count:
        if (const Value count = number_in(workspace_, take_once(*key, written));
            !count.is_integer() || count.number() < 0) {
          workspace_.fail(last_.place, {"a count is needed here, not ", quote(last_.text)});
        }
        return;
      case Key::column:
        return found_.columns.push_back(take());
      case Key::row:
        return found_.rows.push_back(take());
      case Key::cost:
        return found_.costs.push_back(finite_number(workspace_, take()));
      case Key::sense:
        return read_sense(take_once(*key, written));
      case Key::interdiction_cost:
        return found_.interdiction_costs.push_back(finite_number(workspace_, take()));
      case Key::budget:
        found_.budget = finite_number(workspace_, take_once(*key, written));
        found_.budget_place = written.place;
        return;
      case Key::columns:
      case Key::rows:
        return read_section(*key == Key::columns);
      case Key::file:
        return compare_file(take_line());
      case Key::title:
        take_line();
        return;
      case Key::section_end:
        return;
    }
  }

  void read_sense(const Field& field) {
    const Value number = number_in(workspace_, field);
    const auto is = [&](std::int64_t sign, std::string_view word) {
      return number == Value::integer(sign) || same_word(field.text, word.substr(0, 3)) ||
             same_word(field.text, word);
    };
    found_.maximize = is(-1, "MAXIMIZE");
    if (!found_.maximize && !is(1, "MINIMIZE")) {
      workspace_.fail(field.place, {"the follower's sense is 1 or MIN, or -1 or MAX"});
    }
  }

  /// Older files have no key at the end of a section, so any key ends it. A name may be spelt like
  /// a key, and is a name as long as the count leaves room for it.
  void read_section(bool columns) {
    found_.by_name = true;
    std::vector<Field>& list = columns ? found_.columns : found_.rows;
    const Key count = columns ? Key::column_count : Key::row_count;
    while (more()) {
      const bool room = !once_.contains(count) || list.size() < stated(count, "");
      if (key_of(fields_[next_]) && !(room && names_.contains(fields_[next_].text))) return;
      list.push_back(take());
      if (columns) found_.costs.push_back(finite_number(workspace_, take()));
    }
  }

  void compare_file(const Field& file) {
    if (file.text.empty() || bare_name(file.text) == bare_name(workspace_.origin)) return;
    notices_.push_back(join({workspace_.files[1].origin, ": this file was written for ",
                             quote(file.text), ", and is read with ", quote(workspace_.origin)}));
  }

  std::size_t stated(Key key, std::string_view spellings) {
    const auto found = once_.find(key);
    if (found == once_.end()) {
      workspace_.fail(workspace_.files[1].begin, {"an AUX file needs the count ", spellings});
    }
    return static_cast<std::size_t>(number_in(workspace_, found->second).number());
  }

  void check_count(Key key, std::size_t wanted, std::size_t listed, std::string_view one,
                   std::string_view many) const {
    if (listed == wanted) return;
    workspace_.fail(once_.at(key).place, {"this count is ", with_commas(wanted),
                                          ", but the file lists ", counted(listed, one, many)});
  }

  Workspace& workspace_;
  Lines lines_;
  std::vector<std::string>& notices_;
  std::unordered_set<std::string_view> names_;
  std::vector<Field> fields_;
  std::size_t next_ = 0;
  Field last_;
  std::map<Key, Field> once_;
  Auxiliary found_;
};

}  // namespace

Auxiliary read_auxiliary(Workspace& workspace, const Program& program,
                         std::vector<std::string>& notices) {
  return AuxiliaryReader(workspace, program, notices).read();
}

}  // namespace bicert::model::mps
