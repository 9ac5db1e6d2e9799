#include "verify/verdict.hpp"

namespace bicert::verifier {
namespace {

Verdict with_status(Status status, std::string reason) {
  Verdict verdict;
  verdict.status = status;
  verdict.reason = std::move(reason);
  return verdict;
}

}  // namespace

std::string_view name_of(Status status) {
  return status == Status::proved ? "proved" : status == Status::refuted ? "refuted" : "undecided";
}

Verdict proved(std::string reason) { return with_status(Status::proved, std::move(reason)); }
Verdict refuted(std::string reason) { return with_status(Status::refuted, std::move(reason)); }
Verdict undecided(std::string reason) { return with_status(Status::undecided, std::move(reason)); }

double margin_of(const Verdict& verdict) {
  const Evidence& evidence = verdict.evidence;
  const std::optional<Real>& margin = evidence.violation ? evidence.violation : evidence.gain;
  return margin ? margin->to_interval().lower() : 0;
}

Verdict worse_of(const Verdict& a, const Verdict& b) {
  if (a.refuted() && b.refuted()) return margin_of(b) > margin_of(a) ? b : a;
  return b.refuted() || (a.proved() && b.undecided()) ? b : a;
}

Verdict all_of(std::vector<Hypothesis> hypotheses) {
  std::string failing;
  std::string open;
  for (auto& [name, hypothesis] : hypotheses) {
    hypothesis = with_status(hypothesis.status, std::move(hypothesis.reason));
    if (hypothesis.proved()) continue;
    std::string& list = hypothesis.refuted() ? failing : open;
    list += (list.empty() ? "" : ", ") + name;
  }
  Verdict verdict = !failing.empty() ? refuted("a hypothesis fails: " + failing)
                    : !open.empty()  ? undecided("a hypothesis is undecided: " + open)
                                     : proved("every hypothesis holds");
  verdict.hypotheses = std::move(hypotheses);
  return verdict;
}

}  // namespace bicert::verifier
