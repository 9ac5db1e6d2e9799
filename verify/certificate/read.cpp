#include <algorithm>
#include <istream>

#include "verify/certificate.hpp"
#include "verify/certificate/splitter.hpp"

namespace bicert::verifier {
namespace {

/// At most this much of the text counts towards the allowance for its numbers.
constexpr std::size_t max_counted_bytes = std::size_t{1} << 29U;
constexpr std::size_t piece_bytes = std::size_t{1} << 20U;

const Parsed& object_at(const Parsed& json, const std::string& name) {
  if (!json.at(name).is_object()) throw Damage{"its " + name + " is not an object"};
  return json.at(name);
}

Verdict read_verdict(const Parsed& json) {
  const auto status = json.at("status").get<std::string>();
  const std::string reason = json.value("reason", "");
  Verdict verdict = status == "proved"    ? proved(reason)
                    : status == "refuted" ? refuted(reason)
                                          : undecided(reason);
  if (status != name_of(verdict.status)) throw Damage{"a verdict has an unknown status"};
  if (!json.contains("hypotheses")) return verdict;
  for (const auto& [part, claim] : json.at("hypotheses").items()) {
    verdict.hypotheses.push_back({part, read_verdict(claim)});
  }
  return verdict;
}

void read_point(const Parsed& json, NumberReader& number, Certificate& certificate) {
  certificate.witness = read_witness(json.at("witness"), number);
  for (const auto& [block, pairs] : object_at(json, "enclosure").items()) {
    std::vector<Bounds>& bounds = certificate.findings.enclosure[block];
    for (const auto& ends : pairs.get<std::vector<std::vector<std::string>>>()) {
      if (ends.size() != 2) throw Damage{"an entry of its enclosure is not a pair"};
      for (const std::string& end : ends) number(end);
      bounds.push_back({ends[0], ends[1]});
    }
  }
}

GlobalClaims read_claims(const Parsed& json, std::vector<std::string> tree, bool maximize,
                         NumberReader& number) {
  const Parsed& stated = json.at("bound");
  const Bound bound = stated == "inf"    ? Bound::infinite()
                      : stated == "-inf" ? Bound()
                                         : Bound(number(stated));
  GlobalClaims claims{maximize ? -bound : bound, number(json.at("gap")), std::move(tree), {}};
  if (claims.gap < 0) throw Damage{"its gap is negative"};
  // Lines are left there only if the key was written with an escape.
  if (json.contains("tree") && json.at("tree") != Parsed::array()) {
    claims.tree = json.at("tree").get<std::vector<std::string>>();
  }
  claims.local_tree = json.value("local_tree", std::vector<std::string>());
  claims.pseudo_costs = json.value("pseudo_costs", std::vector<double>());
  if (json.contains("better")) claims.better = read_witness(json.at("better"), number);
  return claims;
}

/// No file may look pessimistic to a person and be checked as optimistic.
std::optional<Rational> read_slack(const Parsed& json, int format, NumberReader& number) {
  if (!json.value("pessimistic", false)) {
    if (json.contains("slack")) throw Damage{"it has a slack, but is not pessimistic"};
    return std::nullopt;
  }
  if (format < 3) throw Damage{"it is pessimistic, which its format cannot prove"};
  Rational slack = number(json.at("slack"));
  if (slack < 0) throw Damage{"its slack is negative"};
  return slack;
}

Certificate read_document(Splitter& parts) {
  const Parsed json = parts.head();
  if (!json.is_object() || !json.contains("format")) throw Damage{"it is not a certificate"};
  if (json["format"] != 1 && json["format"] != 2 && json["format"] != 3) {
    throw Damage{"its format version " + json["format"].dump().substr(0, 20) +
                 " is unknown; this program reads versions 1 to 3"};
  }
  Certificate certificate;
  certificate.format = json["format"].get<int>();
  const bool has_bound = certificate.format > 1 && json.contains("bound");
  if (!json.contains("witness") && !(has_bound && json.contains("tree"))) {
    throw Damage{"it has no witness, so it is not a certificate"};
  }
  certificate.name = json.value("name", "");
  certificate.model = json.at("model").get<std::string>();
  certificate.settings = json.value("set", model::Settings());
  certificate.digest = json.value("digest", "");
  for (const auto& [key, claim] : object_at(json, "verdicts").items()) {
    certificate.findings.verdicts[key] = read_verdict(claim);
  }
  NumberReader number(std::min(parts.bytes(), max_counted_bytes));
  if (json.contains("witness")) {
    read_point(json, number, certificate);
  } else if (json.contains("enclosure")) {
    throw Damage{"it has an enclosure, but no witness"};
  }
  certificate.slack = read_slack(json, certificate.format, number);
  if (certificate.format == 1) {
    if (json.contains("bound")) throw Damage{"it states a bound, which format 1 cannot prove"};
    return certificate;
  }
  const auto sense = json.at("sense").get<std::string>();
  if (sense != "minimize" && sense != "maximize") throw Damage{"its sense is unknown"};
  certificate.maximize = sense == "maximize";
  certificate.flat = json.value("flat", "");
  for (const Parsed& file : json.value("data", Parsed::array())) {
    certificate.data.push_back({file.at("name").get<std::string>(),
                                file.at("text").get<std::string>(), certificate.format < 3});
  }
  if (has_bound) {
    certificate.global = read_claims(json, std::move(parts.tree), certificate.maximize, number);
  }
  return certificate;
}

Certificate read_pieces(const std::function<void(Splitter&)>& feed, const std::string& origin) {
  try {
    Splitter parts;
    feed(parts);
    return read_document(parts);
  } catch (const Excess& excess) {
    throw model::LimitError(origin + ": " + excess.what);
  } catch (const Damage& damage) {
    throw model::InputError(origin + ": " + damage.what);
  } catch (const Parsed::exception& error) {
    const std::string_view what = error.what();
    throw model::InputError(origin + ": a field is missing or has the wrong type: " +
                            std::string(what.substr(what.find(' ') + 1)));
  }
}

}  // namespace

Certificate read_certificate(std::string_view text, const std::string& origin) {
  return read_pieces([&](Splitter& parts) { parts.feed(text); }, origin);
}

Certificate read_certificate(std::istream& in, const std::string& origin,
                             const numeric::Deadline& deadline) {
  return read_pieces(
      [&](Splitter& parts) {
        std::string piece(piece_bytes, ' ');
        while (in.read(piece.data(), piece_bytes).gcount() > 0) {
          if (deadline.expired()) throw model::TimeLimitError("the time limit was reached");
          parts.feed({piece.data(), static_cast<std::size_t>(in.gcount())});
        }
      },
      origin);
}

}  // namespace bicert::verifier
