#include "model/read/point_file.hpp"

#include <algorithm>
#include <array>
#include <optional>

#include "model/read/json_input.hpp"
#include "model/read/limits.hpp"
#include "model/read/messages.hpp"
#include "model/read/named_point.hpp"
#include "model/read/source.hpp"
#include "model/read/unicode.hpp"

namespace bicert::model {
namespace {

constexpr auto field_names =
    std::to_array<std::string_view>({"x", "y", "lambda", "z", "u", "v", "w"});
constexpr std::size_t lambda_field = 2;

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
  std::size_t here() const { return place_before(source_, position_); }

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
    field_->numbers.push_back(numbers_.read(source_, here(), text));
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
               "all of 'lambda', 'z', 'u', 'v' and 'w'; or it gives each variable by name"});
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
  PointNumbers numbers_;
};

}  // namespace

Point read_point(std::string_view text, const std::string& origin, const Problem& problem) {
  const std::string decoded = decode_text(text, origin);
  const Source source{decoded, origin};
  if (decoded.find_first_not_of(" \t\n") == decoded.npos) source.fail(0, {"the file is empty"});
  std::optional<Point> named = read_by_name(source, problem);
  Point point = named ? std::move(*named) : PointReader(source, problem).read();
  if (problem.uses_duals) read_multipliers(source, problem, point);
  return point;
}

std::optional<Settings> read_point_settings(std::string_view text, const std::string& origin) {
  const std::string decoded = decode_text(text, origin);
  if (decoded.find("\"set\"") == decoded.npos && decoded.find("\"names\"") == decoded.npos)
    return std::nullopt;
  std::optional<Settings> settings;
  const auto wanted = [&settings](const std::string& key) {
    if ((key == "set" || key == "names") && !settings) settings.emplace();
    return key == "set";
  };
  for (const JsonEntry& entry : json_entries({decoded, origin}, wanted)) {
    if (settings && entry.inner && entry.text) (*settings)[*entry.inner] = *entry.text;
  }
  return settings;
}

}  // namespace bicert::model
