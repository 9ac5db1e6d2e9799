// The sections of an MPS file. It is read in free format, and if that fails, by fixed columns,
// where a name may have blanks in it. sides.cpp has RHS, RANGES and BOUNDS, and program.cpp the
// rest.
#pragma once

#include <algorithm>
#include <array>
#include <map>
#include <unordered_map>

#include "model/read/mps/mps.hpp"

namespace bicert::model::mps {

// clang-format off
enum class Part : std::uint8_t { name, sense, objective, rows, columns, rhs, ranges, bounds, end };
inline constexpr auto part_names = std::to_array<std::string_view>({
    "NAME", "OBJSENSE", "OBJNAME", "ROWS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "ENDATA"});
// clang-format on

/// Where the word is in the list, in any letter case; or else the length of the list.
std::size_t position_among(std::span<const std::string_view> words, std::string_view word);

class ProgramReader {
 public:
  ProgramReader(Workspace& workspace, bool fixed)
      : workspace_(workspace), lines_(workspace, workspace.files[0]), fixed_(fixed) {}

  Program read(std::vector<std::string>& notices);
  Place place() const { return lines_.line().place; }

 private:
  struct Declared {
    char type;
    std::size_t index;            ///< among the program's rows, unless it is an N row
    std::size_t last_column = 0;  ///< plus one
    Value side{}, range{};
  };
  struct Given {
    bool lower = false, upper = false;
  };
  struct Note {
    Place place;
    std::string example;
    std::size_t count = 0;
  };

  [[noreturn]] void fail(Words cause) const { workspace_.fail(place(), cause); }

  void note(std::string_view text, const Field& example);
  bool next_line();
  void refuse_unsupported() const;
  bool read_header();
  void read_line();
  void split_by_columns();
  /// A name, without the blanks that it may have in fixed format.
  std::string key(const Field& field) const;
  void need_fields(std::size_t least, std::size_t most, std::string_view form) const;
  void read_sense();
  void read_row();
  template <class Map>
  auto& find(Map& map, const Field& field, std::string_view what) const {
    const auto found = map.find(key(field));
    if (found != map.end()) return found->second;
    std::vector<std::string_view> names;
    names.reserve(map.size());
    for (const auto& entry : map) names.push_back(entry.first);
    std::ranges::sort(names);
    workspace_.fail(field.place,
                    {"unknown ", what, " ", quote(field.text), suggestion(field.text, names)});
  }

  /// A dollar sign where the name of a row would stand begins a comment.
  void drop_comment();
  bool at_marker() const;
  void read_column();
  /// Takes the name of the set off the line if it has one, and tells whether that set counts.
  bool take_set(bool named);
  /// A number, or an infinity for one that is huge on the side `sign`, or on any side for 0.
  Value limit_in(const Field& field, int sign);
  void read_sides();
  void read_bound();
  Range sides_of(const Declared& row);
  void finish();

  Workspace& workspace_;
  Lines lines_;
  bool fixed_;
  std::vector<Field> fields_;
  Part part_ = Part::name;
  std::array<bool, part_names.size()> seen_{};
  Program program_;
  std::unordered_map<std::string, Declared> rows_;
  std::unordered_map<std::string, std::size_t> columns_;
  std::vector<Given> given_;
  std::optional<Field> objective_;
  const Declared* objective_row_ = nullptr;
  std::optional<std::string> first_set_;
  std::map<std::string_view, Note> notes_;
  bool whole_ = false;
  bool has_sense_ = false;
};

}  // namespace bicert::model::mps
