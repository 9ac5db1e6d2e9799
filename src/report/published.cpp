#include "report/published.hpp"

#include <fmt/core.h>

#include <algorithm>
#include <cmath>
#include <vector>

#include "bicert/error.hpp"
#include "numeric/rational.hpp"

namespace bicert::report {
namespace {

std::vector<std::string> split_fields(std::string_view line, char separator) {
  std::vector<std::string> fields(1);
  bool quoted = false;
  for (std::size_t i = 0; i < line.size(); ++i) {
    if (quoted && line.substr(i, 2) == "\"\"") {
      fields.back() += line[++i];
    } else if (line[i] == '"') {
      quoted = !quoted;
    } else if (line[i] == separator && !quoted) {
      fields.emplace_back();
    } else {
      fields.back() += line[i];
    }
  }
  for (std::string& field : fields) {
    field.erase(field.find_last_not_of(" \t") + 1);
    field.erase(0, field.find_first_not_of(" \t"));
  }
  return fields;
}

double read_value(const std::string& field, const std::string& place) {
  for (const char* missing : {"", "-", "NA", "NaN", "nan", "null"}) {
    if (field == missing) return std::nan("");
  }
  const auto value = numeric::parse_rational(field);
  if (!value) {
    throw InputError(fmt::format("{}: '{:.40}' is not a number{}", place, field,
                                 field.find(',') == field.npos ? "" : "; use a decimal point"));
  }
  return numeric::to_double(*value);
}

}  // namespace

Published read_published(std::string_view text, const std::string& origin) {
  Published published;
  std::vector<std::string> header;
  char separator = ',';
  for (std::size_t number = 1; !text.empty(); ++number) {
    const std::string_view line = text.substr(0, text.find('\n'));
    text.remove_prefix(std::min(text.size(), line.size() + 1));
    if (line.find_first_not_of(" \t,;") == line.npos || line.front() == '#') continue;
    const std::string place = fmt::format("{}:{}", origin, number);
    if (header.empty()) {
      if (line.find(',') == line.npos) separator = line.find(';') == line.npos ? '\t' : ';';
      header = split_fields(line, separator);
      if (std::ranges::count(header, "name") != 1 || std::ranges::count(header, "F_known") != 1) {
        throw InputError(place + ": expected a CSV header such as name,status,F_known,f_known");
      }
      continue;
    }
    const std::vector<std::string> fields = split_fields(line, separator);
    if (fields.size() != header.size()) {
      throw InputError(
          fmt::format("{}: {} fields, but the header has {}", place, fields.size(), header.size()));
    }
    const auto field = [&](const char* column) {
      const auto found = std::ranges::find(header, column);
      return found == header.end() ? std::string() : fields[found - header.begin()];
    };
    const PublishedValues values{field("status"), read_value(field("F_known"), place),
                                 read_value(field("f_known"), place)};
    if (!published.emplace(field("name"), values).second) {
      throw InputError(fmt::format("{}: '{}' is listed twice", place, field("name")));
    }
  }
  if (header.empty()) throw InputError(origin + ": the file is empty");
  return published;
}

double delta(const PublishedValues& known, double F, double f) {
  const auto relative = [&known](double value, double reference) {
    const double difference = (value - reference) / std::max(1.0, std::abs(reference));
    return known.status == "optimal" ? std::abs(difference) : difference;
  };
  const double leader = relative(F, known.F);
  return std::isnan(leader) ? leader : std::fmax(leader, relative(f, known.f));
}

}  // namespace bicert::report
