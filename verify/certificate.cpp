#include "verify/certificate.hpp"

#include <fmt/format.h>

#include <nlohmann/json.hpp>

namespace bicert::verifier {
namespace {

using Json = nlohmann::ordered_json;
using Parsed = nlohmann::json;

constexpr int format_version = 1;
constexpr std::size_t max_bytes = std::size_t{1} << 26U;
constexpr std::size_t max_depth = 16;
constexpr std::size_t max_values = 4'000'000;
constexpr std::size_t max_replies = 64;
constexpr std::size_t max_bits = 40'000;
/// Of all its numbers together, so that short texts such as 1e99999 cannot fill the memory.
constexpr std::size_t max_total_bits = std::size_t{1} << 28U;

struct Damage {
  std::string what;
};

struct Excess {
  std::string what;
};

/// A short decimal if the value is one, else a fraction.
std::string text_of(const Rational& value) {
  const auto digits = static_cast<int>(numeric::bit_size(value) / 3 + 2);
  const std::string decimal = numeric::to_decimal(value, digits);
  return numeric::parse_rational(decimal) == value ? decimal : numeric::to_fraction(value);
}

Json to_json(const Verdict& verdict) {
  Json json = {{"status", name_of(verdict.status)}, {"reason", verdict.reason}};
  for (const auto& [name, value] : verdict.values) json[name] = value;
  for (const auto& [name, list] : verdict.lists) json[name] = list;
  for (const auto& [name, hypothesis] : verdict.hypotheses) {
    json["hypotheses"][name] = to_json(hypothesis);
  }
  return json;
}

Json to_json(const Witness& witness) {
  Json json = Json::object();
  if (witness.shape.lambda) json["lambda"] = text_of(*witness.shape.lambda);
  json["follower_multipliers"] = witness.shape.follower;
  json["leader_multipliers"] = witness.shape.leader;
  json["replies"] = witness.shape.replies;
  Json& coordinates = json["coordinates"] = Json::array();
  for (const Coordinate& c : witness.coordinates) {
    const std::string value = text_of(c.value);
    coordinates.push_back(c.kind == Coordinate::Kind::rational ? Json(value)
                          : c.kind == Coordinate::Kind::unknown
                              ? Json{{"near", value}}
                              : Json{{"times", value}, {"of", c.of}});
  }
  Json& equations = json["equations"] = Json::array();
  for (const auto& [family, index] : witness.equations)
    equations.push_back(Json::array({family, index}));
  json["radius"] = text_of(witness.radius);
  json["bits"] = witness.bits;
  if (!witness.printed.empty()) {
    for (const Rational& value : witness.printed) json["printed"].push_back(text_of(value));
    json["tolerance"] = text_of(witness.tolerance);
  }
  return json;
}

/// Visits the characters outside strings.
void scan_structure(std::string_view text, const std::function<void(char)>& visit) {
  bool quoted = false;
  for (std::size_t i = 0; i < text.size(); ++i) {
    const char c = text[i];
    if (quoted && c == '\\') ++i;
    if (c == '"') quoted = !quoted;
    if (!quoted) visit(c);
  }
}

/// Refuses deep or enormous documents before they are built.
void check_size(std::string_view text) {
  if (text.size() > max_bytes) throw Excess{"it is past the limit of 64 MiB"};
  std::size_t depth = 0;
  std::size_t values = 0;
  scan_structure(text, [&](char c) {
    const bool opens = c == '[' || c == '{';
    if (opens && ++depth > max_depth) throw Excess{"its nesting is past the limit of 16"};
    if ((c == ']' || c == '}') && depth > 0) --depth;
    if ((opens || c == ',') && ++values > max_values)
      throw Excess{"it is past the limit of 4,000,000 values"};
  });
}

std::size_t count_keys(const Parsed& json) {
  if (!json.is_structured()) return 0;
  std::size_t keys = json.is_object() ? json.size() : 0;
  for (const Parsed& part : json) keys += count_keys(part);
  return keys;
}

/// A repeated key could show a person one model or claim while another is checked.
Parsed parse_without_repeats(std::string_view text) {
  Parsed json = Parsed::parse(text);
  std::size_t written = 0;
  scan_structure(text, [&](char c) { written += c == ':' ? 1 : 0; });
  if (written != count_keys(json)) throw Damage{"an object in it has the same key twice"};
  return json;
}

class Reader {
 public:
  Certificate read(const Parsed& json) {
    if (!json.is_object() || !json.contains("format")) throw Damage{"it is not a certificate"};
    if (json["format"] != format_version) {
      throw Damage{"its format version " + json["format"].dump().substr(0, 20) +
                   " is unknown; this program reads version 1"};
    }
    if (!json.contains("witness")) throw Damage{"it has no witness, so it is not a certificate"};
    Certificate certificate;
    certificate.name = json.value("name", "");
    certificate.model = json.at("model").get<std::string>();
    certificate.settings = json.value("set", model::Settings());
    certificate.digest = json.value("digest", "");
    certificate.witness = read_witness(json.at("witness"));
    for (const auto& [key, claim] : object(json, "verdicts").items()) {
      certificate.findings.verdicts[key] = read_verdict(claim);
    }
    for (const auto& [block, pairs] : object(json, "enclosure").items()) {
      std::vector<Bounds>& bounds = certificate.findings.enclosure[block];
      for (const auto& ends : pairs.get<std::vector<std::vector<std::string>>>()) {
        if (ends.size() != 2) throw Damage{"an entry of its enclosure is not a pair"};
        for (const std::string& end : ends) number(end);
        bounds.push_back({ends[0], ends[1]});
      }
    }
    return certificate;
  }

 private:
  static const Parsed& object(const Parsed& json, const std::string& name) {
    if (!json.at(name).is_object()) throw Damage{"its " + name + " is not an object"};
    return json.at(name);
  }

  static std::size_t count(const Parsed& json) {
    if (!json.is_number_unsigned()) throw Damage{"a count or an index is not a whole number"};
    return json.get<std::size_t>();
  }

  Rational number(const Parsed& json) {
    const auto& text = json.get_ref<const std::string&>();
    const std::optional<Rational> value = numeric::parse_rational(text);
    if (!value) {
      const std::size_t mark = text.find_first_of("eE");
      const bool huge = text.size() > numeric::max_number_length ||
                        (mark != std::string::npos && text.size() > mark + 6 &&
                         text.find_first_not_of("+-0123456789", mark + 1) == std::string::npos);
      if (huge) throw Excess{"a number is past the limit on its size"};
      throw Damage{"a number is malformed"};
    }
    total_bits_ += numeric::bit_size(*value);
    if (total_bits_ > max_total_bits)
      throw Excess{"its numbers are past the limit of 32 MiB in all"};
    return *value;
  }

  Witness read_witness(const Parsed& json) {
    Witness witness;
    if (json.contains("lambda")) witness.shape.lambda = number(json.at("lambda"));
    witness.shape.follower = json.at("follower_multipliers").get<bool>();
    witness.shape.leader = json.at("leader_multipliers").get<bool>();
    witness.shape.replies = count(json.at("replies"));
    if (witness.shape.replies > max_replies) throw Excess{"it is past the limit of 64 replies"};
    for (const Parsed& entry : json.at("coordinates")) {
      using Kind = Coordinate::Kind;
      witness.coordinates.push_back(
          entry.is_string() ? Coordinate{Kind::rational, number(entry), 0}
          : entry.contains("near")
              ? Coordinate{Kind::unknown, number(entry.at("near")), 0}
              : Coordinate{Kind::multiple, number(entry.at("times")), count(entry.at("of"))});
    }
    for (const Parsed& entry : json.at("equations")) {
      witness.equations.push_back({entry.at(0).get<std::string>(), count(entry.at(1))});
    }
    witness.radius = number(json.at("radius"));
    const std::size_t bits = count(json.at("bits"));
    if (bits > max_bits) throw Excess{"its precision is past the limit of 40,000 bits"};
    if (bits < 53) throw Damage{"its precision is below 53 bits"};
    witness.bits = static_cast<int>(bits);
    if (json.contains("printed")) {
      for (const Parsed& entry : json.at("printed")) witness.printed.push_back(number(entry));
      witness.tolerance = number(json.at("tolerance"));
    }
    return witness;
  }

  static Verdict read_verdict(const Parsed& json) {
    const auto status = json.at("status").get<std::string>();
    const std::string reason = json.value("reason", "");
    Verdict verdict = status == "proved"    ? proved(reason)
                      : status == "refuted" ? refuted(reason)
                                            : undecided(reason);
    if (status != name_of(verdict.status)) throw Damage{"a verdict has an unknown status"};
    for (const auto& [name, value] : json.items()) {
      if (name == "hypotheses") {
        for (const auto& [part, claim] : value.items()) {
          verdict.hypotheses.push_back({part, read_verdict(claim)});
        }
      } else if (value.is_array()) {
        verdict.lists[name] = value.get<std::vector<std::string>>();
      } else if (name != "status" && name != "reason") {
        verdict.values[name] = value.get<std::string>();
      }
    }
    return verdict;
  }

  std::size_t total_bits_ = 0;
};

}  // namespace

// FNV-1a over the exact values, so that it does not depend on how they are written.
std::string digest_of(const Certificate& certificate) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  const auto add = [&](std::string_view text) {
    for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
    hash *= 0x100000001b3U;  // a zero byte ends each item
  };
  const Witness& witness = certificate.witness;
  add(certificate.model);
  for (const auto& [name, value] : certificate.settings)
    add(std::string(name).append("=").append(value));
  add(numeric::to_fraction(witness.shape.lambda.value_or(0)));
  add(numeric::to_fraction(witness.radius));
  for (const Coordinate& c : witness.coordinates) add(numeric::to_fraction(c.value));
  for (const auto& [family, index] : witness.equations) add(family + std::to_string(index));
  for (const Rational& value : witness.printed) add(numeric::to_fraction(value));
  if (!witness.printed.empty()) add(numeric::to_fraction(witness.tolerance));
  return fmt::format("{:016x}", hash);
}

std::string write_certificate(const Certificate& certificate) {
  Json verdicts = Json::object();
  for (const std::string_view key : verdict_keys) {
    const auto entry = certificate.findings.verdicts.find(std::string(key));
    if (entry != certificate.findings.verdicts.end())
      verdicts[entry->first] = to_json(entry->second);
  }
  const Json json = {{"format", format_version},
                     {"name", certificate.name},
                     {"model", certificate.model},
                     {"set", certificate.settings},
                     {"verdicts", verdicts},
                     {"enclosure", certificate.findings.enclosure},
                     {"witness", to_json(certificate.witness)},
                     {"digest", digest_of(certificate)}};
  // One line for each entry of the second level: readable, yet not one line a number.
  const auto dump = [](const Json& part) {
    return part.dump(-1, ' ', false, Json::error_handler_t::replace);
  };
  std::string text;
  for (const auto& [key, part] : json.items()) {
    text += (text.empty() ? "{\n  " : ",\n  ") + dump(key) + ": ";
    if (!part.is_object() || part.empty()) {
      text += dump(part);
      continue;
    }
    const char* separator = "{\n    ";
    for (const auto& [name, value] : part.items()) {
      text += std::exchange(separator, ",\n    ") + dump(name) + ": " + dump(value);
    }
    text += "\n  }";
  }
  return text + "\n}\n";
}

Certificate read_certificate(std::string_view text, const std::string& origin) {
  try {
    check_size(text);
    return Reader().read(parse_without_repeats(text));
  } catch (const Excess& excess) {
    throw model::LimitError(origin + ": " + excess.what);
  } catch (const Damage& damage) {
    throw model::InputError(origin + ": " + damage.what);
  } catch (const Parsed::parse_error& error) {
    throw model::InputError(origin + ": it is truncated or not JSON, at byte " +
                            std::to_string(error.byte));
  } catch (const Parsed::exception& error) {
    const std::string_view what = error.what();
    throw model::InputError(origin + ": a field is missing or has the wrong type: " +
                            std::string(what.substr(what.find(' ') + 1)));
  }
}

}  // namespace bicert::verifier
