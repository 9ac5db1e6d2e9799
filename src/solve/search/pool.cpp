#include "solve/search/pool.hpp"

#include <limits>

namespace bicert::solver::search {
namespace {

bool same_point(std::span<const double> a, std::span<const double> b) {
  return std::ranges::equal(a, b, [](double s, double t) {
    return std::abs(s - t) <= 1e-8 * std::max(1.0, std::abs(s));
  });
}

}  // namespace

void Pool::add(Candidate candidate) {
  for (Candidate& known : candidates_) {
    if (!same_point(known.point(), candidate.point())) continue;
    if (std::pair(candidate.feasible(), candidate.local) >
        std::pair(known.feasible(), known.local)) {
      std::swap(known, candidate);
    }
    if (!known.origin) known.origin = candidate.origin;
    known.descended = known.descended || candidate.descended;
    known.explored = known.explored || candidate.explored;
    return;
  }
  candidates_.push_back(std::move(candidate));
}

void Pool::merge(Pool other) {
  for (Candidate& candidate : other.candidates_) add(std::move(candidate));
  const Obstacles& more = other.obstacles;
  obstacles.tried += more.tried;
  obstacles.unbounded_follower += more.unbounded_follower;
  obstacles.empty_follower += more.empty_follower;
  obstacles.undefined_follower += more.undefined_follower;
  obstacles.undefined_leader += more.undefined_leader;
  obstacles.replies += more.replies;
  for (const auto& [row, count] : more.broken) obstacles.broken[row] += count;
  obstacles.rows_hold_somewhere = obstacles.rows_hold_somewhere || more.rows_hold_somewhere;
  obstacles.unbounded_leader = obstacles.unbounded_leader || more.unbounded_leader;
}

std::vector<Candidate>& Pool::ranked() {
  std::ranges::stable_sort(candidates_, {}, [](const Candidate& c) {
    return std::pair(c.violation, c.local ? c.value - value_tolerance(c.value) : c.value);
  });
  return candidates_;
}

double Pool::best_value() const {
  double best = std::numeric_limits<double>::infinity();
  for (const Candidate& candidate : candidates_) {
    if (candidate.feasible()) best = std::min(best, candidate.value);
  }
  return best;
}

bool Pool::has_local_solution_at(std::span<const double> point) const {
  return std::ranges::any_of(
      candidates_, [&](const Candidate& c) { return c.local && same_point(c.point(), point); });
}

}  // namespace bicert::solver::search
