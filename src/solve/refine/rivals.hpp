// The follower's other replies near an approximate point: those that beat y, and those that tie.
#pragma once

#include <vector>

#include "solve/refine/certify.hpp"
#include "solve/refine/polish.hpp"

namespace bicert::solver {

class Rivals {
 public:
  /// `point` begins with x and y, and with z after them if `has_z`. If the follower is convex
  /// and `is_kkt_point`, there is nothing to look for.
  Rivals(const model::Problem& problem, const std::vector<Rational>& point, bool has_z,
         bool is_kkt_point, const CertifyOptions& options);

  /// The replies whose objective is within `tolerance` of y's, relative to its size.
  std::vector<std::vector<double>> ties(double tolerance) const;

  /// The best reply, if it beats y by far more than rounding.
  const std::vector<double>* clearly_better() const;

  /// Adds to a square draft each rival that it lacks, as an exact KKT point where that works.
  Draft added_to(Draft draft, const PolishOptions& options) const;

 private:
  struct Rival {
    std::vector<double> z;
    double excess;  // its objective minus y's, relative
  };
  std::vector<Rival> rivals_;  // best first
};

}  // namespace bicert::solver
