#include "api/json_writer.hpp"

#include <fmt/core.h>

#include <array>
#include <charconv>
#include <cmath>

#include "model/read/unicode.hpp"

namespace bicert {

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
    const char *plain = text.data(), *const end = plain + text.size();
    while (plain < end && *plain >= ' ' && *plain <= '~' && *plain != '"' && *plain != '\\')
      ++plain;
    text_.append(text.data(), plain);
    text = {plain, end};
    if (text.empty()) break;
    const auto c = static_cast<unsigned char>(text.front());
    std::size_t length = 1;
    if (c >= 0x80) {
      length = model::character_at(text, 0).length;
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
