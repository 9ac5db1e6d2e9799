#include "solve/global/global.hpp"

#include <tbb/task_arena.h>

#include <cmath>

#include "model/input_error.hpp"
#include "numeric/environment.hpp"
#include "numeric/invariant.hpp"
#include "solve/global/bounding.hpp"
#include "solve/global/history.hpp"
#include "solve/global/local_tree.hpp"
#include "solve/global/propagation.hpp"
#include "solve/refine/outcome.hpp"
#include "verify/judge.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/tree/replay.hpp"
#include "verify/tree/verdicts.hpp"

namespace bicert::solver {
namespace {

using namespace global;
using verifier::Status;

/// Work, in units of about a nanosecond. Where the constraints are linear the tree finds points as
/// well as any search, and its work pays off most; elsewhere it mostly closes soon or never.
constexpr double modest_linear_work = 2e9, modest_work = 4e8;
/// With this many pairs the tree finds points that no descent does, whatever the constraints.
constexpr std::size_t many_pairs = 30;
/// What the tree gets to find points when no bound is asked for.
constexpr double pointing_work = 3e8;
/// The tree's turn before the whole local search, which a tree that closes makes needless.
constexpr double first_turn_work = 8e9;
/// For `global_minimum`, besides a share of the work so far.
constexpr double exact_work = 5e7, exact_share = 0.5;
/// Up to this many variables the whole local search takes milliseconds, and goes first.
constexpr std::size_t few_variables = 24;
/// Past this many rows and columns one linear program is more than modest work.
constexpr std::size_t max_modest_lines = 12'000;
/// A point that its proof refutes sends the tree back to work, at most this often.
constexpr int max_returns = 3;

/// Shares of the time that is left: for the local search, and kept from the tree for the proofs.
constexpr double search_share = 0.7, brief_share = 0.3, proof_share = 0.05;
/// A replay is expected to take this much longer than the same sums took in the search.
constexpr double replay_margin = 1.5;
/// Seconds past the deadline, or after a request to stop, for the proofs of the point and the
/// bound.
constexpr double grace_seconds = 0.4;
/// After a request to stop, a proof that the point is feasible is worth a longer wait.
constexpr double stopping_seconds = 3;
/// A point that is proved feasible replaces one that is not, if it is worse by at most this share.
constexpr double saved_loss = 1e-7;
constexpr double first_checkpoint_seconds = 5, checkpoint_seconds = 30;

const Certified* proof_in(const BilevelResult& found) {
  return found.solution && found.solution->certified ? &*found.solution->certified : nullptr;
}

bool is_feasible(const Certified* point) {
  return point != nullptr && status_of(*point, "bilevel_feasible") == Status::proved &&
         point->findings.objective;
}

class GlobalRun {
 public:
  GlobalRun(const model::Problem& problem, const BilevelOptions& options,
            const GlobalOptions& asked, const Certified* given)
      : problem_(problem),
        options_(options),
        asked_(asked),
        given_(given),
        deadline_(options.deadline),
        bounds_(options.verify && asked.effort != GlobalEffort::local),
        search_(problem, options),
        history_(asked.progress) {
    result_.claims.gap = asked.gap;
  }

  GlobalResult run() {
    note("search");
    if (given_ != nullptr) offer(given_->witness);
    for (const verifier::Certificate& earlier : asked_.from) {
      if (earlier.witness) offer(*earlier.witness);
    }
    const bool is_small = problem_.n() + problem_.m() <= few_variables;
    // For a linear follower the simplex method finds better points, and sooner.
    // It does not step from one whole number to the next, though.
    const bool is_linear = !is_small && may_point() && root() != nullptr && root_->is_linear;
    has_looked_everywhere_ = is_linear && !problem_.has_integers();
    if (asked_.from.empty() && !is_linear) look_around(!bounds_ || is_small);
    if (bounds_ || (may_point() && !search_.seems_unbounded())) plant();
    if (bounding_) {
      close_gap();
    } else {
      if (!has_looked_everywhere_) look_around(true);
      prove_point();
    }
    if (options_.verify) conclude();
    result_.history = history_.states();
    return std::move(result_);
  }

  GlobalResult run_locally() {
    const auto exact = rational_point(problem_, *given_);
    if (exact && status_of(*given_, "local_minimum") == Status::undecided)
      prove_local_minimum(*exact, *given_);
    return std::move(result_);
  }

 private:
  void note(std::string_view stage) {
    const std::optional<Candidate> best =
        bounding_ || stage == "search" ? std::nullopt : search_.best();
    history_.note(stage,
                  bounding_ ? bounding_->best()
                  : best    ? best->value
                            : infinity,
                  bounding_ && bounds_ ? bounding_->bound() : -infinity);
  }

  /// A witness from anywhere. Unless it is proved feasible it is only a start.
  void offer(const verifier::Witness& witness) {
    const verifier::Layout layout(problem_, witness.shape);
    if (!find_malformation(layout, witness).empty()) return;
    const auto block = [&](std::size_t first, std::size_t count) {
      std::vector<double> values;
      for (std::size_t i = first; i < first + count; ++i) {
        values.push_back(numeric::to_double(verifier::bounds_of(witness, i).first));
      }
      return values;
    };
    const verifier::Findings findings =
        verifier::judge(problem_, witness, {{"bilevel_feasible"}, 1, true, deadline_}).findings;
    const bool feasible = findings.verdicts.at("bilevel_feasible").proved();
    search_.offer(block(0, layout.n), block(layout.y, layout.m),
                  block(layout.omega, witness.shape.follower ? layout.q : 0),
                  feasible ? Offer::as_it_is : Offer::descend);
  }

  void look_around(bool everywhere) {
    has_looked_everywhere_ = everywhere;
    search_.run(everywhere ? Breadth::whole : Breadth::brief,
                !options_.verify ? 1
                : everywhere     ? search_share
                                 : brief_share,
                [&](double best) {
                  history_.note("search", best, bounding_ ? bounding_->bound() : -infinity);
                });
    if (bounding_) bounding_->update_best();
  }

  /// Whether a tree is worth growing for its points alone.
  bool may_point() const {
    const auto is_affine = [&](const model::Row& row) {
      return problem_.graph.degree(row.value) <= 1;
    };
    return problem_.n() + problem_.m() + problem_.q() <= max_modest_lines / 2 &&
           problem_.graph.degree(problem_.f()) <= 2 &&
           std::ranges::all_of(problem_.leader.rows, is_affine) &&
           std::ranges::all_of(problem_.g(), is_affine);
  }

  const Root* root() {
    if (!std::exchange(has_made_root_, true)) {
      root_ = make_root(problem_, search_.follower_seems_convex(), deadline_.share(brief_share));
    }
    return root_.get();
  }

  bool is_too_large() const {
    return asked_.effort != GlobalEffort::complete &&
           root_->relaxation.rows.size() + root_->relaxation.columns() > max_modest_lines;
  }

  /// Begins with the merged trees of the earlier runs, if there are any.
  void plant() {
    if (root() == nullptr) return;
    std::optional<ProofTree> merged;
    for (const verifier::Certificate& earlier : asked_.from) {
      if (!earlier.global) continue;
      try {
        auto proof = ProofTree::read(problem_, root_->steps, earlier.global->tree, deadline_);
        if (proof && merged) merged->merge(std::move(*proof));
        if (proof && !merged) merged = std::move(proof);
      } catch (const tree::Fault& fault) {
        throw model::InputError(std::string("a certificate to continue has a false step: ") +
                                fault.what());
      }
    }
    inherited_seconds_ =
        asked_.from.empty() ? 0 : history_.seconds() / static_cast<double>(asked_.from.size());
    if (!merged) merged.emplace(root_->steps);
    if (is_too_large() && merged->root().is_leaf()) {
      Position position(root_->node, root_->relaxation);
      position.follow(merged->root().steps);
      propagate(position, true, merged->root().steps, deadline_.share(brief_share));
      merged->root().stuck = true;
    }
    bounding_.emplace(*root_, search_, std::move(*merged), asked_.gap.get_d(),
                      options_.seed + asked_.shard);
    if (asked_.shards > 1) bounding_->keep_share(asked_.shard, asked_.shards);
  }

  double allowed_work() const {
    if (!bounds_) return pointing_work;
    if (search_.seems_unbounded()) return exact_work;  // enough to find that it only seems so
    if (asked_.effort == GlobalEffort::complete) return infinity;
    return root_->is_complete || may_point() || root_->node.pairs().size() >= many_pairs
               ? modest_linear_work
               : modest_work;
  }

  void close_gap() {
    using End = Bounding::End;
    End end =
        grow(has_looked_everywhere_ ? allowed_work() : std::min(allowed_work(), first_turn_work));
    if (end != End::closed && !has_looked_everywhere_ && asked_.shards == 1 && !cut_short_) {
      look_around(true);
      if (asked_.effort == GlobalEffort::complete) prove_point();  // in case time runs out later
      grow(allowed_work() - bounding_->work().all);
    }
    for (int attempt = 0;; ++attempt) {
      prove_point();
      if (!bounds_ || attempt == max_returns || deadline_.expired()) return;
      const std::optional<Candidate>& solution = result_.found.solution;
      const Certified* point = proof_in(result_.found);
      bounding_->update_best(is_feasible(point) ? point->findings.objective->approximate()
                             : solution         ? solution->value
                                                : infinity);
      const double best = bounding_->best();
      if (bounding_->is_stale()) {
        bounding_.emplace(*root_, search_, ProofTree(root_->steps), asked_.gap.get_d(),
                          options_.seed);
        bounding_->update_best(best);
      }
      grow(allowed_work() - bounding_->work().all);
      if (!(bounding_->best() < best)) return;
    }
  }

  Bounding::End grow(double work) {
    const double began = history_.seconds();
    const double kept = proof_share * std::max(0.0, deadline_.seconds_left());
    const double earlier_seconds = tree_seconds_;
    numeric::Deadline until;
    const Bounding::End end = bounding_->run(work, [&] {
      tree_seconds_ = earlier_seconds + history_.seconds() - began;
      if (bounding_->bound() > -infinity) search_.note_bounded();
      note(bounds_ ? "bound" : "search");
      if (bounds_) checkpoint();
      return until = deadline_.before(kept + replay_seconds());
    });
    is_closed_ = bounds_ && end == Bounding::End::closed;
    cut_short_ = cut_short_ || (end == Bounding::End::paused && until.expired());
    return end;
  }

  double replay_seconds() const {
    const Work& work = bounding_->work();
    return replay_margin *
           (inherited_seconds_ + tree_seconds_ * work.exact / std::max(work.all, 1.0));
  }

  /// Proves the best point feasible, for a checkpoint or in case time runs out.
  void save_point(const numeric::Deadline& deadline) {
    const std::optional<Candidate> best = search_.best();
    if (!best || !(best->value < saved_best_)) return;
    if (std::optional<Candidate> proved = search_.prove_best(deadline, true))
      saved_ = std::move(proved);
    if (saved_ && !deadline.expired()) saved_best_ = best->value;
  }

  void checkpoint() {
    if (!asked_.checkpoint || history_.seconds() < next_checkpoint_) return;
    save_point(deadline_.within(checkpoint_seconds / 2));
    GlobalResult state;
    state.found.solution = saved_;
    state.claims = {std::isfinite(bounding_->bound()) ? Bound(bounding_->bound()) : Bound(),
                    asked_.gap,
                    bounding_->tree().write(false),
                    {}};
    asked_.checkpoint(state);
    next_checkpoint_ = history_.seconds() + checkpoint_seconds;
  }

  void prove_point() {
    note(options_.verify ? "proof" : "search");
    // The local verdicts of a large model may take all the time that is left.
    const bool is_timed = options_.verify && deadline_.seconds_left() < max_run_seconds;
    if (is_timed && problem_.n() + problem_.m() > few_variables && !is_closed_) {
      search_.settle_best();
      save_point(deadline_.share(brief_share));
    }
    BilevelResult& found = result_.found = search_.finish(is_closed_ && root_->is_complete);
    if (options_.verify && deadline_.expired() && !is_feasible(proof_in(found))) prove_late(found);
    if (cut_short_) found.status = BilevelStatus::time_limit;
  }

  void prove_late(BilevelResult& found) {
    const bool is_stopped = deadline_.seconds_left() > 0;
    save_point(numeric::Deadline(
        is_stopped ? std::min(stopping_seconds, deadline_.seconds_left() + grace_seconds)
                   : grace_left()));
    if (!saved_) return;
    const double value = saved_->value;
    if (found.solution && value > found.solution->value + saved_loss * std::abs(value)) {
      if (!found.best_proved) found.best_proved = saved_;
      return;
    }
    const bool has_time = grace_left() > grace_seconds / 2;
    found.solution =
        has_time ? search_.prove_best(numeric::Deadline(grace_left() / 2), false) : std::nullopt;
    if (!found.solution) found.solution = saved_;
    found.origin.reset();
  }

  double grace_left() const { return grace_seconds + std::min(0.0, deadline_.seconds_left()); }

  /// The replay, and the verdicts that rest on it.
  void conclude() {
    const Certified* found = proof_in(result_.found);
    const Certified* point = given_ != nullptr ? given_ : found;
    const bool is_beaten =
        given_ != nullptr && is_feasible(found) &&
        (!is_feasible(given_) ||
         (*given_->findings.objective - *found->findings.objective).is_positive());
    if (is_beaten) {
      result_.better = *found;
      result_.claims.better = found->witness;
    }
    const auto exact = point != nullptr ? rational_point(problem_, *point) : std::nullopt;
    if (bounds_ && bounding_) {
      if (exact && !is_beaten && bounding_->open_leaves() == 0) close_exactly(*exact, *point);
      result_.open_leaves = bounding_->open_leaves();
      replay_tree();
    }
    if (bounds_ && (point != nullptr || !result_.found.solution)) {
      result_.verdicts = global_verdicts(result_.claims.bound, asked_.gap,
                                         point != nullptr ? &point->findings : nullptr,
                                         is_beaten ? &found->findings : nullptr);
    }
    if (point != nullptr && point->findings.objective) {
      if (const auto gap = gap_between(*point->findings.objective, result_.claims.bound)) {
        result_.gap = numeric::to_double(*gap, numeric::Rounding::up);
      }
    }
    if (exact && status_of(*point, "local_minimum") == Status::undecided &&
        !result_.verdicts.contains("local_minimum")) {
      prove_local_minimum(*exact, *point);
    }
    history_.note("proof", is_feasible(found) ? found->findings.objective->approximate() : infinity,
                  result_.claims.bound.to_double(numeric::Rounding::down));
  }

  void close_exactly(const std::vector<Rational>& exact, const Certified& point) {
    const bool complete = asked_.effort == GlobalEffort::complete;
    const double work = complete && asked_.gap == 0 ? infinity
                                                    : (complete ? modest_work : exact_work) +
                                                          exact_share * bounding_->work().all;
    bounding_->close_exactly(point.findings.objective->exact(), exact, work,
                             deadline_.before(replay_seconds()).share(search_share));
  }

  void replay_tree() {
    // A request to stop does not end the replay: it is what keeps the work so far.
    const numeric::Deadline until(deadline_.seconds_left() + 2 * grace_seconds);
    const Steps root_alone = bounding_->tree().write_root();
    verifier::GlobalClaims& claims = result_.claims;
    claims.tree = bounding_->tree().write(true);
    bounding_.reset();
    result_.leaves = std::ranges::count(claims.tree, "leaf");
    try {
      const bool is_long = claims.tree.size() > 2 * root_alone.size();
      if (is_long && until.seconds_left() < max_run_seconds) {
        claims.bound = tree::replay(problem_, root_alone, until);
      }
      claims.bound = std::max(claims.bound, tree::replay(problem_, claims.tree, until,
                                                         tbb::this_task_arena::max_concurrency()));
    } catch (const model::TimeLimitError&) {
      result_.found.status = BilevelStatus::time_limit;
    } catch (const tree::Fault& fault) {
      throw numeric::BrokenInvariant(fault.what());
    }
  }
  static constexpr double max_run_seconds = 1e9;

  void prove_local_minimum(const std::vector<Rational>& exact, const Certified& point) {
    if (deadline_.expired() || root() == nullptr || is_too_large()) return;
    Steps steps =
        prove_locally(*root_, search_, exact, point.findings.objective->exact(), deadline_);
    try {
      verifier::Verdict verdict =
          local_by_tree(problem_, point.witness, point.findings, steps, deadline_);
      if (!verdict.proved()) return;
      result_.verdicts["local_minimum"] = std::move(verdict);
      result_.claims.local_tree = std::move(steps);
    } catch (const model::TimeLimitError&) {
      result_.found.status = BilevelStatus::time_limit;
    }
  }

  const model::Problem& problem_;
  const BilevelOptions& options_;
  const GlobalOptions& asked_;
  const Certified* given_;
  const numeric::Deadline& deadline_;
  const bool bounds_;
  LocalSearch search_;
  History history_;
  std::unique_ptr<const Root> root_;
  std::optional<Bounding> bounding_;
  GlobalResult result_;
  bool has_made_root_ = false, is_closed_ = false, has_looked_everywhere_ = false,
       cut_short_ = false;
  double tree_seconds_ = 0, inherited_seconds_ = 0;
  std::optional<Candidate> saved_;
  double saved_best_ = infinity;
  double next_checkpoint_ = first_checkpoint_seconds;
};

}  // namespace

GlobalResult solve_globally(const model::Problem& problem, const BilevelOptions& options,
                            const GlobalOptions& global) {
  const numeric::DefaultEnvironment environment;
  return GlobalRun(problem, options, global, nullptr).run();
}

GlobalResult verify_locally(const model::Problem& problem, const Certified& given,
                            const BilevelOptions& options) {
  const numeric::DefaultEnvironment environment;
  const GlobalOptions asked{.effort = GlobalEffort::local};
  return GlobalRun(problem, options, asked, &given).run_locally();
}

GlobalResult verify_globally(const model::Problem& problem, const Certified& given,
                             const BilevelOptions& options, const GlobalOptions& global) {
  const numeric::DefaultEnvironment environment;
  return GlobalRun(problem, options, global, &given).run();
}

}  // namespace bicert::solver
