// Laying out UTF-8 text for a terminal.
#pragma once

#include <string>
#include <string_view>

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

/// "1 model" or "3 models".
std::string counted(std::size_t count, const std::string& noun);

}  // namespace bicert
