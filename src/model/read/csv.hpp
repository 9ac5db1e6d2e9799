// The rows and cells of a CSV file, and its numbers as spreadsheets write them.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/read/workspace.hpp"

namespace bicert::model::notation {

struct Cell {
  std::string text;  ///< in plain characters, without its quotes and outer spaces
  Place place = 0;
};

using Record = std::vector<Cell>;

/// A copy reads on without moving the original.
class RecordReader {
 public:
  RecordReader(const Source& source, const Source::File& file, char delimiter)
      : text_(source.text.substr(0, file.end)), position_(file.begin), delimiter_(delimiter) {}

  /// Reads the next row, without the empty cells at its end. False at the end of the file.
  bool next(Record& record);
  /// The place of a quotation mark that is never closed, once the reader has passed one.
  std::optional<Place> open_quote() const { return open_quote_; }
  /// How many cells the last row had, empty ones included.
  std::size_t width() const { return width_; }
  char delimiter() const { return delimiter_; }

 private:
  void read_cell(Cell& cell);
  void read_quoted(std::string& content);

  std::string_view text_;
  std::size_t position_;
  char delimiter_;
  std::size_t width_ = 0;
  std::optional<Place> open_quote_;
};

/// Reads the numbers of one file. 1,234 and 1.234 each have two meanings, so `learn` must first see
/// every number: the others may tell which marks this file uses for what.
class NumberStyle {
 public:
  explicit NumberStyle(char delimiter) : delimiter_(delimiter) {}

  void learn(std::string_view text);
  /// No value if the cell holds no number. Throws InputError if it is ambiguous.
  Value read(Workspace& workspace, const Cell& cell) const;

 private:
  struct Use {
    bool decimal = false;
    bool grouping = false;
  };
  char delimiter_;
  Use point_, comma_;
};

}  // namespace bicert::model::notation
