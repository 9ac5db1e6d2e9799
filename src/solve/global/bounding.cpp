#include "solve/global/bounding.hpp"

#include <cmath>

#include "solve/global/point_finder.hpp"
#include "solve/search/parallel.hpp"

namespace bicert::solver::global {
namespace {

/// A round is a small part of the work so far, so that new points and pseudo-costs spread soon.
/// It has more and longer tasks as the tree grows: enough to keep many threads busy.
constexpr double round_share = 0.25;
constexpr double least_task_work = 2e6, greatest_task_work = 4e7;
constexpr std::size_t max_tasks = 64;
/// The share of the work that goes into descents from the programs' solutions.
constexpr double descent_share = 0.1;
/// The further share for shaking at a gap of 100%, and the length of a shake next to a dive's.
constexpr double shaking_share = 0.5, shake_length = 4;
/// With the certificate's text beside them, longer steps would need more than 4 GB.
constexpr std::size_t max_tree_bytes = 1'000'000'000;
constexpr std::size_t bytes_per_leaf = 700;
/// Once a stuck leaf has the lowest bound, only a better point can be gained. That is worth as
/// much work again, and this much more.
constexpr double work_after_stuck = 2e8;

}  // namespace

Bounding::Bounding(const Root& root, LocalSearch& search, ProofTree tree, double gap,
                   std::uint64_t seed)
    : root_(root), search_(search), tree_(std::move(tree)), goal_{infinity, gap}, random_(seed) {
  for (TreeNode* leaf : tree_.leaves()) file(leaf);
  update_best();
}

void Bounding::keep_share(std::size_t share, std::size_t shares) {
  std::size_t rank = 0;
  std::erase_if(open_, [&](const TreeNode* leaf) {
    if (rank++ % shares == share) return false;
    set_aside_.push_back(leaf->bound);
    lowest_aside_ = std::min(lowest_aside_, leaf->bound);
    return true;
  });
}

void Bounding::file(TreeNode* leaf) {
  if (leaf->bound == infinity) return;
  if (leaf->bound >= goal_.cutoff()) leaf->start.reset();
  if (!leaf->stuck) {
    open_.insert(leaf);
    return;
  }
  set_aside_.push_back(leaf->bound);
  lowest_stuck_ = std::min(lowest_stuck_, leaf->bound);
}

double Bounding::bound() const {
  return std::min({open_.empty() ? infinity : (*open_.begin())->bound, lowest_stuck_, lowest_aside_,
                   lowest_cutoff_});
}

std::size_t Bounding::open_leaves() const {
  const double threshold = goal_.threshold();
  return std::ranges::count_if(set_aside_, [&](double bound) { return bound < threshold; }) +
         std::ranges::count_if(open_,
                               [&](const TreeNode* leaf) { return leaf->bound < threshold; });
}

std::vector<std::optional<Rational>> Bounding::with_sums(std::span<const Rational> point) const {
  const tree::Node& node = root_.node;
  std::vector<std::optional<Rational>> values(point.begin(), point.end());
  values.resize(node.size());
  for (Unknown v = node.objective() + 1; v < node.size(); ++v) {
    if (!node.definition(v).is_sum()) continue;
    values[v] = 0;
    for (auto [monomial, product] : node.definition(v).sum) {
      for (const Unknown u : node.algebra.factors(monomial)) {
        if (values[u]) product *= *values[u];
        if (!values[u]) values[v].reset();
      }
      if (values[v]) *values[v] += product;
    }
  }
  return values;
}

void Bounding::update_best(std::optional<double> value) {
  const std::optional<Candidate> best = search_.best();
  goal_.best = value ? *value : best ? best->value : infinity;
  if (!best) return;
  constexpr double tangent_accuracy = 1e-4;  // its square is well inside the usual gap
  std::vector<Rational> point;
  for (const auto* block : {&best->x, &best->y}) {
    for (const double entry : *block) {
      point.emplace_back(std::isfinite(entry) ? rounded_to(entry, tangent_accuracy) : 0);
    }
  }
  goal_.point = with_sums(point);
}

std::vector<TreeNode*> Bounding::take_lowest(double below) {
  const double tasks = std::sqrt(round_share * work_.all / least_task_work);
  const auto count = std::clamp<std::size_t>(std::lround(tasks), 1, max_tasks);
  std::vector<TreeNode*> leaves;
  while (leaves.size() < count && !open_.empty() && (*open_.begin())->bound < below) {
    leaves.push_back(open_.extract(open_.begin()).value());
  }
  return leaves;
}

void Bounding::play_round(const std::vector<TreeNode*>& leaves, const Goal& goal, double work,
                          const numeric::Deadline& deadline) {
  const auto tasks = static_cast<double>(leaves.size());
  const double each = std::clamp(std::min(round_share * work_.all, work) / tasks, least_task_work,
                                 greatest_task_work);
  const bool descends = searching_ <= descent_share * work_.all;
  // Shaking gets more of the work the less hope there is that the tree will close.
  const double open = std::min(1.0, (goal.best - leaves[0]->bound) / goal.scale());
  const double owed = (descent_share + shaking_share * open) * work_.all - searching_;
  const double shaking = root_.is_linear && !goal.exact && std::isfinite(goal.best) ? owed : 0;
  const auto shakes =
      static_cast<std::size_t>(std::clamp(shaking / (shake_length * each), 0.0, tasks));
  std::vector<DiveOutput> outputs(shakes + leaves.size());
  if (idle_.empty()) idle_.push_back(std::make_unique<Position>(root_.node, root_.relaxation));
  // The ranges after the root's own steps are the measure of all later ones.
  const bool at_root = leaves[0]->parent == nullptr;
  if (root_box_.empty() || at_root) {
    Position& position = *idle_.back();
    const Position::Mark mark = position.mark();
    go_to(position, tree_.root());
    root_box_ = position.mark().box;
    position.undo(mark);
  }
  search::in_parallel(outputs.size(), [&](std::size_t k) {
    if (k < shakes) {
      PointFinder finder(root_, search_, root_box_, goal.best, deadline);
      finder.shake(random_.fork(shakes_ + k), shake_length * each);
      outputs[k] = {
          .trials = std::move(finder.trials), .work = finder.work, .searching = finder.work.all};
      return;
    }
    std::unique_ptr<Position> position;
    if (const std::scoped_lock lock(mutex_); !idle_.empty()) {
      position = std::move(idle_.back());
      idle_.pop_back();
    }
    if (!position) position = std::make_unique<Position>(root_.node, root_.relaxation);
    outputs[k] = dive(*position, *leaves[k - shakes],
                      {root_, search_, goal, costs_, root_box_, at_root ? 0 : each,
                       std::max(work, 2 * greatest_task_work), descends && k == shakes, deadline});
    const std::scoped_lock lock(mutex_);
    idle_.push_back(std::move(position));
  });
  shakes_ += shakes;
  if (at_root) root_box_.clear();
  for (DiveOutput& output : outputs) {
    bool fell = false;
    for (const Trial& trial : output.trials) fell = search_.record(trial) || fell;
    if (fell) update_best();
    for (const Observation& observation : output.observations) costs_.record(observation);
    for (TreeNode* leaf : output.leaves) file(leaf);
    for (const Nodes& nodes : output.nodes) bytes_ += bytes_per_leaf * nodes.size() / 2;
    bytes_ += output.bytes;
    tree_.adopt(std::move(output.nodes));
    work_ = {work_.all + output.work.all, work_.exact + output.work.exact};
    searching_ += output.searching;
    lowest_cutoff_ = std::min(lowest_cutoff_, output.lowest_cutoff);
  }
}

Bounding::End Bounding::run(double work, const std::function<numeric::Deadline()>& after_round) {
  for (const double limit = work_.all + work;;) {
    const numeric::Deadline deadline = after_round();
    const double threshold = goal_.threshold();
    if (open_.empty() || (*open_.begin())->bound >= threshold) {
      return lowest_stuck_ < threshold ? End::exhausted : End::closed;
    }
    if (lowest_stuck_ < infinity && lowest_stuck_ <= (*open_.begin())->bound) {
      if (!work_when_stuck_) work_when_stuck_ = work_.all;
      if (work_.all > 2 * *work_when_stuck_ + work_after_stuck) return End::exhausted;
    }
    if (bytes_ > max_tree_bytes) return End::exhausted;
    if (work_.all >= limit || deadline.expired()) return End::paused;
    play_round(take_lowest(threshold), goal_, limit - work_.all, deadline);
  }
}

bool Bounding::close_exactly(const Rational& value, std::span<const Rational> point, double work,
                             const numeric::Deadline& deadline) {
  const Goal goal{numeric::to_double(value, numeric::Rounding::up), 0, value, with_sums(point)};
  const double limit = work_.all + work;
  while (std::min(lowest_stuck_, lowest_aside_) >= goal.best) {
    if (open_.empty() || (*open_.begin())->bound >= goal.best) return true;
    if (work_.all >= limit || bytes_ > max_tree_bytes || deadline.expired()) break;
    play_round(take_lowest(goal.best), goal, limit - work_.all, deadline);
  }
  return false;
}

}  // namespace bicert::solver::global
