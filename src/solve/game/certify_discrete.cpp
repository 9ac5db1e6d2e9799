#include "solve/game/certify_discrete.hpp"

#include <algorithm>
#include <set>

#include "numeric/environment.hpp"
#include "solve/game/game_duals.hpp"
#include "solve/game/reply_proofs.hpp"
#include "solve/refine/active_sets.hpp"
#include "solve/refine/candidates.hpp"
#include "solve/refine/duals.hpp"
#include "solve/refine/exact_solution.hpp"
#include "solve/refine/outcome.hpp"
#include "solve/refine/rational_point.hpp"
#include "solve/refine/tolerances.hpp"
#include "verify/judge.hpp"
#include "verify/rewrite/integers.hpp"

namespace bicert::solver {
namespace {

using verifier::Coordinate;
using verifier::Witness;

/// How far the solver's own points may move, and multipliers that a linear program has guessed.
constexpr double own_reach = 0.02, guessed_reach = 1e-4;
/// Each candidate may cost an exact solve of every follower.
constexpr std::size_t most_candidates = 8;
/// A tree needs a rational x. If curved rows make x irrational, it goes this far inside them, and
/// rows count as active only at the second, smaller distance.
constexpr double inward_step = 1e-8, inward_tolerance = 1e-11;

/// The followers are independent and continuous, so they are one.
Certified certify_sum(const model::Problem& problem, const model::Point& point, bool is_given,
                      CertifyOptions options) {
  const model::Problem sum = verifier::sum_of_followers(problem);
  options.replies = make_reply_finder(sum, 0, options.deadline);
  if (!is_given) options.radius = 0;
  Certified result = certify_given(sum, point, options);
  if (!is_given && merit_of(result) < Merit::feasible)
    result = certify_solution(sum, point, options);
  verifier::Verdict& feasible = result.findings.verdicts.at("bilevel_feasible");
  if (feasible.refuted() && feasible.evidence.gain) {  // only the game knows the deviator's name
    feasible =
        verifier::judge(problem, result.witness, {{"bilevel_feasible"}, 1, true, options.deadline})
            .findings.verdicts.at("bilevel_feasible");
  }
  return result;
}

class DiscreteCertifier {
 public:
  DiscreteCertifier(const model::Problem& problem, const model::Point& start,
                    const CertifyOptions& options)
      : problem_(problem),
        options_(options),
        fixed_(problem),
        game_(fixed_, options.deadline),
        start_(coordinates_of({start.x, start.y, std::nullopt})),
        whole_(start_),
        guessed_(start_.size()) {
    for (std::size_t i = 0; i < whole_.size(); ++i) {
      const std::size_t place = fixed_.places[i];
      if (place < fixed_.problem.n() && fixed_.problem.leader.variables[place].integer) {
        whole_[i] = mpz_class(whole_[i] + Rational(sgn(whole_[i]), 2));
      }
    }
    if (!problem.uses_duals) return;
    const std::vector<bool> open = open_multipliers(problem, start);
    const std::vector<Rational> multipliers =
        complete_duals(fixed_, game_, whole_, start.multipliers, open, options.deadline);
    whole_.insert(whole_.end(), multipliers.begin(), multipliers.end());
    start_.insert(start_.end(), multipliers.begin(), multipliers.end());
    guessed_.insert(guessed_.end(), open.begin(), open.end());
  }

  Certified for_solver() {
    // Solving a follower exactly only to hear that its reply is rounded would be a waste.
    const bool is_open = rows_hold(whole_);
    if (is_open && meets_kkt_conditions(whole_)) {
      Certified result = judged(rational_witness(whole_));
      if (merit_of(result) != Merit::undecided) return result;
      best_ = std::move(result);
    }
    refine(own_reach, !options_.feasibility_only);
    if (!best_ || (is_open && !is_proved())) keep(judged(rational_witness(whole_)));
    Certified result = std::move(best_).value_or(Certified());
    if (merit_of(result) == Merit::infeasible) {
      withdraw_verdicts(result,
                        options_.deadline.expired()
                            ? "the time limit was reached"
                            : "no exact feasible point could be established near the point");
    }
    return result;
  }

  Certified as_given() {
    Certified unmoved = judged(rational_witness(start_));
    if (merit_of(unmoved) >= Merit::feasible) return with_doubts(std::move(unmoved));
    most_move_ = options_.radius;
    const Witness rounded = rational_witness(whole_);
    if (start_ != whole_ && distance_to(start_, rounded) <= most_move_ && rows_hold(whole_) &&
        meets_kkt_conditions(whole_)) {
      keep(judged(rounded));
    }
    const bool has_guesses = std::ranges::find(guessed_, true) != guessed_.end();
    if (options_.radius > 0 || has_guesses) {
      refine(std::max(options_.radius, has_guesses ? guessed_reach : 0), false);
    }
    if (!best_ || !is_proved()) return with_doubts(std::move(unmoved));
    if (merit_of(unmoved) == Merit::undecided && best_->moved > 0) {
      best_->doubts.global =
          "the given point may be feasible as it is, and only a point next to it is refuted";
    }
    return with_doubts(std::move(*best_));
  }

 private:
  /// No refutation may rest on a multiplier that was guessed.
  Certified with_doubts(Certified result) const {
    const std::vector<bool> open(guessed_.begin() + static_cast<long>(fixed_.places.size()),
                                 guessed_.end());
    if (std::ranges::find(open, true) == open.end()) return result;
    const verifier::Verdict& feasible = result.findings.verdicts.at("bilevel_feasible");
    if (feasible.refuted() && feasible.evidence.rests_on_duals) {
      const std::string why =
          "the point came without some of the followers' multipliers, and none were found that "
          "make it feasible";
      result.doubts = {why, why, why};
    } else if (result.doubts.global.empty()) {
      result.doubts =
          doubts_about(problem_, result.witness, result.findings, open, options_.deadline);
    }
    withdraw_refutations(result.doubts, result.findings.verdicts);
    return result;
  }

  bool is_proved() const { return best_ && merit_of(*best_) >= Merit::feasible; }

  void keep(Certified result) {
    if (!best_ || merit_of(result) > merit_of(*best_)) best_ = std::move(result);
  }

  Witness rational_witness(const std::vector<Rational>& point) const {
    Witness witness;
    witness.shape.follower = problem_.uses_duals;
    witness.bits = working_bits(options_.digits);
    for (const Rational& value : point) {
      witness.coordinates.push_back({Coordinate::Kind::rational, value, 0});
    }
    return witness;
  }

  bool rows_hold(const std::vector<Rational>& point) const {
    verifier::Values values = values_at(problem_, point);
    return std::ranges::all_of(
        problem_.levels(), [&](const model::Level* level) { return rows_hold_at(*level, values); });
  }

  /// With duals the point's own multipliers are in question, which only the verifier tests.
  bool meets_kkt_conditions(const std::vector<Rational>& point) {
    game_.move_to(point);
    for (std::size_t i = 0; i < problem_.followers.size(); ++i) {
      if (!game_.conditions(i).multipliers) return false;
    }
    return !problem_.uses_duals ||
           !verifier::judge(fixed_.problem, fixed_.moved_in(rational_witness(point)),
                            {{"bilevel_feasible"}, 1, false, options_.deadline})
                .findings.verdicts.at("bilevel_feasible")
                .refuted();
  }

  void refine(double reach, bool to_minimizer) {
    if (is_proved()) return;
    const std::vector<Rational> inner = fixed_.moved_in(whole_);
    model::Problem held = verifier::with_integers_at(fixed_.problem, inner);
    if (verifier::followers_are_independent(fixed_.problem))
      held = verifier::sum_of_followers(held);
    polish_ = polish_options(options_, reach);
    for (const Plan plan : {Plan::stationary, Plan::reply, Plan::active_rows}) {
      if (plan == Plan::stationary && !to_minimizer) continue;
      for (const double tolerance : accuracy_of::solution) attempt(held, inner, plan, tolerance);
    }
    if (!met_irrational_x_ || is_proved()) return;
    if (const std::optional<std::vector<Rational>> inside = inside_curved_rows(held, inner)) {
      attempt(held, *inside, Plan::reply, inward_tolerance);
    }
  }

  std::optional<Draft> draft_at(const model::Problem& held, const std::vector<Rational>& inner,
                                Plan plan, double tolerance) const {
    std::optional<Draft> draft =
        draft_solution(held, inner, {}, plan, tolerance, options_.deadline);
    for (std::size_t i = 0; draft && i < held.n(); ++i) {
      if (held.leader.variables[i].integer) draft->set(i, Coordinate::Kind::rational, inner[i]);
    }
    return draft;
  }

  std::optional<std::vector<Rational>> inside_curved_rows(
      model::Problem held, const std::vector<Rational>& inner) const {
    verifier::Dependence in_y(held.graph, held.n(), held.m());
    for (model::Level* level : held.levels()) {
      for (model::Row& row : level->rows) {
        if (row.equality || held.graph.degree(row.value) <= 1) continue;
        if (level != &held.leader && in_y(row.value)) continue;
        row.value =
            held.graph.add(row.value, held.graph.rational(numeric::shortest_decimal(inward_step)));
      }
    }
    std::optional<Draft> draft = draft_at(held, inner, Plan::reply, accuracy_of::usual);
    if (!draft || !polish(*draft, Reading::ill_scaled, polish_)) return std::nullopt;
    return draft->values(0, inner.size());
  }

  bool is_over() const {
    return is_proved() || seen_.size() >= most_candidates || options_.deadline.expired();
  }

  void attempt(const model::Problem& held, const std::vector<Rational>& inner, Plan plan,
               double tolerance) {
    if (is_over()) return;
    const std::optional<Draft> draft = draft_at(held, inner, plan, tolerance);
    if (!draft) return;
    std::pair pattern(draft->witness.equations, draft->unknowns());
    if (std::ranges::find(patterns_, pattern) != patterns_.end()) return;
    patterns_.push_back(std::move(pattern));
    offer_candidates(*draft, polish_, [&](const Draft& candidate) { return consider(candidate); });
  }

  bool consider(Draft candidate) {
    constexpr int key_digits = 28;
    fix_rational_unknowns(candidate, options_.deadline);
    Witness witness = fixed_.moved_out(candidate.witness);
    if (distance_to(start_, witness, guessed_) > std::min(most_move_, polish_.reach)) return false;
    const auto is_irrational = [](const Coordinate& c) {
      return c.kind != Coordinate::Kind::rational;
    };
    if (problem_.has_integer_follower() &&
        std::ranges::any_of(std::span(witness.coordinates).first(problem_.n()), is_irrational)) {
      met_irrational_x_ = true;
      return false;
    }
    std::string key = std::to_string(witness.equations.size());
    for (const Rational& value : candidate.values(0, whole_.size())) {
      key += " " + numeric::to_decimal(value, key_digits);
    }
    if (!seen_.insert(key).second) return is_over();
    Certified result = judged(std::move(witness));
    if (!result.findings.enclosure.empty()) keep(std::move(result));
    return is_over();
  }

  Certified judged(Witness witness) {
    add_reply_proofs(problem_, game_, witness, options_);
    verifier::Request request;
    request.digits = options_.digits + 5;
    request.deadline = options_.deadline;
    request.brief = options_.brief;
    if (options_.feasibility_only) request.keys = {"bilevel_feasible"};
    Certified result;
    result.findings = verifier::judge(problem_, witness, request).findings;
    for (const char* key : {"local_minimum", "strict_local_minimum"}) {
      result.findings.verdicts.try_emplace(key, verifier::undecided("it was not tried"));
    }
    result.point = centre_of(problem_, witness);
    result.moved = distance_to(start_, witness, guessed_);
    result.better_reply = deviation_in(result);
    witness.searches = result.findings.searches;
    result.witness = std::move(witness);
    return result;
  }

  /// y with the deviator's part replaced.
  std::optional<std::vector<double>> deviation_in(const Certified& result) const {
    const verifier::Evidence& evidence = result.findings.verdicts.at("bilevel_feasible").evidence;
    if (evidence.reply.empty()) return std::nullopt;
    std::size_t k = 0;
    for (const model::Level& level : problem_.followers) {
      if (evidence.follower.empty() || level.name == evidence.follower) break;
      k += level.variables.size();
    }
    std::vector<double> y = to_doubles(result.point.y);
    for (const verifier::NamedValue& entry : evidence.reply) y.at(k++) = entry.value.approximate();
    return y;
  }

  const model::Problem& problem_;
  const CertifyOptions& options_;
  const verifier::FixedIntegers fixed_;
  RationalGame game_;
  std::vector<Rational> start_;  // x, y, and the multipliers if the leader uses duals
  std::vector<Rational> whole_;  // the same, with the integers rounded
  std::vector<bool> guessed_;    // which of those entries were not given
  double most_move_ = numeric::infinity;
  PolishOptions polish_;
  std::vector<std::pair<std::vector<verifier::EquationName>, std::vector<std::size_t>>> patterns_;
  std::set<std::string> seen_;
  bool met_irrational_x_ = false;
  std::optional<Certified> best_;
};

bool is_one_follower(const model::Problem& problem) {
  return !problem.has_integer_follower() && verifier::followers_are_independent(problem);
}

}  // namespace

Certified certify_discrete(const model::Problem& problem, const model::Point& start,
                           const CertifyOptions& options) {
  const numeric::DefaultEnvironment environment;
  if (is_one_follower(problem)) return certify_sum(problem, start, false, options);
  return DiscreteCertifier(problem, start, options).for_solver();
}

Certified certify_discrete_given(const model::Problem& problem, const model::Point& given,
                                 const CertifyOptions& options) {
  const numeric::DefaultEnvironment environment;
  if (is_one_follower(problem)) return certify_sum(problem, given, true, options);
  return DiscreteCertifier(problem, given, options).as_given();
}

}  // namespace bicert::solver
