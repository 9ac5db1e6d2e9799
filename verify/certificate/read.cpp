// The tree may be most of a gigabyte, so its lines are taken straight from the text. Only the rest
// is built as a JSON document, and only after its size and depth are known to be reasonable.
#include <algorithm>

#include "verify/certificate.hpp"
#include "verify/certificate/json.hpp"

namespace bicert::verifier {
namespace {

/// These three concern what is not the tree.
constexpr std::size_t max_head_bytes = std::size_t{1} << 29U;
constexpr std::size_t max_depth = 16;
constexpr std::size_t max_values = 16'000'000;
constexpr std::size_t max_tree_lines = 100'000'000;

constexpr std::string_view blanks = " \t\r\n";

Damage not_json(std::size_t byte) {
  return {"it is truncated or not JSON, at byte " + std::to_string(byte)};
}

/// One pass over the text, which takes out the array under the top-level key "tree".
class Splitter {
 public:
  explicit Splitter(std::string_view text) : text_(text) {
    if (text.size() > max_certificate_bytes) throw Excess{"it is past the limit of 4 GiB"};
    std::size_t depth = 0;
    std::size_t values = 0;
    std::string_view last_string;
    while (at_ < text_.size()) {
      const char c = text_[at_];
      if (c == '"') {
        last_string = take_string();
        continue;
      }
      ++at_;
      if (c == '[' && depth == 1 && last_string == "\"tree\"" && tree_end_ == 0) {
        take_tree();
        continue;
      }
      const bool opens = c == '[' || c == '{';
      if (opens && ++depth > max_depth) throw Excess{"its nesting is past the limit of 16"};
      if ((c == ']' || c == '}') && depth > 0) --depth;
      if (c == ':') ++keys;
      if ((opens || c == ',') && ++values > max_values) {
        throw Excess{"it is past the limit of 16,000,000 values"};
      }
    }
    if (text_.size() - (tree_end_ - tree_begin_) > max_head_bytes) {
      throw Excess{"apart from its tree, it is past the limit of 512 MiB"};
    }
  }

  /// The document with an empty array for the tree.
  Parsed head() const {
    try {
      if (tree_end_ == 0) return Parsed::parse(text_);
      return Parsed::parse(
          std::string(text_.substr(0, tree_begin_)).append(text_.substr(tree_end_)));
    } catch (const Parsed::parse_error& error) {
      throw not_json(error.byte + (error.byte > tree_begin_ ? tree_end_ - tree_begin_ : 0));
    }
  }

  std::vector<std::string> tree;
  std::size_t keys = 0;  ///< as written, with repeats

 private:
  /// With its quotes.
  std::string_view take_string() {
    const std::size_t first = at_;
    for (++at_; at_ < text_.size() && text_[at_] != '"'; ++at_) {
      if (text_[at_] == '\\') ++at_;
    }
    if (at_ >= text_.size()) throw not_json(text_.size());
    return text_.substr(first, ++at_ - first);
  }

  char next_mark() {
    at_ = text_.find_first_not_of(blanks, at_);
    if (at_ == std::string_view::npos) throw not_json(text_.size());
    return text_[at_];
  }

  /// Visits the lines, and stops at the closing bracket.
  template <class Visit>
  void for_each_line(Visit visit) {
    at_ = tree_begin_;
    for (bool first = true; next_mark() != ']'; first = false) {
      if (!first && text_[at_++] != ',') throw not_json(at_);
      if (next_mark() != '"') throw Damage{"a line of its tree is not a string"};
      visit(take_string());
    }
  }

  void take_tree() {
    tree_begin_ = at_;
    std::size_t count = 0;
    for_each_line([&](std::string_view) {
      if (++count > max_tree_lines) throw Excess{"its tree is past the limit of 100,000,000 lines"};
    });
    tree.reserve(count);
    for_each_line([&](std::string_view quoted) {
      if (std::ranges::all_of(quoted, [](char c) { return c >= ' ' && c <= '~' && c != '\\'; })) {
        tree.emplace_back(quoted.substr(1, quoted.size() - 2));
        return;
      }
      const Parsed line = Parsed::parse(quoted, nullptr, false);
      if (!line.is_string()) throw not_json(at_);
      tree.push_back(line.get<std::string>());
    });
    tree_end_ = at_++;
  }

  std::string_view text_;
  std::size_t at_ = 0;
  std::size_t tree_begin_ = 0, tree_end_ = 0;  // inside the brackets
};

std::size_t count_keys(const Parsed& json) {
  if (!json.is_structured()) return 0;
  std::size_t keys = json.is_object() ? json.size() : 0;
  for (const Parsed& part : json) keys += count_keys(part);
  return keys;
}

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

Certificate read_document(std::string_view text) {
  Splitter parts(text);
  const Parsed json = parts.head();
  // A repeated key could show a person one model or claim while another is checked.
  if (parts.keys != count_keys(json)) throw Damage{"an object in it has the same key twice"};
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
  NumberReader number(std::min(text.size(), max_head_bytes));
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
    certificate.data.push_back(
        {file.at("name").get<std::string>(), file.at("text").get<std::string>()});
  }
  if (has_bound) {
    certificate.global = read_claims(json, std::move(parts.tree), certificate.maximize, number);
  }
  return certificate;
}

}  // namespace

Certificate read_certificate(std::string_view text, const std::string& origin) {
  try {
    return read_document(text);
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

}  // namespace bicert::verifier
