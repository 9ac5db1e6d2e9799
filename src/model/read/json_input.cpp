#include "model/read/json_input.hpp"

#include <algorithm>

#include "model/read/limits.hpp"

namespace bicert::model {
namespace {

class EntryCollector {
 public:
  EntryCollector(const Source& source, const std::function<bool(const std::string&)>& wanted)
      : source_(source), wanted_(wanted) {}

  std::vector<JsonEntry> collect() && {
    const PlainText text(source_.text, &position_);
    Json::sax_parse(text, text, this, Json::input_format_t::json, true, true);
    return std::move(entries_);
  }

  bool null() { return add(std::nullopt); }
  bool boolean(bool /*value*/) { return add(std::nullopt); }
  bool binary(Json::binary_t& /*value*/) { return add(std::nullopt); }
  bool number_integer(std::int64_t value) { return add(std::to_string(value)); }
  bool number_unsigned(std::uint64_t value) { return add(std::to_string(value)); }
  bool number_float(double /*rounded*/, std::string text) {
    std::ranges::replace(text, ',', '.');  // the parser writes the locale's decimal point
    return add(std::move(text));
  }
  bool string(std::string& text) { return add(text); }
  bool start_object(std::size_t /*size*/) { return descend(); }
  bool start_array(std::size_t /*size*/) {
    ++lists_;
    return descend();
  }
  bool end_object() {
    --depth_;
    return true;
  }
  bool end_array() {
    --lists_;
    return end_object();
  }

  bool key(std::string& name) {
    if (depth_ == 1) {
      current_ = {plain(name)};
      keep_ = wanted_(current_.key);
    } else if (keep_) {
      // Objects inside objects give one subscript each.
      inner_.resize(std::max<std::size_t>(depth_ - lists_, 2) - 1);
      inner_.back() = name;
      current_.inner = inner_[0];
      for (std::size_t i = 1; i < inner_.size(); ++i) *current_.inner += "," + inner_[i];
    }
    return true;
  }

  bool parse_error(std::size_t /*bytes*/, const std::string& token, const Json::exception& error) {
    refuse_json(source_, place_before(source_, position_), depth_, token, error);
  }

 private:
  bool descend() {
    if (++depth_ > limits::nesting) {
      source_.fail(place_before(source_, position_), {"this is nested deeper than the limit of ",
                                                      with_commas(limits::nesting), " levels"});
    }
    return true;
  }

  bool add(std::optional<std::string> text) {
    if (!keep_) return true;
    if (bytes_ += current_.key.size() + current_.inner.value_or("").size();
        bytes_ > limits::total_size) {
      source_.refuse(place_before(source_, position_), {"the names of this point are too long"});
    }
    entries_.push_back({current_.key, current_.inner, lists_ > 0, std::move(text),
                        place_before(source_, position_)});
    return true;
  }

  const Source& source_;
  const std::function<bool(const std::string&)>& wanted_;
  std::vector<JsonEntry> entries_;
  JsonEntry current_;
  std::vector<std::string> inner_;
  bool keep_ = false;
  std::size_t position_ = 0;
  std::size_t depth_ = 0;
  std::size_t lists_ = 0;
  std::size_t bytes_ = 0;
};

}  // namespace

std::vector<JsonEntry> json_entries(const Source& source,
                                    const std::function<bool(const std::string&)>& wanted) {
  return EntryCollector(source, wanted).collect();
}

std::size_t place_before(const Source& source, std::size_t position) {
  std::size_t place = position > 0 ? position - 1 : 0;
  while (place > 0 && character_at(source.text, place).length == 0) --place;
  return place;
}

void refuse_json(const Source& source, std::size_t place, std::size_t depth,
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

}  // namespace bicert::model
