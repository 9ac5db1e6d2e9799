// The search for good feasible points, as an object that a branch and bound can feed and consult.
#pragma once

#include <atomic>
#include <functional>
#include <memory>
#include <mutex>
#include <span>

#include "model/tape.hpp"
#include "solve/search/bilevel.hpp"

namespace bicert::solver {

namespace search {
class Pool;
}

/// What to make of a point of a relaxation. The leader's integers are rounded in each case.
enum class Offer : std::uint8_t {
  as_it_is,  ///< it is bilevel-feasible to rounding
  reply,     ///< find the follower's reply at x that is best for the leader
  descend,   ///< and go on from there to a local solution
};

enum class Breadth : std::uint8_t {
  brief,  ///< the Newton runs and a few descents
  whole,
};

/// The outcome of an offer that is not recorded yet.
struct Trial {
  std::optional<Candidate> best;
  double work = 0;                            ///< counted, in units of a nanosecond or two
  std::shared_ptr<const search::Pool> found;  ///< null for a point that is taken as it is
};

/// The const members may run side by side, but not beside the others. Every result depends only on
/// the seed and on the calls of non-const members before it, unless the deadline passes.
class LocalSearch {
 public:
  using Values = std::span<const double>;

  /// Compiles nothing yet, and does not while it only gets points as they are, with multipliers,
  /// and is asked to prove them. The problem must outlive the object.
  LocalSearch(const model::Problem& problem, BilevelOptions options);
  ~LocalSearch();

  /// The search of docs/search.md, for at most `share` of the time that is left. `on_better` gets
  /// each new best F, on the calling thread.
  void run(Breadth breadth = Breadth::whole, double share = 1,
           const std::function<void(double)>& on_better = {});

  /// y and w may be empty; w has one entry for each of the follower's rows as written. The outcome
  /// depends on the arguments and the seed alone.
  Trial try_point(Values x, Values y, Values w, Offer how) const;

  /// Both return whether the best F fell.
  bool record(const Trial& trial);
  bool offer(Values x, Values y, Values w, Offer how) { return record(try_point(x, y, w, how)); }

  /// After `finish` it may be worse than before, since points that are refuted are dropped.
  std::optional<Candidate> best() const;

  /// The follower's local minimizers at x, best first, and among tied ones the leader's favourite
  /// first. y is one of the starts, and may be empty. `thorough` takes eight times the samples.
  std::vector<std::vector<double>> replies(Values x, Values y, bool thorough = false) const;

  /// No sample showed the follower to be nonconvex. This proves nothing.
  bool follower_seems_convex() const;
  /// F fell without bound along feasible points.
  bool seems_unbounded() const;
  /// A bound shows that it does not.
  void note_bounded();

  /// Descends from the best point, if that is still to do.
  void settle_best();
  /// The best point as it is, if it is proved feasible in time. It changes nothing.
  std::optional<Candidate> prove_best(const numeric::Deadline& deadline,
                                      bool feasibility_only) const;

  /// Descends from the best point if that is still to do, and certifies it. It may be called again
  /// after further offers, and proves no point twice. With `brief` the local verdicts get little
  /// work, and past 24 variables none, since a tree is about to settle them; if it does not, call
  /// it again without.
  BilevelResult finish(bool brief = false);

 private:
  struct State;
  /// Null if the time ran out before it was compiled.
  State* state() const;
  /// The same, with the offered point in its pool.
  State* merged_state();
  Trial take_as_it_is(Values x, Values y, Values w) const;
  std::optional<Candidate> prove(Candidate point, const numeric::Deadline& deadline, bool brief,
                                 bool feasibility_only) const;
  std::optional<BilevelResult> finish_offered(bool brief);
  bool add_ray(const State& s, BilevelResult& result) const;
  BilevelResult finish_search(bool brief);

  const model::Problem& problem_;
  BilevelOptions options_;
  std::optional<Candidate> offered_;     // the best point that came as it is, and is in no pool yet
  std::optional<BilevelResult> result_;  // of the last `finish`, while no better point has come
  bool result_is_brief_ = false;
  mutable std::once_flag compiled_, taped_;
  mutable std::atomic<bool> is_compiled_ = false;
  mutable model::Tape functions_;  // F, f and G
  mutable std::unique_ptr<State> state_;
};

}  // namespace bicert::solver
