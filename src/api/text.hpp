// Laying out UTF-8 text for a terminal.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace bicert {

/// The text with "?" for each control character, so that a name cannot steer a terminal.
std::string printable(std::string_view text);
/// The text with spaces after it, up to `width` characters.
std::string padded(std::string_view text, std::size_t width);
std::size_t width_of(std::string_view text);

/// Lines of about 100 characters, each with its line end. The first begins with `lead`, and the
/// others with `indent` spaces.
std::string wrapped(std::string lead, std::string_view text, std::size_t indent);

/// A field of CSV that a spreadsheet keeps as text.
std::string csv_text(std::string text);

/// Without spaces at its ends.
std::string trimmed(const std::string& text);
/// The trimmed parts between the separators, empty ones included.
std::vector<std::string> split(const std::string& text, char separator);

/// The nearest double, if the text is a decimal within the range of doubles.
std::optional<double> double_in(std::string_view decimal);
/// Whether a decimal has more significant digits than any double needs.
bool is_longer_than_a_double(std::string_view decimal);

/// "a, b, c", or past `most` items "a, b and 7 more".
std::string listed(const std::vector<std::string>& items, std::size_t most);

/// "1 model" or "3 models".
std::string counted(std::size_t count, const std::string& noun);

}  // namespace bicert
