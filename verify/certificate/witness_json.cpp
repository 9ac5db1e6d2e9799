#include "verify/certificate/json.hpp"

namespace bicert::verifier {
namespace {

constexpr std::size_t max_replies = 64;
constexpr std::size_t max_bits = 40'000;
/// All the numbers together may take this many bits, and a byte for each byte of the text.
constexpr std::size_t max_extra_bits = std::size_t{1} << 28U;

std::size_t read_count(const Parsed& json) {
  if (!json.is_number_unsigned()) throw Damage{"a count or an index is not a whole number"};
  return json.get<std::size_t>();
}

FollowerWitness read_follower(const Parsed& json, NumberReader& number) {
  FollowerWitness part;
  part.tree = json.value("tree", std::vector<std::string>());
  part.other_tree = json.value("other_tree", std::vector<std::string>());
  part.minimizers_tree = json.value("minimizers_tree", std::vector<std::string>());
  if (json.contains("rival")) {
    for (const Parsed& entry : json.at("rival")) part.rival.push_back(number(entry));
  }
  return part;
}

}  // namespace

NumberReader::NumberReader(std::size_t bytes) : bits_left_(max_extra_bits + 8 * bytes) {}

Rational NumberReader::operator()(const Parsed& json) {
  if (!json.is_string()) throw Damage{"an exact number is not in quotes"};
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
  const std::size_t bits = numeric::bit_size(*value);
  if (bits > bits_left_) throw Excess{"its numbers are past the limit on their size in all"};
  bits_left_ -= bits;
  return *value;
}

std::string exact_text(const Rational& value) {
  const auto digits = static_cast<int>(numeric::bit_size(value) / 3 + 2);
  const std::string decimal = numeric::to_decimal(value, digits);
  return numeric::parse_rational(decimal) == value ? decimal : numeric::to_fraction(value);
}

Json to_json(const Witness& witness) {
  Json json = Json::object();
  if (witness.shape.lambda) json["lambda"] = exact_text(*witness.shape.lambda);
  json["follower_multipliers"] = witness.shape.follower;
  json["leader_multipliers"] = witness.shape.leader;
  json["replies"] = witness.shape.replies;
  Json& coordinates = json["coordinates"] = Json::array();
  for (const Coordinate& c : witness.coordinates) {
    const std::string value = exact_text(c.value);
    coordinates.push_back(c.kind == Coordinate::Kind::rational ? Json(value)
                          : c.kind == Coordinate::Kind::unknown
                              ? Json{{"near", value}}
                              : Json{{"times", value}, {"of", c.of}});
  }
  Json& equations = json["equations"] = Json::array();
  for (const auto& [family, index] : witness.equations)
    equations.push_back(Json::array({family, index}));
  json["radius"] = exact_text(witness.radius);
  json["bits"] = witness.bits;
  if (!witness.printed.empty()) {
    for (const Rational& value : witness.printed) json["printed"].push_back(exact_text(value));
    json["tolerance"] = exact_text(witness.tolerance);
  }
  if (!witness.lifted.empty()) json["lifted"] = to_json(witness.lifted.front());
  if (!witness.searches.empty()) json["searches"] = witness.searches;
  for (const auto& [number, part] : witness.followers) {
    Json entry = {{"follower", number}};
    if (!part.tree.empty()) entry["tree"] = part.tree;
    if (!part.other_tree.empty()) entry["other_tree"] = part.other_tree;
    if (!part.minimizers_tree.empty()) entry["minimizers_tree"] = part.minimizers_tree;
    for (const Rational& value : part.rival) entry["rival"].push_back(exact_text(value));
    json["followers"].push_back(std::move(entry));
  }
  for (const Rational& value : witness.ray) json["ray"].push_back(exact_text(value));
  if (witness.of_game) json["of_game"] = true;
  return json;
}

Witness read_witness(const Parsed& json, NumberReader& number) {
  Witness witness;
  if (json.contains("lambda")) witness.shape.lambda = number(json.at("lambda"));
  witness.shape.follower = json.at("follower_multipliers").get<bool>();
  witness.shape.leader = json.at("leader_multipliers").get<bool>();
  witness.shape.replies = read_count(json.at("replies"));
  if (witness.shape.replies > max_replies) throw Excess{"it is past the limit of 64 replies"};
  for (const Parsed& entry : json.at("coordinates")) {
    using Kind = Coordinate::Kind;
    witness.coordinates.push_back(
        entry.is_string() ? Coordinate{Kind::rational, number(entry), 0}
        : entry.contains("near")
            ? Coordinate{Kind::unknown, number(entry.at("near")), 0}
            : Coordinate{Kind::multiple, number(entry.at("times")), read_count(entry.at("of"))});
  }
  for (const Parsed& entry : json.at("equations")) {
    witness.equations.push_back({entry.at(0).get<std::string>(), read_count(entry.at(1))});
  }
  witness.radius = number(json.at("radius"));
  const std::size_t bits = read_count(json.at("bits"));
  if (bits > max_bits) throw Excess{"its precision is past the limit of 40,000 bits"};
  if (bits < 53) throw Damage{"its precision is below 53 bits"};
  witness.bits = static_cast<int>(bits);
  if (json.contains("printed")) {
    for (const Parsed& entry : json.at("printed")) witness.printed.push_back(number(entry));
    witness.tolerance = number(json.at("tolerance"));
  }
  if (json.contains("lifted")) witness.lifted.push_back(read_witness(json.at("lifted"), number));
  witness.searches = json.value("searches", Searches());
  if (json.contains("followers")) {
    for (const Parsed& entry : json.at("followers")) {
      const std::size_t follower = read_count(entry.at("follower"));
      if (!witness.followers.emplace(follower, read_follower(entry, number)).second) {
        throw Damage{"its witness has two entries for one follower"};
      }
    }
  }
  if (json.contains("ray")) {
    for (const Parsed& entry : json.at("ray")) witness.ray.push_back(number(entry));
  }
  witness.of_game = json.value("of_game", false);
  return witness;
}

}  // namespace bicert::verifier
