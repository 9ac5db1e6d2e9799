#include "model/read/point_file.hpp"

#include <algorithm>
#include <array>
#include <nlohmann/json.hpp>
#include <optional>

#include "model/read/limits.hpp"
#include "model/read/messages.hpp"
#include "model/read/source.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model {
namespace {

using Json = nlohmann::json;

constexpr auto field_names =
    std::to_array<std::string_view>({"x", "y", "lambda", "z", "u", "v", "w"});
constexpr std::size_t lambda_field = 2;

/// All the numbers of a point together.
constexpr std::size_t max_point_bits = std::size_t{1} << 28U;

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
                              const std::string& token, const Json::exception& error) {
  constexpr int number_overflow = 406;
  if (error.id == number_overflow) {
    source.fail(place, {"the number ", quote(token), " is too large for JSON; put it in quotes"});
  }
  const std::string_view text = source.text;
  const std::string_view before = text.substr(0, place);
  if (const std::size_t comma = before.find_last_not_of("0123456789");
      comma != text.npos && comma > 0 && text[comma] == ',' && is_digit(text[comma - 1]) &&
      is_digit(text[comma + 1])) {
    source.fail(comma, {"this looks like a decimal comma; write a point, as in 0.5"});
  }
  const std::size_t start = before.find_last_of("[{,: \t\n-") + 1;
  const std::string_view word = text.substr(start, 3);
  if (same_word(word, "nan") || same_word(word, "inf")) {
    source.fail(start, {"NaN and Infinity are not JSON, and a point needs finite numbers"});
  }
  if (depth == 0 && token.ends_with("{")) {
    source.fail(place, {"a point file holds one point; take one line of a batch's results"});
  }
  // The parser's message has its own place before " - " and a quotation after "; last read".
  std::string_view cause = error.what();
  cause.remove_prefix(cause.find(" - ") == cause.npos ? 0 : cause.find(" - ") + 3);
  cause = cause.substr(0, cause.find("; last read"));
  const std::size_t previous = before.find_last_not_of(" \t\n");
  if (cause.find("end of input;") != cause.npos) {
    cause = "the file is cut short";
  } else if (previous != text.npos && text[previous] == ',' &&
             (text[place] == ']' || text[place] == '}')) {
    cause = "a comma has nothing after it";
  } else if (cause == "invalid literal" || cause.starts_with("invalid comment")) {
    cause = depth == 0
                ? "the file must hold one object and nothing else"
                : "a key or a fraction needs double quotes, and a number a digit before its point";
  }
  source.fail(place, {"this is not valid JSON: ", cause});
}

struct Field {
  std::optional<std::size_t> place;  ///< set once its key is seen
  bool null = false;
  std::size_t count = 0;
  std::vector<Rational> numbers;
};

/// Receives the parser's events. A number arrives as its text, so it is never rounded.
class PointReader {
 public:
  PointReader(const Source& source, const Problem& problem)
      : source_(source), sizes_{problem.n(), problem.m(), 1,          problem.m(),
                                problem.p(), problem.q(), problem.q()} {}

  Point read() {
    const PlainText text(source_.text, &position_);
    Json::sax_parse(text, text, this, Json::input_format_t::json, true, true);
    if (fields_[1].null) fail(1, {"'y' is null: this is a result with no point"});
    Point point{take(0), take(1), std::nullopt};
    const auto given = [](const Field& field) { return field.place && !field.null; };
    if (std::none_of(fields_.begin() + lambda_field, fields_.end(), given)) return point;
    point.zero = {take(lambda_field)[0], take(3), take(4), take(5), take(6)};
    if (point.zero->lambda <= 0) fail(lambda_field, {"'lambda' must be positive"});
    return point;
  }

  bool null() {
    if (field_ == nullptr || depth_ != 1) return other("null");
    field_->null = true;
    return true;
  }
  bool boolean(bool value) { return other(value ? "true" : "false"); }
  bool binary(Json::binary_t& /*value*/) { return other("binary data"); }
  bool number_integer(std::int64_t value) { return number(std::to_string(value)); }
  bool number_unsigned(std::uint64_t value) { return number(std::to_string(value)); }
  bool number_float(double /*rounded*/, std::string text) {
    // The parser writes the locale's decimal point into the text.
    std::ranges::replace(text, ',', '.');
    return number(text);
  }
  bool string(std::string& text) {
    return field_ == nullptr ? other("a string") : number(plain(text));
  }
  bool start_object(std::size_t /*size*/) {
    return (depth_ == 0 || other("an object")) && descend();
  }
  bool start_array(std::size_t /*size*/) {
    return ((depth_ > 0 && depth_ < 3) || other("a list")) && descend();
  }
  bool end_object() { return end_array(); }
  bool end_array() {
    --depth_;
    return true;
  }

  bool key(std::string& written) {
    if (depth_ != 1) return true;
    const std::string name = written == "λ" ? "lambda" : plain(written);
    const auto* found =
        std::ranges::find_if(field_names, [&](auto n) { return same_word(n, name); });
    field_ = found == field_names.end() ? nullptr : &fields_[found - field_names.begin()];
    if (field_ == nullptr) return true;
    if (field_->place) source_.fail(here(), {quote(*found), " is given twice"});
    field_->place = here();
    return true;
  }

  bool parse_error(std::size_t /*bytes*/, const std::string& token, const Json::exception& error) {
    refuse_json(source_, here(), depth_, token, error);
  }

 private:
  std::size_t here() const {
    std::size_t place = position_ > 0 ? position_ - 1 : 0;
    while (place > 0 && character_at(source_.text, place).length == 0) --place;
    return place;
  }

  [[noreturn]] void fail(std::size_t field, Words cause) const {
    source_.fail(fields_[field].place.value_or(0), cause);
  }

  std::size_t field_number() const { return field_ - fields_.data(); }

  bool descend() {
    if (++depth_ > limits::nesting) {
      source_.fail(here(), {"this is nested deeper than the limit of ",
                            with_commas(limits::nesting), " levels"});
    }
    return true;
  }

  /// Something that is not a number, which is fine only in a field that is ignored.
  bool other(std::string_view what) const {
    if (depth_ == 0) {
      source_.fail(here(), {R"(a point file is one JSON object, such as {"x": [1], "y": [0.5]})"});
    }
    if (field_ != nullptr) {
      source_.fail(here(), {quote(field_names[field_number()]), " must hold numbers, not ", what});
    }
    return true;
  }

  bool number(const std::string& text) {
    if (field_ == nullptr) return other("a number");
    if (++field_->count > sizes_[field_number()]) return true;
    const std::optional<Rational> value = numeric::parse_rational(text);
    if (!value) {
      source_.fail(here(),
                   {quote(text), " is not a number such as 0.5, 1e-3 or \"1/3\"",
                    text.find(',') != text.npos
                        ? "; write a decimal point, not a comma"
                        : join({" within the limit of ", with_commas(numeric::max_number_length),
                                " for its digits and its exponent"})});
    }
    if (bits_ += numeric::bit_size(*value); bits_ > max_point_bits) {
      source_.fail(here(), {"the numbers of this point pass the limit of ",
                            with_commas(max_point_bits), " bits in all"});
    }
    field_->numbers.push_back(*value);
    return true;
  }

  std::vector<Rational> take(std::size_t i) {
    constexpr std::array per{"leader's variable",   "follower's variable", "point",
                             "follower's variable", "leader's row",        "follower's row",
                             "follower's row"};
    Field& field = fields_[i];
    if ((!field.place || field.null) && sizes_[i] > 0) {
      fail(i, {quote(field_names[i]),
               " is missing: a point has 'x' and 'y', and either none or "
               "all of 'lambda', 'z', 'u', 'v' and 'w'"});
    }
    if (field.count != sizes_[i]) {
      fail(i, {quote(field_names[i]), " has ", counted(field.count, "entry", "entries"),
               " but needs ", with_commas(sizes_[i]), ", one for each ", per[i],
               field.count > sizes_[i] ? "; a decimal comma would split a number in two" : ""});
    }
    return std::move(field.numbers);
  }

  Source source_;
  std::array<std::size_t, field_names.size()> sizes_;
  std::array<Field, field_names.size()> fields_;
  Field* field_ = nullptr;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
  std::size_t bits_ = 0;
};

}  // namespace

Point read_point(std::string_view text, const std::string& origin, const Problem& problem) {
  const std::string decoded = decode_text(text, origin);
  const Source source{decoded, origin};
  if (decoded.find_first_not_of(" \t\n") == decoded.npos) source.fail(0, {"the file is empty"});
  return PointReader(source, problem).read();
}

}  // namespace bicert::model
