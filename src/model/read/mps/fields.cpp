// The lines, fields and numbers that MPS files and AUX files share.
#include <algorithm>

#include "model/read/mps/mps.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model::mps {
namespace {

/// The length of the white space at this offset, or 0.
std::size_t blank_at(std::string_view text, std::size_t offset) {
  const auto byte = static_cast<unsigned char>(text[offset]);
  if (byte < 0x80) return byte <= ' ' ? 1 : 0;
  const Character c = character_at(text, offset);
  return c.length > 0 && plain(c.code) == ' ' ? c.length : 0;
}

/// Takes the next field off the start of `rest`. It is empty if there is none.
std::string_view take_field(std::string_view& rest) {
  while (!rest.empty() && blank_at(rest, 0) > 0) rest.remove_prefix(blank_at(rest, 0));
  std::size_t length = 0;
  while (length < rest.size() && blank_at(rest, length) == 0) ++length;
  const std::string_view field = rest.substr(0, length);
  rest.remove_prefix(length);
  return field;
}

}  // namespace

bool is_mps(std::string_view text) {
  std::string_view word = take_field(text);
  while (word.starts_with('*') || word.starts_with('#')) {
    text.remove_prefix(std::min(text.find('\n'), text.size()));
    word = take_field(text);
  }
  const std::string_view next = take_field(text);
  return (same_word(word, "NAME") || same_word(word, "ROWS") || same_word(word, "OBJSENSE") ||
          same_word(word, "OBJNAME")) &&
         !next.starts_with(':') && !next.starts_with('{');
}

bool Lines::next(std::vector<Field>& fields) {
  const std::string_view text = workspace_.text.substr(0, end_);
  for (fields.clear(); fields.empty() && position_ < end_; position_ += line_.text.size() + 1) {
    line_ = {text.substr(position_, text.find('\n', position_) - position_),
             static_cast<Place>(position_)};
    workspace_.mind_deadline();
    std::string_view rest = line_.text;
    for (std::string_view field; !(field = take_field(rest)).empty();) {
      fields.push_back({field, static_cast<Place>(field.data() - text.data())});
      workspace_.spend(1, line_.place);
    }
  }
  return !fields.empty();
}

Value number_in(Workspace& workspace, const Field& field) {
  std::string text = plain(field.text);
  const bool negative = text.starts_with('-');
  const std::string_view size = std::string_view(text).substr(negative || text.starts_with('+'));
  if (same_word(size, "inf") || same_word(size, "infinity")) {
    return Value::infinity(negative ? -1 : 1);
  }
  std::ranges::replace_if(
      text, [](char c) { return c == 'D' || c == 'd'; }, 'e');  // Fortran's
  if (text.size() > 1 && text.ends_with('.') && text.find_first_of(".eE/") == text.size() - 1) {
    text.pop_back();
  }
  return workspace.parse_number(text, field.place);
}

Value finite_number(Workspace& workspace, const Field& field) {
  const Value value = number_in(workspace, field);
  if (value.exists() && !value.is_infinite()) return value;
  workspace.fail(field.place, {"a finite number is needed here, not ", quote(field.text),
                               field.text.find(',') != field.text.npos
                                   ? "; write a decimal point, and no thousands separator"
                                   : ""});
}

}  // namespace bicert::model::mps
