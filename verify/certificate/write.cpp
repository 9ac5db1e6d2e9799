#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <ostream>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "verify/certificate.hpp"
#include "verify/certificate/json.hpp"

namespace bicert::verifier {
namespace {

using Sink = std::function<void(std::string_view)>;
/// Takes the number of a line of the tree that has been written. It may be empty.
using AfterLine = std::function<void(std::size_t)>;

constexpr std::size_t trim_bytes = std::size_t{1} << 25U;

Json verdict_json(const Verdict& verdict) {
  Json json = {{"status", name_of(verdict.status)}, {"reason", verdict.reason}};
  const EvidenceText text = text_of(verdict.evidence);
  for (const auto& [name, value] : text.values) json[name] = value;
  for (const auto& [name, list] : text.lists) json[name] = list;
  for (const auto& [name, hypothesis] : verdict.hypotheses) {
    json["hypotheses"][name] = verdict_json(hypothesis);
  }
  return json;
}

std::string dumped(const Json& part) {
  return part.dump(-1, ' ', false, Json::error_handler_t::replace);
}

/// Everything but the tree.
Json head_of(const Certificate& certificate) {
  Json json = {{"format", certificate_format},
               {"name", certificate.name},
               {"model", certificate.model},
               {"set", certificate.settings},
               {"sense", certificate.maximize ? "maximize" : "minimize"},
               {"pessimistic", certificate.slack.has_value()}};
  if (certificate.slack) json["slack"] = exact_text(*certificate.slack);
  for (const auto& [name, text, lenient] : certificate.data) {
    json["data"].push_back({{"name", name}, {"text", text}});
  }
  if (const std::optional<GlobalClaims>& global = certificate.global) {
    json["bound"] = (certificate.maximize ? -global->bound : global->bound).text();
    json["gap"] = exact_text(global->gap);
  }
  json["verdicts"] = Json::object();
  for (const std::string_view key : verdict_keys) {
    const auto entry = certificate.findings.verdicts.find(std::string(key));
    if (entry == certificate.findings.verdicts.end()) continue;
    json["verdicts"][entry->first] = verdict_json(entry->second);
  }
  if (certificate.witness) {
    json["enclosure"] = certificate.findings.enclosure;
    json["witness"] = to_json(*certificate.witness);
    for (const auto& [key, steps] : certificate.findings.searches) {
      json["witness"]["searches"][key] = steps;
    }
  }
  if (certificate.global && certificate.global->better) {
    json["better"] = to_json(*certificate.global->better);
  }
  if (certificate.global && !certificate.global->local_tree.empty()) {
    json["local_tree"] = certificate.global->local_tree;
  }
  if (certificate.global) {
    for (const double cost : certificate.global->pseudo_costs) {
      json["pseudo_costs"].push_back(std::isfinite(cost) ? cost : 0);
    }
  }
  json["digest"] = digest_of(certificate);
  if (!certificate.flat.empty()) json["flat"] = certificate.flat;
  return json;
}

void write_tree(const std::vector<std::string>& tree, const Sink& put,
                const AfterLine& after_line) {
  const auto is_plain = [](char c) { return c >= ' ' && c <= '~' && c != '"' && c != '\\'; };
  put(",\n  \"tree\": [");
  const char* separator = "\n";
  for (std::size_t i = 0; i < tree.size(); ++i) {
    const std::string& line = tree[i];
    put(std::exchange(separator, ",\n"));
    if (std::ranges::all_of(line, is_plain)) {
      put("\"");
      put(line);
      put("\"");
    } else {
      put(dumped(line));
    }
    if (after_line) after_line(i);
  }
  put("\n  ]");
}

/// One line for each entry of the second level: readable, yet not one line a number.
void write_to(const Certificate& certificate, const Sink& put, const AfterLine& after_line) {
  const Json head = head_of(certificate);
  const char* outer = "{\n  ";
  for (const auto& [key, part] : head.items()) {
    put(std::exchange(outer, ",\n  ") + dumped(key) + ": ");
    if (!part.is_object() || part.empty()) {
      put(dumped(part));
      continue;
    }
    const char* inner = "{\n    ";
    for (const auto& [name, value] : part.items()) {
      put(std::exchange(inner, ",\n    ") + dumped(name) + ": " + dumped(value));
    }
    put("\n  }");
  }
  if (certificate.global) write_tree(certificate.global->tree, put, after_line);
  put("\n}\n");
}

std::string written_text(const Certificate& certificate, const AfterLine& after_line) {
  constexpr std::string_view around_a_line = "\"\",\n";
  std::size_t rest = 2 * around_a_line.size();  // the tree, and the brackets that end the file
  if (certificate.global) {
    for (const std::string& line : certificate.global->tree) {
      rest += line.size() + around_a_line.size();
    }
  }
  std::string text;
  const auto put = [&](std::string_view part) {
    // Growing by doubling would need three times the tree's size at once.
    if (part.ends_with("\"tree\": [")) text.reserve(text.size() + part.size() + rest);
    text += part;
  };
  write_to(certificate, put, after_line);
  return text;
}

}  // namespace

// FNV-1a over the exact values, so that it does not depend on how they are written.
std::string digest_of(const Certificate& certificate) {
  std::uint64_t hash = 0xcbf29ce484222325U;
  const auto add = [&](std::string_view text) {
    for (const char c : text) hash = (hash ^ static_cast<unsigned char>(c)) * 0x100000001b3U;
    hash *= 0x100000001b3U;  // a zero byte ends each item
  };
  add(certificate.model);
  for (const auto& [name, value] : certificate.settings)
    add(std::string(name).append("=").append(value));
  for (const auto& [name, text, lenient] : certificate.data) {
    add(name);
    add(text);
  }
  if (certificate.slack) add("slack=" + numeric::to_fraction(*certificate.slack));
  if (certificate.witness) {
    const Witness& witness = *certificate.witness;
    add(numeric::to_fraction(witness.shape.lambda.value_or(0)));
    add(numeric::to_fraction(witness.radius));
    for (const Coordinate& c : witness.coordinates) add(numeric::to_fraction(c.value));
    for (const auto& [family, index] : witness.equations) add(family + std::to_string(index));
    for (const Rational& value : witness.printed) add(numeric::to_fraction(value));
    if (!witness.printed.empty()) add(numeric::to_fraction(witness.tolerance));
    for (const Rational& value : witness.ray) add(numeric::to_fraction(value));
  }
  return fmt::format("{:016x}", hash);
}

void write_certificate(const Certificate& certificate, std::ostream& out) {
  write_to(certificate, [&](std::string_view part) { out << part; }, {});
}

std::string write_certificate(const Certificate& certificate) {
  return written_text(certificate, {});
}

std::string write_certificate(Certificate&& certificate) {
  Certificate own = std::move(certificate);
  std::size_t freed = 0;
  return written_text(own, [&](std::size_t i) {
    if (!own.global) return;
    freed += std::string(std::move(own.global->tree[i])).size();
    if (freed < trim_bytes) return;
    freed = 0;
#ifdef __GLIBC__
    malloc_trim(0);  // small blocks go back to the system only on request
#endif
  });
}

}  // namespace bicert::verifier
