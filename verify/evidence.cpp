#include "verify/evidence.hpp"

namespace bicert::verifier {
namespace {

constexpr int evidence_digits = 6;

}  // namespace

EvidenceText text_of(const Evidence& evidence) {
  EvidenceText text{{}, evidence.rows};
  if (evidence.violation) text.values["violation"] = lower_text(*evidence.violation);
  if (evidence.gain) text.values["gain"] = lower_text(*evidence.gain);
  if (!evidence.follower.empty()) text.values["follower"] = evidence.follower;
  if (evidence.gap) text.lists["gap"] = {"0", upper_text(*evidence.gap)};
  if (evidence.norm) text.values["norm"] = upper_text(*evidence.norm);
  if (evidence.value) text.values["value"] = evidence.value->to_string();
  if (evidence.smallest_eigenvalue) {
    text.values["smallest_eigenvalue_at_least"] =
        lower_text(Real(numeric::Interval(*evidence.smallest_eigenvalue)));
  }
  for (const auto& [key, count] : {std::pair{"boxes", evidence.boxes},
                                   {"replies", evidence.replies},
                                   {"pieces_visited", evidence.pieces_visited}}) {
    if (count) text.values[key] = std::to_string(*count);
  }
  for (const auto& [key, vector] :
       {std::pair{"reply", &evidence.reply}, {"direction", &evidence.direction}}) {
    for (const auto& [name, value] : *vector) {
      text.lists[key].push_back(name + " = " + value.to_string());
    }
  }
  return text;
}

std::string lower_text(const Real& value) {
  const std::optional<numeric::Rational> end = value.lower();
  return end ? numeric::to_decimal(*end, evidence_digits, numeric::Rounding::down) : "-inf";
}

std::string upper_text(const Real& value) {
  const std::optional<numeric::Rational> end = value.upper();
  return end ? numeric::to_decimal(*end, evidence_digits, numeric::Rounding::up) : "inf";
}

}  // namespace bicert::verifier
