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
  bool quoted = false;
  bool broken = false;  ///< it goes on after its closing quotation mark
  bool multiline = false;
};

using Record = std::vector<Cell>;

bool same_texts(const Record& a, const Record& b);

/// The text has the form of a number, in the style of any country, or of a truth value.
bool is_number(std::string_view text);

/// "Sheet" for the file "book.xlsx[Sheet]". In a sheet's text, every string has quotes, so a cell
/// without them is a number with a decimal point, a truth value, or an error that begins with '#'.
std::optional<std::string_view> sheet_name(std::string_view origin);
/// What stands there for a formula that has no stored value.
inline constexpr std::string_view uncomputed_cell = "#UNCOMPUTED!";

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
  std::size_t position() const { return position_; }
  std::size_t first_column() const { return first_column_; }

  /// Ends the text where the other reader stands.
  void stop_at(const RecordReader& other) { text_ = text_.substr(0, other.position_); }
  /// A copy that sees only the columns from `first` up to `end`.
  RecordReader columns(std::size_t first, std::size_t end) const;
  RecordReader columns_of(const RecordReader& other) const {
    return columns(other.first_column_, other.end_column_);
  }

 private:
  void read_cell(Cell& cell);
  void read_quoted(std::string& content);

  std::string_view text_;
  std::size_t position_;
  char delimiter_;
  std::size_t width_ = 0;
  std::size_t first_column_ = 0, end_column_ = std::string_view::npos;
  std::optional<Place> open_quote_;
};

/// Reads the numbers of one file. 1,234 and 1.234 each have two meanings, so `learn` must first see
/// every number: the others may tell which marks this file uses for what.
class NumberStyle {
 public:
  /// Where commas part the cells, a point is decimal unless the file shows otherwise.
  enum class Origin : std::uint8_t { points, anywhere, sheet };

  explicit NumberStyle(Origin origin) : origin_(origin) {}

  void learn(const Cell& cell);
  /// Its point would be read as decimal, though no other number shows that it is.
  bool assumes_decimal(const Cell& cell) const;
  /// No value if the cell holds no number. Throws InputError if it is ambiguous.
  Value read(Workspace& workspace, const Cell& cell) const;

 private:
  struct Use {
    bool decimal = false;
    bool grouping = false;
  };
  Origin origin_;
  Use point_, comma_;
};

}  // namespace bicert::model::notation
