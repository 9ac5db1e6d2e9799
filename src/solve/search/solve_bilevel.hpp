// The solution of the bilevel problem itself: the search of docs/search.md, then the proofs.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "solve/newton/find_zero.hpp"
#include "solve/refine/certify.hpp"

namespace bicert::solver {

struct BilevelOptions {
  /// The method, precision and tolerance of the sweep over lambda. The search sets the rest.
  ZeroOptions newton;
  std::uint64_t seed = 0;
  bool verify = true;
  /// The digits and the tolerance of the proofs. The search sets the replies and the deadline.
  CertifyOptions certify;
  numeric::Deadline deadline;
};

enum class BilevelStatus {
  converged,       ///< the search ended with a point
  no_point_found,  ///< it ended without one; `diagnosis` gives the likely cause
  unbounded,       ///< F fell without bound along feasible points; there may be a point too
  time_limit,      ///< it was cut short; there may be a point, the best so far
};

/// A point at which the rows hold and no better reply was found, in double precision.
struct Solution {
  std::vector<double> x, y;
  double leader_objective = 0;    ///< F(x, y) as minimized: negate it for a maximizer
  double follower_objective = 0;  ///< f(x, y), likewise
  /// The exact point, of which x and y are the roundings, and its verdicts. `bilevel_feasible` is
  /// never refuted here. Empty if no proof was tried.
  std::optional<Certified> certified;
  std::vector<double> multipliers{};  ///< the follower's at y, one for each row as written
};

/// One run of the semismooth Newton method.
struct SweepRun {
  numeric::Rational lambda;
  ZeroResult zero;  ///< with its trace
  /// f(x, y) less the value of the best reply found at x, if there is one.
  std::optional<double> follower_gap;
};

/// The zero of Phi^lambda from which the search reached the returned point.
struct Origin {
  SweepRun run;
  /// Whether the zero is at the returned point. Then the paper's verdicts are among the solution's
  /// own, and `certified` is empty.
  bool at_solution = false;
  /// The paper's verdicts at the zero. Empty without verification.
  std::optional<Certified> certified;
};

struct BilevelResult {
  BilevelStatus status = BilevelStatus::no_point_found;
  std::optional<Solution> solution;
  /// The best point proved feasible, when the feasibility of `solution` is undecided.
  std::optional<Solution> best_proved;
  /// Empty if there is no solution or no run converged. When the solution grew from another kind
  /// of start, this is the zero nearest to it.
  std::optional<Origin> origin;
  /// Other local solutions, best first, without proofs.
  std::vector<Solution> others;
  /// The runs from the model's own start, by ascending lambda.
  std::vector<SweepRun> sweep;
  /// For a person: why there is no point, or why F seems unbounded. Otherwise empty.
  std::string diagnosis;
  int iterations = 0;  ///< of the semismooth Newton method, over all runs
};

/// The same seed gives the same result on any number of threads, unless the deadline passes. It
/// runs in the caller's oneTBB arena.
BilevelResult solve_bilevel(const model::Problem& problem, const BilevelOptions& options = {});

/// The follower's local minimizers at x by multistart, best first, and among tied ones the
/// leader's favourite first; none if its set seems empty. y may be empty. The function owns what it
/// needs, and is safe to call from several threads.
ReplyFinder make_reply_finder(const model::Problem& problem, std::uint64_t seed = 0,
                              const numeric::Deadline& deadline = {});

/// The enumerator's own name, such as "no_point_found".
std::string_view name_of(BilevelStatus status);

}  // namespace bicert::solver
