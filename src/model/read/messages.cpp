#include "model/read/messages.hpp"

#include <algorithm>
#include <vector>

#include "model/input_error.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model {
namespace {

bool begins_character(char byte) { return (static_cast<unsigned char>(byte) & 0xC0U) != 0x80; }

std::size_t width(std::string_view text) { return std::ranges::count_if(text, begins_character); }

/// The first `count` characters, with spaces for control characters, and "..." if there are more.
std::string printable(std::string_view text, std::size_t count) {
  std::string result;
  std::size_t i = 0;
  for (; i < text.size() && count > 0; --count) {
    const Character c = character_at(text, i);
    const bool control = c.code < ' ' || (c.code >= 0x7F && c.code < 0xA0);
    append_utf8(result, c.length == 0 ? U'\uFFFD' : control ? ' ' : c.code);
    i += std::max<std::size_t>(c.length, 1);
  }
  return i < text.size() ? result + "..." : result;
}

/// Twice the edits from one to the other. A swap of neighbours is one edit, a change of case none.
std::size_t distance(std::string_view a, std::string_view b) {
  std::vector<std::size_t> older(b.size() + 1), old(b.size() + 1), row(b.size() + 1);
  for (std::size_t j = 0; j <= b.size(); ++j) row[j] = 2 * j;
  for (std::size_t i = 1; i <= a.size(); ++i) {
    older.swap(old);
    old.swap(row);
    row[0] = 2 * i;
    for (std::size_t j = 1; j <= b.size(); ++j) {
      const std::size_t change = same_word(a.substr(i - 1, 1), b.substr(j - 1, 1)) ? 0 : 2;
      row[j] = std::min({old[j] + 2, row[j - 1] + 2, old[j - 1] + change});
      if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1]) {
        row[j] = std::min(row[j], older[j - 2] + 2);
      }
    }
  }
  return row.back();
}

}  // namespace

std::string join(Words words) {
  std::string text;
  for (const std::string_view word : words) text += word;
  return text;
}

Source::File Source::file_at(std::size_t offset) const {
  if (files.empty()) return {0, text.size(), origin};
  return *std::prev(std::ranges::upper_bound(files, offset, {}, &File::begin));
}

std::size_t Source::line_of(std::size_t offset) const {
  return 1 + std::ranges::count(text.substr(0, offset).substr(file_at(offset).begin), '\n');
}

std::string Source::message(std::size_t offset, Words cause) const {
  constexpr std::size_t context = 100;
  offset = std::min(offset, text.size());
  const std::size_t start = text.substr(0, offset).rfind('\n') + 1;
  std::size_t shown = offset - std::min(offset - start, context);
  while (shown < offset && !begins_character(text[shown])) ++shown;
  const std::string before =
      (shown > start ? "..." : "") + printable(text.substr(shown, offset - shown), context);
  const std::string after =
      printable(text.substr(offset, text.find('\n', offset) - offset), context);
  return join({file_at(offset).origin, ":", std::to_string(line_of(offset)), ":",
               std::to_string(width(text.substr(start, offset - start)) + 1), ": ", join(cause),
               "\n  ", before, after, "\n  ", std::string(width(before), ' '), "^"});
}

void Source::fail(std::size_t offset, Words cause) const {
  throw InputError(message(offset, cause));
}

void Source::refuse(std::size_t offset, Words cause) const {
  throw LimitError(message(offset, cause));
}

void Source::fail(Words cause) const { throw InputError(join({origin, ": ", join(cause)})); }

std::string quote(std::string_view text) { return join({"'", printable(text, 60), "'"}); }

std::string with_commas(std::size_t count) {
  std::string text = std::to_string(count);
  for (std::size_t place = text.size(); place > 3; place -= 3) text.insert(place - 3, 1, ',');
  return text;
}

std::string counted(std::size_t count, std::string_view one, std::string_view many) {
  return join({with_commas(count), " ", count == 1 ? one : many});
}

std::string suggestion(std::string_view name, std::span<const std::string_view> known) {
  std::size_t least = 2 * std::max<std::size_t>(1, (name.size() + 1) / 3) + 2;
  std::size_t effort = 0;
  std::string_view nearest;
  for (const std::string_view other : known) {
    if (2 * (std::max(name.size(), other.size()) - std::min(name.size(), other.size())) > least) {
      continue;
    }
    if (effort += 50 + name.size() * other.size(); effort > 30'000'000) break;
    // Between names that are equally near, one with the same first letter wins.
    const std::size_t edits =
        distance(name, other) + (name.substr(0, 1) == other.substr(0, 1) ? 0 : 1);
    if (edits < least) {
      least = edits;
      nearest = other;
    }
  }
  return nearest.empty() ? "" : join({"; did you mean ", quote(nearest), "?"});
}

}  // namespace bicert::model
