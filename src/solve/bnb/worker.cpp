#include "solve/bnb/worker.hpp"

#include <chrono>
#include <cmath>

#include "solve/bnb/branching/rules.hpp"
#include "solve/bnb/dual_proof.hpp"
#include "solve/bnb/node_bound.hpp"

namespace bicert::solver::bnb {
namespace {

/// The floor under the objective, as a multiple of its scale; and the lowest that an LP can bear.
constexpr double floor_depth = 1e3, deepest_floor = -1e11;
/// Rounds of cuts at one node. They go on while each of the last few closed a share of the gap.
constexpr int max_cut_rounds = 60;
constexpr double least_progress = 0.1;
/// Rounds that may fail to pay: one where there is a discrete branch instead, and more at the root.
constexpr int patience = 3, root_patience = 8;
/// How often a node's LP is solved again after the LP has narrowed its box.
constexpr int max_repeats = 1, max_root_repeats = 4;
/// A branch without a usable solution seldom helps twice.
constexpr int max_blind_branches = 4;
/// Far below the verifier's limit, and far above what pairs and halved ranges need.
constexpr int max_tree_depth = 2000;
/// A part keeps this much of its share: a heuristic when the gap is nearly closed, and any other
/// when it succeeds far less often than the second number says.
constexpr double least_openness = 0.15, fair_success = 0.25;
constexpr double work_per_node = 3000;

/// The row of a branch on a polynomial, whose unknown has that fact. The first child is below 0.
CutRef cut_of_branch(const Context& at, const Polynomial& on, std::size_t fact, int child) {
  const int sign = child == 0 ? -1 : 1;
  const bool is_whole = at.study.node->is_whole(on);
  Cut cut{at.relaxation.form_of(tree::scaled(on, sign)).value_or(Form()),
          {-sign, fact},
          false,
          Cut::Life::always};
  if (child == 0 && is_whole) cut.form.constant -= 1;
  cut.is_strict = child == 0 && !is_whole;
  if (child == 1) cut.assumed = on;
  return finished(std::move(cut));
}

}  // namespace

template <class Kind>
double Worker::budget_of(const Slot<Kind>& slot) const {
  if (!slot.part) return 0;
  return std::isinf(slot.share) ? infinity
                                : slot.credit + slot.share * at_.domain.work - slot.own.work;
}

template <class Body>
bool Worker::counted(PartStatistics& statistics, const Body& body) {
  using Clock = std::chrono::steady_clock;
  const Clock::time_point began = Clock::now();
  const double work = at_.domain.work;
  const bool succeeded = body();
  statistics = {statistics.name, statistics.calls + 1, statistics.successes + (succeeded ? 1 : 0),
                statistics.seconds + std::chrono::duration<double>(Clock::now() - began).count(),
                statistics.work + at_.domain.work - work};
  return succeeded;
}

void Worker::prepare(bool keeps_parts) {
  const bool is_new = !std::exchange(has_parts_, true) || !keeps_parts;
  if (is_new) at_.forget_replies();
  const auto fill = [&]<class Kind>(std::vector<Slot<Kind>>& slots,
                                    const std::vector<Tool<Kind>>& tools) {
    slots.resize(tools.size());
    for (std::size_t i = 0; i < tools.size(); ++i) {
      const Tool<Kind>& tool = tools[i];
      const PartStatistics past = task_->so_far.of(tool.name);
      const double success =
          static_cast<double>(past.successes + 1) / static_cast<double>(past.calls + 1);
      const double share =
          tool.share *
          (std::is_same_v<Kind, Heuristic>
               ? std::max(least_openness, task_->openness) * (1 + success / fair_success)
               : std::clamp(success / fair_success, least_openness, 1.0));
      const double credit =
          std::isinf(share) ? 0 : share * task_->work_so_far + tool.allowance - past.work;
      slots[i] = {&tool,
                  is_new ? tool.make(at_) : std::move(slots[i].part),
                  {tool.name},
                  credit * task_->share,
                  share};
    }
  };
  const Toolbox& tools = at_.setup.tools;
  fill(before_lp_, tools.before_lp);
  fill(after_lp_, tools.after_lp);
  fill(separators_, tools.separators);
  fill(rules_, tools.rules);
  fill(heuristics_, tools.heuristics);
  nodes_ = {"nodes"};
  solves_ = {"linear programs"};
  proofs_ = {"dual proofs"};
}

void Worker::enter(const OpenNode& node, tree::Prover* prover, bool keeps_basis) {
  Domain& domain = at_.domain;
  if (prover != nullptr) prover->go_to(*node.vertex);
  domain.attach(prover);
  domain.follow(node.path);
  domain.work = 0;
  if (node.start) domain.propagated = domain.trail().size();
  at_.depth = node.depth;
  at_.lp.deadline = at_.deadline;
  at_.lp.max_work = task_->max_work;
  at_.lp.floor = -floor_depth * at_.goal.scale();
  // An exact proof needs the tangents at the exact point, and others that are near would hide them.
  if (node.start && !(at_.goal.exact && !at_.relaxation.squares.empty()))
    return at_.lp.load(*node.start);
  if (keeps_basis) return at_.lp.carry_over();
  at_.lp.reset();
  if (prover == nullptr) return;
  // The cuts and the branches on polynomials of an earlier run are facts of the node.
  Cuts cuts;
  for (std::size_t k = at_.relaxation.first_later_fact; k < prover->node().facts().size(); ++k) {
    for (const int sign : {1, -1}) {
      if (CutRef cut = cut_from_fact(at_.relaxation, prover->node(), k, sign, Cut::Life::pooled))
        cuts.push_back(std::move(cut));
    }
  }
  at_.lp.add(cuts);
}

Harvest Worker::run(Task task, tree::Prover* prover, bool keeps_parts) {
  task_ = &task;
  out_ = {task.node.bound, task.node.depth == 0, task.known.replies.size()};
  at_.goal = task.goal;
  at_.known = std::move(task.known);
  at_.random = task.random;
  at_.deadline = task.deadline;
  enter(task.node, prover, keeps_parts && has_parts_);
  prepare(keeps_parts);

  const bool is_finished = visit({.value = task.node.estimate});
  tree::Vertex* const parent = prover != nullptr ? task.node.vertex->parent() : nullptr;
  if (parent != nullptr) is_finished&& at_.depth > 0 ? prover->fold() : prover->go_to(*parent);

  for (const PartStatistics& own : {nodes_, solves_, proofs_}) out_.statistics.add(own);
  const auto report = [&](const auto& slots) {
    for (const auto& slot : slots) {
      if (slot.own.calls > 0) out_.statistics.add(slot.own);
    }
  };
  report(before_lp_);
  report(after_lp_);
  report(separators_);
  report(rules_);
  report(heuristics_);
  if (at_.goal.best < task.goal.best) out_.incumbent = at_.goal.incumbent;
  out_.known = std::move(at_.known);
  out_.observations = std::exchange(at_.observations, {});
  out_.work = at_.domain.work;
  return std::move(out_);
}

bool Worker::visit(const Origin& origin) {
  ++nodes_.calls;
  at_.domain.work += work_per_node;
  const bool is_late =
      origin.branching != nullptr && (at_.domain.work >= task_->work || is_spent());
  tree::Prover* const prover = at_.domain.prover();
  const std::size_t given = prover != nullptr ? prover->vertex().text().size() : 0;
  const double first_value = relax(is_late);
  if (origin.branching != nullptr) {
    at_.observe(*origin.branching, origin.child,
                std::min(first_value, at_.goal.best) - origin.value);
  }
  const double value = at_.is_solved ? std::max(at_.lp.value(), origin.value) : origin.value;
  if (at_.depth == 0) {
    at_.known.root_box.resize(at_.relaxation.unknowns);
    for (int j = 0; j < at_.relaxation.unknowns; ++j)
      at_.known.root_box[j] = {at_.domain.lower(j), at_.domain.upper(j)};
  }

  const bool is_too_deep = at_.depth >= max_tree_depth ||
                           (prover != nullptr && prover->vertex().waiting() >= tree::max_depth / 2);
  std::optional<Branching> branching;
  int blind_branches = 0;
  if (!at_.is_closed() && !is_late && !is_too_deep && !is_spent()) {
    if (at_.is_solved) branching = select_branching();
    // A solution that meets everything may still not be a best reply.
    const bool is_blind = !branching && !(at_.is_solved && !at_.study.trusts_solutions);
    blind_branches = is_blind ? origin.blind_branches + 1 : 0;
    if (!branching && blind_branches <= max_blind_branches)
      branching = branch_blindly(at_, is_blind);
  }
  if (at_.is_solved && !at_.is_closed() && (!branching || at_.depth == 0)) {
    counted(proofs_, [&] { return prove_lp_bound(at_), true; });
  }
  if (prover != nullptr) out_.bytes += prover->vertex().text().size() - given;
  if (branching && !at_.is_closed()) return descend(std::move(*branching), value, blind_branches);
  return end_in_leaf(value, !at_.is_closed() && !is_late && !is_spent());
}

bool Worker::end_in_leaf(double value, bool is_stuck) {
  tree::Prover* const prover = at_.domain.prover();
  const Goal& goal = at_.goal;
  double bound = at_.domain.is_empty() ? infinity : at_.domain.lower(at_.relaxation.target);
  if (prover != nullptr) prover->commit();
  if (goal.exact && bound < infinity) {  // the double must not hide on which side it is
    bound = at_.is_closed() ? std::max(bound, goal.best)
                            : std::min(bound, std::nextafter(goal.best, -infinity));
  }
  if (at_.is_closed()) ++nodes_.successes;
  if (bound >= goal.cutoff() || (at_.is_closed() && (goal.exact || prover == nullptr))) {
    out_.lowest_set_aside = std::min(out_.lowest_set_aside, bound);
    return true;
  }
  out_.leaves.push_back({prover != nullptr ? &prover->vertex() : nullptr,
                         prover != nullptr ? std::vector<Domain::Change>() : at_.domain.path(),
                         std::make_shared<const WarmStart>(at_.lp.save()), bound,
                         std::max(value, bound), at_.depth, is_stuck});
  return false;
}

bool Worker::descend(Branching branching, double value, int blind_branches) {
  Domain& domain = at_.domain;
  tree::Prover* const prover = domain.prover();
  const std::size_t fact = prover != nullptr ? prover->node().facts().size() : 0;
  if (!branching.on.empty() && prover != nullptr) {
    std::get<tree::Split>(branching.step).v = prover->node().size();
    const bool is_whole = prover->node().is_whole(branching.on);
    if (!domain.take(tree::Definition{is_whole ? tree::Function::whole : tree::Function::sum,
                                      branching.on})) {
      return end_in_leaf(value, true);
    }
  }
  const WarmStart start = at_.lp.save();
  if (prover != nullptr) prover->branch(branching.step);
  tree::Vertex* const here = prover != nullptr ? &prover->vertex() : nullptr;
  const Domain::Mark mark = domain.mark();
  bool is_finished = true;
  ++at_.depth;
  for (const int child : {branching.first, 1 - branching.first}) {
    if (child != branching.first) at_.lp.load(start);
    if (here != nullptr) domain.descend(*here->children()[child]);
    if (here == nullptr && branching.on.empty()) domain.enter(branching.step, child);
    if (here == nullptr) domain.narrow(at_.relaxation.target, Side::lower, value);
    if (!branching.on.empty()) at_.lp.add({cut_of_branch(at_, branching.on, fact, child)});
    const bool is_done = visit({&branching, child, value, blind_branches});
    if (here != nullptr) is_done ? prover->fold() : prover->go_to(*here);
    domain.undo(mark);
    is_finished = is_finished && is_done;
  }
  --at_.depth;
  return is_finished;
}

double Worker::relax(bool briefly) {
  double first_value = NAN;
  for (int repeats = at_.depth == 0 ? max_root_repeats : max_repeats;; --repeats) {
    at_.is_solved = false;
    at_.round = 0;
    if (!at_.is_closed() && (at_.relaxation.is_nonlinear() || !at_.relaxation.integers.empty())) {
      out_.lowest_set_aside = std::min(out_.lowest_set_aside, apply_cutoff(at_));
    }
    if (!at_.is_closed()) propagate(before_lp_);
    const bool is_open = !at_.is_closed() && solve();
    if (std::isnan(first_value)) {
      first_value = at_.is_solved ? (at_.lp.is_on_floor() ? -infinity : at_.lp.value())
                                  : (at_.is_closed() ? infinity : -infinity);
    }
    if (!is_open || briefly) break;
    cut();
    if (at_.is_solved && !at_.is_closed()) look_for_points();
    if (!at_.is_solved || at_.is_closed() || repeats == 0 || is_spent()) break;
    out_.lowest_set_aside =
        std::min(out_.lowest_set_aside, after_lp_.empty() ? infinity : apply_cutoff(at_));
    if (!propagate(after_lp_)) break;
  }
  return first_value;
}

/// Returns whether the LP has a solution, and the node is still open.
bool Worker::solve() {
  at_.is_solved = false;
  double enough = at_.goal.cutoff() + std::abs(at_.goal.cutoff() - at_.goal.best);
  if (at_.goal.cutoff() < at_.goal.best || !at_.records()) enough = at_.goal.closing_value();
  for (int attempt = 0; attempt < 3 && !at_.deadline.expired(); ++attempt) {
    lp::Outcome outcome = lp::Outcome::unfinished;
    counted(solves_, [&] {
      return (outcome = at_.lp.solve(attempt == 0 ? enough : infinity)) != lp::Outcome::unfinished;
    });
    if (outcome == lp::Outcome::optimal && at_.depth == 0 && at_.lp.is_on_floor())
      outcome = look_below_floor();
    at_.is_solved = outcome == lp::Outcome::optimal;
    if (outcome == lp::Outcome::infeasible) {
      counted(proofs_,
              [&] { return prove_empty(at_.relaxation, at_.domain, at_.lp.weights(outcome)); });
    } else if ((at_.is_solved || outcome == lp::Outcome::past_limit) &&
               at_.lp.value() >= at_.goal.closing_value()) {
      counted(proofs_, [&] { return prove_lp_bound(at_), at_.is_closed(); });
    }
    if (at_.is_closed() || at_.is_solved || is_spent()) break;
    // Errors may have piled up: try a fresh factorization, and then a fresh basis.
    lp::LinearProgram& program = at_.lp.program();
    if (outcome != lp::Outcome::past_limit)
      program.set_basis(attempt == 0 ? program.basis() : lp::Basis());
  }
  return at_.is_solved && !at_.is_closed();
}

/// The floor is only a guess at the objective's scale. It stays if the LP has no bound far below.
lp::Outcome Worker::look_below_floor() {
  const double guess = std::exchange(at_.lp.floor, deepest_floor);
  const lp::Basis basis = at_.lp.program().basis();
  if (at_.lp.solve() == lp::Outcome::optimal && !at_.lp.is_on_floor()) {
    at_.lp.floor = -floor_depth * std::max(at_.goal.scale(), std::abs(at_.lp.value()));
    return lp::Outcome::optimal;
  }
  at_.lp.floor = guess;
  at_.lp.program().set_basis(basis);
  return at_.lp.solve();
}

void Worker::cut() {
  for (int idle = 0; at_.round < max_cut_rounds && !is_spent(); ++at_.round) {
    const bool is_complementary = at_.is_complementary();
    if (is_complementary && at_.offer(at_.solution()) && !solve()) return;
    const int allowed = at_.depth == 0 || at_.lp.is_on_floor() ? root_patience
                        : is_complementary                     ? patience
                                                               : 1;
    const bool needs_replies =
        is_complementary && at_.study.has_replies(FollowerPart::Comparison::by_engine);
    if (idle >= allowed && !needs_replies) return;
    const double before = at_.lp.value(), best = at_.goal.best;
    const std::size_t changes = at_.domain.trail().size();
    const Cuts cuts = separate();
    if (at_.is_closed()) return;
    if (cuts.empty() && changes == at_.domain.trail().size() && best == at_.goal.best) return;
    at_.lp.add(cuts);
    if (!solve()) return;
    const double room =
        std::isfinite(at_.goal.best) ? at_.goal.best - before : std::abs(before) + 1;
    idle = at_.lp.value() - before >= least_progress * room ? 0 : idle + 1;
  }
}

bool Worker::propagate(std::vector<Slot<Propagator>>& propagators) {
  const std::size_t before = at_.domain.trail().size();
  for (Slot<Propagator>& slot : propagators) {
    if (at_.is_closed() || !(budget_of(slot) > 0)) continue;
    counted(slot.own, [&] {
      const std::size_t own = at_.domain.trail().size(), rows = at_.lp.pool().active().size();
      slot.part->propagate();
      return at_.domain.is_empty() || at_.domain.trail().size() > own ||
             at_.lp.pool().active().size() > rows;
    });
  }
  return at_.domain.trail().size() > before;
}

Cuts Worker::separate() {
  Cuts cuts = at_.lp.pool().take_violated(at_.solution());
  const bool has_pooled = !cuts.empty();
  for (Slot<Separator>& slot : separators_) {
    if (has_pooled || at_.is_closed() || !(budget_of(slot) > 0)) continue;
    counted(slot.own, [&] {
      const std::size_t before = cuts.size();
      slot.part->separate(cuts);
      return cuts.size() > before;
    });
  }
  return cuts;
}

void Worker::look_for_points() {
  if (at_.goal.exact) return;
  const double before = at_.goal.best;
  for (Slot<Heuristic>& slot : heuristics_) {
    if (!(budget_of(slot) > 0) || at_.deadline.expired() ||
        at_.lp.value() >= at_.goal.closing_value())
      continue;
    counted(slot.own, [&] {
      const double best = at_.goal.best;
      slot.part->search(budget_of(slot));
      return at_.goal.best < best;
    });
  }
  if (at_.goal.best < before) solve();
}

std::optional<Branching> Worker::select_branching() {
  std::optional<Branching> branching;
  for (Slot<BranchingRule>& slot : rules_) {
    if (slot.part &&
        counted(slot.own, [&] { return (branching = slot.part->select()).has_value(); }))
      break;
  }
  return branching;
}

}  // namespace bicert::solver::bnb
