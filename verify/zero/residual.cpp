#include "verify/zero/residual.hpp"

#include <algorithm>

#include "model/tape.hpp"
#include "verify/point/krawczyk.hpp"
#include "verify/point/rows.hpp"

namespace bicert::verifier {
namespace {

/// Past this many unknowns, plain intervals are tried before exact arithmetic.
constexpr std::size_t max_exact_size = 2000;
constexpr std::size_t max_quick_nodes = 50'000;

/// sqrt(a^2 + b^2) - a - b, without cancellation.
Real fischer_burmeister(const Real& a, const Real& b) {
  const Real root = apply(numeric::Unary::sqrt, integer_power(a, 2) + integer_power(b, 2));
  const Real sum = a + b;
  return sum.is_positive() ? Real(-2) * a * b / (root + sum) : root - sum;
}

/// The entries of (3.5)-(3.7), then the rows in the order of their multipliers, then the
/// objectives.
std::vector<Expr> parts_of(Equations& equations) {
  std::vector<Expr> parts;
  for (const char* name : {"phi_x", "phi_y", "phi_z", "G", "g", "g_z"}) {
    const std::vector<Expr>& family = equations.family(name);
    parts.insert(parts.end(), family.begin(), family.end());
  }
  parts.push_back(equations.problem.leader.objective);
  parts.push_back(equations.problem.f());
  parts.push_back(equations.follower_at(equations.layout.at_z())[0]);
  return parts;
}

/// Their values at the point, which becomes `at`.
std::vector<Real> evaluate(Equations& equations, const std::vector<Rational>& point, int bits,
                           const numeric::Deadline& deadline, std::vector<Real>& at) {
  const std::vector<Expr> parts = parts_of(equations);
  std::vector<Real> results;
  results.reserve(parts.size());
  if (bits > numeric::double_bits || point.size() <= max_exact_size) {
    for (const Rational& value : point) at.emplace_back(value, bits);
    Values values = Values::at(equations.graph, bits, at, deadline);
    for (const Expr e : parts) results.push_back(values(e));
    return results;
  }
  const std::vector<numeric::Interval> box(point.begin(), point.end());
  at = std::vector<Real>(box.begin(), box.end());
  const model::Tape tape(equations.graph, parts);
  model::Evaluator<numeric::Interval> evaluator(tape);
  evaluator.run(box.data());
  for (std::size_t i = 0; i < parts.size(); ++i) results.emplace_back(evaluator[i]);
  return results;
}

Verdict decide_at(Equations& equations, const Witness& witness, int bits,
                  const numeric::Deadline& deadline) {
  const Layout& layout = equations.layout;
  const model::Problem& problem = equations.problem;
  std::vector<Real> at;
  const std::vector<Real> parts = evaluate(equations, witness.printed, bits, deadline, at);
  if (!std::all_of(parts.begin() + static_cast<long>(layout.u), parts.end(),
                   [](const Real& value) { return value.is_smooth(); })) {
    return undecided("a function is not proved differentiable at the printed point");
  }
  Real square;
  for (std::size_t i = 0; i < at.size(); ++i) {
    Real entry = parts[i];
    if (i >= layout.u) {
      const model::Row& row =
          i < layout.v ? problem.leader.rows[i - layout.u] : problem.g()[(i - layout.v) % layout.q];
      if (!row.equality) entry = fischer_burmeister(-entry, at[i]);
    } else if (i >= layout.z) {
      entry = entry * Real(*layout.shape.lambda);
    }
    square += integer_power(entry, 2);
  }
  const Real room = integer_power(Real(witness.tolerance, bits), 2) - square;
  const Real wide_one(Rational(1), std::max(bits, 64));  // so that a tiny norm does not underflow
  const Real norm = apply(numeric::Unary::sqrt, apply(numeric::Unary::abs, square * wide_one));
  const std::string tolerance = "the tolerance " + numeric::to_decimal(witness.tolerance, 6);
  const std::string subject = "the residual at the printed point is ";
  Verdict verdict = room.is_nonnegative()
                        ? proved(subject + "at most " + upper_text(norm) + ", within " + tolerance)
                    : room.is_negative()
                        ? refuted(subject + "at least " + lower_text(norm) + ", above " + tolerance)
                        : undecided(subject + norm.to_string() + ", too near " + tolerance);
  verdict.evidence.norm = norm;
  return verdict;
}

/// Whether the printed numbers agree with the witness's to double precision.
bool prints_the_point(const Layout& layout, const Witness& witness) {
  if (witness.printed.size() != layout.w + layout.q) return false;
  const Rational share = numeric::power(10, -std::numeric_limits<double>::digits10);
  for (std::size_t i = 0; i < witness.printed.size(); ++i) {
    const Rational& printed = witness.printed[i];
    const auto [low, high] = bounds_of(witness, i);
    const Rational reach = share * (1 + abs(printed));
    if (high > printed + reach || low < printed - reach) return false;
  }
  return true;
}

}  // namespace

Verdict decide_residual(Equations& equations, const Witness& witness,
                        const numeric::Deadline& deadline) {
  if (!prints_the_point(equations.layout, witness) || witness.tolerance < 0) {
    return undecided("the printed point is missing, or is not the exact point rounded");
  }
  // A point that was found in time gets its residual, unless differentiating would take long.
  if (deadline.expired() && equations.problem.graph.size() > max_quick_nodes) {
    return undecided("the time limit was reached");
  }
  const numeric::Deadline grace = deadline.expired() ? numeric::Deadline(1) : deadline;
  Verdict verdict = decide_at(equations, witness, numeric::double_bits, grace);
  if (verdict.undecided() && !grace.expired())
    verdict = decide_at(equations, witness, witness.bits, grace);
  return verdict.undecided() && grace.expired() ? undecided("the time limit was reached") : verdict;
}

}  // namespace bicert::verifier
