// With one more variable s, (3.1) is at least: minimize F + lambda (f + s) subject to G, g and
// -psi_t(x) - s <= 0, for selections psi_t through global replies. The multipliers of those last
// rows are lambda times the weights kappa of Theorem 6.1.
#include "verify/local/penalized.hpp"

#include "verify/follower/feasibility.hpp"
#include "verify/local/selection.hpp"

namespace bicert::verifier {

Verdict decide_penalized_minimum(ExactPoint& point, const IndexSets& sets,
                                 const Verdict& z_is_best) {
  if (!z_is_best.proved()) {
    return undecided(z_is_best.refuted() ? "z is not a global minimizer of the follower"
                                         : "z is not proved a global minimizer of the follower");
  }
  const Layout& layout = point.layout;
  const std::size_t s = layout.n + layout.m;
  const Columns columns{s + 1, {{0, s, 0}}};
  const Real lambda(*layout.shape.lambda);
  const Expr objective =
      point.graph.sum({{Graph::one, point.problem.leader.objective},
                       {point.graph.rational(lambda.exact()), point.problem.f()}});
  Piece piece;
  piece.size = columns.size;
  piece.objective = smooth_function(point, point.values(), objective, columns);
  piece.objective.gradient.push_back({s, lambda});
  piece.objective.degree = Graph::high_degree;  // only the strict test is wanted
  piece.objective.is_convex = nullptr;
  for (const std::vector<Pair>& pairs : {sets[0], sets[1]}) {
    for (const Pair& pair : pairs) {
      if (!point.value(pair.row.value).is_zero()) continue;
      piece.constraints.push_back({pair.row.name,
                                   smooth_function(point, point.values(), pair.row.value, columns),
                                   pair.row.equality, point.coordinate(pair.multiplier)});
    }
  }
  Smooth minus_s = smooth_function(point, point.values(), Graph::zero, columns);
  minus_s.gradient = {{s, -1}};
  std::vector<Reply> replies = other_replies(point, layout.at_z());
  replies.insert(replies.begin(), layout.at_z());
  std::size_t used = 0;
  for (const Reply& reply : replies) {
    const bool is_z = reply.variables == layout.z;
    if (!is_z && !(decide_open(point, reply).proved() &&
                   objective_gap(point, reply, layout.at_z()).is_zero())) {
      continue;
    }
    const std::optional<Selection> selection = select_through(point, reply, piece.size);
    if (!selection) continue;
    if (is_z) piece.hinted = selection->from_witness;
    piece.constraints.push_back(
        {"reply", difference(minus_s, selection->value), false, is_z ? lambda : 0});
    ++used;
  }
  if (used == 0) return undecided("LLICQ is not proved at z, so z cannot be followed as x moves");
  Budget budget = point.budget();
  const PieceFinding finding = examine(piece, budget);
  if (finding.kind != PieceFinding::Kind::strict) {
    return undecided("the second-order condition (6.26) is not proved");
  }
  Verdict verdict = proved("z is a global reply, and the second-order condition (6.26) holds");
  verdict.evidence.replies = used;
  return verdict;
}

}  // namespace bicert::verifier
