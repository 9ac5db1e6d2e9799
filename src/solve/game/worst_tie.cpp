#include "solve/game/worst_tie.hpp"

#include <algorithm>

#include "numeric/environment.hpp"
#include "solve/game/worst_reply.hpp"
#include "verify/game/game_point.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/rewrite/kinks.hpp"
#include "verify/rewrite/side_conditions.hpp"

namespace bicert::solver {
namespace {

/// The most variables, over all copies of y, at which the worst reply is cheap beside the solve
/// itself: if it takes linear programs, mixed-integer ones, or quadratic ones.
constexpr std::size_t most_linear = 300, most_integer = 100, most_quadratic = 24;

/// Any other problem of an adversary may take a long search.
std::size_t most_copied_variables(const model::Problem& problem) {
  const auto degree = [&](const model::Level& level) {
    return verifier::degree_in(problem.graph, verifier::functions_of(level),
                               [&](std::size_t i) { return i >= problem.n(); });
  };
  const int leader = degree(problem.leader);
  if (leader > 2 || std::ranges::any_of(problem.followers, [&](const model::Level& level) {
        return degree(level) > 1;
      })) {
    return 0;
  }
  return leader == 2 ? most_quadratic : problem.has_integer_follower() ? most_integer : most_linear;
}

/// F at the reply by which `unique_reply` is refuted, if it is higher there.
std::optional<WorstTie> at_stated_tie(const model::Problem& problem, const Certified& certified,
                                      const numeric::Deadline& deadline) {
  const verifier::Findings& findings = certified.findings;
  const auto unique = findings.verdicts.find("unique_reply");
  if (unique == findings.verdicts.end() || !findings.objective) return std::nullopt;
  const std::vector<verifier::NamedValue>& reply = unique->second.evidence.reply;
  if (reply.size() != problem.m()) return std::nullopt;
  std::vector<numeric::Real> point = verifier::enclose(certified.witness, certified.witness.bits);
  for (std::size_t k = 0; k < reply.size(); ++k) point[problem.n() + k] = reply[k].value;
  verifier::Values values =
      verifier::Values::at(problem.graph, certified.witness.bits, std::move(point), deadline);
  const numeric::Real& value = values(problem.leader.objective);
  const bool breaks_rows = std::ranges::any_of(problem.leader.rows, [&](const model::Row& row) {
    return row.equality ? values(row.value).is_nonzero() : values(row.value).is_positive();
  });
  if (!value.is_defined() || (!breaks_rows && !(value - *findings.objective).is_positive())) {
    return std::nullopt;
  }
  return WorstTie{value, false, breaks_rows};
}

std::optional<WorstTie> by_adversaries(const model::Problem& problem, const Certified& certified,
                                       const numeric::Deadline& deadline) {
  using verifier::PessimisticGame;
  const std::size_t most = most_copied_variables(problem);
  if (2 * problem.m() > most) return std::nullopt;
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

}  // namespace

std::optional<WorstTie> worst_tied_reply(const model::Problem& problem, const Certified& certified,
                                         const numeric::Deadline& deadline) {
  const numeric::DefaultEnvironment environment;
  if (!verifier::why_not_pessimistic(problem, 0).empty()) return std::nullopt;
  std::optional<WorstTie> tie = by_adversaries(problem, certified, deadline);
  return tie ? tie : at_stated_tie(problem, certified, deadline);
}

}  // namespace bicert::solver
