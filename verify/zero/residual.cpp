#include "verify/zero/residual.hpp"

#include <algorithm>

#include "verify/point/rows.hpp"

namespace bicert::verifier {
namespace {

/// sqrt(a^2 + b^2) - a - b, without cancellation.
Real fischer_burmeister(const Real& a, const Real& b) {
  const Real root = apply(numeric::Unary::sqrt, integer_power(a, 2) + integer_power(b, 2));
  const Real sum = a + b;
  return sum.is_positive() ? Real(-2) * a * b / (root + sum) : root - sum;
}

Verdict decide_at(Equations& equations, const Witness& witness, int bits) {
  const Layout& layout = equations.layout;
  if (witness.printed.size() != layout.w + layout.q || witness.tolerance < 0) {
    return undecided("no printed point and tolerance are given");
  }
  std::vector<Real> printed;
  printed.reserve(witness.printed.size());
  for (const Rational& value : witness.printed) printed.emplace_back(value, bits);
  Values values = Values::at(equations.graph, bits, printed);
  for (const Reply& reply : {layout.at_y(), layout.at_z()}) {
    const auto smooth = [&](Expr e) { return values(e).is_smooth(); };
    if (!std::ranges::all_of(equations.follower_at(reply), smooth) ||
        !std::ranges::all_of(equations.family("G"), smooth) ||
        !smooth(equations.problem.leader.objective)) {
      return undecided("a function is not proved differentiable at the printed point");
    }
  }
  Real square;
  for (const char* family : {"phi_x", "phi_y"}) {
    for (const Expr e : equations.family(family)) square += integer_power(values(e), 2);
  }
  for (const Expr e : equations.family("phi_z")) {
    square += integer_power(Real(*layout.shape.lambda) * values(e), 2);
  }
  const auto add_rows = [&](const char* family, const model::Level& level, std::size_t first) {
    for (std::size_t j = 0; j < level.rows.size(); ++j) {
      const Real& value = values(equations.family(family)[j]);
      square += integer_power(
          level.rows[j].equality ? value : fischer_burmeister(-value, printed[first + j]), 2);
    }
  };
  add_rows("G", equations.problem.leader, layout.u);
  add_rows("g", equations.problem.follower, layout.v);
  add_rows("g_z", equations.problem.follower, layout.w);
  const Real room = integer_power(Real(witness.tolerance, bits), 2) - square;
  const Real norm = apply(numeric::Unary::sqrt, apply(numeric::Unary::abs, square));
  const std::string tolerance = "the tolerance " + numeric::to_decimal(witness.tolerance, 6);
  const std::string subject = "the residual at the printed point is ";
  Verdict verdict = room.is_nonnegative()
                        ? proved(subject + "at most " + upper_text(norm) + ", within " + tolerance)
                    : room.is_negative()
                        ? refuted(subject + "at least " + lower_text(norm) + ", above " + tolerance)
                        : undecided(subject + norm.to_string() + ", too near " + tolerance);
  verdict.values["norm"] = upper_text(norm);
  return verdict;
}

}  // namespace

Verdict decide_residual(Equations& equations, const Witness& witness) {
  Verdict verdict = decide_at(equations, witness, numeric::double_bits);
  return verdict.undecided() ? decide_at(equations, witness, witness.bits) : verdict;
}

}  // namespace bicert::verifier
