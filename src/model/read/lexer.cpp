#include "model/read/lexer.hpp"

#include <algorithm>
#include <array>
#include <cstdio>

namespace bicert::model::notation {
namespace {

struct Symbol {
  std::u32string_view written;
  std::string_view usual;
};

/// The longer of two with the same start comes first.
constexpr auto symbols = std::to_array<Symbol>(
    {{U"**", "^"},   {U"*", "*"},   {U"+", "+"},   {U"-", "-"},   {U"[", "["},   {U"]", "]"},
     {U"(", "("},    {U")", ")"},   {U"^", "^"},   {U";", ";"},   {U",", ","},   {U":=", ":="},
     {U":", ":"},    {U"/", "/"},   {U"<=", "<="}, {U"<>", "!="}, {U"<<", "<<"}, {U"<", "<"},
     {U">=", ">="},  {U">", ">"},   {U"==", "="},  {U"=<", "=<"}, {U"=>", "=>"}, {U"=", "="},
     {U"{", "{"},    {U"}", "}"},   {U"..", ".."}, {U".", "."},   {U"!=", "!="}, {U"!", "not"},
     {U"&&", "and"}, {U"||", "or"}, {U"≤", "<="},  {U"≥", ">="},  {U"≠", "!="},  {U"≔", ":="},
     {U"∈", "in"}});

std::string_view advice_on(char32_t code) {
  if (code == U'²' || code == U'³' || code == U'¹' || (code >= 0x2070 && code <= 0x207F)) {
    return "; write a power with '^', as in x^2";
  }
  switch (code) {
    case '?':
    case U'\uFFFD':
      return "; a symbol may have been lost when the file was saved, so save it as UTF-8";
    case '%':
      return "; a comment begins with '#', and a remainder is 'mod'";
    case '|':
      return "; write an absolute value as abs(x)";
    case '&':
      return "; joining strings is not supported";
    case U'√':
      return "; write sqrt(x)";
    case U'∑':
      return "; write sum {i in 1..n}";
    case U'∞':
      return "; write Infinity";
    case U'…':
      return "; write a range as 1..n";
    default:
      return "";
  }
}

/// Refuses a text with too many words and symbols in one quick pass, before anything is built.
void check_length(const Source& source, const Source::File& file) {
  const std::string_view text = source.text.substr(0, file.end);
  if (file.end - file.begin <= limits::tokens) return;
  std::size_t count = 0;
  bool in_word = false;
  for (std::size_t i = file.begin; i < text.size(); ++i) {
    const auto byte = static_cast<unsigned char>(text[i]);
    if (byte == '#') i = std::min(text.find('\n', i), text.size());
    if (byte == '/' && text.substr(i).starts_with("/*"))
      i = std::min(text.find("*/", i), text.size());
    const bool wordlike = byte >= 0x80 || byte == '.' || is_digit(byte) || is_letter(byte);
    if (byte > ' ' && byte != '#' && !(wordlike && in_word) && ++count > limits::tokens) {
      source.refuse(i, {"the file has more than the limit of ", with_commas(limits::tokens),
                        " words, numbers and symbols"});
    }
    in_word = wordlike;
  }
}

}  // namespace

Lexer::Lexer(Workspace& workspace, const Source::File& file, bool data_mode)
    : workspace_(&workspace), text_(workspace.text.substr(0, file.end)), data_mode_(data_mode) {
  check_length(workspace, file);
  token_.place = token_.end = static_cast<Place>(file.begin);
  resume_at(file.begin);
}

void Lexer::resume_at(std::size_t offset) {
  position_ = offset;
  advance();
}

bool Token::is_among(std::string_view list) const {
  for (std::size_t start = 0; start < list.size();) {
    const std::size_t stop = std::min(list.find(' ', start), list.size());
    if (is(list.substr(start, stop - start))) return true;
    start = stop + 1;
  }
  return false;
}

Token Lexer::peek() const {
  Lexer ahead = *this;
  ahead.advance();
  return ahead.token_;
}

Token Lexer::advance() {
  previous_ = token_;
  skip_blanks();
  token_ = {};
  token_.place = static_cast<Place>(position_);
  if (position_ < text_.size()) scan();
  token_.end = static_cast<Place>(position_);
  workspace_->spend(4 + (token_.end - previous_.end) / 2, token_.place);
  return previous_;
}

bool Lexer::accept(std::string_view spelling) {
  if (!token_.is(spelling)) return false;
  advance();
  return true;
}

Character Lexer::at(std::size_t offset) const {
  const std::string_view text = text_;
  if (offset < text.size() && text[offset] >= ' ' && text[offset] <= '~') {
    return {static_cast<char32_t>(text[offset]), 1};
  }
  const Character c = character_at(text, offset);
  return {plain(c.code), c.length};
}

bool Lexer::skip(char32_t code) {
  const Character c = at(position_);
  if (c.code == code) position_ += c.length;
  return c.code == code;
}

void Lexer::skip_digits() {
  for (Character c; is_digit((c = at(position_)).code);) position_ += c.length;
}

void Lexer::skip_blanks() {
  const std::string_view text = text_;
  for (;;) {
    const Character c = at(position_);
    if (c.code == ' ' || c.code == '\n') {
      position_ += c.length;
    } else if (c.code == '#') {
      while (position_ < text.size() && text[position_] != '\n' && text[position_] != '\r') {
        ++position_;
      }
    } else if (c.code == '/' && text.substr(position_).starts_with("/*")) {
      const std::size_t close = text.find("*/", position_ + 2);
      if (close == text.npos) workspace_->fail(position_, {"this comment is never closed by '*/'"});
      position_ = close + 2;
    } else {
      return;
    }
  }
}

void Lexer::scan() {
  const Character c = at(position_);
  const bool sign_or_point = c.code == '+' || c.code == '-' || c.code == '.';
  if (data_mode_ && (is_letter(c.code) || is_digit(c.code) || sign_or_point)) {
    scan_datum();
  } else if (is_letter(c.code)) {
    scan_name();
  } else if (is_digit(c.code) || (c.code == '.' && is_digit(at(position_ + c.length).code))) {
    scan_number();
  } else if (c.code == '"' || c.code == '\'') {
    scan_string(c.code);
  } else if (c.code == '`' && !data_mode_) {
    scan_string(c.code);
    if (workspace_->spelling(token_.word()).empty()) {
      workspace_->fail(token_.place, {"a name cannot be empty"});
    }
    token_.kind = Token::Kind::name;
    token_.text = text_.substr(token_.place, position_ - token_.place);  // so it is no keyword
  } else {
    scan_symbol();
  }
}

std::string Lexer::scanned() const {
  const std::string_view text = text_.substr(token_.place, position_ - token_.place);
  const bool ascii = std::ranges::all_of(text, [](unsigned char byte) { return byte < 0x80; });
  return ascii ? std::string(text) : plain(text);
}

void Lexer::set_word(Token::Kind kind, std::string_view spelling) {
  if (spelling.size() > limits::name_length) {
    workspace_->refuse(token_.place, {"this name or string is longer than the limit of ",
                                      with_commas(limits::name_length), " bytes"});
  }
  const std::size_t known = workspace_->word_count();
  token_.kind = kind;
  token_.value = Value::text(workspace_->word(spelling));
  if (workspace_->word_count() > known) workspace_->spend(3 * limits::graph_steps, token_.place);
  if (kind == Token::Kind::name) token_.text = workspace_->spelling(token_.word());
}

void Lexer::scan_name() {
  if (same_word(text_.substr(position_, 4), "s.t.")) {
    position_ += 4;
    token_.kind = Token::Kind::symbol;
    token_.text = "s.t.";
    return;
  }
  for (Character c = at(position_); is_letter(c.code) || is_digit(c.code); c = at(position_)) {
    position_ += c.length;
  }
  set_word(Token::Kind::name, scanned());
}

void Lexer::scan_number() {
  skip_digits();
  if (at(position_ + at(position_).length).code != '.' && skip('.')) skip_digits();
  if (const std::size_t before = position_; skip('e') || skip('E')) {
    if (!skip('+')) skip('-');
    if (!is_digit(at(position_).code)) position_ = before;
    skip_digits();
  }
  token_.kind = Token::Kind::number;
  token_.value = workspace_->parse_number(scanned(), token_.place);
  if (!token_.value.exists()) {
    workspace_->refuse(
        token_.place,
        {"this number is past the limit of ", with_commas(numeric::max_number_length),
         " digits, or of an exponent of ", with_commas(numeric::max_decimal_exponent)});
  }
}

void Lexer::scan_datum() {
  for (;;) {
    const Character c = at(position_);
    const bool joins = c.code == '+' || c.code == '-' || c.code == '.' ||
                       (c.code == '/' && at(position_ + c.length).code != '*');
    if (!joins && !is_letter(c.code) && !is_digit(c.code)) break;
    position_ += c.length;
  }
  const std::string datum = scanned();
  token_.kind = Token::Kind::number;
  token_.value = same_word(datum, "infinity") || same_word(datum, "+infinity") ? Value::infinity(1)
                 : same_word(datum, "-infinity")                               ? Value::infinity(-1)
                                                 : workspace_->parse_number(datum, token_.place);
  if (token_.value.exists()) return;
  if (datum.find("..") != datum.npos) {
    workspace_->fail(token_.place, {"a data section cannot hold a range; list the members, or "
                                    "give the range where the set is declared"});
  }
  set_word(Token::Kind::name, datum);
}

void Lexer::scan_string(char32_t quote) {
  std::string content;
  skip(quote);
  // A doubled quote stands for itself.
  while (!skip(quote) || at(position_).code == quote) {
    const Character c = at(position_);
    if (c.length == 0 || c.code < ' ') {
      workspace_->fail(token_.place, {"this string is not closed on its line"});
    }
    append_utf8(content, c.code);
    position_ += c.length;
  }
  set_word(Token::Kind::string, content);
}

void Lexer::scan_symbol() {
  const Character first = at(position_);
  for (const Symbol& symbol : symbols) {
    if (symbol.written[0] != first.code) continue;
    position_ = token_.place + first.length;
    if (symbol.written.size() == 1 || skip(symbol.written[1])) {
      token_.kind = Token::Kind::symbol;
      token_.text = symbol.usual;
      return;
    }
  }
  if (first.length == 0) workspace_->fail(token_.place, {"this text is not UTF-8"});
  std::array<char, 16> code{};
  static_cast<void>(std::snprintf(code.data(), code.size(), " (U+%04X)", unsigned{first.code}));
  workspace_->fail(token_.place,
                   {"unexpected character ", quote(text_.substr(token_.place, first.length)),
                    code.data(), advice_on(first.code)});
}

}  // namespace bicert::model::notation
