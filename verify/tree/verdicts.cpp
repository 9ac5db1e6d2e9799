#include "verify/tree/verdicts.hpp"

#include "numeric/invariant.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/tree/replay.hpp"

namespace bicert::verifier {
namespace {

using numeric::Rational;

Status status_in(const Findings& findings, const char* key) {
  const auto entry = findings.verdicts.find(key);
  return entry == findings.verdicts.end() ? Status::undecided : entry->second.status;
}

/// F at a point that is proved bilevel-feasible, or null.
const Real* feasible_value(const Findings* findings) {
  if (findings == nullptr || !findings->objective) return nullptr;
  return status_in(*findings, "bilevel_feasible") == Status::proved ? &*findings->objective
                                                                    : nullptr;
}

/// gap * max(1, |F|).
Real allowance(const Real& objective, const Rational& gap) {
  return Real(gap) * apply(numeric::Binary::max, Real(1), apply(numeric::Unary::abs, objective));
}

/// Whether F is at most `allowed` above the optimum.
Verdict within(const Real& allowed, const Bound& bound, const Findings& point, const Real* better,
               const std::string& words) {
  if (status_in(point, "bilevel_feasible") == Status::refuted) {
    return refuted("the point is not bilevel-feasible");
  }
  if (point.objective && better != nullptr &&
      (*point.objective - allowed - *better).is_positive()) {
    Verdict verdict = refuted("a bilevel-feasible point is better by at least " +
                              lower_text(*point.objective - *better));
    verdict.evidence.gain = *point.objective - *better;
    return verdict;
  }
  const Real* value = feasible_value(&point);
  if (value == nullptr) return undecided("the point is not proved bilevel-feasible");
  if (!bound.is_finite()) return undecided("no finite bound is proved");
  const Real excess = *value - Real(bound.value(), value->bits());
  if ((excess - allowed).is_nonpositive()) return proved(words);
  return undecided("the proved bound is up to " + upper_text(excess) + " away from F");
}

}  // namespace

std::optional<Rational> gap_between(const Real& objective, const Bound& bound) {
  if (!bound.is_finite()) return std::nullopt;
  const Real excess = apply(numeric::Unary::abs, objective - Real(bound.value(), objective.bits()));
  return (excess / allowance(objective, 1)).upper();
}

Verdicts global_verdicts(const Bound& bound, const Rational& gap, const Findings* point,
                         const Findings* better) {
  for (const Real* value : {feasible_value(point), feasible_value(better)}) {
    const std::optional<Rational> highest = value != nullptr ? value->upper() : std::nullopt;
    numeric::require(!highest || Bound(*highest) >= bound, "no feasible point beats the bound");
  }
  if (point == nullptr) {
    return {{"infeasible", bound == Bound::infinite()
                               ? proved("every leaf of the tree is empty")
                               : undecided("not every leaf of the tree is proved empty")}};
  }
  const Real allowed = point->objective ? allowance(*point->objective, gap) : Real();
  Verdicts verdicts{
      {"global_minimum", within(0, bound, *point, feasible_value(better), "F equals the bound")},
      {"global_within_gap",
       within(allowed, bound, *point, feasible_value(better),
              "F is within a relative gap of " + Bound(gap).text() + " of the bound")}};
  if (verdicts["global_minimum"].proved()) {
    const Status local = status_in(*point, "local_minimum");
    numeric::require(local != Status::refuted, "a global minimizer is a local one");
    if (local != Status::proved) verdicts["local_minimum"] = proved("it is a global minimizer");
  }
  return verdicts;
}

Verdict local_by_tree(const model::Problem& problem, const Witness& witness, const Findings& point,
                      std::span<const std::string> steps, const numeric::Deadline& deadline) {
  const Real* value = feasible_value(&point);
  if (value == nullptr) return undecided("the point is not proved bilevel-feasible");
  std::vector<tree::Range> around;
  for (std::size_t i = 0; i < problem.n() + problem.m() + (problem.uses_duals ? problem.q() : 0);
       ++i) {
    const auto [low, high] =
        bounds_of(witness, i);  // with duals there is no lambda, so w follows y
    around.push_back({tree::Number(low), tree::Number(high)});
  }
  const std::optional<Rational> highest = value->upper();
  if (!highest || tree::replay(problem, steps, deadline, 1, around) < Bound(*highest)) {
    return undecided("a leaf of the tree around the point has a bound below F");
  }
  return proved("no leaf of a tree around the point holds a lower F");
}

}  // namespace bicert::verifier
