// The best point together with a bound on all others: the search of docs/global.md, and its proof.
#pragma once

#include <cstddef>
#include <functional>
#include <optional>
#include <string_view>
#include <vector>

#include "solve/bnb/statistics.hpp"
#include "solve/search/bilevel.hpp"
#include "verify/certificate.hpp"
#include "verify/tree/claims.hpp"

namespace bicert::solver {

enum class GlobalEffort {
  local,    ///< no bound is proved
  modest,   ///< a fixed amount of work, counted and not timed
  complete  ///< until the gap is closed or the deadline passes
};

/// The state of a run. The values are of F as minimized, and rounded. The point is not proved yet.
struct Progress {
  std::string_view stage;      ///< "search", "bound" or "proof"
  double seconds = 0;          ///< since the call began
  std::optional<double> best;  ///< F at the best point so far
  double bound = 0;            ///< minus infinity while there is none
};

struct GlobalResult {
  /// The point. Its findings do not hold the global verdicts. Empty after `verify_globally`.
  BilevelResult found;
  /// The proved bound, with its tree.
  verifier::GlobalClaims claims;
  /// `global_minimum` and `global_within_gap` with a certified point, and `infeasible` without a
  /// point. Also `local_minimum`, where it follows. They replace the point's verdicts of those
  /// keys.
  verifier::Verdicts verdicts;
  /// |F - bound| / max(1, |F|) at the exact point, rounded up. Empty without a point or a finite
  /// bound.
  std::optional<double> gap;
  /// After `verify_globally`: a point proved bilevel-feasible and better than the given one.
  std::optional<Certified> better;
  /// The best value and the bound each time that one of them moved, thinned to a few hundred.
  std::vector<Progress> history;
  std::size_t leaves = 0, open_leaves = 0;
  /// Why the tree stopped: "closed", "work", "time", "memory" or "stalled". Empty without a tree.
  std::string_view end{};
  std::vector<std::string> obstacles{};  ///< the variables and products that keep the gap open
  std::vector<bnb::PartStatistics> statistics{};
  std::vector<std::string> notices{};
  /// If the run ended before it had checked a tree of `from`, `claims` has that tree. This is the
  /// bound that it came with: for a certificate, whose check will prove it, and for nothing else.
  std::optional<verifier::Bound> unchecked_bound{};
};

struct GlobalOptions {
  GlobalEffort effort = GlobalEffort::modest;
  numeric::Rational gap = numeric::fraction(1, 1'000'000);
  /// Certificates whose points and trees are merged and continued. The caller has made sure that
  /// they are about this model; nothing else in them is trusted.
  std::vector<verifier::Certificate> from{};
  /// Works only on share number `shard`, counted from 0, of the open leaves of `from`.
  std::size_t shard = 0, shards = 1;
  /// Called often, by one thread at a time.
  std::function<void(const Progress&)> progress{};
  /// Called at intervals during a long run, with a result from which a certificate can be written.
  std::function<void(GlobalResult)> checkpoint{};
  /// Proposals, each of which is valued by the follower's reply and descended from.
  std::vector<model::Point> starts{};
  /// They come from a like problem, so the broad local search runs only if the tree stays open.
  bool warm = false;
};

/// The same seed gives the same result on any number of threads, unless the deadline passes. It
/// runs in the caller's oneTBB arena. Without `options.verify` no bound is proved.
GlobalResult solve_globally(const model::Problem& problem, const BilevelOptions& options,
                            const GlobalOptions& global);

/// `local_minimum` by a tree on a small box around a point that has been judged, if that proves it.
/// The result has no bound.
GlobalResult verify_locally(const model::Problem& problem, const Certified& given,
                            const BilevelOptions& options);

/// The global verdicts on a point that has been judged already.
GlobalResult verify_globally(const model::Problem& problem, const Certified& given,
                             const BilevelOptions& options, const GlobalOptions& global);

}  // namespace bicert::solver
