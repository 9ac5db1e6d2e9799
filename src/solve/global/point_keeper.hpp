// Makes sure that a run ends with a proved point, however little time is left when it stops.
#pragma once

#include "solve/global/point_search.hpp"

namespace bicert::solver::global {

/// The exact point of the solution, or null.
const Certified* proof_in(const BilevelResult& found);
/// Whether it is proved bilevel-feasible, with F defined.
bool is_feasible(const Certified* point);

class PointKeeper {
 public:
  /// All three must outlive it.
  PointKeeper(const model::Problem& problem, PointSearch& points, const BilevelOptions& options)
      : problem_(problem), points_(points), options_(options) {}

  /// A point from anywhere. Unless it is proved feasible it is only a start.
  void offer(const verifier::Witness& witness);
  void offer(const model::Point& start);

  /// The best point that is proved feasible by then, with no other verdict.
  const std::optional<Candidate>& save(const numeric::Deadline& deadline);
  /// The best point with its verdicts. With `may_be_slow` those might take all the time that is
  /// left, so its feasibility is proved first.
  BilevelResult finish(bool brief, bool may_be_slow);

 private:
  void prove_late(BilevelResult& found);
  double grace_left() const;

  const model::Problem& problem_;
  PointSearch& points_;
  const BilevelOptions& options_;
  std::optional<Candidate> saved_;
  double saved_best_ = bnb::infinity;
};

}  // namespace bicert::solver::global
