// UTF-8, and the characters that word processors and PDFs put in place of ASCII.
#pragma once

#include <cstddef>
#include <string>
#include <string_view>

namespace bicert::model {

struct Character {
  char32_t code = 0;
  std::size_t length = 0;  ///< in bytes; 0 at the end of the text or where it is not UTF-8
};

Character character_at(std::string_view text, std::size_t offset);
void append_utf8(std::string& text, char32_t code);

/// The plain character that `code` stands for: a space for a no-break space, '-' for a minus sign.
char32_t plain(char32_t code);

/// `text` with every character made plain, and no spaces at its ends.
std::string plain(std::string_view text);

/// May begin a name: '_' and the letters of any alphabet.
bool is_letter(char32_t code);

inline bool is_digit(char32_t code) { return code >= '0' && code <= '9'; }

/// Equal but for the case of ASCII letters.
bool same_word(std::string_view a, std::string_view b);

}  // namespace bicert::model
