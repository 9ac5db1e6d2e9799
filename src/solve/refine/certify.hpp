// From an approximate point to an exact one with its verdicts.
#pragma once

#include <functional>
#include <limits>
#include <optional>
#include <vector>

#include "model/problem.hpp"
#include "numeric/deadline.hpp"
#include "solve/follower/local/reply_finder.hpp"
#include "verify/point/guesses.hpp"
#include "verify/verdict.hpp"
#include "verify/witness.hpp"

namespace bicert::verifier {
struct Lifting;
}

namespace bicert::solver {

struct CertifyOptions {
  int digits = 30;  ///< correct digits wanted in the enclosure
  numeric::Rational tolerance = numeric::fraction(1, 100'000'000);  ///< for `residual`
  double radius =
      1e-6;             ///< for `certify_given`: each entry t moves by at most radius * max(1, |t|)
  ReplyFinder replies;  ///< suggests rivals and better replies; may be empty
  numeric::Deadline deadline;
  /// `residual` speaks of a zero printed to `digits` digits, even where doubles would do.
  bool long_print = false;
  bool brief = false;             ///< little work for the local verdicts
  bool feasibility_only = false;  ///< for a point that must be proved in a hurry
  /// Doubles are known to miss the follower's reply, so it is found in higher precision at once.
  bool precise_reply = false;
  /// Refinement sets these while it works on a rewritten problem. The verifier always gets the
  /// original one, and does the rewriting again itself.
  const model::Problem* original = nullptr;
  const verifier::Lifting* lifting = nullptr;
};

struct Certified {
  /// The exact point if it is rational, else its centre to more than the digits asked.
  model::Point point;
  verifier::Witness witness;
  /// Without multipliers: x and y to print, if the nearest doubles would leave a function's domain.
  std::vector<numeric::Rational> shown;
  verifier::Findings findings;
  double moved = 0;  ///< a proved upper bound on the move of an entry t, relative to max(1, |t|)
  /// When `bilevel_feasible` is refuted by a reply: that reply.
  std::optional<std::vector<double>> better_reply;
  /// After `certify_given`. The findings are withdrawn already; verdicts that are added later must
  /// pass through `withdraw_refutations` too.
  verifier::Doubts doubts{};
};

/// Every verdict at the exact zero of Phi^lambda next to `zero`, which has its multipliers. If no
/// zero can be proved there, the verdicts concern that point itself.
Certified certify_zero(const model::Problem& problem, const model::Point& zero,
                       const CertifyOptions& options);

/// The verdicts on the bilevel problem at the exact local solution next to `start`. If `start` has
/// multipliers and that solution is a zero for their lambda, `point.zero` is kept and the paper's
/// verdicts are added; otherwise `point.zero` comes back empty.
Certified certify_solution(const model::Problem& problem, const model::Point& start,
                           const CertifyOptions& options);

/// The same, but nothing in place of a point without verdicts if the time runs out.
std::optional<Certified> certify_in_time(const model::Problem& problem, const model::Point& start,
                                         const CertifyOptions& options);

/// Whether so much time is left that a proof of feasibility could end in it.
bool has_time_to_certify(const model::Problem& problem, const numeric::Deadline& deadline);

/// The verdicts on a point from anywhere. One that is exactly a zero (or, without multipliers,
/// exactly bilevel-feasible) is judged as it is; any other may move within the radius.
Certified certify_given(const model::Problem& problem, const model::Point& given,
                        const CertifyOptions& options);

}  // namespace bicert::solver
