// Checking a certificate is judging its witness again and comparing.
#include <algorithm>

#include "verify/certificate.hpp"
#include "verify/judge.hpp"
#include "verify/point/krawczyk.hpp"

namespace bicert::verifier {
namespace {

void check_enclosure(const model::Problem& problem, const Certificate& certificate,
                     std::vector<std::string>& faults) {
  const auto blocks = enclosure_blocks(problem, certificate.witness.shape);
  for (const char* needed : {"x", "y"}) {
    if (!certificate.findings.enclosure.contains(needed)) {
      faults.push_back(std::string("the enclosure has no ") + needed);
    }
  }
  for (const auto& [name, bounds] : certificate.findings.enclosure) {
    const auto block = blocks.find(name);
    if (block == blocks.end() || block->second.second != bounds.size()) {
      faults.push_back("the enclosure of " + name + " does not fit the model");
      continue;
    }
    for (std::size_t i = 0; i < bounds.size(); ++i) {
      const auto [low, high] = bounds_of(certificate.witness, block->second.first + i);
      const std::optional<Rational> stated_low = numeric::parse_rational(bounds[i][0]);
      const std::optional<Rational> stated_high = numeric::parse_rational(bounds[i][1]);
      if (stated_low && stated_high && *stated_low <= low && high <= *stated_high) continue;
      faults.push_back("the point is not proved to lie in entry " + std::to_string(i + 1) +
                       " of the enclosure of " + name);
      break;
    }
  }
}

bool makes_claims(const Verdict& verdict) {
  return !verdict.undecided() || std::ranges::any_of(verdict.hypotheses, [](const auto& part) {
    return makes_claims(part.verdict);
  });
}

void compare(const std::string& name, const Verdict& claim, const Verdict* found,
             std::vector<std::string>& faults) {
  if (!claim.undecided() && (found == nullptr || found->status != claim.status)) {
    faults.push_back(name + " is claimed " + std::string(name_of(claim.status)) + ", but " +
                     (found == nullptr
                          ? "has no meaning at this point"
                          : "is " + std::string(name_of(found->status)) + ": " + found->reason));
    return;
  }
  // An undecided verdict may have stopped before it came to a hypothesis.
  const bool stopped = found != nullptr && found->undecided();
  const Verdict unreached = undecided(stopped ? found->reason : "");
  for (const auto& [part, hypothesis] : claim.hypotheses) {
    const Verdict* own = stopped ? &unreached : nullptr;
    for (std::size_t i = 0; found != nullptr && i < found->hypotheses.size(); ++i) {
      if (found->hypotheses[i].name == part) own = &found->hypotheses[i].verdict;
    }
    compare(std::string(name).append(".").append(part), hypothesis, own, faults);
  }
}

}  // namespace

CheckOutcome check_certificate(const Certificate& certificate, const numeric::Deadline& deadline) {
  CheckOutcome outcome;
  const model::Reading reading =
      model::read_model(certificate.model, "model", certificate.settings);
  Request request;
  request.deadline = deadline;
  request.keys.insert("");  // so that no claims does not mean all keys
  for (const auto& [key, claim] : certificate.findings.verdicts) {
    if (makes_claims(claim)) request.keys.insert(key);
  }
  const Judgement judgement = judge(reading.problem, certificate.witness, request);
  if (!judgement.fault.empty()) {
    outcome.faults.push_back("its witness defines no point: " + judgement.fault);
    return outcome;
  }
  check_enclosure(reading.problem, certificate, outcome.faults);
  for (const auto& [key, claim] : certificate.findings.verdicts) {
    const auto entry = judgement.findings.verdicts.find(key);
    const Verdict* found = entry != judgement.findings.verdicts.end() ? &entry->second : nullptr;
    compare(key, claim, found, outcome.faults);
    if (found != nullptr && !claim.undecided() && found->status == claim.status) {
      outcome.confirmed[key] = *found;
    }
  }
  if (!certificate.digest.empty() && certificate.digest != digest_of(certificate)) {
    outcome.faults.emplace_back("its model, settings or point were changed after it was written");
  }
  outcome.accepted = outcome.faults.empty();
  return outcome;
}

}  // namespace bicert::verifier
