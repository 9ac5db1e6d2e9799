#include "solve/search/pool.hpp"
#include "solve/nlp/tolerances.hpp"

#include <limits>

namespace bicert::solver::search {
namespace {

/// With duals, F tells apart the points that differ only in their multipliers.
bool is_at(const PoolEntry& candidate, std::span<const double> point, double value) {
  const auto same = [](double within) {
    return
        [=](double s, double t) { return std::abs(s - t) <= within * std::max(1.0, std::abs(s)); };
  };
  return same(nudge)(candidate.value, value) &&
         std::ranges::equal(candidate.point(), point, same(resolution));
}

}  // namespace

void Pool::add(PoolEntry candidate) {
  for (PoolEntry& known : candidates_) {
    if (!is_at(known, candidate.point(), candidate.value)) continue;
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
  for (PoolEntry& candidate : other.candidates_) add(std::move(candidate));
  const Obstacles& more = other.obstacles;
  obstacles.tried += more.tried;
  obstacles.unbounded_follower += more.unbounded_follower;
  obstacles.empty_follower += more.empty_follower;
  obstacles.undefined_follower += more.undefined_follower;
  obstacles.undefined_leader += more.undefined_leader;
  obstacles.replies += more.replies;
  obstacles.without_multipliers += more.without_multipliers;
  for (const auto& [row, count] : more.broken) obstacles.broken[row] += count;
  constexpr std::size_t max_far_ends = 4;  // each costs some exact linear programs
  for (const Reply& end : more.far_ends) {
    const auto is_same = [&](const Reply& known) { return known.active == end.active; };
    if (obstacles.far_ends.size() < max_far_ends &&
        std::ranges::none_of(obstacles.far_ends, is_same))
      obstacles.far_ends.push_back(end);
  }
  obstacles.rows_hold_somewhere = obstacles.rows_hold_somewhere || more.rows_hold_somewhere;
  obstacles.unbounded_leader = obstacles.unbounded_leader || more.unbounded_leader;
}

std::vector<PoolEntry>& Pool::ranked() {
  std::ranges::stable_sort(candidates_, {}, [](const PoolEntry& c) {
    return std::pair(c.violation, c.local ? c.value - value_tolerance(c.value) : c.value);
  });
  return candidates_;
}

const PoolEntry* Pool::best() const {
  const PoolEntry* best = nullptr;
  for (const PoolEntry& c : candidates_) {
    if (c.feasible() && (best == nullptr || c.value < best->value)) best = &c;
  }
  return best;
}

double Pool::best_value() const {
  const PoolEntry* lowest = best();
  return lowest != nullptr ? lowest->value : std::numeric_limits<double>::infinity();
}

bool Pool::has_local_solution_at(std::span<const double> point, double value) const {
  return std::ranges::any_of(candidates_,
                             [&](const PoolEntry& c) { return c.local && is_at(c, point, value); });
}

}  // namespace bicert::solver::search
