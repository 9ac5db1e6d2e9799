#include "solve/refine/rivals.hpp"

#include <algorithm>
#include <cmath>

#include "solve/refine/active_sets.hpp"
#include "solve/refine/candidates.hpp"
#include "solve/refine/tolerances.hpp"
#include "verify/follower/follower.hpp"
#include "verify/judge.hpp"

namespace bicert::solver {
namespace {

/// Each rival adds its own unknowns to the square system.
constexpr std::size_t max_rivals = 8;
/// Relative to f: a degenerate tie is off by up to the first, and rounding by up to the second.
constexpr double near_tie = accuracy_of::degenerate, least_gain = 1e-9;
/// Polishing with a rival must leave the point where it was, to the digits of its box.
constexpr double same_point = 1e-25;

bool is_near(const std::vector<double>& z, const double* other) {
  return std::equal(z.begin(), z.end(), other, [](double a, double b) {
    return std::abs(a - b) <= accuracy_of::degenerate * std::max(1.0, std::abs(a));
  });
}

bool looks_convex(const model::Problem& problem, const std::vector<Rational>& point,
                  const numeric::Deadline& deadline) {
  verifier::Witness witness;
  witness.shape.follower = problem.uses_duals;
  for (std::size_t i = 0; i < verifier::Layout(problem, witness.shape).size(); ++i) {
    witness.coordinates.push_back({Draft::Kind::rational, point[i].get_d(), 0});
  }
  verifier::ExactPoint exact(problem, witness, deadline);
  verifier::Follower follower(exact);
  return decide_convex_follower(follower).proved();
}

}  // namespace

Rivals::Rivals(const model::Problem& problem, const std::vector<Rational>& point, bool has_z,
               bool is_kkt_point, const CertifyOptions& options) {
  const ReplyFinder& finder = options.replies;
  if (!finder || options.deadline.expired()) return;
  if (is_kkt_point && looks_convex(problem, point, options.deadline)) return;
  const auto n = static_cast<long>(problem.n());
  const auto m = static_cast<long>(problem.m());
  const std::vector<double> at = to_doubles(point);
  const model::Tape tape(problem.graph, std::array{problem.f()});
  model::Evaluator<double> evaluator(tape);
  const auto objective = [&](const double* z) {
    std::vector<double> variables(at.begin(), at.begin() + n);
    variables.insert(variables.end(), z, z + m);
    evaluator.run(variables.data());
    return evaluator[0];
  };
  const double* y = at.data() + n;
  const double own = objective(y);
  const double scale = std::max(1.0, std::abs(own));
  for (std::vector<double>& z : finder({at.begin(), at.begin() + n}, {y, y + m})) {
    const double excess = (objective(z.data()) - own) / scale;
    const auto finite = [](double entry) { return std::isfinite(entry); };
    if (!(excess <= near_tie) || !std::ranges::all_of(z, finite)) continue;
    if (excess > -least_gain && is_near(z, y)) continue;
    if (has_z && is_kkt_point && is_near(z, y + m)) continue;
    if (!rivals_.empty() && excess > rivals_[0].excess + near_tie) break;
    rivals_.push_back({std::move(z), excess});
    if (rivals_.size() == max_rivals) break;
  }
}

std::vector<std::vector<double>> Rivals::ties(double tolerance) const {
  std::vector<std::vector<double>> result;
  for (const Rival& rival : rivals_) {
    if (std::abs(rival.excess) <= tolerance) result.push_back(rival.z);
  }
  return result;
}

const std::vector<double>* Rivals::clearly_better() const {
  return !rivals_.empty() && rivals_[0].excess < -near_tie ? &rivals_[0].z : nullptr;
}

Draft Rivals::added_to(Draft draft, const PolishOptions& options) const {
  const std::size_t given = draft.layout().shape.replies;
  const std::size_t primal = draft.layout().n + draft.layout().m;
  const std::vector<double> at = draft.doubles();
  const std::vector<Rational> point = draft.values(0, primal);
  for (const Rival& rival : rivals_) {
    bool present = false;
    for (std::size_t t = 0; t < given; ++t) {
      present = present || is_near(rival.z, &at[draft.layout().reply(t).variables]);
    }
    if (present) continue;
    const std::size_t t = draft.layout().shape.replies;
    Draft larger = draft.with_reply();
    Draft plain = larger;
    draft_reply(larger, t, rival.z,
                accuracy_of::usual);  // without multipliers, its active rows still count
    const bool exact = offer_candidates(larger, options, [&](const Draft& candidate) {
      verifier::ExactPoint trial(draft.catalogue->problem, candidate.witness, options.deadline);
      if (!trial.fault().empty() || distance(point, candidate) > same_point) return false;
      draft = candidate;
      return true;
    });
    if (exact || rival.excess >= 0) continue;
    for (std::size_t k = 0; k < rival.z.size(); ++k) {
      plain.set(plain.layout().reply(t).variables + k, Draft::Kind::rational,
                numeric::shortest_decimal(rival.z[k]));
    }
    draft = plain;
  }
  return draft;
}

}  // namespace bicert::solver
