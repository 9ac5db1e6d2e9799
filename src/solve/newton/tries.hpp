// Single tries for one system and one set of options: each starts inside the functions' domains,
// and goes on in a higher precision when rounding stops it.
#pragma once

#include <map>
#include <memory>
#include <string>
#include <vector>

#include "solve/newton/engine.hpp"
#include "solve/newton/starts.hpp"

namespace bicert::solver {

/// The best of several attempts, with the work of all of them.
struct Outcome {
  Attempt best;  ///< its own trace has moved to `trace`
  int iterations = 0;
  int tries = 0;
  std::vector<TraceEntry> trace;
  std::string start_fault;  ///< why the first start could not be used

  bool converged() const { return best.converged(); }
  bool has_point() const { return best.status != ZeroStatus::undefined_start; }

  /// Counts the work of `other`, which was for another lambda.
  void count(const Outcome& other);
  /// Counts the work of `other`, and takes its point if that is better.
  void merge(Outcome other);
};

class Tries {
 public:
  Tries(const ZeroSystem& system, const ZeroOptions& options);

  /// From the start of the options or of the model.
  Outcome first(const numeric::Rational& lambda);
  /// From the same start, by proximal steps.
  Outcome proximal(const numeric::Rational& lambda);
  /// From a point for `old_lambda`, with v scaled by the ratio.
  Outcome continued(const numeric::Rational& lambda, std::vector<numeric::Rational> zeta,
                    const numeric::Rational& old_lambda);
  /// From the perturbed start with this number.
  Outcome restarted(const numeric::Rational& lambda, int number);
  /// Looks whether two steps in a higher precision get much further from the best point. This finds
  /// a matrix that is singular only by rounding, which the rounding level of Phi does not show.
  void probe(const numeric::Rational& lambda, Outcome& outcome);

 private:
  Outcome run(const numeric::Rational& lambda, std::span<const numeric::Rational> start,
              Direction origin, bool proximal = false);
  Outcome run_from(const numeric::Rational& lambda, std::vector<double> point, Direction origin,
                   bool proximal = false);
  Outcome run_in(const Precision& precision, const Task& task);
  Outcome from_moved_start(const numeric::Rational& lambda);
  void escalate_while_rounding_matters(const numeric::Rational& lambda, Outcome& outcome);
  bool gains_in(const numeric::Rational& lambda, const Precision& higher, int steps, int gain,
                Outcome& outcome);
  void escalate(const numeric::Rational& lambda, const Precision& higher, Outcome& outcome);
  std::optional<Precision> above(const Precision& precision) const;
  std::vector<double> first_point() const;
  const Domains& domains();

  const ZeroSystem& system_;
  const ZeroOptions& options_;
  std::map<std::pair<Precision::Kind, int>, std::unique_ptr<Engine>> engines_;
  std::unique_ptr<Domains> domains_;
};

}  // namespace bicert::solver
