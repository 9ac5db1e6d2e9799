#include "verify/local/local_minimum.hpp"

#include "numeric/invariant.hpp"
#include "verify/follower/convexity.hpp"
#include "verify/follower/follower.hpp"
#include "verify/local/kink_pieces.hpp"
#include "verify/local/kkt_pieces.hpp"
#include "verify/local/relaxation.hpp"

namespace bicert::verifier {
namespace {

/// G and g alone seldom suffice, so they get a twentieth of what the pieces do.
constexpr long alone_work = 3'000'000;

using Kind = PieceFinding::Kind;

/// Whether F is at least its value at the point wherever G and g hold nearby, by intervals alone.
bool attains_lower_bound(ExactPoint& point) {
  Box box = neighbourhood(point);
  Dependence varying(point.graph, 0, box.size());
  std::vector<Expr> rows = point.equations.family("G");
  rows.insert(rows.end(), point.equations.family("g").begin(), point.equations.family("g").end());
  BoxProgram program(point, rows, varying);
  if (!contract_fully(program, box, std::vector<Interval>(rows.size(), {-numeric::infinity, 0}))) {
    return false;
  }
  std::vector<model::Term> terms = flat_terms(point.graph, point.problem.leader.objective);
  std::erase_if(terms, [&](const model::Term& term) { return !varying(term.value); });
  const Expr objective = point.graph.sum(std::move(terms));
  Variation nearby(point, 0, as_reals(box));
  return (nearby.values(objective) - point.value(objective)).lower_sign() >= 0;
}

LocalVerdicts from_minimum(const PieceFinding& finding, const std::string& where) {
  if (finding.kind != Kind::strict) {
    return {proved("no nearby point has a lower F " + where),
            undecided("the minimum is proved, but F may be constant along a curve through it")};
  }
  Verdict verdict = proved("the second-order sufficient condition holds " + where);
  verdict.evidence.smallest_eigenvalue = finding.eigenvalue_bound;
  return {verdict, verdict};
}

LocalVerdicts from_kkt_pieces(const KktFinding& found) {
  std::string where = found.pieces == 1 ? "on the follower's KKT system"
                                        : "on each of " + std::to_string(found.pieces) +
                                              " pieces of the follower's KKT system";
  if (found.cuts > 0) where += ", cut by the tied replies";
  return from_minimum(found.finding, where);
}

PieceFinding examine_constraints_alone(ExactPoint& point, std::string& where) {
  Relaxation relaxation(point, 0);
  relaxation.piece.hinted = relaxation.hints_fit;
  for (std::size_t k = 0; relaxation.piece.hinted && k < point.layout.m; ++k) {
    relaxation.piece.hinted = point.coordinate(point.layout.s + k).is_zero();
  }
  where =
      relaxation.cuts > 0 ? "under G, g and the cuts of the tied replies" : "under G and g alone";
  Budget budget(alone_work, point.deadline);
  return examine(relaxation.piece, budget);
}

LocalVerdicts decide_after(const KktFinding& kkt, ExactPoint& point) {
  const Real& objective = point.value(point.problem.leader.objective);
  if (objective.is_smooth()) {
    if (kkt.finding.kind == Kind::strict) return from_kkt_pieces(kkt);
    std::string where;
    const PieceFinding alone = examine_constraints_alone(point, where);
    if (alone.is_minimum()) return from_minimum(alone, where);
    if (kkt.finding.is_minimum()) return from_kkt_pieces(kkt);
  }
  if (objective.is_defined() && attains_lower_bound(point)) {
    return from_minimum({Kind::minimum, {}}, "under G and g alone");
  }
  if (kkt.finding.kind == Kind::descent && is_convex_follower_nearby(point)) {
    Verdict verdict =
        refuted(kkt.obstacle + "; the follower is convex, so that curve is bilevel-feasible");
    verdict.evidence.descent = kkt.direction;
    return {verdict, verdict};
  }
  return {undecided(kkt.obstacle), undecided(kkt.obstacle)};
}

void improve(LocalVerdicts& verdicts, const std::optional<LocalVerdicts>& other) {
  if (!other) return;
  const bool agree = verdicts.minimum.undecided() || other->minimum.undecided() ||
                     verdicts.minimum.status == other->minimum.status;
  numeric::require(agree, "two routes to a local verdict agree");
  if (verdicts.minimum.undecided() && !other->minimum.undecided()) verdicts = *other;
  if (!other->strict.undecided()) verdicts.strict = other->strict;
}

}  // namespace

LocalVerdicts decide_smooth_minimum(ExactPoint& point, PieceEffort effort) {
  const KktFinding kkt = point.value(point.problem.leader.objective).is_smooth()
                             ? examine_kkt_pieces(point, effort)
                             : KktFinding{{}, 0, 0, "F is not proved smooth at the point"};
  LocalVerdicts verdicts = decide_after(kkt, point);

  for (Verdict* verdict : {&verdicts.minimum, &verdicts.strict}) {
    if (kkt.out_of_work && verdict->undecided()) {
      verdict->evidence.pieces_visited = kkt.pieces;
    }
  }
  return verdicts;
}

LocalVerdicts decide_local_minimum(ExactPoint& point, PieceEffort effort) {
  LocalVerdicts verdicts = decide_smooth_minimum(point, effort);
  if (verdicts.strict.undecided()) improve(verdicts, decide_on_kink_pieces(point));
  return verdicts;
}

}  // namespace bicert::verifier
