// Local minimality over the follower's KKT system, piece by piece. proofs/local-minimum.md
#pragma once

#include <string>

#include "verify/local/piece.hpp"

namespace bicert::verifier {

enum class PieceEffort : std::uint8_t {
  brief,
  usual,
  strict,  ///< no work is spared on the strict verdict
};

struct KktFinding {
  /// `descent` means: along a curve of KKT points of the follower on which G holds.
  PieceFinding finding;
  std::size_t pieces = 0;
  std::size_t cuts = 0;
  std::string obstacle;  ///< why it is unknown
  bool out_of_work = false;
  std::vector<double> direction{};  ///< a tangent along which F falls on the last piece, as a guide
};

/// The point is bilevel-feasible and F is smooth there. Unless the effort is strict, a cheap proof
/// of a minimum ends the work at a point with many pieces.
KktFinding examine_kkt_pieces(ExactPoint& point, PieceEffort effort);

}  // namespace bicert::verifier
