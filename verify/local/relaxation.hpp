// The smooth problems whose feasible sets hold every bilevel-feasible point near (x, y).
// proofs/local-minimum.md
#pragma once

#include <vector>

#include "verify/local/piece.hpp"

namespace bicert::verifier {

/// Minimize F subject to the active rows of G and g, and to the cuts of the tied replies. The point
/// is bilevel-feasible and F is smooth there.
class Relaxation {
 public:
  /// The columns are x and y, with duals the multipliers, and `extra` more.
  Relaxation(ExactPoint& point, std::size_t extra);

  Piece piece;
  /// For each of the follower's rows, its place among the constraints if it is there.
  std::vector<std::optional<std::size_t>> follower_constraint;
  /// Whether the constraints describe G and g near the point in full, and nothing else.
  bool is_faithful = true;
  std::size_t cuts = 0;

  /// Whether the witness's leader equations hold, with zero for every multiplier that has no
  /// constraint here, apart from those of the follower's gradient.
  bool hints_fit = false;

 private:
  void add_rows(const std::vector<PlacedRow>& rows, std::size_t first_hint, bool of_follower);
  void add_cuts();
  Real take_hint(std::size_t coordinate, bool used);

  ExactPoint& point_;
  Columns columns_;
};

}  // namespace bicert::verifier
