#include "solve/refine/exact_zero.hpp"

#include <algorithm>

#include "solve/refine/active_sets.hpp"
#include "solve/refine/candidates.hpp"
#include "solve/refine/outcome.hpp"
#include "solve/refine/rivals.hpp"
#include "solve/refine/tolerances.hpp"

namespace bicert::solver {
namespace {

/// Up to this many coordinates and digits, what stays undecided is tried again with more digits.
constexpr std::size_t max_escalated_size = 300;
constexpr int max_zero_digits = 500;
/// A wrong sign changes the index sets; more changes than these in a row are a cycle.
constexpr int max_sign_repairs = 4;

class ZeroSearch {
 public:
  ZeroSearch(const model::Problem& problem, const model::Point& start, const PolishOptions& polish,
             const CertifyOptions& options)
      : blank_(as_given(problem, start, polish)),
        zeta_(coordinates_of(start)),
        polish_(polish),
        options_(options) {}

  /// Tries several readings of the index sets, and corrects a wrong sign by changing the set.
  std::optional<Draft> run() {
    for (const double tolerance : accuracy_of::zero) {
      std::vector<Rational> from = zeta_;
      for (int round = 0; round < max_sign_repairs && !found_ && !options_.deadline.expired();
           ++round) {
        last_.reset();
        attempt(draft_zero(blank_, from, round == 0 ? tolerance : 0));
        if (!last_) break;
        from = *last_;
      }
      if (found_) break;
    }
    return found_;
  }

  bool came_close() const { return came_close_; }

 private:
  void attempt(const Draft& draft) {
    std::pair pattern(draft.witness.equations, draft.unknowns());
    if (std::ranges::find(tried_, pattern) != tried_.end()) return;
    tried_.push_back(std::move(pattern));
    offer_candidates(draft, polish_, [&](const Draft& candidate) {
      if (distance(zeta_, candidate) > polish_.reach) return false;
      came_close_ = true;
      last_ = candidate.values(0, zeta_.size());
      if (judge_key(candidate, "stationary", true, options_).proved()) found_ = candidate;
      return found_.has_value();
    });
  }

  Draft blank_;
  std::vector<Rational> zeta_;
  const PolishOptions& polish_;
  const CertifyOptions& options_;
  std::vector<std::pair<std::vector<verifier::EquationName>, std::vector<std::size_t>>> tried_;
  std::optional<std::vector<Rational>> last_;
  std::optional<Draft> found_;
  bool came_close_ = false;
};

long open_conditions(const Certified& certified) {
  return std::ranges::count_if(
      std::array{"ulicq", "llicq", "uscc", "lscc", "condition_5_6", "cd_regular"},
      [&](const char* key) { return status_of(certified, key) == verifier::Status::undecided; });
}

}  // namespace

std::optional<Certified> find_exact_zero(const model::Problem& problem, const model::Point& start,
                                         double reach, const CertifyOptions& options) {
  PolishOptions polish = polish_options(options, reach);
  const std::vector<Rational> zeta = coordinates_of(start);
  std::optional<Certified> best;
  std::optional<Rivals> rivals;
  for (const bool last : {false, true}) {
    ZeroSearch search(problem, start, polish, options);
    const std::optional<Draft> draft = search.run();
    if (draft) {
      if (!rivals) rivals.emplace(problem, draft->values(0, zeta.size()), true, true, options);
      Certified result = judge_draft(rivals->added_to(*draft, polish), start, options);
      if (status_of(result, "stationary") != verifier::Status::proved) {
        result = judge_draft(*draft, start, options);
      }
      if (!best || open_conditions(result) < open_conditions(*best)) best = std::move(result);
      if (open_conditions(*best) == 0 || draft->unknowns().empty()) break;
    }
    if (last || !search.came_close() || zeta.size() > max_escalated_size ||
        polish.digits > max_zero_digits)
      break;
    polish.digits *= escalation;
  }
  return best;
}

}  // namespace bicert::solver
