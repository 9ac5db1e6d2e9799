#include "solve/search/selection.hpp"

#include <array>
#include <utility>

#include "solve/nlp/tolerances.hpp"
#include "solve/refine/outcome.hpp"

namespace bicert::solver::search {
namespace {

constexpr int max_refutations = 20;
/// How many more proofs are tried among equally good points, and then among worse ones.
constexpr int max_ties = 3;
constexpr int max_fallbacks = 2;
constexpr std::size_t max_others = 5, max_probed_others = 4 * max_others;
/// Each round of a descent by proved replies takes a proof.
constexpr int max_precise_rounds = 4;
/// A fallback lies at least this share of F above the last point that failed, whose neighbours
/// would fail likewise.
constexpr double fallback_distance = 0.1;
/// A point is nudged into its domain by up to 2^-30 of an entry, which takes a pass for each entry.
constexpr int least_nudge_exponent = -52, last_nudge_exponent = -30;
constexpr std::size_t max_nudged_size = 1000;
/// Rounding is taken off a point that is a fraction with at most this denominator.
constexpr int tidy_denominator = 100;
/// A degenerate solution is only found to about this reach, which suits only simpler fractions.
constexpr double simple_reach = 2e-4;
constexpr int simple_denominator = 24;

/// Points whose F differs by less are equally good: the one with more proved is preferred.
double tie_width(double value) { return resolution * std::abs(value) + tolerance; }

Vector joined(const Candidate& solution) {
  Vector point = solution.x;
  point.insert(point.end(), solution.y.begin(), solution.y.end());
  return point;
}

}  // namespace

Selection::Selection(const model::Problem& problem, const KktModel& compiled, Search& search,
                     Sweep& sweep, std::optional<CertifyOptions> certify,
                     const numeric::Deadline& deadline)
    : problem_(problem),
      model_(compiled),
      search_(search),
      sweep_(sweep),
      certify_(std::move(certify)),
      deadline_(deadline),
      objectives_(problem.graph, std::array{problem.leader.objective, problem.f()}),
      values_(objectives_) {}

/// Nothing if an objective is undefined there.
std::optional<Candidate> Selection::solution_at(Vector point, const Vector& multipliers) {
  const auto y = point.begin() + static_cast<std::ptrdiff_t>(problem_.n());
  Candidate solution{{point.begin(), y}, {y, point.end()}, multipliers};
  point.insert(point.end(), multipliers.begin(), multipliers.end());
  values_.run(point.data());
  if (!std::isfinite(values_[0]) || !std::isfinite(values_[1])) return {};
  solution.value = values_[0] + 0.0;
  solution.follower_value = values_[1] + 0.0;
  return solution;
}

/// A solution on the edge of a root's domain may have been rounded to just outside it.
std::optional<Candidate> Selection::solution_near(const Vector& point, const Vector& multipliers) {
  if (auto solution = solution_at(point, multipliers)) return solution;
  for (int exponent = least_nudge_exponent;
       exponent <= last_nudge_exponent && point.size() <= max_nudged_size; ++exponent) {
    for (std::size_t k = 2 * point.size(); k-- > 0;) {
      Vector moved = point;
      moved[k / 2] +=
          std::ldexp(k % 2 == 0 ? 1 : -1, exponent) * (std::abs(moved[k / 2]) + vicinity);
      if (auto solution = solution_at(moved, multipliers)) return solution;
    }
  }
  return {};
}

std::optional<Candidate> Selection::solution_of(const PoolEntry& candidate) {
  const SmoothForm& form = model_.form;
  return solution_near(form.drop(candidate.point()),
                       form.drop_multipliers(candidate.reply.multipliers));
}

/// Nothing if the candidate turns out not to be feasible; the search then learns why.
std::optional<Selection::Answer> Selection::prove(const PoolEntry& candidate) {
  for (const auto& [known, answer] : proved_) {
    if (known.point() == candidate.point() && known.value == candidate.value) return answer;
  }
  std::optional<Candidate> solution = solution_of(candidate);
  if (!solution) {
    search_.reject(candidate, {});
    return {};
  }
  Answer answer{*solution, Proof::none, sweep_.zero_at(joined(*solution), deadline_),
                candidate.origin};
  if (!certify_ || !has_time_to_certify(problem_, deadline_)) return answer;

  model::Point start = as_rationals(*solution);
  if (answer.zero && answer.zero->zero.point) start.zero = answer.zero->zero.point->zero;
  std::optional<Certified> exact_point = certify_in_time(problem_, start, *certify_);
  if (!exact_point) return answer;
  Certified& certified = *exact_point;
  const verifier::Status feasible = status_of(certified, "bilevel_feasible");
  if (feasible == verifier::Status::refuted) {
    std::optional<Vector> better;
    if (certified.better_reply) {
      solution->y = *certified.better_reply;
      better = model_.form.lift(joined(*solution));
    }
    search_.reject(candidate, better);
    return {};
  }
  if (feasible == verifier::Status::proved) {
    const bool local = status_of(certified, "local_minimum") == verifier::Status::proved;
    answer.proof = local ? Proof::local : Proof::feasible;
  }
  Vector multipliers = solution->multipliers;
  if (certified.point.multipliers.size() == multipliers.size()) {
    std::ranges::transform(certified.point.multipliers, multipliers.begin(),
                           [](const numeric::Rational& w) { return numeric::to_double(w); });
  }
  if (auto moved = solution_near(rounded(certified.point), multipliers)) {
    answer.solution = std::move(*moved);
  }
  answer.misled = answer.proof != Proof::none && is_misled(solution->value, answer.solution.value);
  answer.solution.certified = std::move(certified);
  proved_.emplace_back(candidate, answer);
  return answer;
}

/// Whether another point as good is not worth a proof: all is proved, or the work did not suffice.
bool Selection::is_final(const Answer& answer) {
  const std::optional<Certified>& certified = answer.solution.certified;
  return answer.proof == Proof::local || answer.misled ||
         (certified && ran_out_of_pieces(certified->findings.verdicts.at("local_minimum")));
}

/// The best answer from a candidate and the simple fractions next to it.
std::optional<Selection::Answer> Selection::judge(const PoolEntry& candidate) {
  tried_.push_back(candidate.point());
  std::optional<Answer> answer;
  const std::optional<PoolEntry> tidy = search_.snap(candidate, tolerance, tidy_denominator);
  if (tidy && tidy->value <= candidate.value + tie_width(candidate.value)) answer = prove(*tidy);
  if (!answer) answer = prove(candidate);
  if (answer && is_final(*answer)) return answer;

  const std::optional<PoolEntry> simple = search_.snap(candidate, simple_reach, simple_denominator);
  if (!simple || (answer && distance(model_.form.drop(simple->point()), joined(answer->solution)) <=
                                tolerance)) {
    return answer;
  }
  const bool as_good = simple->value <= candidate.value + tie_width(candidate.value);
  if (!certify_ && answer && !as_good) return answer;
  std::optional<Answer> twin = prove(*simple);
  if (!twin) return answer;
  return !answer || twin->proof > answer->proof || (twin->proof == answer->proof && as_good)
             ? twin
             : answer;
}

/// The best candidate with F in the range that is not next to one tried before.
std::optional<PoolEntry> Selection::next_candidate(double above, double below) {
  for (PoolEntry& candidate : search_.candidates()) {
    const auto is_near = [&](const Vector& v) {
      return distance(v, candidate.point()) <= vicinity;
    };
    if (candidate.value >= above && candidate.value <= below &&
        std::ranges::none_of(tried_, is_near)) {
      return std::move(candidate);
    }
  }
  return {};
}

/// Descends from a point along the direction that refutes `local_minimum`. Returns whether F fell.
bool Selection::follow_descent(const Answer& answer) {
  const std::optional<Certified>& certified = answer.solution.certified;
  if (!certified) return false;
  const verifier::Verdict& local = certified->findings.verdicts.at("local_minimum");
  const Vector& direction = local.evidence.descent;
  if (!local.refuted() || direction.empty()) return false;
  const Vector from = joined(answer.solution);
  double length = 0;
  for (std::size_t i = 0; i < from.size(); ++i)
    length = std::max(length, std::abs(direction[i]) / std::max(1.0, std::abs(from[i])));
  const double value = answer.solution.value;
  for (const double step : {tolerance_ratio * vicinity, vicinity, nudge}) {
    if (length == 0 || deadline_.expired()) break;
    Vector point = from;
    for (std::size_t i = 0; i < point.size(); ++i) point[i] += step / length * direction[i];
    Pool found;
    search_.try_point(model_.form.lift(point), {}, Offer::descend, found);
    search_.record(std::move(found));
    if (search_.pool().best_value() < value - value_tolerance(value)) return true;
  }
  return false;
}

/// The walk between pieces takes a multiplier that doubles cannot see for zero, and so leaves the
/// true replies. Here each piece is that of a proved reply, and only its own minimum is sought.
Selection::Answer Selection::descend_precisely(Answer answer) {
  const SmoothForm& form = model_.form;
  for (int round = 0; round < max_precise_rounds && certify_ && answer.solution.certified;
       ++round) {
    certify_->precise_reply = true;
    Vector weights;
    for (const numeric::Rational& w : answer.solution.certified->point.multipliers) {
      weights.push_back(sgn(w) * std::max(std::abs(w.get_d()), std::numeric_limits<double>::min()));
    }
    Reply reply{form.lift(joined(answer.solution)), form.lift_multipliers(weights),
                std::vector<bool>(model_.q, true)};
    const std::optional<PoolEntry> lowest =
        reply.multipliers.size() == model_.q ? search_.solve_piece(reply) : std::nullopt;
    const double goal = answer.solution.value - tie_width(answer.solution.value);
    std::optional<Answer> lower = lowest && lowest->value < goal ? prove(*lowest) : std::nullopt;
    if (!lower || lower->proof == Proof::none || !(lower->solution.value < goal)) break;
    answer = std::move(*lower);
  }
  if (!precise_ || answer.solution.value < precise_->solution.value) precise_ = std::move(answer);
  const Candidate& best = precise_->solution;
  search_.drop_below(best.value - tie_width(best.value));
  return *precise_;
}

std::optional<Selection::Answer> Selection::best_answer() {
  std::optional<Answer> best;
  for (int attempt = 0; attempt < max_refutations && !best; ++attempt) {
    const std::vector<PoolEntry> candidates = search_.candidates();
    if (candidates.empty()) return precise_;
    tried_.clear();
    best = judge(candidates[0]);
  }
  if (best && best->proof != Proof::none && (best->misled || precise_))
    return descend_precisely(std::move(*best));
  if (precise_) return precise_;
  for (int attempt = 0; attempt < max_refutations && best && follow_descent(*best); ++attempt) {
    const std::vector<PoolEntry> candidates = search_.candidates();
    std::optional<Answer> lower = candidates.empty() ? std::nullopt : judge(candidates[0]);
    if (!lower || !(lower->solution.value < best->solution.value)) break;
    best = std::move(lower);
  }
  for (int attempt = 0; attempt < max_ties && certify_ && !deadline_.expired(); ++attempt) {
    // A proof of feasibility that fails has used its whole allowance, so it gets one more try.
    if (!best || is_final(*best) || (best->proof == Proof::none && attempt > 0)) break;
    const double value = best->solution.value;
    const std::optional<PoolEntry> tied = next_candidate(-INFINITY, value + tie_width(value));
    if (!tied) break;
    std::optional<Answer> answer = judge(*tied);
    if (answer && answer->proof > best->proof) best = std::move(answer);
  }
  return best;
}

std::optional<Origin> Selection::origin_of(const Answer& answer) const {
  const std::optional<Certified>& certified = answer.solution.certified;
  if (answer.zero && (!certified || certified->point.zero)) return Origin{*answer.zero, true, {}};
  std::optional<SweepRun> run =
      answer.zero ? answer.zero : sweep_.origin_of(joined(answer.solution), answer.origin);
  if (!run) return {};
  Origin origin{std::move(*run), false, {}};
  if (certify_ && origin.run.zero.point && has_time_to_certify(problem_, deadline_)) {
    origin.certified = certify_zero(problem_, *origin.run.zero.point, *certify_);
  }
  return origin;
}

std::vector<Candidate> Selection::other_solutions(const Candidate& best) {
  std::vector<Candidate> others;
  std::vector<Vector> listed{joined(best)};
  const PoolEntry* previous = nullptr;
  const double least = best.value - tie_width(best.value);
  const std::vector<PoolEntry> candidates = search_.candidates();
  for (const PoolEntry& candidate : candidates) {
    if (others.size() == max_others) break;
    if (!candidate.local || candidate.value < least) continue;
    // One point stands for a flat stretch of a convex follower's piece.
    const PoolEntry* before = std::exchange(previous, &candidate);
    if (before != nullptr && model_.convex && before->reply.active == candidate.reply.active &&
        candidate.value <= before->value + tie_width(before->value)) {
      continue;
    }
    const Vector point = model_.form.drop(candidate.point());
    if (std::ranges::any_of(listed,
                            [&](const Vector& v) { return distance(v, point) <= vicinity; })) {
      continue;
    }
    listed.push_back(point);
    if (listed.size() > max_probed_others) break;
    if (!search_.is_local_solution(candidate)) continue;
    if (auto solution = solution_of(candidate)) others.push_back(std::move(*solution));
  }
  return others;
}

void Selection::fill(BilevelResult& result, bool brief) {
  if (certify_ && std::exchange(certify_->brief, brief) && !brief) proved_.clear();
  std::optional<Answer> best = best_answer();
  if (!best) return;
  const double value = best->solution.value;
  double floor = value + tie_width(value);
  for (int attempt = 0; attempt < max_fallbacks && certify_ && best->proof == Proof::none &&
                        !result.best_proved && !deadline_.expired();
       ++attempt) {
    const std::optional<PoolEntry> worse = next_candidate(floor, INFINITY);
    if (!worse) break;
    tried_.push_back(worse->point());
    floor = worse->value + fallback_distance * (std::abs(worse->value) + worse->value - value);
    std::optional<Answer> answer = prove(*worse);
    if (answer && answer->proof != Proof::none) result.best_proved = std::move(answer->solution);
  }
  result.origin = origin_of(*best);
  if (!precise_ && !deadline_.expired()) result.others = other_solutions(best->solution);
  result.solution = std::move(best->solution);
}

}  // namespace bicert::solver::search
