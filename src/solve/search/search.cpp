#include "solve/search/search.hpp"

#include <set>
#include <utility>

#include "solve/nlp/tolerances.hpp"
#include "solve/search/parallel.hpp"
#include "solve/search/smoothed/smoothed_descent.hpp"

namespace bicert::solver::search {
namespace {

/// Work, in the units of Budget: a nanosecond or two each.
constexpr double total_work = 6e9;
constexpr double essential_work = 1e11;  // for the steps without which there is no answer
constexpr double exploring_work = 3e8;
constexpr double probing_work = 3e7;
constexpr double perturbing_work = 1e9;
constexpr double smoothing_work = 2e9;  // for all descents along the smoothed reply but the first

/// Moves run in waves of a fixed size, so that the number of threads changes no result.
constexpr std::size_t wave = 4;
/// One start of many may take this share of their work, so that a hard one starves no others.
constexpr double start_share = 1.0 / 16;
/// The pieces on which a first descent starts. Later ones seldom lead anywhere new.
constexpr std::size_t max_first_pieces = 20;
/// Rounds of random points while none is feasible, and waves of perturbation in a row that fail.
constexpr int max_sampling_rounds = 5;
constexpr std::size_t max_idle_perturbations = 12;
/// These only end a cycle: each round removes a candidate or lowers F.
constexpr int max_improving_rounds = 50, max_confirming_rounds = 100;
/// The best candidates are explored for so many rounds even if F does not fall.
constexpr std::size_t explored_candidates = 2;
constexpr int patient_rounds = 3;
/// Move k of a wave draws k + 1 times this share of x anew.
constexpr double perturbed_share = 0.1;

/// Random points cost a solve of the follower's problem each, so larger models get fewer.
std::size_t sample_count(std::size_t n, std::size_t m) {
  constexpr std::size_t large = 1000, middling = 100, plenty = 64;
  return n + m > large ? wave / 2 : n + m > middling ? 2 * wave : n == 0 ? wave : plenty;
}

}  // namespace

Search::Search(const KktModel& compiled, std::uint64_t seed, const numeric::Deadline& deadline)
    : model_(compiled), seed_(seed), random_(seed), deadline_(deadline), work_left_(total_work) {}

void Search::watch(const numeric::Deadline& deadline, std::function<void(double)> on_better) {
  deadline_ = deadline;
  on_better_ = std::move(on_better);
}

void Search::with_explorer(const std::function<void(Explorer&)>& use) const {
  std::unique_ptr<Explorer> explorer;
  if (const std::lock_guard lock(mutex_); !idle_.empty()) {
    explorer = std::move(idle_.back());
    idle_.pop_back();
  }
  if (!explorer) explorer = std::make_unique<Explorer>(model_);
  use(*explorer);
  const std::lock_guard lock(mutex_);
  idle_.push_back(std::move(explorer));
}

void Search::make_moves(std::size_t count, double work, const Move& move) {
  std::vector<Task> tasks;
  tasks.reserve(count);
  for (std::size_t k = 0; k < count; ++k) {
    tasks.push_back({pool_, random_.fork(moves_++), {work, deadline_}, {}, {}});
  }
  in_parallel(count, [&](std::size_t k) {
    if (tasks[k].budget.spent()) return;
    with_explorer([&](Explorer& explorer) { move(k, explorer, tasks[k]); });
  });
  const double before = pool_.best_value();
  for (Task& task : tasks) {
    work_left_ -= work - task.budget.left;
    pool_.merge(std::move(task.found));
  }
  if (on_better_ && pool_.best_value() < before) on_better_(pool_.best_value());
}

double Search::try_point(const Vector& point, const Vector& multipliers, Offer how,
                         Pool& found) const {
  const Pool nothing;
  Task task{nothing, Random(seed_), {total_work, deadline_}, {}, {}};
  with_explorer([&](Explorer& explorer) {
    if (how == Offer::as_it_is) return explorer.accept(point, multipliers, task);
    explorer.reply_at(point, task);
    if (how == Offer::descend && task.found.ranked().empty()) explorer.settle(point, false, task);
    if (task.found.ranked().empty()) return;
    const Reply reply = task.found.ranked()[0].reply;
    if (how == Offer::reply) return explorer.break_ties(reply, task);
    explorer.descend_from(reply, task);
  });
  found = std::move(task.found);
  return total_work - task.budget.left;
}

void Search::record(Pool found) {
  // A tree offers thousands of points, of which only those that beat the best are of use.
  const double best = pool_.best_value();
  if (std::isfinite(best) || pool_.ranked().size() >= wave) {
    std::erase_if(found.ranked(), [&](const PoolEntry& c) {
      return !c.feasible() || c.value > best + value_tolerance(best);
    });
  }
  pool_.merge(std::move(found));
  drop_rejected();
}

std::vector<Vector> Search::replies(const Vector& point, Effort effort) const {
  Random random(seed_);
  Budget budget{total_work, deadline_};
  std::vector<Vector> found;
  with_explorer([&](Explorer& explorer) {
    found = explorer.follower().ranked_replies(point, effort, random, budget);
  });
  return found;
}

void Search::conclude(bool for_proof) {
  if (moves_ == 0 && pool_.ranked().empty()) begin();
  if (deadline_.expired() || pool_.ranked().empty() ||
      std::exchange(pool_.ranked()[0].descended, true))
    return;
  const PoolEntry best = pool_.ranked()[0];
  make_moves(1, for_proof ? essential_work : perturbing_work,
             [&](std::size_t, Explorer& explorer, Task& task) {
               task.origin = best.origin;
               explorer.descend(Piece::of(best.reply), {}, task);
             });
}

// A large mu leads every start to the same few points, and a small one keeps them apart.
bool Search::follow_smoothed_reply(Breadth breadth) {
  constexpr std::array<double, wave> first_mus = {1e-1, 1e-2, 1e-3, 1e-4};
  constexpr int max_idle_waves = 2;
  const auto follow = [&](const Vector& start, double mu, Explorer& explorer, Task& task) {
    if (const auto reply = descend_smoothly(model_, start, mu, task.budget))
      explorer.take_smoothed(*reply, task);
  };
  const double before = work_left_;
  make_moves(1, essential_work, [&](std::size_t, Explorer& explorer, Task& task) {
    follow(model_.start, first_mus[0], explorer, task);
  });
  const double each = before - work_left_;
  for (int idle = 0; breadth == Breadth::whole && idle < max_idle_waves && pool_.best() != nullptr;
       ++idle) {
    if (before - work_left_ + wave * each > smoothing_work || deadline_.expired()) break;
    const double best = pool_.best_value();
    const std::vector<Vector> starts = sample(model_.bounds, model_.start, wave, random_);
    make_moves(wave, smoothing_work / wave, [&](std::size_t k, Explorer& explorer, Task& task) {
      Vector start = model_.start;
      std::copy_n(starts[k].begin(), model_.n, start.begin());
      follow(start, first_mus[k], explorer, task);
    });
    if (pool_.best_value() < best - nudge * std::abs(best)) idle = -1;
  }
  return pool_.best() != nullptr;
}

void Search::begin() {
  make_moves(1, essential_work, [&](std::size_t, Explorer& explorer, Task& task) {
    explorer.reply_at(model_.start, task);
  });
}

void Search::settle_starts(const std::vector<Vector>& zeros, Breadth breadth) {
  // The leader's favourite point, and the zeros.
  std::vector<std::optional<std::size_t>> origins{std::nullopt};
  for (std::size_t k = 0; k < zeros.size(); ++k) {
    const auto repeats = [&](const std::optional<std::size_t>& earlier) {
      return earlier && distance(zeros[*earlier], zeros[k]) <= nudge;
    };
    if (!zeros[k].empty() && std::ranges::none_of(origins, repeats)) origins.emplace_back(k);
  }
  make_moves(origins.size(), start_share * total_work,
             [&](std::size_t k, Explorer& explorer, Task& task) {
               task.origin = origins[k];
               explorer.settle(task.origin ? zeros[*task.origin] : model_.start, k == 0, task);
             });

  if (breadth == Breadth::brief && pool_.best() != nullptr) return;

  // Random points: more of them while none is feasible.
  const std::size_t count = sample_count(model_.n, model_.m);
  for (int round = 0; round < max_sampling_rounds && !deadline_.expired() &&
                      (round == 0 || std::isinf(pool_.best_value()));
       ++round) {
    const std::vector<Vector> points = sample(model_.bounds, model_.start, count, random_);
    make_moves(count, work_left_ / wave / static_cast<double>(count),
               [&](std::size_t k, Explorer& explorer, Task& task) {
                 explorer.settle(points[k], false, task);
               });
  }
}

/// The best candidate on each piece.
std::vector<PoolEntry> Search::take_diverse_starts(Breadth breadth) {
  std::set<std::vector<Side>> pieces;
  std::vector<PoolEntry> starts;
  for (PoolEntry& candidate : pool_.ranked()) {
    if (pieces.size() == max_first_pieces || (breadth == Breadth::brief && starts.size() == wave))
      break;
    if (pieces.insert(Piece::of(candidate.reply).sides).second &&
        !std::exchange(candidate.descended, true))
      starts.push_back(candidate);
  }
  return starts;
}

void Search::descend_from(const std::vector<PoolEntry>& starts) {
  for (std::size_t first = 0; first < starts.size();) {
    // The first descent is alone, and always gets its work: a large model may afford no other.
    const std::size_t count = first == 0 ? 1 : std::min(wave, starts.size() - first);
    const double work = first == 0 ? essential_work : work_left_ / wave;
    make_moves(count, work, [&](std::size_t k, Explorer& explorer, Task& task) {
      task.origin = starts[first + k].origin;
      explorer.descend_from(starts[first + k].reply, task);
    });
    first += count;
  }
}

/// Descends from the best candidate with some of its x drawn anew, for as long as that pays.
void Search::perturb_best() {
  const std::size_t n = model_.n;
  const double floor = std::max(0.0, work_left_ - perturbing_work);
  for (std::size_t idle = 0; n > 1 && idle < std::min<std::size_t>(n, max_idle_perturbations);
       ++idle) {
    if (work_left_ <= floor || pool_.ranked().empty() || deadline_.expired()) return;
    const PoolEntry best = pool_.ranked()[0];
    const std::vector<Vector> draws = sample(model_.bounds, best.point(), wave, random_);
    make_moves(
        wave, start_share * perturbing_work, [&](std::size_t k, Explorer& explorer, Task& task) {
          Vector point = best.point();
          const double share =
              std::max(perturbed_share * static_cast<double>(k + 1), 1 / static_cast<double>(n));
          for (std::size_t i = 0; i < n; ++i) {
            if (task.random.uniform() < share) point[i] = draws[k][i];
          }
          task.origin = best.origin;
          explorer.settle(point, false, task);
          if (task.found.ranked().empty()) return;
          explorer.descend_from(Reply(task.found.ranked()[0].reply), task);
        });
    if (pool_.best_value() < best.value - clear_gain(best.value)) idle = 0;
  }
}

/// Descends from the best candidates and explores around them, until the best ones stay the same.
void Search::improve_best() {
  const double floor = std::max(0.0, work_left_ - wave * exploring_work);
  for (int round = 0; round < max_improving_rounds && work_left_ > floor && !deadline_.expired();
       ++round) {
    std::vector<PoolEntry> starts;
    std::vector<PoolEntry>& ranked = pool_.ranked();
    for (std::size_t k = 0; k < ranked.size() && k < explored_candidates; ++k) {
      if (ranked[k].explored) continue;
      starts.push_back(ranked[k]);
      (ranked[k].descended ? ranked[k].explored : ranked[k].descended) = true;
    }
    if (starts.empty()) return;
    const double before = pool_.best_value();
    make_moves(starts.size(), exploring_work, [&](std::size_t k, Explorer& explorer, Task& task) {
      task.origin = starts[k].origin;
      if (starts[k].descended) {
        explorer.explore(starts[k], task);
      } else {
        explorer.descend(Piece::of(starts[k].reply), {}, task);
      }
    });
    if (round >= patient_rounds && !(pool_.best_value() < before - clear_gain(before))) return;
  }
}

void Search::remove(const PoolEntry& candidate) {
  std::erase_if(pool_.ranked(), [&](const PoolEntry& c) {
    return c.point() == candidate.point() && c.value == candidate.value;
  });
}

bool Search::was_rejected(const Vector& point) const {
  return std::ranges::any_of(rejected_,
                             [&](const Vector& v) { return distance(v, point) <= resolution; });
}

void Search::drop_rejected() {
  std::erase_if(pool_.ranked(), [&](const PoolEntry& c) { return was_rejected(c.point()); });
}

void Search::drop_below(double value) {
  std::erase_if(pool_.ranked(), [&](const PoolEntry& c) { return c.value < value; });
}

std::optional<PoolEntry> Search::solve_piece(const Reply& reply) {
  std::optional<PoolEntry> lowest;
  make_moves(1, exploring_work, [&](std::size_t, Explorer& explorer, Task& task) {
    lowest = explorer.solve_piece(reply, task);
  });
  return lowest;
}

void Search::confirm_best() {
  for (int round = 0; round < max_confirming_rounds && !deadline_.expired(); ++round) {
    drop_rejected();
    std::vector<PoolEntry>& ranked = pool_.ranked();
    if (ranked.empty() || !ranked[0].feasible() || ranked[0].confirmed) return;
    // It leaves the pool meanwhile, or a descent from it would stop at once.
    PoolEntry best = ranked[0];
    remove(best);
    bool stands = true;
    make_moves(1, essential_work, [&](std::size_t, Explorer& explorer, Task& task) {
      task.origin = best.origin;
      stands = explorer.confirm(best, better_replies_, task);
    });
    if (stands) {
      best.confirmed = true;
      pool_.add(std::move(best));
    } else {
      rejected_.push_back(best.point());
    }
  }
}

void Search::run(const std::vector<Vector>& zeros, Breadth breadth) {
  settle_starts(zeros, breadth);
  descend_from(take_diverse_starts(breadth));
  confirm_best();
  if (breadth == Breadth::brief) return;
  perturb_best();
  improve_best();
  confirm_best();
}

std::vector<PoolEntry> Search::candidates() {
  confirm_best();
  std::vector<PoolEntry> feasible = pool_.ranked();
  std::erase_if(feasible, [](const PoolEntry& c) { return !c.feasible(); });
  if (pool_.obstacles.unbounded_leader) {
    // No point is best, so one of a readable size serves as well as one far along the ray.
    std::stable_partition(feasible.begin(), feasible.end(),
                          [](const PoolEntry& c) { return !is_huge(c.point()); });
  }
  return feasible;
}

void Search::reject(const PoolEntry& candidate, const std::optional<Vector>& better_reply) {
  remove(candidate);
  rejected_.push_back(candidate.point());
  if (!better_reply) return;
  better_replies_.push_back(*better_reply);
  make_moves(1, total_work, [&](std::size_t, Explorer& explorer, Task& task) {
    task.origin = candidate.origin;
    explorer.confirm(candidate, better_replies_, task);
  });
}

bool Search::is_local_solution(const PoolEntry& candidate) {
  bool stands = false;
  make_moves(1, probing_work, [&](std::size_t, Explorer& explorer, Task& task) {
    stands = explorer.withstands_probes(candidate, task);
  });
  return stands;
}

std::optional<PoolEntry> Search::snap(const PoolEntry& candidate, double reach, int denominator) {
  std::optional<PoolEntry> snapped;
  if (model_.is_large()) return snapped;  // it would take a solve of the follower's problem
  make_moves(1, exploring_work, [&](std::size_t, Explorer& explorer, Task& task) {
    task.origin = candidate.origin;
    snapped = explorer.snap(candidate, reach, denominator, task);
  });
  return snapped;
}

std::vector<std::optional<double>> Search::follower_gaps(const std::vector<Vector>& points) {
  std::vector<std::optional<double>> gaps(points.size());
  make_moves(points.size(), exploring_work, [&](std::size_t k, Explorer& explorer, Task& task) {
    if (points[k].empty()) return;
    Follower& follower = explorer.follower();
    const Replies replies =
        follower.replies(points[k], {}, Effort::quick, task.random, task.budget);
    if (replies.found.empty()) return;
    const double gap = follower.value_and_violation(points[k]).first - replies.found[0].value;
    if (std::isfinite(gap)) gaps[k] = gap;
  });
  return gaps;
}

}  // namespace bicert::solver::search
