#include "model/read/workbook/formats.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <chrono>
#include <cmath>

namespace bicert::model::workbook {
namespace {

constexpr std::int64_t seconds_a_day = 86'400;
/// The number of the day after 9999-12-31.
constexpr double end_of_dates = 2'958'466;

std::string clock_text(std::int64_t seconds) {
  const std::string text = fmt::format("{:02}:{:02}", seconds / 3600, seconds / 60 % 60);
  return seconds % 60 == 0 ? text : fmt::format("{}:{:02}", text, seconds % 60);
}

std::string day_text(std::int64_t number, bool from_1904) {
  namespace chrono = std::chrono;
  // Day 60 is 29 February 1900, which never was.
  if (!from_1904 && number == 60) return "1900-02-29";
  const chrono::sys_days zero =
      from_1904 ? chrono::year(1904) / 1 / 1 : chrono::year(1899) / 12 / (number < 60 ? 31 : 30);
  const chrono::year_month_day day(zero + chrono::days(number));
  return fmt::format("{:04}-{:02}-{:02}", static_cast<int>(day.year()),
                     static_cast<unsigned>(day.month()), static_cast<unsigned>(day.day()));
}

}  // namespace

Format built_in_format(std::size_t id) {
  const auto among = [id](std::size_t first, std::size_t last) {
    return id >= first && id <= last;
  };
  if (id == 46) return {Format::Kind::duration};
  if (among(18, 21) || among(32, 35) || among(45, 47)) return {Format::Kind::time};
  if (among(14, 22) || among(27, 36) || among(50, 58)) return {Format::Kind::date};
  return {};
}

Format format_of(std::string_view code) {
  constexpr std::size_t widest = 20;
  if (code.size() > 1 && code.size() <= widest && code.find_first_not_of('0') == code.npos) {
    return {.width = code.size()};
  }
  std::string letters;
  for (std::size_t i = 0; i < code.size() && code[i] != ';'; ++i) {
    if (code[i] == '\\' || code[i] == '_' || code[i] == '*') {
      ++i;
    } else if (code[i] == '"' || code[i] == '[') {
      const std::size_t close = std::min(code.find(code[i] == '[' ? ']' : '"', i + 1), code.size());
      const std::string_view inside = code.substr(i + 1, close - i - 1);
      if (code[i] == '[' && !inside.empty() && inside.find_first_not_of("hmsHMS") == inside.npos) {
        return {Format::Kind::duration};
      }
      i = close;
    } else {
      letters += static_cast<char>(code[i] | ' ');
    }
  }
  const auto has = [&](std::string_view any) { return letters.find_first_of(any) != letters.npos; };
  // A unit after a digit's place, such as 0 h, is no date.
  if (has("#?") || letters.starts_with('0') || letters.starts_with("general") ||
      letters == "standard")
    return {};
  return {has("dy") || (has("m") && !has("hs")) ? Format::Kind::date
          : has("hs")                           ? Format::Kind::time
                                                : Format::Kind::number};
}

std::string number_cell(double number, Format format, bool computed, bool from_1904) {
  if (format.kind != Format::Kind::number && number >= 0 && number < end_of_dates) {
    const std::int64_t seconds = std::llround(number * seconds_a_day);
    const std::int64_t day = seconds / seconds_a_day;
    if (format.kind == Format::Kind::duration || (format.kind == Format::Kind::time && day <= 1)) {
      return '"' + clock_text(seconds) + '"';
    }
    const std::int64_t rest = seconds % seconds_a_day;
    return '"' + day_text(day, from_1904) + (rest == 0 ? "" : " " + clock_text(rest)) + '"';
  }
  if (format.width > 0 && number >= 0 && number == std::floor(number)) {
    return fmt::format("{:0{}.0f}", number, format.width);
  }
  return computed ? fmt::format("{:.15g}", number) : fmt::format("{}", number);
}

std::string date_text(std::string_view stored) {
  std::string text(stored.substr(0, stored.find_first_of(".Z")));
  std::ranges::replace(text, 'T', ' ');
  if (std::ranges::count(text, ':') == 2 && text.ends_with(":00")) text.resize(text.size() - 3);
  if (text.ends_with(" 00:00")) text.resize(text.size() - 6);
  return text;
}

}  // namespace bicert::model::workbook
