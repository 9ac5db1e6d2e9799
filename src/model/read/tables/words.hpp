// Words that spreadsheets and their users put in tables, in the commonest languages.
#pragma once

#include <cstdint>
#include <string_view>

namespace bicert::model::notation {

/// A heading such as "value".
bool means_value(std::string_view heading);
/// The headings of the ends of an arc.
bool means_origin(std::string_view heading);
bool means_destination(std::string_view heading);
/// A heading such as "id" or "from", which could stand over any subscript.
bool means_subscript(std::string_view heading);

/// Excel's line "sep=;", or a fence that was pasted with the table.
bool is_markup(std::string_view first_cell);

enum class Statistic : std::uint8_t { nothing, sum, mean, least, most, median, count, spread };

/// What the label of a row or a column says that it holds.
struct Label {
  Statistic statistic = Statistic::nothing;
  bool sure = false;  ///< a word such as "Total", and not one such as "Max" or "Total Energies"
};

Label label_of(std::string_view text);

}  // namespace bicert::model::notation
