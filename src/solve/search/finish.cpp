// From the best point of a LocalSearch to its result: the proof, a ray, or a diagnosis.
#include "numeric/environment.hpp"
#include "solve/diagnose/ray.hpp"
#include "solve/refine/exact_solution.hpp"
#include "solve/refine/outcome.hpp"
#include "solve/search/diagnosis.hpp"
#include "solve/search/search_state.hpp"

namespace bicert::solver {

using namespace search;

namespace {

/// Up to this many variables a descent and its checks take a millisecond.
constexpr std::size_t max_always_searched = 24;
constexpr const char* no_time = "the time limit was reached before a feasible point was found";

/// Whether a search may have stopped on its way along a ray. Looking costs an exact linear program.
bool is_far_out(const Candidate& point) {
  constexpr double far = 1e5;
  const auto is_far = [](double entry) { return std::abs(entry) > far; };
  return std::ranges::any_of(point.x, is_far) || std::ranges::any_of(point.y, is_far);
}

}  // namespace

std::optional<Candidate> LocalSearch::prove(Candidate point, const numeric::Deadline& deadline,
                                            bool brief, bool feasibility_only) const {
  if (!has_time_to_certify(problem_, deadline)) return std::nullopt;
  CertifyOptions certify = options_.certify;
  certify.deadline = deadline;
  certify.replies = [&](const Vector& x, const Vector& y) {
    if (state() == nullptr) return std::vector<Vector>();
    return make_reply_finder(state_->compiled, options_.seed, deadline)(x, y);
  };
  certify.brief = brief;
  certify.feasibility_only = feasibility_only;
  std::optional<Certified> exact_point = certify_in_time(problem_, as_rationals(point), certify);
  if (!exact_point) return std::nullopt;
  Certified& certified = *exact_point;
  if (status_of(certified, "bilevel_feasible") != verifier::Status::proved ||
      !certified.findings.objective) {
    return std::nullopt;
  }
  point.x = to_doubles(certified.point.x);
  point.y = to_doubles(certified.point.y);
  if (certified.point.multipliers.size() == problem_.q())
    point.multipliers = to_doubles(certified.point.multipliers);
  point.value = certified.findings.objective->approximate();
  point.certified = std::move(certified);
  return point;
}

std::optional<Candidate> LocalSearch::prove_best(const numeric::Deadline& deadline,
                                                 bool feasibility_only) const {
  std::optional<Candidate> point = best();
  return point ? prove(std::move(*point), deadline, false, feasibility_only) : std::nullopt;
}

BilevelResult LocalSearch::finish(bool brief) {
  const numeric::DefaultEnvironment environment;
  const auto merit_in = [](const BilevelResult& result) {
    return result.solution && result.solution->certified ? merit_of(*result.solution->certified)
                                                         : Merit::undecided;
  };
  if (result_ && (brief || !result_is_brief_ || merit_in(*result_) >= Merit::minimum ||
                  options_.deadline.expired()))
    return *result_;
  result_is_brief_ = brief;
  std::optional<BilevelResult> offered = finish_offered(brief);
  if (!offered && result_) offered = std::move(result_);
  if (offered && (brief || merit_in(*offered) >= Merit::minimum || options_.deadline.expired())) {
    return result_.emplace(std::move(*offered));
  }
  BilevelResult searched = finish_search(brief);
  if (offered && merit_in(searched) < Merit::feasible)
    searched.solution = std::move(offered->solution);
  return result_.emplace(std::move(searched));
}

/// The offered point as it is, if it is the best and is proved feasible. A small model's search,
/// once it is compiled, costs little and tells more: the other solutions, and the paper's verdicts.
std::optional<BilevelResult> LocalSearch::finish_offered(bool brief) {
  if (!options_.verify || seems_unbounded() ||
      (is_compiled_ && problem_.n() + problem_.m() <= max_always_searched))
    return std::nullopt;
  std::optional<Candidate> point = offered_ || brief ? best() : std::nullopt;
  if (!point) return std::nullopt;
  if (!brief && is_far_out(*point) && find_ray(problem_, *point, options_.deadline))
    return std::nullopt;
  const double claimed = point->value;
  BilevelResult result;
  result.solution = prove(std::move(*point), options_.deadline, brief, false);
  if (!result.solution || is_misled(claimed, result.solution->value)) return std::nullopt;
  result.status = options_.deadline.expired() || (is_compiled_ && state_->cut_short)
                      ? BilevelStatus::time_limit
                      : BilevelStatus::converged;
  return result;
}

/// Returns whether `unbounded` is proved. The result's point is then the start of the ray, and
/// carries it.
bool LocalSearch::add_ray(const State& s, BilevelResult& result) const {
  std::vector<Candidate> ends;
  for (const Reply& end : s.search.pool().obstacles.far_ends)
    ends.push_back(s.candidate_at(end, 0));
  if (std::optional<Candidate> lowest = best(); lowest && is_far_out(*lowest))
    ends.push_back(std::move(*lowest));
  for (const Candidate& end : ends) {
    std::optional<ProvedRay> found = find_ray(problem_, end, options_.deadline);
    if (!found) continue;
    const auto block = [&](std::size_t first, std::size_t count) {
      const auto begin = found->ray.begin() + static_cast<std::ptrdiff_t>(first);
      return to_doubles({begin, begin + static_cast<std::ptrdiff_t>(count)});
    };
    const std::size_t n = problem_.n();
    const Candidate start{block(0, n), block(n, problem_.m()),
                          block(n + problem_.m(), problem_.q())};
    result.solution = prove(start, options_.deadline, false, false);
    if (!result.solution || !result.solution->certified) return false;
    result.solution->certified->witness.ray = std::move(found->ray);
    result.solution->certified->findings.verdicts["unbounded"] = std::move(found->verdict);
    return true;
  }
  return false;
}

BilevelResult LocalSearch::finish_search(bool brief) {
  BilevelResult result;
  if (((!is_compiled_ || offered_) && options_.deadline.expired()) || merged_state() == nullptr) {
    result.status = BilevelStatus::time_limit;
    result.solution = best();
    if (!result.solution) result.diagnosis = no_time;
    return result;
  }
  State& s = *state_;
  settle_best();
  const bool is_unbounded = options_.verify && !brief && add_ray(s, result);
  if (!is_unbounded) s.selection.fill(result, brief);
  result.iterations = s.sweep.iterations;
  result.sweep = s.sweep.runs;
  result.sweep.resize(s.sweep.from_model_start);

  const Obstacles& obstacles = s.search.pool().obstacles;
  if (is_unbounded) {
    result.status = BilevelStatus::unbounded;
    result.diagnosis =
        "the leader's objective improves without bound; a bound on a variable may be missing";
  } else if (s.cut_short || !has_time_to_certify(problem_, options_.deadline)) {
    result.status = BilevelStatus::time_limit;
    if (!result.solution) result.diagnosis = no_time;
  } else if (obstacles.unbounded_leader) {
    result.status = BilevelStatus::unbounded;
    result.diagnosis =
        "the leader's objective kept improving as far as the search followed it: it seems "
        "unbounded, or its optimum is very far out; a bound on a variable may be missing";
  } else if (result.solution) {
    result.status = BilevelStatus::converged;
  } else {
    result.diagnosis = diagnose(*s.compiled, obstacles);
    const auto is_undefined = [](const SweepRun& run) {
      return run.zero.status == ZeroStatus::undefined_start;
    };
    if (!result.sweep.empty() && std::ranges::all_of(result.sweep, is_undefined)) {
      result.diagnosis += " (" + result.sweep[0].zero.message + ")";
    }
  }
  return result;
}

}  // namespace bicert::solver
