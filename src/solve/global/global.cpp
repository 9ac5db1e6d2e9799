#include "solve/global/global.hpp"

#include <cmath>

#include "model/input_error.hpp"
#include "numeric/environment.hpp"
#include "solve/bnb/exact_point.hpp"
#include "solve/global/growing_tree.hpp"
#include "solve/global/history.hpp"
#include "solve/global/local_tree.hpp"
#include "solve/global/obstacles.hpp"
#include "solve/global/point_keeper.hpp"
#include "solve/global/route.hpp"
#include "solve/refine/outcome.hpp"
#include "verify/tree/verdicts.hpp"

namespace bicert::solver {
namespace {

using namespace global;
using bnb::End;
using bnb::infinity;
using verifier::Status;

/// Work for `global_minimum`, besides a share of the work so far; and that with `--global`.
constexpr double exact_work = 3e7, complete_exact_work = 3e8, exact_share = 0.5;
/// Enough to find that a model only seems unbounded.
constexpr double doubting_work = 5e7;
/// The tree pauses after this much work, a second or two, so that a checkpoint can be written.
constexpr double slice_work = 2e9;
/// A point that its proof refutes sends the tree back to work, at most this often.
constexpr int max_returns = 3;

/// Shares of the time that is left: for the whole local search, for a brief one or for presolving,
/// and kept from the tree for the proofs of the point.
constexpr double search_share = 0.7, brief_share = 0.3, proof_share = 0.05;
/// Writing a certificate takes about this long for each byte of its tree.
constexpr double seconds_per_byte = 6e-9;
constexpr double first_checkpoint_seconds = 5, checkpoint_seconds = 30;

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
        points_(make_point_search(problem, options)),
        keeper_(problem, *points_, options),
        history_(asked.progress) {
    result_.claims.gap = asked.gap;
  }

  GlobalResult run() {
    note("search");
    if (given_ != nullptr) keeper_.offer(given_->witness);
    for (const verifier::Certificate& earlier : asked_.from) {
      if (earlier.witness) keeper_.offer(*earlier.witness);
    }
    route_ = choose_route(problem_, asked_, bounds_, [&] { return build_tree(); });
    for (const model::Point& start : asked_.starts) keeper_.offer(start);
    if (route_.opening) look_around(*route_.opening);
    if (tree_ && (!route_.grows_tree || (!bounds_ && points_->seems_unbounded()))) drop_tree();
    if (tree_) {
      close_gap();
    } else {
      if (route_.opening != Breadth::whole) look_around(Breadth::whole);
      prove_point();
    }
    if (options_.verify) conclude();
    result_.history = history_.states();
    return std::move(result_);
  }

  GlobalResult run_locally() {
    if (const auto exact = rational_point(problem_, *given_)) prove_local_minimum(*exact, *given_);
    return std::move(result_);
  }

 private:
  double best_of_points() const {
    const std::optional<Candidate> best = points_->best();
    return best ? best->value : infinity;
  }

  void note(std::string_view stage) {
    history_.note(stage,
                  tree_               ? tree_->search().best()
                  : stage == "search" ? infinity
                                      : best_of_points(),
                  tree_ && bounds_ ? tree_->search().bound() : -infinity);
  }

  const bnb::TreeSearch* build_tree() {
    try {
      tree_.emplace(
          problem_, *points_, asked_, options_,
          asked_.from.empty() ? deadline_.share(search_share) : deadline_.before(-reading_grace));
    } catch (const model::TimeLimitError&) {
      cut_short_ = true;
    } catch (const model::LimitError& limit) {
      if (bounds_)
        result_.notices.push_back(std::string("no bound is proved, since in its proof tree ") +
                                  limit.what());
    } catch (const bnb::tree::Fault& fault) {
      if (bounds_)
        result_.notices.push_back(std::string("no bound is proved, since ") + fault.what());
    }
    if (!tree_) return nullptr;
    if (bounds_) tree_->resume(best_of_points(), result_.notices);
    points_->use(&tree_->model());
    return &tree_->search();
  }

  void drop_tree() {
    points_->use(nullptr);
    tree_.reset();
  }

  void look_around(Breadth breadth) {
    const double share = !options_.verify            ? 1
                         : breadth == Breadth::whole ? search_share
                                                     : brief_share;
    points_->look_around(breadth, share, [&](double best) {
      history_.note("search", best, tree_ && bounds_ ? tree_->search().bound() : -infinity);
    });
  }

  /// The tree and the local search each get the other's point, if it is better.
  void exchange_points() {
    bnb::TreeSearch& search = tree_->search();
    const std::optional<Candidate> best = points_->best();
    if (best) search.offer(joined(problem_, *best));
    if (!search.has_point() ||
        !bnb::Goal{.best = std::min(handed_over_, best_of_points())}.is_improved_by(search.best()))
      return;
    Candidate point = split(problem_, search.best_point());
    handed_over_ = point.value = search.best();
    points_->offer(point, true);
  }

  void close_gap() {
    if (points_->seems_unbounded())
      route_.work = route_.first_turn = std::min(route_.work, doubting_work);
    if (route_.work == 0) tree_->propagate_root();
    grow(route_.first_turn);
    const bool has_no_bound = tree_->search().bound() == -infinity && end_ == End::stalled;
    if (end_ != End::closed && !cut_short_ &&
        (route_.searches_again || (has_no_bound && !route_.opening))) {
      look_around(Breadth::whole);
      if (asked_.effort == GlobalEffort::complete) prove_point();  // in case time runs out later
      if (!points_->seems_unbounded()) grow(route_.work);
    }
    for (int attempt = 0;; ++attempt) {
      prove_point();
      if (!bounds_ || attempt == max_returns || deadline_.expired() || !take_proved_value()) return;
      const double before = tree_->search().best();
      grow(route_.work);
      if (!(tree_->search().best() < before)) return;
    }
  }

  /// Makes the point that has stood its proof the incumbent. Returns whether the tree can go on.
  bool take_proved_value() {
    const std::optional<Candidate>& solution = result_.found.solution;
    const Certified* const point = proof_in(result_.found);
    const double value = is_feasible(point) ? point->findings.objective->approximate()
                         : solution         ? solution->value
                                            : infinity;
    const auto correct = [&] {
      bnb::TreeSearch& search = tree_->search();
      if (value > bnb::Goal{.best = search.best()}.cutoff()) search.forget_best();
      if (solution) search.offer(joined(problem_, *solution));
      search.correct_best(value);
    };
    correct();
    if (!tree_->search().is_stale()) return !points_->seems_unbounded();
    try {
      tree_->start_again();
    } catch (const model::TimeLimitError&) {
      return false;
    }
    points_->use(&tree_->model());
    correct();
    return true;
  }

  /// Until the tree has done that much work in all.
  void grow(double work) {
    bnb::TreeSearch& search = tree_->search();
    exchange_points();
    const double kept = proof_share * std::max(0.0, deadline_.seconds_left());
    const auto report = [&] { note(bounds_ ? "bound" : "search"); };
    for (bool goes_on = true; goes_on;) {
      const numeric::Deadline until =
          deadline_.before(kept + seconds_per_byte * static_cast<double>(search.bytes()));
      report();
      const double before = search.work();
      end_ = search.run(std::min(slice_work, work - before), work - before, until, report);
      exchange_points();
      cut_short_ = cut_short_ || (end_ == End::paused && until.expired());
      goes_on =
          end_ == End::paused && !cut_short_ && search.work() < work && search.work() > before;
      if (goes_on && bounds_) checkpoint();
    }
    if (search.bound() > -infinity) points_->note_bounded();
  }

  void checkpoint() {
    if (!asked_.checkpoint || history_.seconds() < next_checkpoint_) return;
    GlobalResult state;
    state.found.solution = keeper_.save(deadline_.within(checkpoint_seconds / 2));
    state.claims.gap = asked_.gap;
    tree_->state_claims(state, false);
    asked_.checkpoint(std::move(state));
    next_checkpoint_ = history_.seconds() + checkpoint_seconds;
  }

  void prove_point() {
    note(options_.verify ? "proof" : "search");
    const bool is_closed = tree_ && bounds_ && end_ == End::closed;
    result_.found =
        keeper_.finish(is_closed && route_.tree_settles_local, !route_.is_small && !is_closed);
    if (cut_short_) result_.found.status = BilevelStatus::time_limit;
  }

  /// The bound, and the verdicts that rest on it.
  void conclude() {
    const Certified* found = proof_in(result_.found);
    const Certified* point = given_ != nullptr ? given_ : found;
    const bool is_beaten =
        given_ != nullptr && given_->doubts.global.empty() && is_feasible(found) &&
        (!is_feasible(given_) ||
         (*given_->findings.objective - *found->findings.objective).is_positive());
    if (is_beaten) {
      result_.better = *found;
      result_.claims.better = found->witness;
    }
    const auto exact = point != nullptr ? rational_point(problem_, *point) : std::nullopt;
    if (bounds_ && tree_) {
      // A gap finer than the LPs resolve may still close exactly.
      const bool is_too_fine = end_ == End::stalled && asked_.gap < GlobalOptions().gap;
      if (exact && !is_beaten && (tree_->search().open_leaves() == 0 || is_too_fine))
        close_exactly(*exact, *point);
      finish_tree();
    } else if (bounds_) {
      keep_unchecked(asked_, result_);
    }
    if (bounds_ && (point != nullptr || !result_.found.solution)) {
      result_.verdicts = global_verdicts(result_.claims.bound, asked_.gap,
                                         point != nullptr ? &point->findings : nullptr,
                                         is_beaten ? &found->findings : nullptr);
      if (given_ != nullptr) verifier::withdraw_refutations(given_->doubts, result_.verdicts);
    }
    if (point != nullptr && point->findings.objective) {
      if (const auto gap = gap_between(*point->findings.objective, result_.claims.bound)) {
        result_.gap = numeric::to_double(*gap, numeric::Rounding::up);
      }
    }
    if (exact && !result_.verdicts.contains("local_minimum")) prove_local_minimum(*exact, *point);
    history_.note("proof", is_feasible(found) ? found->findings.objective->approximate() : infinity,
                  result_.claims.bound.to_double(numeric::Rounding::down));
  }

  void close_exactly(const std::vector<numeric::Rational>& exact, const Certified& point) {
    bnb::TreeSearch& search = tree_->search();
    const bool complete = asked_.effort == GlobalEffort::complete;
    const double work =
        complete && asked_.gap == 0
            ? infinity
            : (complete ? complete_exact_work : exact_work) + exact_share * search.work();
    if (search.close_exactly(point.findings.objective->exact(),
                             bnb::with_sums(tree_->model().node(), {exact.begin(), exact.end()}),
                             work, deadline_.share(search_share)))
      end_ = End::closed;
  }

  void finish_tree() {
    const bnb::TreeSearch& search = tree_->search();
    result_.open_leaves = search.open_leaves();
    result_.statistics = search.statistics().parts();
    result_.end = end_ == End::closed    ? "closed"
                  : end_ == End::stalled ? "stalled"
                  : end_ == End::full    ? "memory"
                  : cut_short_           ? "time"
                                         : "work";
    if (end_ == End::stalled || (search.bound() == -infinity && search.work() > 0))
      result_.obstacles = find_obstacles(search.weakest());
    tree_->state_claims(result_, true);
    drop_tree();
  }

  void prove_local_minimum(const std::vector<numeric::Rational>& exact, const Certified& point) {
    if (deadline_.expired() || status_of(point, "local_minimum") != Status::undecided) return;
    std::vector<std::string> steps =
        prove_locally(problem_, *points_, exact, point.findings.objective->exact(), deadline_);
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
  std::unique_ptr<PointSearch> points_;
  PointKeeper keeper_;
  History history_;
  Route route_;
  std::optional<GrowingTree> tree_;
  GlobalResult result_;
  End end_ = End::paused;
  bool cut_short_ = false;
  double handed_over_ = infinity;  // F at the last point that the tree gave to the local search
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
