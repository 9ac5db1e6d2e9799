#include "api/text.hpp"

#include <algorithm>

namespace bicert {

std::size_t width_of(std::string_view text) {
  return std::ranges::count_if(text, [](unsigned char c) { return (c & 0xC0U) != 0x80U; });
}

std::string padded(std::string_view text, std::size_t width) {
  return std::string(text).append(width - std::min(width, width_of(text)), ' ');
}

std::string printable(std::string_view text) {
  std::string clean(text);
  std::ranges::replace_if(
      clean, [](unsigned char c) { return c < ' ' || c == 0x7F; }, '?');
  return clean;
}

std::string wrapped(std::string lead, std::string_view text, std::size_t indent) {
  constexpr std::size_t line_width = 100;
  std::size_t column = width_of(lead);
  for (bool first = true; !text.empty(); first = false) {
    const std::string_view word = text.substr(0, text.find_first_of(" \n"));
    text.remove_prefix(std::min(text.size(), word.size() + 1));
    if (!first && column + 1 + width_of(word) > line_width) {
      lead.append("\n").append(indent, ' ');
      column = indent;
    } else if (!first) {
      lead += ' ';
      ++column;
    }
    lead += printable(word);
    column += width_of(word);
  }
  return lead + "\n";
}

std::string counted(std::size_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

}  // namespace bicert
