#include "api/objectives.hpp"

#include <array>
#include <cmath>

#include "model/tape.hpp"
#include "numeric/real.hpp"
#include "verify/layout.hpp"
#include "verify/point/krawczyk.hpp"

namespace bicert {
namespace {

using numeric::Rational;
using numeric::Real;

/// Enough unless more than 40 digits cancel. Each further try has four times the bits.
constexpr int first_bits = 192;
/// Operations times bits of one further try: a few hundredths of a second.
constexpr std::size_t max_retry_work = 5'000'000;
constexpr int max_bits = 12'288;

/// Exact where it can be, and otherwise an interval of `bits` bits.
struct Wide {
  static inline thread_local int bits = first_bits;
  Real value;
  friend Wide operator+(const Wide& a, const Wide& b) { return {a.value + b.value}; }
  friend Wide operator-(const Wide& a, const Wide& b) { return {a.value - b.value}; }
  friend Wide operator*(const Wide& a, const Wide& b) { return {a.value * b.value}; }
};

// Real's functions are found only by argument-dependent lookup, which a member of their name stops.
Real applied(auto function, const auto&... operands) { return apply(function, operands...); }
Real raised(const Real& a, int exponent) { return integer_power(a, exponent); }

}  // namespace

template <>
struct numeric::Scalar<Wide> {
  static Wide from_rational(const Rational& value) { return {Real(value, Wide::bits)}; }
  static Wide pi() { return {Real::pi(Wide::bits)}; }
  static Wide apply(Unary f, const Wide& a) { return {applied(f, a.value)}; }
  static Wide apply(Binary f, const Wide& a, const Wide& b) {
    return {applied(f, a.value, b.value)};
  }
  static Wide integer_power(const Wide& a, int k) { return {raised(a.value, k)}; }
};

namespace {

using Range = std::pair<Rational, Rational>;

/// Bounds on the one output of the tape over a box; none unless it is proved defined and finite.
std::optional<Range> range_over(const model::Tape& tape, const std::vector<Range>& box, int bits) {
  Wide::bits = bits;
  std::vector<Wide> variables(box.size());
  for (const std::uint32_t i : tape.variables()) {
    if (i >= box.size()) return std::nullopt;
    const auto& [low, high] = box[i];
    variables[i].value = low == high ? Real(low, bits) : Real::between(low, high, bits);
  }
  model::Evaluator<Wide> evaluator(tape);
  evaluator.run(variables.data());
  const Real& value = evaluator[0].value;
  if (!value.is_defined()) return std::nullopt;
  const std::optional<Rational> low = value.lower(), high = value.upper();
  return low && high ? std::optional(Range{*low, *high}) : std::nullopt;
}

bool is_one_double(const Range& range) {
  constexpr unsigned finer_than_a_double = 60;
  return Rational((range.second - range.first) << finer_than_a_double) <= abs(range.first);
}

/// The value on the box. If cancellation leaves its digits open, the end nearest to zero: digits of
/// the rounding are never shown as the value's.
std::optional<Rational> value_over(const model::Tape& tape, const std::vector<Range>& box) {
  std::optional<Range> range = range_over(tape, box, first_bits);
  for (int bits = 4 * first_bits; !(range && is_one_double(*range)) && bits <= max_bits &&
                                  bits * tape.instructions().size() <= max_retry_work;
       bits *= 4) {
    range = range_over(tape, box, bits);
  }
  if (!range) return std::nullopt;
  return range->first > 0 ? range->first : range->second < 0 ? range->second : Rational(0);
}

}  // namespace

bool is_past_doubles(const Rational& value) {
  return value != 0 && !std::isnormal(numeric::to_double(value));
}

std::vector<Rational> multipliers_of(const model::Problem& problem,
                                     const solver::Certified& certified) {
  const model::Point& point = certified.point;
  if (!point.multipliers.empty()) return point.multipliers;
  const verifier::Witness& witness = certified.witness;
  const verifier::Layout layout(problem, witness.shape);
  if (!witness.shape.follower || witness.coordinates.size() != layout.size()) {
    return point.zero ? point.zero->w : std::vector<Rational>{};
  }
  std::vector<Rational> multipliers;
  for (std::size_t j = 0; j < problem.q(); ++j) {
    const auto [low, high] = verifier::bounds_of(witness, layout.omega + j);
    multipliers.emplace_back((low + high) / 2);
  }
  return multipliers;
}

void set_objectives(Point& point, const model::Problem& problem,
                    const solver::Certified& certified) {
  std::vector<Range> centre, box;
  const std::vector<Rational> multipliers =
      problem.uses_duals ? multipliers_of(problem, certified) : std::vector<Rational>{};
  for (const auto* block : {&certified.point.x, &certified.point.y, &multipliers}) {
    for (const Rational& value : *block) centre.emplace_back(value, value);
  }
  if (!certified.findings.enclosure.empty() &&
      certified.witness.coordinates.size() >= centre.size()) {
    for (std::size_t i = 0; i < centre.size(); ++i) {
      box.push_back(verifier::bounds_of(certified.witness, i));
    }
  }
  for (const auto& [key, level, target] :
       {std::tuple{"F", &problem.leader, &point.F}, {"f", &problem.follower(), &point.f}}) {
    const model::Tape tape(problem.graph, std::array{level->objective});
    // At the edge of a domain the box reaches past it.
    std::optional<Rational> value = box.empty() ? std::nullopt : value_over(tape, box);
    if (!value && box != centre) value = value_over(tape, centre);
    if (!value) continue;
    if (level->maximize) *value = -*value;
    *target = numeric::to_double(*value);
    if (is_past_doubles(*value)) point.decimals[key] = {numeric::to_decimal(*value, double_digits)};
  }
}

void set_duals(Point& point, const model::Problem& problem,
               const std::vector<Rational>& multipliers) {
  if (multipliers.size() != problem.q() || problem.duals.empty()) return;
  std::vector<model::Expr> outputs;
  outputs.reserve(problem.duals.size());
  for (const model::Dual& dual : problem.duals) outputs.push_back(dual.value);
  Wide::bits = first_bits;
  std::vector<Wide> variables(problem.n() + problem.m());
  for (const Rational& value : multipliers) variables.push_back({Real(value, first_bits)});
  const model::Tape tape(problem.graph, outputs);
  model::Evaluator<Wide> evaluator(tape);
  evaluator.run(variables.data());
  for (std::size_t i = 0; i < outputs.size(); ++i) {
    const Real& dual = evaluator[i].value;
    point.duals[problem.duals[i].name] =
        dual.is_exact() ? numeric::to_double(dual.exact()) : dual.approximate();
  }
}

}  // namespace bicert
