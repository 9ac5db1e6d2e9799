#include "api/json_writer.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

namespace bicert {
namespace {

/// The length of the well-formed UTF-8 character that begins a text past ASCII, or 0.
std::size_t character_length(std::string_view text) {
  const auto first = static_cast<unsigned char>(text[0]);
  const std::size_t length = first >= 0xF0 ? 4 : first >= 0xE0 ? 3 : 2;
  if (first < 0xC2 || first > 0xF4 || text.size() < length) return 0;
  unsigned code = first & (0x7FU >> length);
  for (const unsigned char next : text.substr(1, length - 1)) {
    if ((next & 0xC0U) != 0x80U) return 0;
    code = code << 6U | (next & 0x3FU);
  }
  constexpr std::array<unsigned, 3> smallest = {0x80, 0x800, 0x10000};
  const bool surrogate = code >= 0xD800 && code < 0xE000;
  return code < smallest[length - 2] || code > 0x10FFFF || surrogate ? 0 : length;
}

}  // namespace

void JsonWriter::separate() {
  if (!text_.empty() && text_.back() != '{' && text_.back() != '[' && text_.back() != ':') {
    text_ += ',';
  }
}

void JsonWriter::value(Raw raw) {
  separate();
  text_ += raw.text;
}

void JsonWriter::value(double number) {
  if (!std::isfinite(number)) return value(Raw{"null"});
  std::array<char, 32> digits{};
  // Large numbers keep an exponent: written out, their digits would not be the shortest decimal's.
  const auto written =
      std::abs(number) < 1e15
          ? std::to_chars(digits.begin(), digits.end(), number == 0 ? 0.0 : number)
          : std::to_chars(digits.begin(), digits.end(), number, std::chars_format::scientific);
  value(Raw{{digits.data(), written.ptr}});
}

void JsonWriter::value(std::string_view text) {
  separate();
  text_ += '"';
  while (!text.empty()) {
    const auto c = static_cast<unsigned char>(text.front());
    std::size_t length = 1;
    if (c >= 0x80) {
      length = character_length(text);
      text_ += length == 0 ? "\\ufffd" : text.substr(0, length);
    } else if (c == '\n') {
      text_ += "\\n";
    } else if (c < ' ') {
      text_ += fmt::format("\\u{:04x}", c);
    } else {
      if (c == '"' || c == '\\') text_ += '\\';
      text_ += text.front();
    }
    text.remove_prefix(length == 0 ? 1 : length);
  }
  text_ += '"';
}

JsonWriter& JsonWriter::key(std::string_view name) {
  value(name);
  text_ += ':';
  return *this;
}

}  // namespace bicert
