#include "verify/game/game_point.hpp"

#include <algorithm>

#include "numeric/invariant.hpp"
#include "verify/game/joint_kkt.hpp"
#include "verify/game/view.hpp"
#include "verify/point/rows.hpp"
#include "verify/rewrite/integers.hpp"

namespace bicert::verifier {

GamePoint::GamePoint(const model::Problem& problem, const Witness& witness, const Request& request)
    : problem_(problem),
      witness_(witness),
      request_(request),
      fixed_(problem),
      inner_(fixed_.moved_in(witness)),
      held_(with_integers_held(fixed_.problem, inner_).value_or(fixed_.problem)),
      fault_(find_stray_follower(problem, witness)) {
  if (followers_are_independent(fixed_.problem)) sum_ = sum_of_followers(held_);
  if (witness.shape.lambda || (!sum_ && witness.shape.replies > 0)) {
    fault_ = "it has a lambda or other replies, which have no meaning for these followers";
  }
  if (!fault_.empty()) return;
  point_ = std::make_unique<ExactPoint>(sum_ ? *sum_ : held_, inner_, request.deadline);
  fault_ = point_->fault();
  if (!fault_.empty()) return;
  point_->set_bits(witness.bits);
  stored_ = std::make_unique<StoredReplies>(problem, witness, request.deadline);
}

Verdict GamePoint::check_rows(std::span<const model::Row> rows) {
  std::vector<PlacedRow> placed;
  placed.reserve(rows.size());
  for (const model::Row& row : rows) {
    placed.push_back({row.name, placed.size(), row.value, row.equality,
                      row.equality ? Role::equality : Role::inequality});
  }
  return rows_hold(*point_, placed);
}

Verdict GamePoint::leader_rows_hold(const std::vector<std::size_t>& rows) {
  std::vector<model::Row> chosen;
  chosen.reserve(rows.size());
  for (const std::size_t i : rows) chosen.push_back(held_.leader.rows[i]);
  return check_rows(chosen);
}

Verdict GamePoint::follower_rows_hold(std::size_t follower, std::size_t first, std::size_t count) {
  return check_rows(std::span(held_.followers[follower].rows).subspan(first, count));
}

Verdict GamePoint::integers_hold(const model::Level& level, std::size_t first) const {
  Verdict verdict = proved("the integer variables are whole numbers");
  for (std::size_t k = 0; k < level.variables.size(); ++k) {
    const Coordinate& entry = witness_.coordinates[first + k];
    const std::string& name = level.variables[k].name;
    if (!level.variables[k].integer) continue;
    if (entry.kind != Coordinate::Kind::rational) {
      verdict = worse_of(verdict, undecided(name + " is not proved a whole number"));
    } else if (!numeric::is_integer(entry.value)) {
      const Rational off = abs(entry.value - Rational(mpz_class(entry.value)));
      Verdict own = refuted(name + " is not a whole number");
      own.evidence.violation = Real(std::min(off, Rational(1 - off)));
      verdict = worse_of(verdict, own);
    }
  }
  return verdict;
}

Verdict GamePoint::is_open(std::size_t follower) {
  const model::Level& level = held_.followers[follower];
  Verdict verdict =
      worse_of(check_rows(level.rows),
               integers_hold(problem_.followers[follower], problem_.first_variable(follower)));
  const Real& objective = point_->value(level.objective);
  if (verdict.refuted() || objective.is_defined()) return verdict;
  return objective.domain() == numeric::Domain::empty
             ? refuted("the objective " + level.objective_name + " is undefined")
             : undecided("the objective " + level.objective_name + " is not proved defined");
}

/// Whether the follower's continuous entries are best for its integer ones.
Verdict GamePoint::by_view(std::size_t follower) {
  if (held_.followers[follower].variables.empty() && !problem_.uses_duals) return proved("");
  FollowerView view = view_of(held_, follower, point_->equations, inner_);
  const std::string key = std::to_string(follower) + ":y";
  if (const auto run = witness_.searches.find(key); run != witness_.searches.end()) {
    view.witness.searches["y"] = run->second;
  }
  Request request = request_;
  request.keys = {"bilevel_feasible"};
  request.slack.reset();
  Findings findings = judge(view.problem, view.witness, request).findings;
  if (findings.searches.contains("y")) searches_[key] = std::move(findings.searches["y"]);
  Verdict verdict = stored_->with_deviator(findings.verdicts.at("bilevel_feasible"), follower);
  if (problem_.is_game() && verdict.evidence.follower.empty() && !verdict.proved()) {
    verdict.reason = "for " + problem_.followers[follower].name + ", " + verdict.reason;
  }
  return verdict;
}

Verdict GamePoint::is_best_reply(std::size_t follower) {
  Verdict open = is_open(follower);
  if (auto refutation = stored_->by_rival(follower)) return worse_of(*refutation, open);
  if (!open.proved()) return open;
  Verdict tree = stored_->by_tree(follower);
  if (tree.proved() && !problem_.uses_duals) return tree;
  Verdict continuous = by_view(follower);
  if (!continuous.proved() || !problem_.followers[follower].has_integers()) return continuous;
  if (tree.proved()) return tree;
  Verdict others = stored_->by_other_tree(follower, false);
  return others.proved() ? others : tree;
}

Verdict GamePoint::is_feasible() {
  Dependence in_duals(point_->graph, point_->layout.omega, problem_.uses_duals ? problem_.q() : 0);
  std::vector<model::Row> plain;
  std::vector<model::Row> priced;
  for (const model::Row& row : held_.leader.rows) {
    (in_duals(row.value) ? priced : plain).push_back(row);
  }
  Verdict verdict = worse_of(check_rows(plain), integers_hold(problem_.leader, 0));
  Verdict by_duals = check_rows(priced);
  by_duals.evidence.rests_on_duals = by_duals.refuted();
  if (!point_->value(held_.leader.objective).is_defined()) {
    verdict = worse_of(verdict, undecided("the leader's objective is not proved defined"));
  }
  // What needs no search comes first, for all followers, so that the clearest refutation is shown.
  for (std::size_t i = 0; i < problem_.followers.size(); ++i) {
    if (auto refutation = stored_->by_rival(i)) verdict = worse_of(verdict, *refutation);
    if (Verdict open = is_open(i); open.refuted()) verdict = worse_of(verdict, open);
  }
  Verdict own;
  for (std::size_t i = 0; i < problem_.followers.size() && !verdict.refuted(); ++i) {
    own = request_.deadline.expired() ? undecided("the time limit was reached") : is_best_reply(i);
    Verdict& part = own.evidence.rests_on_duals ? by_duals : verdict;
    part = worse_of(part, own);
  }
  if (!verdict.refuted()) verdict = worse_of(verdict, by_duals);
  if (!verdict.proved()) return verdict;
  return problem_.is_game() ? proved("each follower's part is a best reply to x and the others'")
                            : own;
}

Verdicts GamePoint::local_minima() {
  numeric::require(!sum_, "the followers interact");
  return decide_on_joint_kkt(*point_, request_);
}

void GamePoint::describe(Findings& findings) {
  add_enclosure(problem_, witness_, request_.digits, findings);
  if (const Real& objective = point_->value(held_.leader.objective); objective.is_defined()) {
    findings.objective = objective;
  }
  findings.searches.merge(searches_);
}

}  // namespace bicert::verifier
