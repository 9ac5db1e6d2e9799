// Local minimality over the follower's KKT system, piece by piece. proofs/local-minimum.md
#pragma once

#include <string>

#include "verify/local/piece.hpp"

namespace bicert::verifier {

struct KktFinding {
  /// `descent` means: along a curve of KKT points of the follower on which G holds.
  PieceFinding finding;
  std::size_t pieces = 0;
  std::size_t cuts = 0;
  std::string obstacle;  ///< why it is unknown
  bool out_of_work = false;
};

/// The point is bilevel-feasible and F is smooth there.
KktFinding examine_kkt_pieces(ExactPoint& point);

}  // namespace bicert::verifier
