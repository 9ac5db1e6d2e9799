// Iterated local search on the leader's integers. Each proposal is valued by the engine itself,
// with those integers fixed: so by the follower's true reply, and the leader's favourite among
// them. A move changes one integer by one, two in opposite ways, or many in the same way.
#include <cmath>
#include <map>

#include "solve/bnb/engine.hpp"
#include "solve/bnb/heuristics/heuristics.hpp"

namespace bicert::solver::bnb {
namespace {

/// The work for one proposal, beyond its first LPs; and the most for those.
constexpr double proposal_work = 2e6, max_proposal_work = 2e9;
/// With each step of one integer, a stride and three exchanges are tried.
constexpr std::size_t moves_per_single = 5;
/// A longer kick would be a fresh start.
constexpr std::size_t longest_kick = 5;
/// Once the incumbent is locally optimal, this share of the descents starts from the LP's solution.
constexpr double restart_share = 0.5;
/// The LP's proposal may be costly and much the same each time. So while the incumbent has moves
/// left, it is valued in only a share of the calls, and the moves keep a share of the work.
constexpr double proposal_share = 0.2, least_move_share = 0.5;
constexpr double work_per_move = 300;

class IntegerSearch : public Heuristic {
 public:
  explicit IntegerSearch(Context& context) : Heuristic(context) {
    const Relaxation& r = at.relaxation;
    const auto is_own = [&](int j) {
      return j < r.unknowns && r.is_integer[j] && r.unknown_of(j) < at.study.node->problem().n();
    };
    std::ranges::copy_if(r.integers, std::back_inserter(columns_), is_own);
    for (const int k : r.rows) {
      if (std::ranges::all_of(r.facts[k].form.entries, is_own, &lp::Entry::column))
        own_rows_.push_back(k);
    }
  }

  void search(double work) override {
    if (columns_.empty() || (std::exchange(has_run_, true) && at.goal.incumbent)) return;
    limit_ = at.domain.work + work;
    std::vector<double> x(at.solution().begin(), at.solution().begin() + at.relaxation.unknowns);
    for (const int j : columns_) x[j] = std::round(x[j]);
    if (!is_allowed(x)) {
      for (const int j : columns_) x[j] = std::floor(at.solution()[j] + integrality_tolerance);
    }
    // The LP may prefer a region that no descent from the incumbent reaches.
    const bool has_tried = at.known.locally_optimal <= at.goal.best;
    if (is_allowed(x) &&
        (has_tried || !at.goal.incumbent || at.random.uniform() < proposal_share)) {
      const double value = value_of(x, has_tried ? infinity : at.goal.best);
      if (has_tried && value < infinity && at.random.uniform() < restart_share) descend(x, value);
    }
    limit_ = std::max(limit_, at.domain.work + least_move_share * work);
    while (at.goal.incumbent && goes_on()) {
      x = at.goal.incumbent->values;
      const bool kicks = at.known.locally_optimal <= at.goal.best;
      if (kicks) kick(x);
      if (descend(x, kicks ? value_of(x, infinity) : at.goal.best))
        at.known.locally_optimal = at.goal.best;
    }
  }

 private:
  bool goes_on() const {
    return at.domain.work < limit_ && !at.deadline.expired() &&
           at.lp.value() < at.goal.closing_value();
  }
  std::size_t draw(std::size_t count) {
    return static_cast<std::size_t>(at.random.uniform() * static_cast<double>(count));
  }

  bool is_allowed(const std::vector<double>& x) {
    at.domain.work += work_per_move;
    const auto is_inside = [&](int j) {
      return at.relaxation.lower[j] <= x[j] && x[j] <= at.relaxation.upper[j];
    };
    return std::ranges::all_of(columns_, is_inside) && std::ranges::all_of(own_rows_, [&](int k) {
             const Relaxation::Fact& fact = at.relaxation.facts[k];
             const double slack = fact.form.at(x);
             return slack >= -least_violation &&
                    (fact.sign != Sign::zero || slack <= least_violation);
           });
  }

  /// Infinity unless it is below `to_beat`.
  double value_of(const std::vector<double>& x, double to_beat) {
    std::vector<Domain::Change> path;
    std::vector<double> key;
    for (const int j : columns_) path.push_back({j, {key.emplace_back(x[j]), x[j]}, {}});
    if (const auto known = tried_.find(key);
        known != tried_.end() && known->second.second >= to_beat)
      return known->second.first;
    if (!engine_) {
      engine_.emplace(Setup{at.relaxation, at.study, choose_parts(at.study, Role::subproblem)},
                      nullptr, 0);
      engine_->goal.gap = at.goal.gap;
      engine_->max_node_work = max_proposal_work;
    }
    const double before = engine_->work();
    engine_->restart(std::move(path), to_beat);
    engine_->run(proposal_work, at.deadline);
    at.domain.work += engine_->work() - before;
    const std::shared_ptr<const Incumbent> found = engine_->goal.incumbent;
    if (found) at.accept(found->values);
    return (tried_[key] = {found ? found->value : infinity, found ? infinity : to_beat}).first;
  }

  /// One integer down and another up, of those that can move.
  bool exchange(std::vector<double>& x) {
    for (const double step : {-1.0, 1.0}) {
      std::vector<int> movable;
      std::ranges::copy_if(columns_, std::back_inserter(movable), [&](int j) {
        return at.relaxation.lower[j] <= x[j] + step && x[j] + step <= at.relaxation.upper[j];
      });
      if (!movable.empty()) x[movable[draw(movable.size())]] += step;
    }
    return is_allowed(x);
  }

  /// Any number of steps in one direction, to where much less or much more is spent.
  bool stride(std::vector<double>& x) {
    const double step = draw(2) == 0 ? 1 : -1;
    bool has_moved = false;
    for (std::size_t steps = 1 + draw(columns_.size()); steps > 0; --steps) {
      double& entry = x[columns_[draw(columns_.size())]];
      entry += step;
      if (is_allowed(x)) {
        has_moved = true;
      } else {
        entry -= step;
      }
    }
    return has_moved;
  }

  void kick(std::vector<double>& x) {
    for (std::size_t moves = 1 + draw(longest_kick); moves > 0; --moves) {
      std::vector<double> moved = x;
      if (exchange(moved)) x = std::move(moved);
    }
  }

  /// Takes the first move that improves, again and again. Returns whether none is left. The kinds
  /// of move take turns, since the work may end long before the singles do.
  bool descend(std::vector<double> x, double value) {
    const std::size_t singles = 2 * columns_.size();
    std::size_t offset = draw(singles);
    for (std::size_t move = 0; move < moves_per_single * singles; ++move) {
      if (!goes_on()) return false;
      std::vector<double> next = x;
      const std::size_t single = (move / moves_per_single + offset) % singles;
      const std::size_t turn = move % moves_per_single;
      if (turn == 0) next[columns_[single / 2]] += single % 2 == 0 ? 1 : -1;
      if (!(turn == 0 ? is_allowed(next) : turn == 1 ? stride(next) : exchange(next))) continue;
      const double reached = value_of(next, value);
      if (!(reached + value_accuracy * std::abs(reached) < value)) continue;
      x = std::move(next);
      value = reached;
      offset = single;
      move = SIZE_MAX;
    }
    return true;
  }

  std::vector<int> columns_, own_rows_;
  std::optional<Engine> engine_;
  std::map<std::vector<double>, std::pair<double, double>>
      tried_;  // its value, and up to where that is sure
  double limit_ = 0;
  bool has_run_ = false;
};

}  // namespace

std::unique_ptr<Heuristic> make_integer_search(Context& at) {
  return at.relaxation.integers.empty() ? nullptr : std::make_unique<IntegerSearch>(at);
}

}  // namespace bicert::solver::bnb
