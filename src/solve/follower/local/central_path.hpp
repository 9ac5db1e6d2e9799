// The follower's reply in high precision, by a primal-dual interior-point method (Wright, Primal-
// Dual Interior-Point Methods, 1997). It tells a slack of 1e-100 from a zero one, which no solver
// in double can; Beck, Bienstock, Schmidt and Thuerauf (2023) show what that does to a leader.
#pragma once

#include <vector>

#include "numeric/deadline.hpp"
#include "verify/point/equations.hpp"
#include "verify/point/values.hpp"

namespace bicert::solver {

class CentralPath {
 public:
  /// The catalogue has the follower's multipliers. y is the start.
  CentralPath(verifier::Equations& catalogue, const std::vector<numeric::Rational>& x,
              const std::vector<numeric::Rational>& y, const numeric::Deadline& deadline);

  /// Goes on until each slack times its multiplier is about 10^-digits. False if the path is lost.
  bool follow(int digits);

  /// x, y and the multipliers.
  const std::vector<numeric::Real>& point() const { return point_; }
  /// Whether row j is an equality, or its slack is smaller than its multiplier.
  bool binds(std::size_t j) const;

 private:
  verifier::Values values() const;
  bool is_inequality(std::size_t j) const;
  numeric::Real& weight(std::size_t j) { return point_[layout_.omega + j]; }
  numeric::Real rounded(const numeric::Real& value) const;
  /// One Newton step towards the path. Returns its length, or zero if there is none.
  double step();

  verifier::Equations& catalogue_;
  const verifier::Layout& layout_;
  numeric::Deadline deadline_;
  int bits_;
  numeric::Rational barrier_;
  std::vector<numeric::Real> point_, slacks_;
};

}  // namespace bicert::solver
