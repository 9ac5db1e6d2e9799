#include "verify/rewrite/lifted_point.hpp"

#include <algorithm>
#include <utility>

#include "verify/point/exact_point.hpp"
#include "verify/point/krawczyk.hpp"

namespace bicert::verifier {
namespace {

bool passes_through_lifting(const std::string& key) {
  return key == "bilevel_feasible" || key.ends_with("local_minimum") || key == "unique_reply";
}

std::string find_mismatch(const Lifting& lifting, const Witness& outer) {
  const Witness& inner = outer.lifted.front();
  const Shape& shape = outer.shape;
  if (outer.lifted.size() > 1 || !inner.lifted.empty() || inner.shape.lambda || shape.lambda ||
      shape.leader || shape.replies > 0 || shape.follower != lifting.problem.uses_duals ||
      (shape.follower && !inner.shape.follower) || !outer.equations.empty() ||
      outer.coordinates.size() != lifting.places.size()) {
    return "it does not fit its lifted witness";
  }
  std::string fault = find_malformation(Layout(lifting.problem, inner.shape), inner);
  for (std::size_t i = 0; fault.empty() && i < lifting.places.size(); ++i) {
    if (outer.coordinates[i].kind == Coordinate::Kind::multiple) return "it has a multiple";
    const auto [low, high] = bounds_of(outer, i);
    const auto [inner_low, inner_high] = bounds_of(inner, lifting.places[i]);
    if (inner_low < low || inner_high > high)
      fault = "its coordinates are not those of its lifted witness";
  }
  return fault;
}

/// Why the verdicts of the lifted problem may not be those of the original, or nothing.
std::string find_slack(const Lifting& lifting, const Witness& inner, const Request& request) {
  ExactPoint point(lifting.problem, inner, request.deadline);
  if (!point.fault().empty()) return point.fault();
  point.set_bits(inner.bits);
  for (std::size_t i = 0; i < lifting.valid_for.size(); ++i) {
    const numeric::Interval entry = point.coordinate(i).to_interval();
    const numeric::Interval& range = lifting.valid_for[i];
    if (entry.lower() < range.lower() || entry.upper() > range.upper()) {
      return "x is not proved within the bounds for which its kinks are lifted";
    }
  }
  for (const Lifting::Added& added : lifting.added) {
    const auto holds = [&](Expr row) {
      return point.value(row).is_nonpositive() &&
             (point.value(row).is_smooth() || point.graph.is_total(row));
    };
    const auto is_tight = [&](Expr row) { return point.value(row).is_zero(); };
    if (!std::ranges::all_of(added.rows, holds) || !std::ranges::any_of(added.rows, is_tight)) {
      return "a variable that stands for a kink is not proved equal to it";
    }
  }
  return {};
}

Verdict brought_back(Verdict verdict, const model::Problem& problem, const Lifting& lifting) {
  Evidence& evidence = verdict.evidence;
  const bool is_idle_tie = evidence.first_difference && *evidence.first_difference >= problem.m();
  if (verdict.refuted() && is_idle_tie) {
    return undecided("with the kinks lifted it fails, but perhaps only in the added variables");
  }
  if (evidence.reply.size() > problem.m()) evidence.reply.resize(problem.m());
  if (!evidence.descent.empty()) {
    std::vector<double> descent;
    for (const std::size_t place : lifting.places) descent.push_back(evidence.descent.at(place));
    evidence.descent = std::move(descent);
  }
  evidence.smallest_eigenvalue.reset();
  std::erase_if(evidence.direction,
                [](const NamedValue& e) { return e.name.starts_with("kink "); });
  if (verdict.proved()) verdict.reason = "with the kinks lifted, " + verdict.reason;
  return verdict;
}

}  // namespace

Judgement judge_lifted(const model::Problem& problem, const Witness& witness,
                       const Request& request) {
  const std::optional<Lifting> lifting = lift_kinks(problem);
  Judgement result;
  result.fault = lifting ? find_mismatch(*lifting, witness) : "its model has no kink to lift";
  if (result.fault.empty()) result.fault = find_slack(*lifting, witness.lifted.front(), request);
  Findings& findings = result.findings;
  list_verdicts(problem, witness.shape, request,
                result.fault.empty() ? "the point is defined with its kinks lifted"
                                     : "no exact point is established: " + result.fault,
                findings);
  if (!result.fault.empty() || !lifting) return result;
  add_enclosure(problem, witness, request.digits, findings);

  Request lifted = request;
  Request plain = request;
  lifted.keys = plain.keys = {""};
  for (const auto& entry : findings.verdicts) {
    (passes_through_lifting(entry.first) ? lifted : plain).keys.insert(entry.first);
  }
  lifted.spare_strict = request.spare_strict || request.keys.empty();
  Witness inner = witness.lifted.front();
  inner.searches = witness.searches;
  Findings found = judge(lifting->problem, inner, lifted).findings;
  for (auto& [key, verdict] : found.verdicts) {
    findings.verdicts[key] = brought_back(std::move(verdict), problem, *lifting);
  }
  findings.objective = std::move(found.objective);
  findings.searches = std::move(found.searches);
  if (findings.rational && plain.keys.size() > 1) {
    Witness alone = witness;
    alone.lifted.clear();
    found = judge(problem, alone, plain).findings;
    for (const std::string& key : plain.keys) findings.verdicts.erase(key);
    findings.verdicts.merge(found.verdicts);
    findings.omitted.merge(found.omitted);
  }
  return result;
}

Witness witness_through(const Lifting& lifting, Witness inner) {
  Witness outer;
  outer.shape.follower = lifting.problem.uses_duals;
  for (const std::size_t place : lifting.places) {
    const auto [low, high] = bounds_of(inner, place);
    outer.coordinates.push_back(
        {low == high ? Coordinate::Kind::rational : Coordinate::Kind::unknown, (low + high) / 2,
         0});
  }
  outer.radius = inner.radius;
  outer.bits = inner.bits;
  outer.searches = std::exchange(inner.searches, {});
  outer.lifted.push_back(std::move(inner));
  return outer;
}

}  // namespace bicert::verifier
