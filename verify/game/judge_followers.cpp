#include "verify/game/judge_followers.hpp"

#include <algorithm>
#include <utility>

#include "verify/game/game_point.hpp"

namespace bicert::verifier {
namespace {

constexpr const char* feasible_key = "bilevel_feasible";
constexpr std::array<const char*, 2> local_keys = {"local_minimum", "strict_local_minimum"};

/// Followers who interact, or one with integers, have no verdicts of the paper.
void list_own_verdicts(const model::Problem& problem, const Request& request, Findings& findings) {
  const bool interact = !followers_are_independent(problem);
  list_verdicts(problem, {}, request, "", findings);
  for (const std::string_view name : verdict_keys) {
    const std::string key(name);
    if (key == feasible_key || key.ends_with("local_minimum")) continue;
    if (key == "unique_reply" && !interact) continue;
    if (findings.verdicts.erase(key) + findings.omitted.erase(key) == 0) continue;
    findings.omitted[key] = interact ? "it concerns one follower, and these depend on each other"
                                     : "it concerns a follower without integer variables";
  }
}

class FollowersJudge {
 public:
  FollowersJudge(const model::Problem& problem, const Witness& witness, const Request& request)
      : problem_(problem), witness_(witness), request_(request) {}

  Judgement run() {
    const bool is_one = !problem_.has_integer_follower() && followers_are_independent(problem_);
    judge_sum(is_one);
    if (!inner_ || inner_->fault.empty()) decide_feasible();
    if (is_one) {
      result_.findings.verdicts = inner_findings().verdicts;
      result_.findings.omitted = inner_findings().omitted;
    } else {
      list_own_verdicts(problem_, request_, result_.findings);
    }
    for (auto& [key, verdict] : result_.findings.verdicts) {
      if (!result_.fault.empty()) {
        if (key != "residual")
          verdict = undecided("no exact point is established: " + result_.fault);
      } else if (key == feasible_key) {
        verdict = feasible_;
      } else if (is_one && feasible_.proved() && verdict.undecided() &&
                 !inner_findings().verdicts.at(feasible_key).proved()) {
        if (key == "unique_reply" || key.ends_with("local_minimum")) {
          verdict.reason = "y is proved best by a tree, which does not settle this";
        }
      } else if (!is_one || (feasible_.refuted() && key.ends_with("local_minimum"))) {
        verdict = key == "unique_reply" ? unique_reply() : local_minimum(key);
      }
    }
    return std::move(result_);
  }

 private:
  const Findings& inner_findings() const {
    static const Findings nothing;
    return inner_ ? inner_->findings : nothing;
  }

  /// If the followers can be added up once their integers are fixed, all the proofs for one
  /// follower apply to that problem.
  void judge_sum(bool is_one) {
    const FixedIntegers fixed(problem_);
    const std::optional<model::Problem> sum = added_up(fixed.problem);
    if (!sum) return;
    Request request = request_;
    if (!is_one) {
      request.spare_strict = request.spare_strict || request.keys.empty();
      if (request.keys.empty()) request.keys = {local_keys[0], local_keys[1], "unique_reply"};
    }
    if (!request.keys.empty()) request.keys.insert(feasible_key);
    const auto trees = std::ranges::count_if(witness_.followers, [](const auto& part) {
      return !part.second.tree.empty() || !part.second.minimizers_tree.empty() ||
             !part.second.rival.empty();
    });
    if (std::cmp_equal(trees, problem_.followers.size()) && sum->m() > few_for_boxes) {
      request.search = false;
    }
    inner_ = judge(*sum, fixed.moved_in(witness_), request);
    result_.fault = inner_->fault;
    if (!result_.fault.empty()) return;
    stored_.emplace(problem_, witness_, request_.deadline);
    add_enclosure(problem_, witness_, request_.digits, result_.findings);
    result_.findings.objective = inner_->findings.objective;
    result_.findings.searches = inner_->findings.searches;
  }

  void decide_feasible() {
    if (stored_) {
      feasible_ = stored_->with_deviator(inner_findings().verdicts.at(feasible_key), std::nullopt);
      if (feasible_.proved()) feasible_ = with_other_integers_ruled_out(*stored_);
      for (std::size_t i = 0; i < problem_.followers.size(); ++i) {
        const std::optional<Verdict> refutation = stored_->by_rival(i);
        if (!refutation) continue;
        feasible_ =
            feasible_.evidence.rests_on_duals ? *refutation : worse_of(*refutation, feasible_);
      }
      const bool may_help = problem_.is_game() || !witness_.followers.empty();
      if (!inner_findings().verdicts.at(feasible_key).undecided() || feasible_.refuted() ||
          !may_help || witness_.shape.lambda) {
        return;
      }
    }
    GamePoint point(problem_, witness_, request_);
    if (!point.fault().empty()) {
      if (!stored_) result_.fault = point.fault();
      return;
    }
    feasible_ = point.is_feasible();
    const auto is_wanted = [&](const char* key) {
      return request_.keys.empty() || request_.keys.contains(key);
    };
    if (!inner_ && feasible_.proved() && std::ranges::any_of(local_keys, is_wanted)) {
      on_joint_kkt_ = point.local_minima();
    }
    result_.findings.enclosure.clear();
    point.describe(result_.findings);
  }

  Verdict with_other_integers_ruled_out(StoredReplies& stored) const {
    Verdict verdict = feasible_;
    for (std::size_t i = 0; i < problem_.followers.size(); ++i) {
      if (!problem_.followers[i].has_integers()) continue;
      verdict = stored.by_tree(i);
      if (verdict.proved()) continue;
      Verdict others = stored.by_other_tree(i, false);
      if (!others.proved()) return verdict;
      verdict = std::move(others);
    }
    return problem_.is_game() ? proved("each follower's part is a best reply to x and the others'")
                              : verdict;
  }

  /// The feasible points nearby are among those with the integers fixed, so only a proof carries
  /// over from there.
  Verdict local_minimum(const std::string& key) const {
    if (feasible_.refuted()) return refuted("the point is not bilevel-feasible");
    if (feasible_.undecided()) return undecided("the point is not proved bilevel-feasible");
    if (!inner_) return on_joint_kkt_.at(key);
    const Verdict& inner = inner_->findings.verdicts.at(key);
    if (!inner.refuted()) return inner;
    return undecided(
        "it fails with the follower's integers fixed, but the follower may change them nearby");
  }

  /// Here only a refutation carries over.
  Verdict unique_reply() {
    if (!feasible_.proved() || !stored_) {
      return feasible_.refuted() && !feasible_.evidence.reply.empty()
                 ? refuted("y is not a best reply")
                 : undecided("the point is not proved bilevel-feasible");
    }
    Verdict verdict = inner_findings().verdicts.at("unique_reply");
    if (verdict.refuted()) {
      Evidence& evidence = verdict.evidence;
      if (!evidence.reply.empty()) evidence.reply = stored_->whole_reply(evidence.reply);
      evidence.first_difference.reset();
      return verdict;
    }
    if (verdict.proved()) verdict = proved("every other reply is worse, whatever its integers");
    for (std::size_t i = 0; i < problem_.followers.size(); ++i) {
      if (!problem_.followers[i].has_integers()) continue;
      if (std::optional<Verdict> tie = stored_->by_tie(i)) return *tie;
      verdict = worse_of(verdict, stored_->by_other_tree(i, true));
    }
    return verdict;
  }

  const model::Problem& problem_;
  const Witness& witness_;
  const Request& request_;
  std::optional<Judgement> inner_;  // on the sum, with the integers fixed
  std::optional<StoredReplies> stored_;
  Verdict feasible_;
  Verdicts on_joint_kkt_;  // where there is no sum
  Judgement result_;
};

}  // namespace

Judgement judge_followers(const model::Problem& problem, const Witness& witness,
                          const Request& request) {
  return FollowersJudge(problem, witness, request).run();
}

}  // namespace bicert::verifier
