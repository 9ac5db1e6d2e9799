// The top-level fields of a JSON object as pieces of its text. Nothing is parsed, so a field of a
// hundred megabytes costs one pass, and a number keeps all its digits.
#pragma once

#include <string_view>
#include <vector>

namespace bicert {

struct JsonField {
  std::string_view key, value;  ///< the key without its quotes; the value may have spaces around it
};

/// On text that is no JSON object the pieces mean nothing, but they lie within it.
std::vector<JsonField> outline_of(std::string_view text);

}  // namespace bicert
