#include "api/json_outline.hpp"

#include <algorithm>
#include <utility>

#include "api/result_json.hpp"
#include "api/text.hpp"
#include "numeric/rational.hpp"

namespace bicert {
namespace {

/// The entries of a list of numbers, or the one number.
std::vector<std::string> literals_in(std::string_view value) {
  constexpr std::string_view between = "[], \t\r\n";
  std::vector<std::string> literals;
  for (std::size_t begin = value.find_first_not_of(between); begin != value.npos;) {
    const std::size_t end = std::min(value.find_first_of(between, begin), value.size());
    literals.emplace_back(value.substr(begin, end - begin));
    begin = value.find_first_not_of(between, end);
  }
  return literals;
}

}  // namespace

std::vector<JsonField> outline_of(std::string_view text) {
  std::vector<JsonField> fields;
  const char* const end = text.data() + text.size();
  const char* value = nullptr;  // where the value of `key` begins, once its colon is passed
  std::string_view key;
  int depth = 0;
  for (const char* at = text.data(); at < end; ++at) {
    const char c = *at;
    if (c == '"') {
      const char* const first = ++at;
      while (at < end && *at != '"') at += *at == '\\' && at + 1 < end ? 2 : 1;
      if (at == end) break;
      if (value == nullptr) key = {first, at};
    } else if (depth == 1 && c == ':') {
      value = at + 1;
    } else if (depth == 1 && (c == ',' || c == '}') && value != nullptr) {
      fields.push_back({key, {std::exchange(value, nullptr), at}});
    } else {
      depth += c == '{' || c == '[' ? 1 : c == '}' || c == ']' ? -1 : 0;
    }
  }
  return fields;
}

void read_long_numbers(std::string_view text, Point& point) {
  for (const auto& [key, value] : outline_of(text)) {
    if (key != "F" && key != "f" && std::ranges::count(block_names, key) == 0) continue;
    std::vector<std::string> literals = literals_in(value);
    const auto is_number = [](const std::string& t) {
      return numeric::parse_rational(t).has_value();
    };
    if (std::ranges::any_of(literals, is_longer_than_a_double) &&
        std::ranges::all_of(literals, is_number)) {
      point.decimals[std::string(key)] = std::move(literals);
    }
  }
}

}  // namespace bicert
