// JSON as people save it, for a parser that reports events.
#pragma once

#include <functional>
#include <nlohmann/json.hpp>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/read/messages.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model {

using Json = nlohmann::json;

/// Hands the JSON parser plain characters in place of typographic ones outside strings, and keeps
/// its position in the text for messages.
class PlainText {
 public:
  using iterator_category = std::input_iterator_tag;
  using value_type = char;
  using difference_type = std::ptrdiff_t;
  using pointer = const char*;
  using reference = char;

  PlainText(std::string_view text, std::size_t* position) : text_(text), position_(position) {}

  char operator*() const { return static_cast<char>(current().code); }

  PlainText& operator++() {
    const Character c = current();
    if (c.code == '"' && !escaped_) {
      in_string_ = !in_string_;
      curly_ = c.length > 1;
    }
    escaped_ = in_string_ && !escaped_ && c.code == '\\';
    *position_ += c.length;
    return *this;
  }

  /// Only ever compared with the end.
  bool operator==(const PlainText& /*end*/) const { return *position_ >= text_.size(); }

 private:
  Character current() const {
    const auto byte = static_cast<unsigned char>(text_[*position_]);
    if (byte < 0x80) return {byte, 1};
    const Character c = character_at(text_, *position_);
    const char32_t code = plain(c.code);
    const bool replace = c.length > 0 && code < 0x80 && (!in_string_ || (curly_ && code == '"'));
    return replace ? Character{code, c.length} : Character{byte, 1};
  }

  std::string_view text_;
  std::size_t* position_;
  bool in_string_ = false;
  bool curly_ = false;
  bool escaped_ = false;
};

/// Names the likely cause of a syntax error at `place`, inside `depth` brackets.
[[noreturn]] void refuse_json(const Source& source, std::size_t place, std::size_t depth,
                              const std::string& token, const Json::exception& error);

/// The start of the character before `position`.
std::size_t place_before(const Source& source, std::size_t position);

/// A value of a JSON object, or of a list or an object in it, or of a list in such an object.
struct JsonEntry {
  std::string key;
  std::optional<std::string> inner{};  ///< the key in the inner object
  bool listed = false;
  std::optional<std::string> text{};  ///< of a number or a string; empty for anything else
  std::size_t place = 0;
};

/// The entries under those keys of the object that are `wanted`, in order. Throws InputError.
std::vector<JsonEntry> json_entries(const Source& source,
                                    const std::function<bool(const std::string&)>& wanted);

}  // namespace bicert::model
