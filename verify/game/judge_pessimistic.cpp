#include "verify/game/judge_pessimistic.hpp"

#include "model/input_error.hpp"
#include "verify/game/game_point.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/rewrite/pessimistic.hpp"
#include "verify/rewrite/side_conditions.hpp"
#include "verify/tree/replay.hpp"

namespace bicert::verifier {
namespace {

/// Without a slack, a reply that is the only best one is the worst too.
Verdict by_unique_reply(const Findings& optimistic) {
  const Verdict& feasible = optimistic.verdicts.at("bilevel_feasible");
  if (!feasible.proved()) return feasible;
  return optimistic.verdicts.at("unique_reply").proved()
             ? proved("y is the follower's only best reply")
             : undecided("y is a best reply, but is not proved the worst of them");
}

/// The copies of y other than the first are the witness's own affair: a fault in them refutes
/// nothing.
Verdict unless_proved(const Verdict& verdict, const std::string& what) {
  return verdict.proved() ? verdict : undecided(what + ": " + verdict.reason);
}

Verdict against_objective(GamePoint& point, std::size_t own_rows) {
  constexpr std::size_t adversary = PessimisticGame::against_objective;
  Verdict counts = point.follower_rows_hold(adversary, own_rows, 1);
  if (counts.refuted() && counts.evidence.violation) {
    counts.reason = "y is no reply that counts: it misses the follower's best value by at least " +
                    lower_text(*counts.evidence.violation) + " more than the slack";
    return counts;
  }
  Verdict worst = point.is_best_reply(adversary);
  worst.evidence.follower.clear();
  if (worst.refuted() && worst.evidence.gain) {
    worst.reason = "another reply that counts is worse for the leader by at least " +
                   lower_text(*worst.evidence.gain);
  }
  return worst.undecided() ? unless_proved(worst, "y is not proved a worst reply") : worst;
}

Verdict against_row(GamePoint& point, const PessimisticGame& game, std::size_t k) {
  const std::size_t adversary = PessimisticGame::against_rows + k;
  const std::string& name = game.problem.leader.rows[game.attacked_rows[k]].name;
  Verdict holds = point.leader_rows_hold({game.attacked_rows[k]});
  if (holds.refuted() && point.is_open(adversary).proved()) {
    holds.reason = "at a reply that counts, " + holds.reason;
    return holds;
  }
  return unless_proved(worse_of(holds, point.is_best_reply(adversary)),
                       "the constraint " + name + " is not proved at every reply that counts");
}

Verdict by_game(const model::Problem& problem, const PessimisticGame& game, GamePoint& point) {
  const model::Level& adversary = game.problem.followers[PessimisticGame::against_objective];
  Verdict verdict = point.leader_rows_hold(game.plain_rows);
  verdict = worse_of(verdict, point.integers_hold(problem.leader, 0));
  verdict = worse_of(verdict, point.integers_hold(adversary, problem.n()));
  verdict = worse_of(verdict,
                     point.follower_rows_hold(PessimisticGame::against_objective, 0, problem.q()));
  if (verdict.refuted()) return verdict;
  const Verdict real = point.is_best_reply(PessimisticGame::real_follower);
  if (!real.proved()) return unless_proved(real, "the follower's best value is not established");
  verdict = worse_of(verdict, against_objective(point, problem.q()));
  for (std::size_t k = 0; k < game.attacked_rows.size(); ++k) {
    verdict = worse_of(verdict, against_row(point, game, k));
  }
  return verdict;
}

std::vector<numeric::Interval> box_of_x(const model::Problem& problem, const Witness& witness) {
  std::vector<numeric::Interval> box;
  box.reserve(problem.n());
  for (std::size_t i = 0; i < problem.n(); ++i) {
    const auto [low, high] = bounds_of(witness, i);
    box.push_back(hull(numeric::Interval(low), numeric::Interval(high)));
  }
  return box;
}

}  // namespace

Judgement judge_pessimistic(const model::Problem& problem, const Rational& slack,
                            const Witness& witness, const Request& request) {
  Request plain = request;
  plain.slack.reset();
  plain.keys = {"bilevel_feasible", "unique_reply"};
  Judgement result{why_not_pessimistic(problem, slack), {}};
  Verdict verdict;
  if (result.fault.empty() && witness.of_game) {
    const PessimisticGame game(problem, slack);
    GamePoint point(game.problem, witness, plain);
    result.fault = point.fault();
    if (result.fault.empty()) {
      verdict = by_game(problem, game, point);
      point.describe(result.findings);
      result.findings.enclosure.clear();
      add_enclosure(problem, witness, request.digits, result.findings);
    }
    if (verdict.proved()) {
      verdict =
          leader_is_defined_at_replies(problem, box_of_x(problem, witness), request.deadline)
              ? proved("the leader's rows hold at every reply that counts, and y is a worst one")
              : undecided("F and G are not proved defined at every reply that counts");
    }
  } else if (result.fault.empty() && slack != 0) {
    result.fault = "it is no witness of the pessimistic leader's game";
  } else if (result.fault.empty()) {
    result = judge(problem, witness, plain);
    verdict = by_unique_reply(result.findings);
  }
  if (!result.fault.empty()) verdict = undecided("no exact point is established: " + result.fault);

  Findings& findings = result.findings;
  findings.verdicts = {{"bilevel_feasible", std::move(verdict)}};
  findings.omitted.clear();
  for (const std::string_view name : verdict_keys) {
    const std::string key(name);
    if (is_global_key(key) || key == "bilevel_feasible" || key == "unbounded") continue;
    if (!request.keys.empty() && !request.keys.contains(key)) continue;
    findings.omitted[key] = "it is not decided for a pessimistic leader";
  }
  return result;
}

Bound replay_pessimistic(const model::Problem& problem, const Rational& slack,
                         std::span<const std::string> steps, const numeric::Deadline& deadline,
                         int threads) {
  if (const std::string why = why_not_pessimistic(problem, slack); !why.empty()) {
    throw tree::Fault(why);
  }
  if (steps.empty() || steps.front() != game_marker) {
    return tree::replay(problem, steps, deadline, threads);
  }
  if (!worst_replies_exist(problem, deadline)) {
    if (deadline.expired()) throw model::TimeLimitError("the time limit was reached");
    throw tree::Fault("its tree bounds the game, but worst replies are not proved to exist");
  }
  return tree::replay(PessimisticGame(problem, slack).problem, steps.subspan(1), deadline, threads);
}

}  // namespace bicert::verifier
