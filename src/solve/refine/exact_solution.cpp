#include "solve/refine/exact_solution.hpp"

#include <algorithm>
#include <set>

#include "numeric/time_guard.hpp"
#include "solve/refine/active_sets.hpp"
#include "solve/refine/candidates.hpp"
#include "solve/refine/outcome.hpp"
#include "solve/refine/rational_point.hpp"
#include "solve/refine/recover.hpp"
#include "solve/refine/tolerances.hpp"

namespace bicert::solver {
namespace {

using verifier::Status;
using Replies = std::vector<std::vector<double>>;

/// The draft without those rows of the follower that have no multiplier of the follower, nor, with
/// `keep_leader_rows`, one of the leader.
Draft without_idle_rows(Draft draft, bool keep_leader_rows) {
  const verifier::Layout& layout = draft.layout();
  const auto is_fixed = [&](std::size_t i) {
    return draft.witness.coordinates[i].kind == Draft::Kind::rational;
  };
  std::erase_if(draft.witness.equations, [&](const verifier::EquationName& name) {
    if (name.family != "g" || !is_fixed(layout.omega + name.index) ||
        draft.catalogue->follower_roles[name.index] != verifier::Role::inequality) {
      return false;
    }
    if (!layout.has_leader()) return true;
    if (keep_leader_rows && !is_fixed(layout.b + name.index)) return false;
    draft.set(layout.b + name.index, Draft::Kind::rational, 0);
    return true;
  });
  return draft;
}

/// A candidate costs a whole judgement, and one whose search of boxes stays open its whole
/// allowance.
constexpr std::size_t max_candidates = 12;
constexpr int max_open_searches = 2;
/// Up to these many digits, a small point that stays in doubt is polished again with more.
constexpr int max_escalated_digits = 100;
/// Candidates that agree to so many digits, a few less than the least box has, are one point.
constexpr int distinct_digits = 28;

class SolutionSearch {
 public:
  SolutionSearch(const model::Problem& problem, const model::Point& start, const Rivals& rivals,
                 double reach, const CertifyOptions& options)
      : problem_(problem),
        start_(start),
        point_(coordinates_of(start)),
        rivals_(rivals),
        polish_(polish_options(options, reach)),
        options_(options) {}

  std::optional<Certified> run(const std::function<bool()>& gives_up) {
    numeric::TimeGuard::run(options_.deadline, [&] { search(gives_up); });
    return std::move(best_);
  }

 private:
  void search(const std::function<bool()>& gives_up) {
    try_simple_point(accuracy_of::usual);
    attempt(options_.feasibility_only ? Plan::reply : Plan::stationary,
            rivals_.ties(accuracy_of::usual), accuracy_of::usual);
    if (gives_up && (!best_ || merit_of(*best_) == Merit::infeasible) && gives_up()) return;
    try_plans();
    if (!best_ || merit_of(*best_) < Merit::minimum) try_simple_point(accuracy_of::degenerate);
    const bool small = point_.size() <= max_small_point && polish_.digits <= max_escalated_digits;
    if (!is_over() && small && irrational_doubt_ &&
        !options_.feasibility_only) {  // perhaps rationals too long to recognize
      polish_.digits *= escalation;
      tried_.clear();
      try_plan(Plan::stationary);
    }
  }

  bool is_over() const {
    return (best_ &&
            merit_of(*best_) >= (options_.feasibility_only ? Merit::feasible : Merit::minimum)) ||
           open_searches_ >= max_open_searches || out_of_pieces_ ||
           judged_.size() >= max_candidates || options_.deadline.expired();
  }

  void try_simple_point(double reach) {
    if (is_over()) return;
    std::vector<Rational> simple;
    for (std::size_t i = 0; i < point_.size(); ++i) {
      const std::optional<Rational> guess =
          evident_rational(point_[i], std::min(reach, polish_.reach));
      if (!guess) return;
      simple.push_back(*guess);
    }
    Draft draft = as_given(problem_, start_, polish_);
    draft.set(0, Draft::Kind::rational, simple);
    consider(std::move(draft));
  }

  void try_plans() {
    for (const Plan plan :
         {Plan::stationary, Plan::constraints_alone, Plan::reply, Plan::active_rows}) {
      if (plan < Plan::reply && options_.feasibility_only) continue;
      if (plan >= Plan::reply && best_ && merit_of(*best_) >= Merit::feasible) return;
      try_plan(plan);
    }
  }

  void try_plan(Plan plan) {
    for (const double tolerance : accuracy_of::solution) {
      const Replies ties = rivals_.ties(tolerance);
      attempt(plan, ties, tolerance);
      if (ties.size() > 1) attempt(plan, {ties.front()}, tolerance);
      if (!ties.empty()) attempt(plan, {}, tolerance);
    }
  }

  void attempt(Plan plan, const Replies& ties, double tolerance) {
    if (is_over() || !attempts_.emplace(plan, ties.size(), tolerance, polish_.digits).second)
      return;
    const std::optional<Draft> draft =
        draft_solution(problem_, point_, ties, plan, tolerance, options_.deadline);
    if (!draft) return;
    offer(*draft);
    if (plan != Plan::stationary && plan != Plan::reply) return;
    // Rows that are only almost active contradict the others once there are enough digits.
    for (const bool keep_leader_rows : {true, false}) {
      if (best_ && merit_of(*best_) >= Merit::feasible && best_->witness.shape.leader) return;
      offer(without_idle_rows(*draft, keep_leader_rows));
    }
  }

  void offer(const Draft& draft) {
    if (is_over()) return;
    std::pair pattern(draft.witness.equations, draft.unknowns());
    if (std::ranges::find(tried_, pattern) != tried_.end()) return;
    tried_.push_back(std::move(pattern));
    offer_candidates(draft, polish_, [&](const Draft& candidate) { return consider(candidate); });
  }

  /// Returns whether there is no use in other candidates from the same draft.
  bool consider(Draft candidate) {
    fix_rational_unknowns(candidate, options_.deadline);
    // At a rational point the verifier finds multipliers itself, unless they are irrational.
    const std::vector<std::size_t> unknowns = candidate.unknowns();
    std::string key = unknowns.empty()
                          ? ""
                          : std::to_string(unknowns.size()) + "/" + std::to_string(polish_.digits);
    for (const Rational& value : candidate.values(0, point_.size()))
      key += " " + numeric::to_decimal(value, distinct_digits);
    if (distance_to(point_, candidate.witness) > polish_.reach) return false;
    if (!judged_.insert(key).second) return is_over();
    Certified result = judge_draft(rivals_.added_to(candidate, polish_), start_, options_);
    if (result.findings.enclosure.empty()) return false;
    const verifier::Verdict& feasible = result.findings.verdicts.at("bilevel_feasible");
    if (feasible.evidence.gap) ++open_searches_;
    out_of_pieces_ = ran_out_of_pieces(result.findings.verdicts.at("local_minimum"));
    if (!unknowns.empty() && !feasible.refuted()) irrational_doubt_ = true;
    if (!best_ || merit_of(result) > merit_of(*best_)) best_ = std::move(result);
    return is_over();
  }

  const model::Problem& problem_;
  const model::Point& start_;
  std::vector<Rational> point_;
  const Rivals& rivals_;
  PolishOptions polish_;
  const CertifyOptions& options_;
  std::vector<std::pair<std::vector<verifier::EquationName>, std::vector<std::size_t>>> tried_;
  std::set<std::tuple<Plan, std::size_t, double, int>> attempts_;
  std::set<std::string> judged_;
  std::optional<Certified> best_;
  int open_searches_ = 0;       // runs of branch and bound that ended undecided
  bool out_of_pieces_ = false;  // the next candidate would have as many
  bool irrational_doubt_ = false;
};

}  // namespace

Rivals rivals_at(const model::Problem& problem, const model::Point& point,
                 const CertifyOptions& options) {
  const std::vector<Rational> at = coordinates_of(point);
  bool is_kkt_point = point.zero.has_value();
  if (const auto draft = point.zero ? std::nullopt
                                    : draft_solution(problem, at, {}, Plan::reply,
                                                     accuracy_of::usual, options.deadline)) {
    const auto residual = Linearization(*draft, draft->expressions(draft->witness.equations), {})
                              .at(draft->doubles());
    is_kkt_point = std::ranges::all_of(
        residual.values, [](double r) { return std::abs(r) < accuracy_of::residual; });
  }
  return {problem, at, point.zero.has_value(), is_kkt_point, options};
}

std::optional<Certified> find_exact_solution(const model::Problem& problem,
                                             const model::Point& start, const Rivals& rivals,
                                             double reach, const CertifyOptions& options,
                                             const std::function<bool()>& gives_up) {
  return SolutionSearch(problem, start, rivals, reach, options).run(gives_up);
}

Merit merit_of(const Certified& certified) {
  const Status feasible = status_of(certified, "bilevel_feasible");
  if (feasible != Status::proved)
    return feasible == Status::refuted ? Merit::infeasible : Merit::undecided;
  if (status_of(certified, "strict_local_minimum") == Status::proved) return Merit::strict_minimum;
  return status_of(certified, "local_minimum") == Status::proved ? Merit::minimum : Merit::feasible;
}

}  // namespace bicert::solver
