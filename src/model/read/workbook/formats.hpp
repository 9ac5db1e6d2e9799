// A workbook stores a date as a number of days, and only the cell's format tells that it is one.
#pragma once

#include <cstdint>
#include <string>
#include <string_view>

namespace bicert::model::workbook {

struct Format {
  enum class Kind : std::uint8_t { number, date, time, duration };

  Kind kind = Kind::number;
  std::size_t width = 0;  ///< that zeros fill a whole number up to, as in a postcode
};

Format built_in_format(std::size_t id);
Format format_of(std::string_view code);

/// The cell of a CSV file for a stored number. A date is "2024-01-31" or "2024-01-31 13:00". The
/// value of a formula has the 15 digits that a sheet works to, and any other all that it needs.
std::string number_cell(double number, Format format, bool computed, bool from_1904);

/// The same for a date that is stored as text, such as 2024-01-31T00:00:00.
std::string date_text(std::string_view stored);

}  // namespace bicert::model::workbook
