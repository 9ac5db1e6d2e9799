#include "solve/game/worst_tie.hpp"

#include <algorithm>

#include "numeric/environment.hpp"
#include "solve/game/worst_reply.hpp"
#include "verify/game/game_point.hpp"

namespace bicert::solver {
namespace {

/// The most variables, over all copies of y, at which this is cheap beside the solve itself: for
/// polynomial followers of degree 2 or less, and for others.
constexpr std::size_t most_quadratic_copies = 1500, most_other_copies = 24;

bool is_quadratic(const model::Problem& problem) {
  return std::ranges::all_of(problem.levels(), [&](const model::Level* level) {
    return problem.graph.degree(level->objective) <= 2 &&
           std::ranges::all_of(level->rows, [&](const model::Row& row) {
             return problem.graph.degree(row.value) <= 1;
           });
  });
}

}  // namespace

std::optional<WorstTie> worst_tied_reply(const model::Problem& problem, const Certified& certified,
                                         const numeric::Deadline& deadline) {
  using verifier::PessimisticGame;
  const numeric::DefaultEnvironment environment;
  const std::size_t most = is_quadratic(problem) ? most_quadratic_copies : most_other_copies;
  if (!verifier::why_not_pessimistic(problem, 0).empty() || 2 * problem.m() > most) {
    return std::nullopt;
  }
  const auto has_same_x = [&](const verifier::Witness& witness) {
    return std::ranges::equal(std::span(witness.coordinates).first(problem.n()), certified.point.x,
                              [](const verifier::Coordinate& entry, const Rational& value) {
                                return entry.kind == verifier::Coordinate::Kind::rational &&
                                       entry.value == value;
                              });
  };
  if (!has_same_x(certified.witness)) return std::nullopt;

  model::Problem lighter = problem;  // with as many of the leader's rows in y as are cheap
  verifier::Dependence in_y(problem.graph, problem.n(), problem.m());
  std::size_t copies = 2;
  std::erase_if(lighter.leader.rows, [&](const model::Row& row) {
    return in_y(row.value) && (copies += row.equality ? 2 : 1) * problem.m() > most;
  });
  CertifyOptions options;
  options.deadline = deadline;
  WorstReplies replies(lighter, 0, options);
  const verifier::Witness witness = replies.at(certified.point).witness;
  if (!has_same_x(witness)) return std::nullopt;

  const verifier::Request request{{}, 1, true, deadline};
  verifier::GamePoint point(replies.game(), witness, request);
  if (!point.fault().empty() || !point.is_best_reply(PessimisticGame::real_follower).proved() ||
      !point.is_open(PessimisticGame::against_objective).proved()) {
    return std::nullopt;
  }
  verifier::Findings findings;
  point.describe(findings);
  if (!findings.objective) return std::nullopt;
  WorstTie tie{*findings.objective,
               point.is_best_reply(PessimisticGame::against_objective).proved(), false};
  const std::vector<std::size_t>& rows = replies.parts().attacked_rows;
  for (std::size_t k = 0; k < rows.size() && !tie.breaks_rows; ++k) {
    tie.breaks_rows = point.leader_rows_hold({rows[k]}).refuted() &&
                      point.is_open(PessimisticGame::against_rows + k).proved();
  }
  return tie;
}

}  // namespace bicert::solver
