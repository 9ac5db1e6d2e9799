// The text as tokens, one at a time.
//
// No word is reserved: the parser asks whether a name is a keyword only where one could stand, so
// keywords take any letter case and a set may still be called PROD.
#pragma once

#include <cstdint>
#include <string_view>

#include "model/read/unicode.hpp"
#include "model/read/workspace.hpp"

namespace bicert::model::notation {

struct Token {
  enum class Kind : std::uint8_t { end, name, number, string, symbol };

  Kind kind = Kind::end;
  Place place = 0;
  Place end = 0;
  Value value;            ///< a number, or a name or a string as text
  std::string_view text;  ///< a name, or a symbol in its usual spelling

  bool is_name() const { return kind == Kind::name; }
  /// This symbol, or this keyword in any letter case.
  bool is(std::string_view spelling) const {
    return text.size() == spelling.size() && (text[0] | ' ') == (spelling[0] | ' ') &&
           same_word(text, spelling);
  }
  /// One of the words or symbols of a list separated by spaces.
  bool is_among(std::string_view list) const;
  Word word() const { return static_cast<Word>(value.number()); }
};

/// A copy of a Lexer looks ahead without moving the original.
class Lexer {
 public:
  Lexer(Workspace& workspace, const Source::File& file, bool data_mode = false);

  /// The workspace's text up to the end of this file.
  std::string_view text() const { return text_; }
  /// Passes over the text before `offset`, and takes the token there.
  void resume_at(std::size_t offset);

  const Token& token() const { return token_; }
  const Token& previous() const { return previous_; }
  Token peek() const;
  /// Moves on, and returns the token that it leaves.
  Token advance();
  bool accept(std::string_view spelling);
  /// Fails with the likely cause unless the token is `spelling`.
  void expect(std::string_view spelling);
  Token expect_name(std::string_view what);
  [[noreturn]] void unexpected(std::string_view wanted) const;

  /// The token is a comma with a digit right before and right after it.
  bool at_comma_in_number() const;
  [[noreturn]] void refuse_decimal_comma(Place comma) const;

  /// In a data section, -2 and San-Diego are one token each. This applies from the next token on.
  void set_data_mode(bool on) { data_mode_ = on; }

 private:
  Character at(std::size_t offset) const;
  bool skip(char32_t code);
  void skip_digits();
  void skip_blanks();
  void scan();
  void scan_name();
  void scan_number();
  void scan_datum();
  void scan_string(char32_t quote);
  void scan_symbol();
  void set_word(Token::Kind kind, std::string_view spelling);
  std::string scanned() const;

  Workspace* workspace_;
  std::string_view text_;
  Token token_;
  Token previous_;
  std::size_t position_ = 0;

  bool data_mode_ = false;
};

}  // namespace bicert::model::notation
