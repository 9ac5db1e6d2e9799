// The semismooth Newton runs whose zeros are the search's first starts.
#pragma once

#include "solve/search/bilevel.hpp"
#include "solve/search/kkt_model.hpp"

namespace bicert::solver::search {

/// x and y of an exact point, in one vector.
Vector rounded(const model::Point& point);
model::Point exact(std::span<const double> x, std::span<const double> y);

/// The runs see opposite inequalities as one equality, which keeps their zeros isolated. Their
/// results have a multiplier for each row as written.
class Sweep {
 public:
  Sweep(const model::Problem& problem, const BilevelOptions& options);

  /// Runs each lambda from the model's start, and some from random starts.
  void run(const KktModel& compiled, const numeric::Deadline& deadline);

  /// A run whose zero has these x and y, if one is known or a few steps from them find one.
  std::optional<SweepRun> zero_at(const Vector& point, const numeric::Deadline& deadline);

  /// The run with the given number if it converged, or else the one whose zero is nearest.
  std::optional<SweepRun> origin_of(const Vector& point, std::optional<std::size_t> number) const;

  std::vector<SweepRun> runs;
  std::size_t from_model_start = 0;  ///< how many of the first runs began at the model's start
  int iterations = 0;

 private:
  void compile();
  SweepRun run_one(const numeric::Rational& lambda, const ZeroOptions& options) const;

  const model::Problem& problem_;
  model::MergedRows leader_rows_, follower_rows_;
  std::optional<model::Problem> merged_;  // empty if no rows merge
  std::optional<ZeroSystem> system_;
  ZeroOptions options_;
};

}  // namespace bicert::solver::search
