// What a search for the solution of the bilevel problem is given, and what it returns.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "solve/candidate.hpp"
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
  unbounded,       ///< F seemed to fall without bound; only the verdict `unbounded` proves it
  time_limit,      ///< it was cut short; there may be a point, the best so far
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
  std::optional<Candidate> solution;
  /// The best point proved feasible, when the feasibility of `solution` is undecided.
  std::optional<Candidate> best_proved;
  /// Empty if there is no solution or no run converged. When the solution grew from another kind
  /// of start, this is the zero nearest to it.
  std::optional<Origin> origin;
  /// Other local solutions, best first, without proofs.
  std::vector<Candidate> others;
  /// The runs from the model's own start, by ascending lambda.
  std::vector<SweepRun> sweep;
  /// For a person: why there is no point, or why F seems unbounded. Otherwise empty.
  std::string diagnosis;
  int iterations = 0;  ///< of the semismooth Newton method, over all runs
};

/// The enumerator's own name, such as "no_point_found".
std::string_view name_of(BilevelStatus status);

}  // namespace bicert::solver
