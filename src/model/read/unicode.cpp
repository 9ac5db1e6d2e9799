#include "model/read/unicode.hpp"

#include <algorithm>
#include <array>

namespace bicert::model {
namespace {

struct Substitute {
  char32_t first, last, plain;
};

constexpr auto substitutes = std::to_array<Substitute>({
    {0x00A0, 0x00A0, ' '},  {0x00B5, 0x00B5, U'μ'}, {0x00B7, 0x00B7, '*'},  {0x00D7, 0x00D7, '*'},
    {0x00F7, 0x00F7, '/'},  {0x02C6, 0x02C6, '^'},  {0x037E, 0x037E, ';'},  {0x1680, 0x1680, ' '},
    {0x2000, 0x200F, ' '},  {0x2010, 0x2014, '-'},  {0x2018, 0x2019, '\''}, {0x201C, 0x201E, '"'},
    {0x202F, 0x202F, ' '},  {0x2044, 0x2044, '/'},  {0x205F, 0x2060, ' '},  {0x2126, 0x2126, U'Ω'},
    {0x2206, 0x2206, U'Δ'}, {0x2212, 0x2212, '-'},  {0x2215, 0x2215, '/'},  {0x2217, 0x2217, '*'},
    {0x2219, 0x2219, '*'},  {0x2266, 0x2266, U'≤'}, {0x2267, 0x2267, U'≥'}, {0x22C5, 0x22C5, '*'},
    {0x2A7D, 0x2A7D, U'≤'}, {0x2A7E, 0x2A7E, U'≥'}, {0x3000, 0x3000, ' '},  {0xFE63, 0xFE63, '-'},
    {0xFEFF, 0xFEFF, ' '},
});

char lower(char c) { return c >= 'A' && c <= 'Z' ? static_cast<char>(c - 'A' + 'a') : c; }

}  // namespace

Character character_at(std::string_view text, std::size_t offset) {
  if (offset >= text.size()) return {};
  const auto lead = static_cast<unsigned char>(text[offset]);
  if (lead < 0x80) return {lead, 1};
  const std::size_t length = lead >= 0xF0 ? 4 : lead >= 0xE0 ? 3 : 2;
  if (lead < 0xC2 || lead > 0xF4 || offset + length > text.size()) return {};
  char32_t code = lead & (0x7FU >> length);
  for (const char byte : text.substr(offset + 1, length - 1)) {
    if ((static_cast<unsigned char>(byte) & 0xC0U) != 0x80) return {};
    code = (code << 6U) | (static_cast<unsigned char>(byte) & 0x3FU);
  }
  const char32_t smallest = length == 4 ? 0x10000 : length == 3 ? 0x800 : 0x80;
  if (code < smallest || code > 0x10FFFF || (code >= 0xD800 && code <= 0xDFFF)) return {};
  return {code, length};
}

void append_utf8(std::string& text, char32_t code) {
  if (code < 0x80) {
    text += static_cast<char>(code);
    return;
  }
  unsigned following = code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
  text += static_cast<char>((0xFF80U >> following) | (code >> (6 * following)));
  while (following-- > 0) text += static_cast<char>(0x80U | ((code >> (6 * following)) & 0x3FU));
}

char32_t plain(char32_t code) {
  if (code < 0x80) return code == '\t' || (code >= '\v' && code <= '\r') ? ' ' : code;
  if (code >= 0xFF01 && code <= 0xFF5E) return code - 0xFF01 + '!';  // full-width forms
  for (const Substitute& substitute : substitutes) {
    if (code >= substitute.first && code <= substitute.last) return substitute.plain;
  }
  return code;
}

std::string plain(std::string_view text) {
  constexpr std::array ligatures{"ff", "fi", "fl", "ffi", "ffl"};
  std::string result;
  for (std::size_t i = 0; i < text.size();) {
    const Character c = character_at(text, i);
    if (c.code >= 0xFB00 && c.code <= 0xFB04) {
      result += ligatures[c.code - 0xFB00];
    } else {
      append_utf8(result, c.length == 0 ? U'\uFFFD' : plain(c.code));
    }
    i += std::max<std::size_t>(c.length, 1);
  }
  result.erase(result.find_last_not_of(' ') + 1);
  result.erase(0, result.find_first_not_of(' '));
  return result;
}

bool is_letter(char32_t code) {
  const auto among = [code](char32_t first, char32_t last) {
    return code >= first && code <= last;
  };
  if (code < 0x80) return among('a', 'z') || among('A', 'Z') || code == '_';
  return among(0xC0, 0x2AF) || among(0x300, 0x1FFF) || among(0x2080, 0x2089) ||
         among(0x2090, 0x209C) || code == U'ℓ' || among(0x3040, 0xD7FF) || among(0xFB00, 0xFB04) ||
         among(0x1D400, 0x1D7CB);
}

bool same_word(std::string_view a, std::string_view b) {
  return std::ranges::equal(a, b, {}, lower, lower);
}

}  // namespace bicert::model
