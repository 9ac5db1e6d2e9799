// Points for blocks that the leader's rows couple: fix and optimize (Helber and Sahling, 2010). All
// blocks but a few neighbours are held, and the engine solves those. A first point is built block
// by block, with the later ones anywhere within their bounds.
#pragma once

#include "solve/bnb/engine.hpp"
#include "solve/bnb/formulation.hpp"

namespace bicert::solver::bnb {

class BlockSearch {
 public:
  /// `whole` is the relaxation of all blocks together. All three must outlive the search.
  BlockSearch(const Formulation& model, const std::vector<Scope>& blocks, const Relaxation& whole,
              double gap, std::uint64_t seed);

  /// Whether x, y and w meet the coupling rows.
  bool fits(std::span<const double> point) const;
  /// Solves the blocks that are not placed yet, in turn. Returns whether the point is then
  /// feasible.
  bool construct(std::vector<double>& point, std::vector<bool> is_placed,
                 const numeric::Deadline& deadline);
  /// Makes the point feasible, or better if it is. Returns whether it did.
  bool improve(std::vector<double>& point, bool is_feasible, double work,
               const numeric::Deadline& deadline);
  /// Whether it has given up on a point of that value.
  bool is_exhausted(double value) const { return exhausted_at_ && *exhausted_at_ <= value; }
  const PartStatistics& statistics() const { return statistics_; }

 private:
  /// Solves those blocks, with the placed ones held. Returns whether they have new values.
  bool solve(const std::vector<int>& window, const std::vector<bool>& is_placed,
             std::vector<double>& point, const numeric::Deadline& deadline);
  /// That block, and neighbours from among the placed ones.
  std::vector<int> window_around(int block, std::size_t size, const std::vector<bool>& is_placed);

  const Formulation& model_;
  const std::vector<Scope>& blocks_;
  const Relaxation& whole_;
  double gap_;
  search::Random random_;
  std::vector<std::vector<std::size_t>> rows_of_;  // by block: its coupling rows
  int next_ = 0, idle_ = 0;                        // the next block, and the windows since a gain
  std::optional<double> exhausted_at_;
  PartStatistics statistics_{"block search"};
};

}  // namespace bicert::solver::bnb
