#include "solve/bnb/engine.hpp"

#include <tbb/task_arena.h>

#include <cmath>
#include <condition_variable>
#include <unordered_set>

#include "solve/search/parallel.hpp"

namespace bicert::solver::bnb {
namespace {

/// The tasks in the window are a small part of the work so far, so that new points and pseudo-costs
/// spread soon. They get more and longer as the tree grows: enough to keep many threads busy.
constexpr double window_share = 0.25;
constexpr double least_task_work = 2e6, greatest_task_work = 4e7;
constexpr double max_window = 32;
/// A task is worth at least this share of the root's work, which measures the size of its LPs.
constexpr double root_share = 0.02;
constexpr std::size_t bytes_per_open_leaf = 800;
/// Once a stuck leaf has the lowest bound, only a better point can be gained. That is worth as much
/// work again, and this much more.
constexpr double work_after_stuck = 2e8;
/// After this much work a tree with this gap is unlikely to close, and points matter most.
constexpr double long_run_work = 1e9, hopeless_gap = 0.25;
/// Each task copies the pool of replies, and the oldest are seldom of use again.
constexpr std::size_t max_replies = 2000;

std::size_t size_of(const OpenNode& node) {
  const lp::Basis* const basis = node.start ? &node.start->basis : nullptr;
  return bytes_per_open_leaf + sizeof(Domain::Change) * node.path.size() +
         (basis != nullptr ? basis->columns.size() + (1 + sizeof(float)) * basis->rows.size() : 0);
}

}  // namespace

Engine::Engine(Setup setup, Recorder* recorder, std::uint64_t seed)
    : setup_(std::move(setup)), recorder_(recorder), random_(seed) {
  if (const auto& whole = setup_.relaxation.whole) goal.step = whole->slope.approximate();
  for (int j = 0; j < setup_.relaxation.unknowns; ++j) {
    known.root_box.push_back({setup_.relaxation.lower[j], setup_.relaxation.upper[j]});
  }
}

void Engine::start_at(tree::Vertex& top) {
  open_.clear();
  stuck_.clear();
  other_shares_.clear();
  lowest_set_aside_ = infinity;
  work_when_stuck_.reset();
  const auto is_alive = [](const auto& vertex) {
    return vertex->is_open() || !vertex->children().empty();
  };
  for (std::vector<std::pair<tree::Vertex*, int>> waiting{{&top, 0}}; !waiting.empty();) {
    const auto [vertex, depth] = waiting.back();
    waiting.pop_back();
    bytes_ += vertex->text().size();
    for (const auto& child : vertex->children()) {
      const bool is_fork = vertex->children().size() > 1;
      waiting.emplace_back(
          child.get(), is_fork && (depth == 0 || std::ranges::all_of(vertex->children(), is_alive))
                           ? depth + 1
                           : depth);
    }
    const double bound = vertex->own_bound().approximate();
    if (vertex->is_open())
      file({.vertex = vertex, .bound = bound, .estimate = bound, .depth = depth});
    if (!is_alive(vertex)) lowest_set_aside_ = std::min(lowest_set_aside_, bound);
  }
}

void Engine::restart(std::vector<Domain::Change> path, double best) {
  open_.clear();
  stuck_.clear();
  bytes_ = 0;
  lowest_set_aside_ = infinity;
  work_when_stuck_.reset();
  goal.incumbent.reset();
  goal.best = best;
  file({.path = std::move(path)});
}

void Engine::keep_share(std::size_t share, std::size_t shares) {
  std::size_t rank = 0;
  std::erase_if(open_, [&](const OpenNode& leaf) {
    if (rank++ % shares == share) return false;
    other_shares_.push_back(leaf.bound);
    return true;
  });
}

void Engine::offer(std::vector<double> values) {
  const double value = setup_.relaxation.complete(values);
  if (!goal.is_improved_by(value)) return;
  goal.best = value;
  goal.incumbent = std::make_shared<const Incumbent>(Incumbent{std::move(values), value});
}

void Engine::file(OpenNode node) {
  if (node.bound == infinity) return;
  if (node.bound >= goal.cutoff()) node.start.reset();
  bytes_ += size_of(node);
  (node.is_stuck ? stuck_ : open_).insert(std::move(node));
}

double Engine::bound() const {
  const OpenNode* const lowest = lowest_leaf();
  return std::min({lowest != nullptr ? lowest->bound : infinity,
                   pending_bounds_.empty() ? infinity : *pending_bounds_.begin(),
                   other_shares_.empty() ? infinity : other_shares_[0], lowest_set_aside_});
}

const OpenNode* Engine::lowest_leaf() const {
  if (stuck_.empty()) return open_.empty() ? nullptr : &*open_.begin();
  return open_.empty() || stuck_.begin()->bound <= open_.begin()->bound ? &*stuck_.begin()
                                                                        : &*open_.begin();
}

std::size_t Engine::open_leaves() const {
  const auto is_open = [&](double bound) { return bound < goal.threshold(); };
  return std::ranges::count_if(other_shares_, is_open) +
         std::ranges::count_if(open_, is_open, &OpenNode::bound) +
         std::ranges::count_if(stuck_, is_open, &OpenNode::bound);
}

bool Engine::has_stalled() const {
  if (stuck_.empty() || stuck_.begin()->bound >= goal.threshold()) return false;
  // One leaf that cannot reach an exact goal makes the others pointless.
  return goal.exact || (work_when_stuck_ && work_ > 2 * *work_when_stuck_ + work_after_stuck);
}

std::size_t Engine::window() const {
  if (recorder_ == nullptr) return 1;
  const double tasks = std::sqrt(window_share * (work_ - first_work_) / least_task_work);
  return std::lround(std::clamp(tasks, 1.0, max_window));
}

void Engine::issue(double limit, const numeric::Deadline& deadline) {
  const auto tasks = static_cast<double>(window());
  const double each =
      std::max(std::clamp(window_share * work_ / tasks, least_task_work, greatest_task_work),
               root_share * first_work_);
  while (pending_.size() < window() && has_work() && !has_stalled() && bytes_ < max_tree_bytes &&
         work_ + each * static_cast<double>(pending_.size()) < limit && !deadline.expired()) {
    OpenNode node = std::move(open_.extract(open_.begin()).value());
    bytes_ -= std::min(bytes_, size_of(node));
    pending_bounds_.insert(node.bound);
    const double openness = std::isfinite(goal.best)
                                ? std::min(1.0, (goal.best - node.bound) / goal.scale() /
                                                    (work_ > long_run_work ? hopeless_gap : 1))
                                : 1;
    const double max_work =
        std::max({limit - work_, 2 * greatest_task_work, goal.exact ? 0 : max_node_work});
    pending_.push_back(
        {Task{std::move(node), goal, known, statistics_, work_, 1 / tasks, openness,
              std::min(each, limit - work_), max_work, random_.fork(tasks_++), deadline}});
  }
}

Harvest Engine::perform(Task task) {
  std::unique_ptr<Worker> worker = workers_.take(setup_);
  std::unique_ptr<tree::Prover> prover;
  if (recorder_ != nullptr)
    prover = recorder_->provers.take(recorder_->ledger, numeric::Deadline());
  Harvest harvest = worker->run(std::move(task), prover.get(), recorder_ == nullptr);
  if (prover) recorder_->provers.give_back(std::move(prover));
  workers_.give_back(std::move(worker));
  return harvest;
}

void Engine::record(Harvest harvest) {
  pending_bounds_.erase(pending_bounds_.find(harvest.began_at));
  if (harvest.incumbent && harvest.incumbent->value < goal.best) {
    goal.best = harvest.incumbent->value;
    goal.incumbent = std::move(harvest.incumbent);
  }
  for (OpenNode& leaf : harvest.leaves) file(std::move(leaf));
  for (const PseudoCosts::Observation& seen : harvest.observations) known.costs.record(seen);
  if (harvest.was_at_root) known.root_box = std::move(harvest.known.root_box);
  known.locally_optimal = std::min(known.locally_optimal, harvest.known.locally_optimal);
  const auto fresh = std::span(harvest.known.replies).subspan(harvest.replies_given);
  if (!fresh.empty()) {  // one that was used again moves to the end
    std::vector<std::shared_ptr<const KnownReply>> all = std::move(known.replies);
    all.insert(all.end(), fresh.begin(), fresh.end());
    known.replies.clear();
    std::unordered_set<const KnownReply*> seen;
    for (auto reply = all.rbegin(); reply != all.rend() && seen.size() < max_replies; ++reply) {
      if (seen.insert(reply->get()).second) known.replies.push_back(std::move(*reply));
    }
    std::ranges::reverse(known.replies);
  }
  statistics_.add(harvest.statistics);
  if (work_ == 0) first_work_ = harvest.work;
  work_ += harvest.work;
  bytes_ += harvest.bytes;
  lowest_set_aside_ = std::min(lowest_set_aside_, harvest.lowest_set_aside);
  if (!work_when_stuck_ && !stuck_.empty() && lowest_leaf() == &*stuck_.begin())
    work_when_stuck_ = work_;
}

void Engine::run_side_by_side(double limit, const numeric::Deadline& deadline,
                              const std::function<void()>& on_task) {
  std::mutex mutex;
  std::condition_variable changed;
  bool has_failed = false;
  search::in_parallel(tbb::this_task_arena::max_concurrency(), [&](std::size_t) {
    std::unique_lock lock(mutex);
    try {
      while (!pending_.empty() && !has_failed) {
        const auto next =
            std::ranges::find_if(pending_, [](const Pending& p) { return p.task.has_value(); });
        if (next == pending_.end()) {
          changed.wait(lock);
          continue;
        }
        Pending& own = *next;  // a deque keeps it in place
        Task task = *std::exchange(own.task, std::nullopt);
        lock.unlock();
        Harvest harvest = perform(std::move(task));
        lock.lock();
        own.harvest = std::move(harvest);
        while (!pending_.empty() && pending_.front().harvest) {
          record(*std::exchange(pending_.front().harvest, std::nullopt));
          pending_.pop_front();
          if (on_task) on_task();
          issue(limit, deadline);
        }
        changed.notify_all();
      }
    } catch (...) {
      if (!lock.owns_lock()) lock.lock();
      has_failed = true;
      changed.notify_all();
      throw;
    }
  });
}

End Engine::run(double work, const numeric::Deadline& deadline,
                const std::function<void()>& on_task) {
  const double limit = work_ + work;
  for (issue(limit, deadline); pending_.size() == 1; issue(limit, deadline)) {
    Task task = *std::exchange(pending_.front().task, std::nullopt);
    pending_.pop_front();
    record(perform(std::move(task)));
    if (on_task) on_task();
  }
  if (!pending_.empty()) run_side_by_side(limit, deadline, on_task);
  if (!has_work())
    return stuck_.empty() || stuck_.begin()->bound >= goal.threshold() ? End::closed : End::stalled;
  return has_stalled() ? End::stalled : bytes_ >= max_tree_bytes ? End::full : End::paused;
}

bool Engine::close_exactly(const Number& value, std::vector<std::optional<Number>> point,
                           double work, const numeric::Deadline& deadline) {
  const Goal before = goal;
  goal.best = value.approximate();
  goal.exact = value;
  goal.point = std::move(point);
  std::multiset<OpenNode, Lower> all = std::exchange(open_, {});
  all.merge(std::exchange(stuck_, {}));
  while (!all.empty()) {  // the double must not hide on which side of the value a bound is
    OpenNode node = std::move(all.extract(all.begin()).value());
    node.is_stuck = false;
    node.bound = node.vertex->own_bound() >= tree::End(value)
                     ? std::max(node.bound, goal.best)
                     : std::min(node.bound, std::nextafter(goal.best, -infinity));
    open_.insert(std::move(node));
  }
  const bool is_closed = run(work, deadline) == End::closed;
  goal = before;
  return is_closed;
}

}  // namespace bicert::solver::bnb
