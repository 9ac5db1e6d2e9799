#include "api/objectives.hpp"

#include <algorithm>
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

using Ranges = std::vector<std::optional<Range>>;

/// Bounds on each output of the tape over a box; none unless it is proved defined and finite.
Ranges ranges_over(const model::Tape& tape, const std::vector<Range>& box, int bits) {
  Wide::bits = bits;
  const auto& used = tape.variables();
  std::vector<Wide> variables(used.empty() ? 0 : std::ranges::max(used) + 1);
  for (const std::uint32_t i : used) {
    if (i >= box.size()) {  // a multiplier that the point does not have
      variables[i].value = applied(numeric::Unary::log, Real(Rational(0), bits));
      continue;
    }
    const auto& [low, high] = box[i];
    variables[i].value = low == high ? Real(low, bits) : Real::between(low, high, bits);
  }
  model::Evaluator<Wide> evaluator(tape);
  evaluator.run(variables.data());
  Ranges ranges(tape.outputs().size());
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    const Real& value = evaluator[k].value;
    if (!value.is_defined()) continue;
    const std::optional<Rational> low = value.lower(), high = value.upper();
    if (low && high) ranges[k] = Range{*low, *high};
  }
  return ranges;
}

bool is_one_double(const std::optional<Range>& range) {
  constexpr unsigned finer_than_a_double = 60;
  return range &&
         Rational((range->second - range->first) << finer_than_a_double) <= abs(range->first);
}

/// The same, with more bits where cancellation leaves the digits of a double open.
Ranges tight_ranges_over(const model::Tape& tape, const std::vector<Range>& box, int digits) {
  const int least = first_bits + 4 * digits;
  Ranges ranges = ranges_over(tape, box, least);
  for (int bits = 4 * least; !std::ranges::all_of(ranges, is_one_double) && bits <= max_bits &&
                             bits * tape.instructions().size() <= max_retry_work;
       bits *= 4) {
    ranges = ranges_over(tape, box, bits);
  }
  return ranges;
}

struct Shown {
  double value = std::numeric_limits<double>::quiet_NaN();
  std::string decimal{};  ///< if the double is too short
};

/// The end nearest to zero, to no more digits than the range settles: digits of the rounding are
/// never shown as the value's.
Shown shown_of(const std::optional<Range>& range, bool negate, int digits) {
  if (!range) return {};
  const auto& [low, high] = *range;
  Rational value = low > 0 ? low : high < 0 ? high : Rational(0);
  if (negate) value = -value;
  if (digits > 0 && low != high) {
    const mpz_class ratio(Rational(abs(value) / (high - low)));
    digits = std::min(digits, static_cast<int>(mpz_sizeinbase(ratio.get_mpz_t(), 10)) - 2);
  }
  const bool is_long = digits > double_digits || is_past_doubles(value);
  return {numeric::to_double(value),
          is_long ? numeric::to_decimal(value, std::max(digits, double_digits)) : ""};
}

/// The defined variables, then the objective of each level.
model::Tape tape_of_values(const Model& model) {
  std::vector<model::Expr> outputs = model.data().defined;
  for (const model::Level* level : model.data().problem.levels())
    outputs.push_back(level->objective);
  return {model.data().problem.graph, outputs};
}

/// Sets the defined variables, F, and f or the followers' objectives from the ranges of that tape.
void set_values(Point& point, const Model& model, const Ranges& ranges, int digits) {
  const model::Problem& problem = model.data().problem;
  const std::size_t defined = model.data().defined.size();
  for (std::size_t k = 0; k < defined; ++k) {
    point.defined[model.names().defined[k]] = shown_of(ranges[k], false, 0).value;
  }
  const auto set = [&](const char* key, double& target, std::size_t level, bool maximize) {
    Shown shown = shown_of(ranges[defined + level], maximize, digits);
    target = shown.value;
    if (!shown.decimal.empty()) point.decimals[key] = {std::move(shown.decimal)};
  };
  set("F", point.F, 0, problem.leader.maximize);
  if (!problem.is_game()) return set("f", point.f, 1, problem.follower().maximize);
  for (const model::Level& follower : problem.followers) {
    const auto& range = ranges[defined + 1 + point.followers.size()];
    point.followers.push_back({follower.name, shown_of(range, follower.maximize, 0).value});
  }
}

std::vector<Range> degenerate_box(const model::Point& point, const std::vector<Rational>& more) {
  std::vector<Range> box;
  box.reserve(point.x.size() + point.y.size() + more.size());
  for (const auto* block : {&point.x, &point.y, &more}) {
    for (const Rational& value : *block) box.emplace_back(value, value);
  }
  return box;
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

void set_objectives(Point& point, const Model& model, const solver::Certified& certified,
                    int digits) {
  const model::Problem& problem = model.data().problem;
  const bool may_use_duals = problem.uses_duals || !model.data().defined.empty();
  const std::vector<Range> centre =
      degenerate_box(certified.point,
                     may_use_duals ? multipliers_of(problem, certified) : std::vector<Rational>());
  std::vector<Range> box;
  const std::size_t enclosed = problem.n() + problem.m() + (problem.uses_duals ? problem.q() : 0);
  if (!certified.findings.enclosure.empty() && certified.witness.coordinates.size() >= enclosed &&
      centre.size() >= enclosed) {
    box = centre;
    for (std::size_t i = 0; i < enclosed; ++i) box[i] = verifier::bounds_of(certified.witness, i);
  }
  const model::Tape tape = tape_of_values(model);
  Ranges ranges = tight_ranges_over(tape, box.empty() ? centre : box, digits);
  // At the edge of a domain the box reaches past it.
  if (!box.empty() && box != centre && std::ranges::count(ranges, std::optional<Range>()) > 0) {
    const Ranges at_centre = tight_ranges_over(tape, centre, digits);
    for (std::size_t k = 0; k < ranges.size(); ++k)
      ranges[k] = ranges[k] ? ranges[k] : at_centre[k];
  }
  set_values(point, model, ranges, digits);
}

void set_objectives(Point& point, const Model& model) {
  const model::Problem& problem = model.data().problem;
  std::vector<double> variables = point.x;
  variables.insert(variables.end(), point.y.begin(), point.y.end());
  if (point.zero) variables.insert(variables.end(), point.zero->w.begin(), point.zero->w.end());
  variables.resize(problem.n() + problem.m() + problem.q(), std::nan(""));
  const model::Tape tape = tape_of_values(model);
  model::Evaluator<double> values(tape);
  values.run(variables.data());
  Ranges ranges(tape.outputs().size());
  for (std::size_t k = 0; k < ranges.size(); ++k) {
    if (std::isfinite(values[k])) ranges[k] = Range{values[k], values[k]};
  }
  set_values(point, model, ranges, 0);
}

void set_objectives(Point& point, const Model& model, const model::Point& at, int digits) {
  const model::Tape tape = tape_of_values(model);
  // A run that the clock stopped has no time for another pass in its precision.
  constexpr std::size_t max_work = 20 * max_retry_work;
  if (tape.instructions().size() * (first_bits + 4 * digits) > max_work)
    return set_objectives(point, model);
  const std::vector<Range> box = degenerate_box(at, at.zero ? at.zero->w : at.multipliers);
  set_values(point, model, tight_ranges_over(tape, box, digits), digits);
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
