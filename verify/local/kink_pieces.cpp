#include "verify/local/kink_pieces.hpp"

#include "verify/follower/follower.hpp"
#include "verify/rewrite/kinks.hpp"

namespace bicert::verifier {
namespace {

/// Each one doubles the work.
constexpr std::size_t max_active_kinks = 6;

/// The kinks whose sides are equal at the point.
std::vector<Expr> active_kinks(ExactPoint& point) {
  std::vector<Expr> functions = functions_of(point.problem.leader);
  for (const Expr e : functions_of(point.problem.follower())) functions.push_back(e);
  std::vector<Expr> kinks = point.graph.reachable(functions);
  std::erase_if(kinks, [&](Expr e) {
    if (!is_kink(point.graph, e)) return true;
    const auto [a, b] = sides_of(point.graph, e);
    return !point.value(point.graph.subtract(a, b)).is_zero();
  });
  return kinks;
}

/// `all` speaks of the pieces so far. A refutation counts only if `faithful`.
void join_piece(Verdict& all, const Verdict& piece, bool faithful) {
  if (all.refuted() || piece.proved()) return;
  if (piece.refuted() && faithful) {
    all = piece;
  } else if (all.proved()) {
    all = undecided("on one side of a kink, " + piece.reason);
  }
}

}  // namespace

std::optional<LocalVerdicts> decide_on_kink_pieces(ExactPoint& point) {
  const std::vector<Expr> kinks = active_kinks(point);
  if (kinks.empty() || kinks.size() > max_active_kinks) return std::nullopt;
  Witness witness;
  witness.shape.follower = point.problem.uses_duals;
  for (std::size_t i = 0; i < primal_size(point); ++i) {
    if (!point.coordinate(i).is_exact()) return std::nullopt;
    witness.coordinates.push_back({Coordinate::Kind::rational, point.coordinate(i).exact(), 0});
  }
  const unsigned count = 1U << kinks.size();
  const Verdict each = proved("it holds on each of the " + std::to_string(count) +
                              " pieces into which the kinks divide the problem");
  LocalVerdicts all{each, each};
  for (unsigned choice = 0; choice < count && !all.minimum.refuted(); ++choice) {
    const model::Problem piece = piece_of_kinks(point.problem, kinks, choice);
    const bool faithful = piece.q() == point.problem.q();
    if (point.deadline.expired() || (piece.uses_duals && !faithful)) return std::nullopt;
    ExactPoint on_piece(piece, witness, point.deadline);
    on_piece.set_bits(point.bits());
    const LocalVerdicts own = decide_smooth_minimum(on_piece, PieceEffort::usual);
    join_piece(all.minimum, own.minimum, faithful);
    join_piece(all.strict, own.strict, faithful);
  }
  return all;
}

}  // namespace bicert::verifier
