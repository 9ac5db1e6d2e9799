// The problem as the local solver wants it: opposite rows merged, and both levels lifted.
#pragma once

#include "model/problem.hpp"
#include "solve/nlp/lifting.hpp"

namespace bicert::solver::search {

class SmoothForm {
 public:
  explicit SmoothForm(const model::Problem& original);

  /// Each level's own variables and rows come before the added ones. If the leader uses duals, the
  /// follower's rows are not merged.
  const model::Problem& problem() const { return problem_; }

  std::size_t written_n() const { return n_; }

  /// From (x, y) of the original problem to this one's variables, and back. The multipliers matter
  /// only if the leader uses duals, and may be empty.
  Vector lift(Vector original, std::span<const double> multipliers = {}) const;
  Vector drop(const Vector& lifted) const;

  /// The same for the follower's multipliers. Lifting gives none if the follower has added rows.
  Vector lift_multipliers(std::span<const double> written) const;
  Vector drop_multipliers(const Vector& lifted) const;

  /// Gives the leader's added variables the values they stand for, after y has changed.
  void redefine_leader(Vector& lifted, const Vector& multipliers) const;

 private:
  model::Problem problem_;
  std::size_t n_, m_, q_;
  model::MergedRows follower_rows_;
  model::Tape definitions_;  // every variable as a function of the original ones
};

/// A multiplier for each of the `count` rows as written, from one for each merged row. An
/// equality's negative multiplier belongs to the opposite row.
template <class Number, class Convert>
std::vector<Number> unmerged(const std::vector<Number>& multipliers, const model::MergedRows& rows,
                             std::size_t count, Convert convert) {
  std::vector<Number> written(count);
  for (std::size_t k = 0; k < rows.source.size(); ++k) {
    if (const auto& opposite = rows.opposite[k]; opposite && multipliers[k] < 0) {
      written[opposite->row] = multipliers[k] / convert(opposite->factor);
    } else {
      written[rows.source[k]] = multipliers[k];
    }
  }
  return written;
}

}  // namespace bicert::solver::search
