#include "solve/newton/identity_cases.hpp"

#include <array>

#include "solve/newton/multiple.hpp"

namespace bicert::solver {
namespace {

using model::Expr;
using numeric::Rational;

/// An operand closer to zero than this counts as on its kink or edge. Differences step far less.
constexpr double singular_margin = 1e-12;
/// Draws for one case. Each keeps closer to the model's start, and the last half activate no row.
constexpr int draws_for_a_case = 24;
constexpr int most_active_rows = 3;
/// A row is made zero to this many digits, far below the step of a difference.
constexpr int active_digits = 100;
constexpr int most_secant_steps = 60;

model::Tape tape_of_level(const model::Problem& problem, const model::Level& level) {
  using model::Kind;
  using numeric::Binary;
  using numeric::Unary;
  model::Graph graph = problem.graph;
  std::vector<Expr> outputs{level.objective};
  for (const model::Row& row : level.rows) outputs.push_back(row.value);
  for (const Expr e : graph.reachable(outputs, [&](Expr a) { return graph.is_constant(a); })) {
    std::optional<Expr> operand;
    if (graph.kind(e) == Kind::unary) {
      const Unary f = graph.unary(e);
      if (f == Unary::abs || f == Unary::sign || f == Unary::sqrt || f == Unary::log) {
        operand = graph.left(e);
      }
    } else if (graph.kind(e) == Kind::integer_power && graph.exponent(e) < 0) {
      operand = graph.left(e);
    } else if (graph.kind(e) == Kind::binary && graph.binary(e) != Binary::multiply) {
      operand = graph.binary(e) == Binary::divide  ? graph.right(e)
                : graph.binary(e) == Binary::power ? graph.left(e)
                                                   : graph.subtract(graph.left(e), graph.right(e));
    }
    if (operand && !graph.is_constant(*operand)) outputs.push_back(*operand);
  }
  return {graph, outputs};
}

/// (x, y), or (x, z), in the working precision.
std::vector<Multiple> arguments_of(const ZeroSystem::Compiled& s, const std::vector<Rational>& zeta,
                                   bool at_z) {
  std::vector<Multiple> arguments(s.n + s.m);
  for (std::size_t i = 0; i < arguments.size(); ++i) {
    arguments[i] = numeric::Scalar<Multiple>::from_rational(zeta[at_z && i >= s.n ? i + s.m : i]);
  }
  return arguments;
}

/// A nonzero multiple of 2^-20 between -2 and 2, which every arithmetic holds exactly.
Rational draw_number(std::mt19937_64& random) {
  constexpr long unit = 1L << 20U;
  return numeric::fraction(static_cast<long>(random() % (4 * unit) | 1U) - 2 * unit, unit);
}

}  // namespace

IdentityCases::IdentityCases(const model::Problem& problem, const ZeroSystem::Compiled& system)
    : problem_(problem),
      system_(system),
      domains_(problem),
      leader_(tape_of_level(problem, problem.leader)),
      follower_(tape_of_level(problem, problem.follower())) {}

std::optional<ModelValues> IdentityCases::values_at(const std::vector<Rational>& zeta,
                                                    const Rational& lambda, int digits) const {
  const WorkingPrecision precision(digits);
  ModelValues values;
  // Adds objective_weight * objective + row_weight * (multipliers * rows) to the Lagrangian.
  const auto add = [&](const model::Tape& tape, std::size_t rows, bool at_z,
                       const Rational& objective_weight, const Rational& row_weight) {
    model::Evaluator<Multiple> outputs(tape);
    outputs.run(arguments_of(system_, zeta, at_z).data());
    for (std::size_t i = 0; i < tape.outputs().size(); ++i) {
      const Multiple size = magnitude(outputs[i]);
      if (!is_finite(size) || size > 1e300 || (i > rows && size < singular_margin)) return false;
    }
    values.lagrangian += objective_weight * Arithmetic<Multiple>::exact(outputs[0]);
    for (std::size_t i = 1; i <= rows; ++i) {
      const Rational& multiplier = zeta[system_.primal + values.constraints.size()];
      values.constraints.push_back(Arithmetic<Multiple>::exact(outputs[i]));
      values.lagrangian += row_weight * multiplier * values.constraints.back();
    }
    return true;
  };
  const bool smooth = add(leader_, system_.p, false, 1, 1) &&
                      add(follower_, system_.q, false, lambda, 1) &&
                      add(follower_, system_.q, true, -lambda, -lambda);
  if (!smooth) return std::nullopt;
  return values;
}

std::vector<Rational> IdentityCases::draw_point(int attempt, std::mt19937_64& random) const {
  const auto near = [&](const std::vector<double>& centre, double scale) {
    std::vector<double> point = perturbed(centre, scale, random(), 0);
    domains_.move_inside(point);
    return point;
  };
  const double scale = std::ldexp(2.0, -attempt / 2);
  const std::vector<double> at_y = near(written_start(problem_), scale);
  const std::vector<double> at_z = near(at_y, std::ldexp(scale, -attempt));
  std::vector<Rational> zeta(at_y.begin(), at_y.end());
  zeta.insert(zeta.end(), at_z.begin() + static_cast<std::ptrdiff_t>(system_.n), at_z.end());
  while (zeta.size() < system_.size) zeta.push_back(draw_number(random));
  return zeta;
}

void IdentityCases::activate(std::size_t multiplier, std::vector<Rational>& zeta,
                             std::mt19937_64& random) const {
  const auto& s = system_;
  const bool at_z = multiplier >= s.p + s.q;
  const model::Row& row =
      multiplier < s.p ? problem_.leader.rows[multiplier] : problem_.g()[(multiplier - s.p) % s.q];
  const model::Tape tape(problem_.graph, std::array{row.value});
  if (tape.variables().empty()) return;
  const std::size_t variable = tape.variables()[random() % tape.variables().size()];

  const WorkingPrecision precision(active_digits + 20);
  std::vector<Multiple> arguments = arguments_of(s, zeta, at_z);
  model::Evaluator<Multiple> evaluator(tape);
  const auto value_at = [&](const Multiple& t) {
    arguments[variable] = t;
    evaluator.run(arguments.data());
    return Multiple(evaluator[0]);
  };
  const Rational accuracy = numeric::power(10, -active_digits);
  Multiple last = arguments[variable] + 0x1p-10, t = arguments[variable];
  Multiple last_value = value_at(last);
  for (int step = 0; step < most_secant_steps; ++step) {
    const Multiple value = value_at(t);
    if (!is_finite(value) || magnitude(t) > 1e100) return;
    if (const Rational root = Arithmetic<Multiple>::exact(t);
        abs(Arithmetic<Multiple>::exact(value)) <= accuracy) {
      // A rational root, as that of a bound, is then met exactly.
      zeta[at_z && variable >= s.n ? variable + s.m : variable] =
          numeric::simplest_between(root - accuracy, root + accuracy);
      return;
    }
    const Multiple next = t - value * (t - last) / (value - last_value);
    if (!is_finite(next)) return;
    last = std::exchange(t, next);
    last_value = value;
  }
}

std::optional<IdentityCase> IdentityCases::draw(const Rational& lambda, bool on_kinks,
                                                std::mt19937_64& random) const {
  const std::size_t multipliers = system_.size - system_.primal;
  for (int attempt = 0; attempt < draws_for_a_case; ++attempt) {
    IdentityCase drawn{draw_point(attempt, random), {}, lambda};
    if (on_kinks && multipliers > 0) {
      for (std::size_t j = 0; j < multipliers; ++j) {
        if (random() % 3 == 0) drawn.zeta[system_.primal + j] = 0;
      }
      for (int k = 0; k < most_active_rows && 2 * attempt < draws_for_a_case; ++k) {
        const std::size_t j = random() % multipliers;
        activate(j, drawn.zeta, random);
        // The first row keeps its multiplier, and so is active without being a kink.
        if (k > 0) drawn.zeta[system_.primal + j] = 0;
      }
    }
    if (!values_at(drawn.zeta, lambda, active_digits)) continue;
    while (drawn.direction.size() < system_.size) drawn.direction.push_back(draw_number(random));
    return drawn;
  }
  return std::nullopt;
}

}  // namespace bicert::solver
