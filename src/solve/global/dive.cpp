#include "solve/global/dive.hpp"

#include <cmath>

#include "solve/global/cuts.hpp"
#include "solve/global/exact_weights.hpp"
#include "solve/global/point_finder.hpp"
#include "solve/global/propagation.hpp"
#include "solve/global/reply_cuts.hpp"
#include "verify/tree/replay.hpp"

namespace bicert::solver::global {
namespace {

/// Relative to F: how far above the best value found its exact version may be.
constexpr double cutoff_margin = 1e-7;
/// The rest of the gap is left for the difference between the best point and its exact version.
constexpr double gap_share = 0.9;
/// The floor under F, as a multiple of its scale.
constexpr double floor_depth = 1e3;
/// Rounds of cuts at one node. They go on while each of the last few closed a share of the gap.
constexpr int max_cut_rounds = 60;
constexpr double least_progress = 0.1;
/// Rounds that may fail to pay: one where a pair can be branched on instead, and more at the root.
constexpr int patience = 3, root_patience = 8;
/// Ranges are tightened by linear programs at every so many levels, if the unknowns are few.
constexpr int tightening_interval = 4;
constexpr long few_unknowns = 16;
constexpr int max_root_tightenings = 4;
constexpr double max_tightening_work = 5e7;
/// The share of a task's work for descents from solutions that meet all pairs.
constexpr double searching_share = 0.1;
/// A branch without a usable solution seldom helps twice.
constexpr int max_blind_branches = 4;
/// Far below the verifier's limit, and far above what pairs and halved ranges need.
constexpr int max_tree_depth = 2000;
constexpr double work_per_reply = 100'000;

class Dive {
 public:
  Dive(Position& position, const DiveInput& input)
      : at_(position),
        in_(input),
        goal_(input.goal),
        objective_(position.node.objective()),
        program_(position, -floor_depth * goal_.scale(), input.max_work, input.deadline),
        branching_(position, program_, input.costs, input.root_box),
        finder_(input.root, input.search, input.root_box, input.goal.best, input.deadline),
        descends_(input.descends),
        is_curved_(!at_.relaxation.products.empty() || !at_.relaxation.curves.empty()) {
    out_.nodes.emplace_back();
  }

  DiveOutput run(TreeNode& leaf) {
    go_to(at_, leaf);
    if (leaf.start && !goal_.exact) {
      program_.load(*leaf.start);
      lacks_planes_ = false;
    } else if (!goal_.point.empty() && !at_.node.is_empty()) {
      program_.add(tangents_at(at_, goal_.point, true));
    }
    visit(leaf, nullptr, 0);
    out_.observations = std::move(branching_.observations);
    out_.trials = std::move(finder_.trials);
    out_.searching = finder_.work.all;
    out_.work = {at_.work.all + finder_.work.all, at_.work.exact};
    return std::move(out_);
  }

 private:
  /// The last program that was solved at a node.
  struct Solved {
    bool is_usable = false;
    bool is_on_floor = false;
    double value = -infinity;
    std::vector<double> solution{};
    Weights weights{};
    double first_value = -infinity;  // before any cut
  };

  bool is_spent() const { return at_.work.all > in_.max_work || in_.deadline.expired(); }

  bool is_closed() const {
    if (at_.node.is_empty()) return true;
    return goal_.exact ? at_.bound() >= Bound(*goal_.exact)
                       : at_.range(objective_).lower() >= goal_.threshold();
  }

  void visit(TreeNode& node, const Branch* from, int blind_branches) {
    node.start.reset();
    const std::size_t given = node.steps.size();
    const double inherited = node.estimate;
    const Solved solved = relax(node);
    for (const std::string& step : std::span(node.steps).subspan(given)) out_.bytes += step.size();
    if (from != nullptr && !solved.is_on_floor) {
      branching_.learn(*from, node.parent->children[0] == &node ? 0 : 1,
                       std::min(solved.first_value, goal_.best) - inherited);
    }
    note_bound(node);
    std::optional<Branch> branch;
    if (!is_closed() && node.depth < max_tree_depth && !is_spent()) {
      if (solved.is_usable) branch = choose(solved);
      // A point that meets everything may still not be a best reply.
      const bool is_blind = !branch && !(solved.is_usable && in_.root.takes_replies);
      blind_branches = is_blind ? blind_branches + 1 : 0;
      if (!branch && blind_branches <= max_blind_branches) branch = branching_.blind(is_blind);
    }
    if (solved.is_usable) node.estimate = std::max(node.estimate, solved.value);
    if (branch) return descend(node, *branch, solved, blind_branches);

    if (!is_closed() && solved.is_usable) at_.take(bound_by(solved.weights, false), node.steps);
    note_bound(node);
    node.stuck = !is_closed() && !is_spent();
    if (!at_.node.is_empty() && !(goal_.exact && is_closed())) out_.leaves.push_back(&node);
  }

  void note_bound(TreeNode& node) const {
    const double own = at_.node.is_empty() ? infinity : at_.range(objective_).lower();
    if (own < node.bound) return;
    node.bound = own;
    node.source = nullptr;
  }

  std::optional<Branch> choose(const Solved& solved) {
    const double room = std::isfinite(goal_.best) ? goal_.best - solved.value : infinity;
    const double limit =
        std::clamp(room, value_accuracy, std::max(goal_.scale(), std::abs(solved.value)));
    if (auto branch = branching_.discrete(solved.solution, limit)) return branch;
    return branching_.spatial(
        solved.solution, solved.weights,
        goal_.exact ? goal_.point : std::span<const std::optional<Rational>>());
  }

  void descend(TreeNode& node, const Branch& branch, const Solved& solved, int blind_branches) {
    node.branch = branch.step;
    const auto start = std::make_shared<const WarmStart>(program_.save());
    const Position::Mark mark = at_.mark();
    for (TreeNode*& child : node.children) {
      child = &out_.nodes.back().emplace_back(TreeNode{
          &node, {}, {}, "", "", node.bound, node.source, node.estimate, start, node.depth + 1});
    }
    for (const int k : {0, 1}) {
      TreeNode& child = *node.children[k];
      const bool beaten = goal_.best < in_.goal.best && node.estimate >= goal_.threshold();
      if (at_.work.all >= in_.work || beaten || has_failed() || in_.deadline.expired()) {
        out_.leaves.push_back(&child);
        continue;
      }
      at_.enter(node.branch, k);
      if (k == 1 && !at_.node.is_empty()) program_.load(*start);
      visit(child, &branch, blind_branches);
      at_.undo(mark);
    }
    const auto needs_bound = [&](const TreeNode* child) {
      return child->is_leaf() && child->bound < std::min(solved.value, goal_.threshold());
    };
    if (!solved.is_usable || solved.is_on_floor) return;
    if (node.parent != nullptr && std::ranges::none_of(node.children, needs_bound)) return;
    node.pending = bound_by(solved.weights, false).value_or("");
    if (node.pending.empty()) return;
    out_.bytes += node.pending.size();
    at_.follow({&node.pending, 1});
    const double bound = at_.node.is_empty() ? goal_.cutoff() : at_.range(objective_).lower();
    for (TreeNode* child : node.children) {
      if (!child->is_leaf() || child->bound >= bound) continue;
      child->bound = bound;
      child->source = &node;
    }
    at_.undo(mark);
  }

  /// One leaf that cannot reach an exact goal makes the others pointless.
  bool has_failed() const {
    return goal_.exact && !out_.leaves.empty() && out_.leaves.front()->stuck;
  }

  /// Narrows the node and solves its program, until it is closed or a branch is due.
  Solved relax(TreeNode& node) {
    const bool is_root = node.parent == nullptr;
    const bool tightens =
        is_curved_ &&
        (is_root || (std::ranges::count(at_.relaxation.shapes_cuts, true) <= few_unknowns &&
                     node.depth % tightening_interval == 0));
    int tightenings = !tightens ? 0 : is_root ? max_root_tightenings : 1;
    for (double first_value = NAN;;) {
      if (is_closed()) return {.first_value = std::isnan(first_value) ? infinity : first_value};
      if (is_curved_ && std::isfinite(goal_.best)) {
        cut_off(at_, goal_.cutoff(), node.steps);
        out_.lowest_cutoff = std::min(out_.lowest_cutoff, goal_.cutoff());
      }
      if (is_curved_ || is_root || at_.node.problem().has_integers()) {
        propagate(at_, is_root || tightens, node.steps, in_.deadline);
        if (is_closed()) continue;
      }
      if (std::exchange(lacks_planes_, false)) program_.add(all_planes(at_));
      Solved solved = solve_with_cuts(node);
      if (std::isnan(first_value)) first_value = solved.first_value;
      solved.first_value = first_value;
      if (!solved.is_usable || is_closed()) return solved;
      if (look_for_point(solved) && try_to_close(solved, node)) return solved;
      if (tightenings-- <= 0 || is_spent() || !tighten(solved, node.steps)) return solved;
    }
  }

  Solved solve_with_cuts(TreeNode& node) {
    program_.update();
    Solved solved;
    for (int round = 0, idle = 0;; ++round) {
      const lp::Outcome outcome = solve_or_close(node);
      if (outcome != lp::Outcome::optimal) {
        // The cuts may have made it too hard. What was solved before them is still true.
        if (round == 0 && outcome == lp::Outcome::infeasible) solved.first_value = infinity;
        return solved;
      }
      const std::span<const double> solution = program_.solution();
      const double before = solved.value;
      solved = {true,
                program_.is_on_floor(),
                solution[objective_],
                {solution.begin(), solution.end()},
                program_.weights(outcome),
                round == 0 ? solution[objective_] : solved.first_value};
      if (try_to_close(solved, node) || (!is_curved_ && !in_.root.takes_replies)) return solved;

      const double room = std::isfinite(goal_.best) ? goal_.best - before : std::abs(before) + 1;
      idle = round == 0 || solved.value - before >= least_progress * room ? 0 : idle + 1;
      const int allowed = node.parent == nullptr || solved.is_on_floor   ? root_patience
                          : branching_.is_complementary(solved.solution) ? patience
                                                                         : 1;
      if (idle >= allowed || round == max_cut_rounds || is_spent()) return solved;
      Cuts cuts = find_cuts(solved);
      if (cuts.empty()) return solved;
      program_.add(std::move(cuts));
    }
  }

  lp::Outcome solve_or_close(TreeNode& node) {
    lp::Outcome outcome = lp::Outcome::unfinished;
    for (const bool afresh : {false, true}) {
      if (afresh) program_.set_basis({});
      outcome = program_.solve();
      if (outcome == lp::Outcome::optimal || is_spent()) break;
      const auto empties = [&](const Weights& weights) {
        return at_.take(at_.emptiness(exact_terms(at_, weights, no_column, false)), node.steps);
      };
      if (outcome == lp::Outcome::infeasible && empties(program_.weights(outcome))) break;
      if (afresh && empties(program_.violation_weights())) return lp::Outcome::infeasible;
    }
    return outcome;
  }

  Cuts find_cuts(const Solved& solved) {
    Cuts cuts;
    if (goal_.exact) {
      cuts = tangents_at(at_, goal_.point, false);
      std::erase_if(
          cuts, [&](const auto& cut) { return cut->form.at(solved.solution) >= -least_violation; });
      if (!cuts.empty()) return cuts;
    }
    cuts = separate(at_, solved.solution);
    if (!in_.root.takes_replies || !branching_.is_complementary(solved.solution)) return cuts;
    const model::Problem& problem = at_.node.problem();
    const std::span<const double> point = solved.solution;
    at_.work.all += work_per_reply * static_cast<double>(problem.m());
    for (auto& z :
         in_.search.replies(point.first(problem.n()), point.subspan(problem.n(), problem.m()))) {
      if (auto cut = reply_cut(at_, point, std::move(z))) {
        cuts.push_back(std::move(cut));
        break;
      }
    }
    return cuts;
  }

  std::optional<std::string> bound_by(const Weights& weights, bool sharp) {
    constexpr double grain = value_accuracy / 16;
    return at_.best_bound(objective_, Side::lower,
                          exact_terms(at_, weights, static_cast<int>(objective_), sharp),
                          sharp ? 0 : grain * goal_.scale());
  }

  bool try_to_close(const Solved& solved, TreeNode& node) {
    const double needed = goal_.threshold() - (goal_.exact ? value_accuracy * goal_.scale() : 0);
    if (solved.is_on_floor || solved.value < needed) return false;
    std::optional<std::string> step =
        bound_by(solved.weights, goal_.exact && solved.value < goal_.cutoff());

    if (!step) return false;
    const Position::Mark mark = at_.mark();
    at_.follow({&*step, 1});
    if (is_closed()) {
      node.steps.push_back(std::move(*step));
    } else {
      at_.undo(mark);
    }
    return is_closed();
  }

  /// Returns whether the best value fell.
  bool look_for_point(const Solved& solved) {
    if (goal_.exact) return false;
    if (branching_.is_complementary(solved.solution)) {
      finder_.take(solved.solution, finder_.work.all <= searching_share * at_.work.all);
    } else if (std::exchange(descends_, false)) {
      finder_.descend(solved.solution);
    }
    return std::exchange(goal_.best, finder_.best) > finder_.best;
  }

  /// Pushes each unknown that shapes a cut to both its ends. Returns whether a range narrowed.
  bool tighten(const Solved& solved, Steps& steps) {
    const std::size_t given = steps.size();
    const lp::Basis basis = program_.basis();
    std::vector<Interval> seen(solved.solution.begin(), solved.solution.end());
    const double limit = at_.work.all + max_tightening_work;
    for (Unknown v = 0; v < at_.node.size() && at_.work.all < limit; ++v) {
      for (const Side side : {Side::lower, Side::upper}) {
        const double reached = side == Side::lower ? seen[v].lower() : seen[v].upper();
        if (!at_.relaxation.shapes_cuts[v] || at_.node.is_empty() || in_.deadline.expired() ||
            !is_worth_a_step(at_.range(v), side, reached) ||
            program_.push(v, side) != lp::Outcome::optimal) {
          continue;
        }
        const std::span<const double> solution = program_.solution();
        for (Unknown u = 0; u < at_.node.size(); ++u) seen[u] = hull(seen[u], solution[u]);
        if (!is_worth_a_step(at_.range(v), side, solution[v])) continue;
        const std::string terms =
            exact_terms(at_, program_.weights(lp::Outcome::optimal), static_cast<int>(v), false);
        at_.take(at_.best_bound(v, side, terms, grain_for(at_.range(v), solution[v])), steps);
      }
    }
    program_.set_basis(basis);
    return steps.size() > given;
  }

  Position& at_;
  const DiveInput& in_;
  Goal goal_;
  const Unknown objective_;
  NodeProgram program_;
  Branching branching_;
  PointFinder finder_;
  bool descends_;
  bool lacks_planes_ = true;
  const bool is_curved_;
  DiveOutput out_;
};

}  // namespace

double Goal::threshold() const {
  if (exact || std::isinf(best)) return best;
  return best - std::max(gap_share * gap, value_accuracy) * scale();
}

double Goal::cutoff() const { return best + cutoff_margin * scale(); }

DiveOutput dive(Position& position, TreeNode& leaf, const DiveInput& input) {
  const Position::Mark root = position.mark();
  position.work = {};
  DiveOutput output = Dive(position, input).run(leaf);
  position.undo(root);
  return output;
}

}  // namespace bicert::solver::global
