// A function of one affine argument is convex if its second derivative in that argument is not
// negative. proofs/convexity.md
#pragma once

#include "verify/point/exact_point.hpp"

namespace bicert::verifier {

class OneArgument {
 public:
  OneArgument(ExactPoint& point, Values& on_box, Dependence& varying);

  /// 1 if `e` is smooth and convex on the box, -1 if it is smooth and concave, and 0 if neither is
  /// proved.
  int sign_of_curvature(Expr e);

 private:
  ExactPoint& point_;
  Values& on_box_;
  Dependence& varying_;
  Budget budget_;
};

}  // namespace bicert::verifier
