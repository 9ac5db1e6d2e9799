#include "model/read/tables/csv.hpp"

#include <algorithm>
#include <array>

#include "model/read/unicode.hpp"

namespace bicert::model::notation {
namespace {

std::string_view trimmed(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(' '), text.size()));
  return text.substr(0, text.find_last_not_of(' ') + 1);
}

/// Removes `mark` from either end of the text, and tells whether it was there.
bool strip(std::string_view& text, std::string_view mark) {
  const bool front = text.starts_with(mark);
  if (!front && !text.ends_with(mark)) return false;
  text = trimmed(text.substr(front ? mark.size() : 0, text.size() - mark.size()));
  return true;
}

/// A number taken apart: "-€1,234.50" has the digits "1,234.50".
struct Numeral {
  bool negative = false;
  bool percent = false;
  std::string_view digits;
  std::string_view exponent;
};

Numeral numeral_of(std::string_view text) {
  Numeral numeral;
  const auto take_sign = [&] {
    if (text.size() > 2 && text.front() == '(' && text.back() == ')') {  // as accountants write it
      numeral.negative = true;
      text = trimmed(text.substr(1, text.size() - 2));
      return true;
    }
    numeral.negative = strip(text, "-");
    return numeral.negative || (text.starts_with('+') && strip(text, "+"));
  };
  if (!text.empty() && !(is_digit(text.front()) && is_digit(text.back()))) {
    if (text.front() == '\'') text.remove_prefix(1);  // marks a number that was typed as text
    const bool has_sign = take_sign();
    constexpr auto currencies = std::to_array<std::string_view>(
        {"R$", "US$", "$", "€", "£", "¥", "₹", "EUR", "USD", "GBP", "CHF"});
    numeral.percent = strip(text, "%");
    const bool money = !numeral.percent && std::ranges::any_of(currencies, [&](auto mark) {
      return strip(text, mark);
    });
    if (!has_sign) take_sign();
    if (money && numeral.negative && text.empty()) text = "0";  // "$ -", as accountants write it
  }
  const std::size_t e = std::min(text.find_first_of("eE"), text.size());
  numeral.digits = text.substr(0, e);
  numeral.exponent = text.substr(e);
  return numeral;
}

bool is_infinity(const Numeral& numeral) {
  return numeral.exponent.empty() && (same_word(numeral.digits, "infinity") ||
                                      same_word(numeral.digits, "inf") || numeral.digits == "∞");
}

/// What the marks between the digits are for. A mark that does not occur is 0.
struct Marks {
  bool valid = false;
  char decimal = 0;
  char grouping = 0;
  bool ambiguous = false;  ///< the one mark, given as `decimal`, may also group thousands
};

/// Groups of three digits after a first of one to three; in India all but the last have two.
bool is_grouped(std::string_view whole, char mark) {
  std::size_t stop = whole.find(mark);
  if (stop == 0 || stop > 3 || whole.front() == '0') return false;
  while (stop != whole.npos) {
    whole.remove_prefix(stop + 1);
    stop = whole.find(mark);
    if (stop == whole.npos ? whole.size() != 3 : stop != 3 && (stop != 2 || mark != ',')) {
      return false;
    }
  }
  return true;
}

Marks marks_of(const Numeral& numeral) {
  const std::string_view digits = numeral.digits;
  char first = 0;
  std::size_t count = 0;
  std::size_t last = 0;
  for (std::size_t i = 0; i < digits.size(); ++i) {
    const char c = digits[i];
    if (is_digit(c)) continue;
    if (c != '.' && c != ',' && c != ' ' && c != '\'') return {};
    if (count > 0 && digits[last] != first) return {};  // only the last mark may differ
    if (count++ == 0) first = c;
    last = i;
  }
  if (count == 0) return {.valid = !digits.empty()};
  const bool ends_in_fraction =
      (digits[last] == '.' || digits[last] == ',') && (count == 1 || digits[last] != first);
  if (!ends_in_fraction) {
    return {.valid = digits[last] == first && is_grouped(digits, first), .grouping = first};
  }
  if (count > 1) return {is_grouped(digits.substr(0, last), first), digits[last], first};
  return {digits.size() > 1, first, 0, numeral.exponent.empty() && is_grouped(digits, first)};
}

}  // namespace

bool same_texts(const Record& a, const Record& b) {
  return std::ranges::equal(a, b, {}, &Cell::text, &Cell::text);
}

bool is_number(std::string_view text) {
  const Numeral numeral = numeral_of(text);
  if (text.find('/') != text.npos) {
    return text.find_first_not_of("-0123456789/") == text.npos &&
           std::ranges::count(text, '/') == 1;
  }
  if (is_infinity(numeral) || same_word(text, "true") || same_word(text, "false")) return true;
  return marks_of(numeral).valid && numeral.exponent.size() != 1 &&
         numeral.exponent.find_first_not_of("+-0123456789", 1) == text.npos;
}

std::optional<std::string_view> sheet_name(std::string_view origin) {
  const std::size_t open = origin.rfind('[');
  if (open == origin.npos || open < 5 || !origin.ends_with(']') ||
      !same_word(origin.substr(open - 5, 4), ".xls"))
    return std::nullopt;
  return origin.substr(open + 1, origin.size() - open - 2);
}

RecordReader RecordReader::columns(std::size_t first, std::size_t end) const {
  RecordReader part = *this;
  part.first_column_ = first;
  part.end_column_ = end;
  return part;
}

bool RecordReader::next(Record& record) {
  if (position_ >= text_.size()) return false;
  width_ = 0;
  std::size_t cells = 0;
  std::size_t filled = 0;
  do {
    // A row that is too wide keeps one cell past the limit, so that its reader can refuse it.
    const std::size_t place = cells++;
    if (place < first_column_ || place >= end_column_) {
      Cell outside;
      read_cell(outside);
      continue;
    }
    const std::size_t column = std::min(width_++, limits::columns);
    if (record.size() <= column) record.emplace_back();
    read_cell(record[column]);
    if (!record[column].text.empty()) filled = column + 1;
  } while (position_++ < text_.size() && text_[position_ - 1] == delimiter_);
  record.resize(filled);
  return true;
}

void RecordReader::read_cell(Cell& cell) {
  while (position_ < text_.size() && text_[position_] == ' ') ++position_;
  cell.place = static_cast<Place>(position_);
  cell.text.clear();
  if (text_.substr(position_).starts_with("=\"")) ++position_;  // a formula that is only a text
  const std::size_t opening = position_;
  if (position_ < text_.size() && text_[position_] == '"') read_quoted(cell.text);
  const std::size_t start = position_;
  cell.quoted = start > opening;
  cell.multiline = cell.text.find('\n') != std::string::npos;
  while (position_ < text_.size() && text_[position_] != delimiter_ && text_[position_] != '\n') {
    ++position_;
  }
  const std::string_view rest = text_.substr(start, position_ - start);
  cell.broken = cell.quoted && !rest.empty() && !plain(rest).empty();
  cell.text += rest;
  const auto is_plain = [](unsigned char byte) { return byte >= ' ' && byte < 0x7F; };
  if (cell.text.starts_with(' ') || cell.text.ends_with(' ') ||
      !std::ranges::all_of(cell.text, is_plain)) {
    std::ranges::replace_if(
        cell.text, [](unsigned char byte) { return byte < ' ' || byte == 0x7F; }, ' ');
    cell.text = plain(cell.text);
  }
}

void RecordReader::read_quoted(std::string& content) {
  const std::size_t opening = position_;
  for (;;) {
    const std::size_t close = text_.find('"', position_ + 1);
    if (close == text_.npos) {
      open_quote_ = open_quote_.value_or(static_cast<Place>(opening));
      content.clear();
      position_ = opening;
      return;
    }
    content += text_.substr(position_ + 1, close - position_ - 1);
    position_ = close + 1;
    if (position_ == text_.size() || text_[position_] != '"') return;
    content += '"';
  }
}

bool NumberStyle::assumes_decimal(const Cell& cell) const {
  const Marks marks = marks_of(numeral_of(cell.text));
  return marks.valid && marks.ambiguous && marks.decimal == '.' && !point_.decimal &&
         !point_.grouping && !comma_.grouping;
}

void NumberStyle::learn(const Cell& cell) {
  if (origin_ == Origin::sheet && !cell.quoted) return;
  const Marks marks = marks_of(numeral_of(cell.text));
  if (!marks.valid || marks.ambiguous) return;
  point_ = {point_.decimal || marks.decimal == '.', point_.grouping || marks.grouping == '.'};
  comma_ = {comma_.decimal || marks.decimal == ',', comma_.grouping || marks.grouping == ','};
}

Value NumberStyle::read(Workspace& workspace, const Cell& cell) const {
  const Numeral numeral = numeral_of(cell.text);
  Marks marks = marks_of(numeral);
  if (!marks.valid) {
    if (is_infinity(numeral)) return Value::infinity(numeral.negative ? -1 : 1);
    return cell.text.find('/') == cell.text.npos ? Value()
                                                 : workspace.parse_number(cell.text, cell.place);
  }
  if (marks.ambiguous && (origin_ != Origin::sheet || cell.quoted)) {
    const bool point = marks.decimal == '.';
    const Use own = point ? point_ : comma_;
    const Use other = point ? comma_ : point_;
    const bool expected = point && origin_ == Origin::points;
    const bool decimal =
        !own.grouping && !other.decimal && (own.decimal || other.grouping || expected);
    const bool grouping =
        !own.decimal && (own.grouping || (other.decimal && !other.grouping && !expected));
    if (!decimal && !grouping) {
      std::string whole(numeral.digits);
      std::erase(whole, marks.decimal);
      workspace.fail(cell.place,
                     {"the cell ", quote(cell.text), " is ambiguous: write ", whole, " if its ",
                      point ? "point" : "comma", " separates thousands, or ", numeral.digits,
                      "0 if it is a decimal mark"});
    }
    if (!decimal) std::swap(marks.decimal, marks.grouping);
  }
  std::string text(numeral.negative ? "-" : "");
  for (const char c : numeral.digits) {
    if (c != marks.grouping) text += c == marks.decimal ? '.' : c;
  }
  text += numeral.exponent;
  if (numeral.percent) text += "/100";
  return workspace.parse_number(text, cell.place);
}

}  // namespace bicert::model::notation
