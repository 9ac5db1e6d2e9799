#include "api/text.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <cmath>
#include <limits>

#include "model/read/unicode.hpp"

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

namespace {

/// TRUE and SEPT2 are names that a spreadsheet turns into a truth value and a date.
bool reads_as_value(std::string_view text) {
  if (model::same_word(text, "true") || model::same_word(text, "false")) return true;
  const std::string_view word = text.substr(0, text.find_last_not_of("0123456789") + 1);
  if (word.size() == text.size() || word.size() < 3) return false;
  constexpr auto months = std::to_array<std::string_view>(
      {"january", "february", "march", "april", "may", "june", "july", "august", "september",
       "october", "november", "december"});
  return std::ranges::any_of(months, [&](std::string_view month) {
    return model::same_word(word, month.substr(0, word.size()));
  });
}

}  // namespace

std::string csv_text(std::string text) {
  // A spreadsheet runs a field that begins like a formula; after an apostrophe it is text.
  const std::size_t first = text.find_first_not_of(' ');
  if ((first != text.npos && std::string_view("=+-@\t\r\n").find(text[first]) != text.npos) ||
      reads_as_value(text)) {
    text.insert(0, "'");
  }
  if (text.find_first_of(",;\"\t\r\n") == text.npos) return text;
  std::string quoted = "\"";
  for (const char c : text) quoted.append(c == '"' ? 2 : 1, c);
  return quoted + '"';
}

std::string trimmed(const std::string& text) {
  const std::size_t first = text.find_first_not_of(' ');
  return first == text.npos ? "" : text.substr(first, text.find_last_not_of(' ') - first + 1);
}

std::vector<std::string> split(const std::string& text, char separator) {
  std::vector<std::string> parts;
  for (std::size_t begin = 0; begin <= text.size();) {
    const std::size_t end = std::min(text.find(separator, begin), text.size());
    parts.push_back(trimmed(text.substr(begin, end - begin)));
    begin = end + 1;
  }
  return parts;
}

std::optional<double> double_in(std::string_view decimal) {
  double value = 0;
  const char* const end = decimal.data() + decimal.size();
  const auto read = std::from_chars(decimal.data(), end, value);
  if (read.ec != std::errc() || read.ptr != end || (value != 0 && !std::isnormal(value)))
    return std::nullopt;
  return value;
}

bool is_longer_than_a_double(std::string_view decimal) {
  const std::string_view mantissa = decimal.substr(0, decimal.find_first_of("eE"));
  const std::size_t first = std::min(mantissa.find_first_of("123456789"), mantissa.size());
  return std::ranges::count_if(mantissa.substr(first), [](char c) { return c != '.'; }) >
         std::numeric_limits<double>::max_digits10;
}

std::string listed(const std::vector<std::string>& items, std::size_t most) {
  std::string text;
  for (std::size_t i = 0; i < std::min(items.size(), most); ++i) {
    text += (i == 0 ? "" : ", ") + items[i];
  }
  if (items.size() > most) text += " and " + std::to_string(items.size() - most) + " more";
  return text;
}

std::string counted(std::size_t count, const std::string& noun) {
  return std::to_string(count) + " " + noun + (count == 1 ? "" : "s");
}

}  // namespace bicert
