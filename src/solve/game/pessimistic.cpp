#include "solve/game/pessimistic.hpp"

#include <algorithm>

#include "numeric/environment.hpp"
#include "solve/game/nudge.hpp"
#include "solve/game/worst_reply.hpp"
#include "solve/refine/draft.hpp"
#include "solve/refine/exact_solution.hpp"
#include "solve/refine/outcome.hpp"
#include "verify/rewrite/side_conditions.hpp"
#include "verify/tree/verdicts.hpp"

namespace bicert::solver {
namespace {

using verifier::Bound;

/// The gap is shared: the optimistic run gets a half, and the nudge may cost a quarter.
constexpr double nudge_share = 0.25;
/// What a nudge may cost, relative to F, when no gap is allowed.
constexpr double least_nudge = 1e-12;
/// Each round adds one rival that the next nudge must make worse.
constexpr int most_nudges = 12;
/// Shares of the time left: for the first look at the optimistic problem, and for one run on it or
/// on the game. The rest is for the worst replies at the point that it returns.
constexpr double first_look_share = 0.3, run_share = 0.9;

bool is_feasible(const Certified& point) {
  return merit_of(point) >= Merit::feasible && point.findings.objective;
}

double value_of(const Certified& point) {
  return point.findings.objective ? point.findings.objective->approximate() : numeric::infinity;
}

const Certified* certified_in(const GlobalResult& result) {
  for (const auto* found : {&result.found.solution, &result.found.best_proved}) {
    if (*found && (*found)->certified && is_feasible(*(*found)->certified)) {
      return &*(*found)->certified;
    }
  }
  return nullptr;
}

bool bounds_game(const verifier::Certificate& certificate) {
  return certificate.global && !certificate.global->tree.empty() &&
         certificate.global->tree.front() == verifier::game_marker;
}

class PessimisticRun {
 public:
  PessimisticRun(const model::Problem& problem, const Rational& slack,
                 const BilevelOptions& options, const GlobalOptions& asked, const Certified* given)
      : problem_(problem),
        slack_(slack),
        options_(options),
        asked_(asked),
        given_(given),
        bounds_(options.verify && asked.effort != GlobalEffort::local),
        replies_(problem, slack, [&] {
          CertifyOptions certify = options.certify;
          certify.deadline = options.deadline;
          return certify;
        }()) {
    kept_.claims.gap = asked.gap;
  }

  GlobalResult run() {
    if (given_ != nullptr) offer(*given_);
    for (const verifier::Certificate& earlier : asked_.from) {
      if (earlier.witness) offer(replies_.judged(*earlier.witness));
    }
    for (const model::Point& start : asked_.starts) offer(replies_.at(start));
    const bool resumes_game = std::ranges::any_of(asked_.from, bounds_game);
    if (!resumes_game) {
      const GlobalEffort first = std::min(effort(), GlobalEffort::modest);
      const bool is_tight = solve_optimistic(first, first_look_share);
      if (is_tight && first != effort() && !is_closed()) solve_optimistic(effort(), run_share);
    }
    // Even without time, a run on the game hands back the tree that it was to continue.
    if (resumes_game || (!is_closed() && !options_.deadline.expired())) solve_game();
    return concluded(std::move(kept_));
  }

 private:
  GlobalEffort effort() const { return bounds_ ? asked_.effort : GlobalEffort::local; }

  double allowance() const {
    return asked_.gap.get_d() * std::max(1.0, best_ ? std::abs(value_of(*best_)) : 0);
  }

  bool is_closed() const { return closes(kept_.claims.bound); }

  bool closes(const Bound& bound) const {
    if (bound == Bound::infinite()) return true;
    return best_ &&
           global_verdicts(bound, asked_.gap, &best_->findings).at("global_within_gap").proved();
  }

  void offer(const Certified& point) {
    if (!is_feasible(point)) {
      if (merit_of(point) == Merit::undecided && !point.point.y.empty() && !unproved_)
        unproved_ = point;
      return;
    }
    if (best_ && !(*best_->findings.objective - *point.findings.objective).is_positive()) return;
    best_ = point;
  }

  /// Values the optimistic point and its nudges. True if one is as good as it, within the gap.
  bool offer_near(const Certified& optimistic) {
    const double target = value_of(optimistic);
    const auto is_reached = [&] { return best_ && value_of(*best_) <= target + allowance() / 2; };
    if (is_reached()) return true;
    Certified worst = replies_.at(optimistic.point);
    offer(worst);
    if (slack_ != 0) return is_reached();
    if (!is_feasible(worst)) offer(replies_.judged(optimistic.witness));
    const double loss =
        nudge_share * std::max(asked_.gap.get_d(), least_nudge) * std::max(1.0, std::abs(target));
    std::vector<std::vector<double>> rivals;
    for (int round = 0; round < most_nudges && !is_reached(); ++round) {
      std::vector<double> rival = to_doubles(worst.point.y);
      if (options_.deadline.expired() || std::ranges::find(rivals, rival) != rivals.end()) break;
      rivals.push_back(std::move(rival));
      const std::optional<model::Point> nudged =
          nudged_off_ties(problem_, optimistic.point, rivals, loss, options_.deadline);
      if (!nudged) break;
      worst = replies_.at(*nudged);
      offer(worst);
    }
    return is_reached();
  }

  /// A run on another problem, whose values and checkpoints are restated for this one.
  GlobalResult run_on(const model::Problem& other, GlobalOptions global, double share,
                      bool is_game) {
    BilevelOptions options = options_;
    options.verify = true;
    options.deadline = options_.deadline.share(share);
    const double began = seconds_;
    global.progress = [&](Progress state) {
      state.seconds += began;
      if (!is_game) state.best.reset();
      if (best_) state.best = std::min(state.best.value_or(numeric::infinity), value_of(*best_));
      if (is_game && !game_bounds_) state.bound = -numeric::infinity;
      state.bound = std::max(state.bound, kept_.claims.bound.to_double(numeric::Rounding::down));
      seconds_ = state.seconds;
      if (asked_.progress) asked_.progress(state);
    };
    global.checkpoint = nullptr;
    if (asked_.checkpoint) {
      global.checkpoint = [&](GlobalResult state) {
        if (is_game) offer_from_game(state);
        asked_.checkpoint(
            concluded(is_stronger(state, is_game) ? marked(std::move(state), is_game) : kept_));
      };
    }
    GlobalResult result = solve_globally(other, options, global);
    is_cut_short_ = result.found.status == BilevelStatus::time_limit;
    return result;
  }

  bool is_stronger(const GlobalResult& result, bool is_game) const {
    const auto stated = [](const GlobalResult& run) {
      return std::max(run.claims.bound, run.unchecked_bound.value_or(Bound()));
    };
    return (!is_game || game_bounds_) && stated(result) >= stated(kept_);
  }

  static GlobalResult marked(GlobalResult result, bool is_game) {
    std::vector<std::string>& tree = result.claims.tree;
    if (is_game && !tree.empty()) tree.emplace(tree.begin(), verifier::game_marker);
    return result;
  }

  /// True if its point shows that its bound may close the gap.
  bool solve_optimistic(GlobalEffort effort, double share) {
    GlobalOptions global = asked_;
    global.effort = effort;
    global.gap /= 2;
    for (verifier::Certificate& earlier : global.from) earlier.witness.reset();
    if (optimistic_) global.from.push_back({"", "", {}, optimistic_, {}});
    GlobalResult result = run_on(problem_, std::move(global), share, false);
    const Certified* point = certified_in(result);
    if (point != nullptr) optimistic_ = point->witness;
    const bool is_tight = point != nullptr && offer_near(*point);
    if (is_stronger(result, false)) kept_ = std::move(result);
    return is_tight;
  }

  void offer_from_game(const GlobalResult& result) {
    const Certified* point = certified_in(result);
    const std::optional<Candidate>& found = result.found.solution;
    if (point == nullptr && found && found->certified) point = &*found->certified;
    if (point == nullptr) return;
    verifier::Witness witness = point->witness;
    witness.of_game = true;
    offer(replies_.judged(std::move(witness)));
  }

  void solve_game() {
    game_bounds_ = bounds_ && verifier::worst_replies_exist(problem_, {});
    lacks_worst_replies_ = bounds_ && !game_bounds_;
    GlobalOptions global = asked_;
    global.effort = game_bounds_ ? effort() : std::min(effort(), GlobalEffort::modest);
    std::erase_if(global.from, [](const auto& earlier) { return !bounds_game(earlier); });
    for (verifier::Certificate& earlier : global.from) {
      earlier.witness.reset();
      if (earlier.global) earlier.global->tree.erase(earlier.global->tree.begin());
    }
    global.starts.clear();
    if (global.from.empty()) {
      global.shard = 0;
      global.shards = 1;
    }
    if (best_ && best_->witness.of_game) {
      verifier::Witness witness = best_->witness;
      witness.of_game = false;
      global.from.push_back({"", "", {}, std::move(witness), {}});
    }
    GlobalResult result = run_on(replies_.game(), std::move(global), run_share, true);
    offer_from_game(result);
    if (result.found.status == BilevelStatus::unbounded) why_unbounded_ = result.found.diagnosis;
    if (is_stronger(result, true)) kept_ = marked(std::move(result), true);
  }

  Candidate candidate_of(const Certified& point) const {
    Candidate candidate{to_doubles(point.point.x), to_doubles(point.point.y)};
    verifier::Values values =
        values_at(problem_, coordinates_of({point.point.x, point.point.y, std::nullopt}));
    candidate.value = values(problem_.leader.objective).approximate();
    for (const model::Level& level : problem_.followers) {
      candidate.follower_value += values(level.objective).approximate();
    }
    if (options_.verify) candidate.certified = point;
    return candidate;
  }

  /// Keeps the run's bound and what it says of its tree, and replaces all that concerns its point.
  GlobalResult concluded(GlobalResult result) const {
    verifier::GlobalClaims& claims = result.claims;
    claims.gap = asked_.gap;
    claims.better.reset();
    claims.local_tree.clear();
    result.verdicts.clear();
    result.gap.reset();
    result.better.reset();
    result.history.clear();
    if (closes(claims.bound)) {
      result.end = "closed";
      result.obstacles.clear();
    } else if (result.end == "closed") {  // the tree of another problem is
      result.end = is_cut_short_ ? "time" : "stalled";
    }
    if (lacks_worst_replies_) {
      result.notices.emplace_back(
          "the bound is only the optimistic one, since worst replies are not proved to exist; "
          "bounds on the follower's variables would help");
    }
    const std::optional<Certified>& found = best_ ? best_ : unproved_;
    const bool is_infeasible = claims.bound == Bound::infinite();
    result.found = {};
    result.found.status = is_cut_short_ && !closes(claims.bound) ? BilevelStatus::time_limit
                          : found && !is_infeasible              ? BilevelStatus::converged
                                                                 : BilevelStatus::no_point_found;
    if (given_ == nullptr && found && !is_infeasible) result.found.solution = candidate_of(*found);
    if (!found && !is_infeasible) {
      result.found.diagnosis =
          "no choice of the leader was found that has a worst reply, and meets its rows at every "
          "reply that counts";
    }
    if (why_unbounded_) {
      result.found.status = BilevelStatus::unbounded;
      result.found.diagnosis = *why_unbounded_;
    }
    if (!bounds_) return result;
    const Certified* point = given_ != nullptr         ? given_
                             : found && !is_infeasible ? &*found
                                                       : nullptr;
    if (given_ != nullptr && best_ &&
        (!is_feasible(*given_) ||
         (*given_->findings.objective - *best_->findings.objective).is_positive())) {
      result.better = best_;
      claims.better = best_->witness;
    }
    result.verdicts =
        global_verdicts(claims.bound, asked_.gap, point != nullptr ? &point->findings : nullptr,
                        result.better ? &result.better->findings : nullptr);
    if (given_ != nullptr) withdraw_refutations(given_->doubts, result.verdicts);
    if (point != nullptr && point->findings.objective) {
      if (const auto gap = gap_between(*point->findings.objective, claims.bound)) {
        result.gap = numeric::to_double(*gap, numeric::Rounding::up);
      }
    }
    return result;
  }

  const model::Problem& problem_;
  const Rational& slack_;
  const BilevelOptions& options_;
  const GlobalOptions& asked_;
  const Certified* given_;
  const bool bounds_;
  WorstReplies replies_;
  std::optional<Certified> best_, unproved_;
  std::optional<verifier::Witness> optimistic_;
  std::optional<std::string> why_unbounded_;
  GlobalResult kept_;  // of the run with the highest bound
  bool game_bounds_ = false, lacks_worst_replies_ = false, is_cut_short_ = false;
  double seconds_ = 0;
};

}  // namespace

GlobalResult solve_pessimistically(const model::Problem& problem, const Rational& slack,
                                   const BilevelOptions& options, const GlobalOptions& global) {
  const numeric::DefaultEnvironment environment;
  return PessimisticRun(problem, slack, options, global, nullptr).run();
}

Certified certify_pessimistic_given(const model::Problem& problem, const Rational& slack,
                                    const model::Point& given, const CertifyOptions& options) {
  const numeric::DefaultEnvironment environment;
  return WorstReplies(problem, slack, options).at_given(given);
}

GlobalResult verify_pessimistically(const model::Problem& problem, const Rational& slack,
                                    const Certified& given, const BilevelOptions& options,
                                    const GlobalOptions& global) {
  const numeric::DefaultEnvironment environment;
  return PessimisticRun(problem, slack, options, global, &given).run();
}

}  // namespace bicert::solver
