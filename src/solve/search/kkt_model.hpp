// The problem compiled for the search: the follower, and the leader over its KKT system. Safe to
// share between threads.
#pragma once

#include <mutex>
#include <optional>

#include "solve/follower/local/follower_model.hpp"

namespace bicert::solver::search {

class KktModel : public FollowerModel {
 public:
  using FollowerModel::FollowerModel;

  /// The leader's problem over the follower's KKT system. Its unknowns are x, y and the follower's
  /// multipliers w. Its rows are G, g, -w, the follower's stationarity and "the sum of w is 1";
  /// complementarity is left to their senses. With cuts, `cut_slots` more rows say
  /// f(x, y) <= f(x, z) + v g(x, z). The parameters are z and v for each cut, then the weight of f
  /// in the stationarity.
  const Program& kkt(bool with_cuts) const;
  static constexpr std::size_t cut_slots = 5;

  /// One level's functions, with both x and y as the unknowns.
  const Program& in_both(bool of_leader) const;
  /// Whether the search follows the smoothed reply: the follower is not small, convex and not
  /// linear.
  bool suits_smoothing() const;
  /// It suits smoothing, and is too large for any other search to be worth its work.
  bool is_large() const;

 private:
  mutable std::array<std::once_flag, 2> built_, built_in_both_;
  mutable std::array<std::optional<Program>, 2> kkt_, in_both_;
};

}  // namespace bicert::solver::search
