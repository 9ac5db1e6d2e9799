// Random expressions, written as text and read, against a direct evaluation in 600 bits that uses
// neither the graph nor its simplifications.
#include <gtest/gtest.h>
#include <rapidcheck/gtest.h>

#include <functional>

#include "model/calculus.hpp"
#include "numeric/interval.hpp"
#include "support/models.hpp"
#include "support/reference.hpp"
#include "support/sampler.hpp"

namespace bicert::test {
namespace {

using model::Expr;
using numeric::Binary;
using numeric::Interval;
using numeric::Unary;
using Point = std::array<Reference, 2>;

struct Expression {
  std::string text;
  std::function<Reference(const Point&)> at;
};

template <class Operation>
Expression combine(std::string text, const Expression& a, const Expression& b,
                   Operation operation) {
  return {std::move(text), [=](const Point& point) {
            const Reference s = a.at(point);
            const Reference t = b.at(point);
            // Past this size, sin would take long and doubles would say nothing.
            if (std::abs(s.approximate()) > 1e30) RC_DISCARD("too large");
            return Reference::of(
                [&](mpfr_ptr r, mpfr_rnd_t way) { operation(r, s.get(), t.get(), way); });
          }};
}

Expression random_expression(Sampler& sampler, int depth) {
  if (depth == 0) {
    const int choice = sampler.integer(0, 2);
    if (choice < 2)
      return {choice == 0 ? "x" : "y", [=](const Point& point) { return point[choice]; }};
    const double number = sampler.integer(0, 6) / 2.0;
    return {fmt::format("{}", number), [=](const Point&) { return Reference(number); }};
  }
  const Expression a = random_expression(sampler, depth - 1);
  // Equal operands bring out the simplifications.
  const Expression b =
      sampler.integer(0, 4) == 0 ? a : random_expression(sampler, sampler.integer(0, depth - 1));
  const auto infix = [&](const char* op) { return fmt::format("({} {} {})", a.text, op, b.text); };
  const auto binary = [&](std::string text, Binary f) {
    return combine(std::move(text), a, b,
                   [f](auto r, auto s, auto t, auto way) { evaluate(f, r, s, t, way); });
  };
  switch (sampler.integer(0, 9)) {
    case 0:
      return combine(infix("+"), a, b, mpfr_add);
    case 1:
      return combine(infix("-"), a, b, mpfr_sub);
    case 2:
    case 3:
      return binary(infix("*"), Binary::multiply);
    case 4:
      return binary(infix("/"), Binary::divide);
    case 5: {
      const bool low = sampler.integer(0, 1) == 0;
      return binary(fmt::format("{}({}, {})", low ? "min" : "max", a.text, b.text),
                    low ? Binary::min : Binary::max);
    }
    case 6: {
      const int k = sampler.integer(-2, 4);
      return combine(fmt::format("({}^{})", a.text, k), a, a,
                     [k](auto r, auto s, auto, auto way) { evaluate_power(r, s, k, way); });
    }
    case 7: {
      const Expression exponent =
          sampler.integer(0, 1) == 0
              ? Expression{"y", [](const Point& point) { return point[1]; }}
              : Expression{"1.5", [](const Point&) { return Reference(1.5); }};
      return combine(
          fmt::format("({}^{})", a.text, exponent.text), a, exponent,
          [](auto r, auto s, auto t, auto way) { evaluate(Binary::power, r, s, t, way); });
    }
    default: {
      constexpr std::array names{"exp", "log", "sqrt", "sin", "cos", "tan", "atan", "tanh", "abs"};
      const int f = sampler.integer(0, names.size() - 1);
      return combine(
          fmt::format("{}({})", names[f], a.text), a, a,
          [f](auto r, auto s, auto, auto way) { evaluate(static_cast<Unary>(f), r, s, way); });
    }
  }
}

/// An expression that the reader took, and a point. Quarters land on kinks and edges of domains.
struct Sample {
  Expression expression;
  model::Graph graph;
  Expr root{};
  std::vector<double> coordinates;
  Point point;

  explicit Sample(Sampler& sampler) {
    do {
      expression = random_expression(sampler, sampler.integer(1, 4));
    } while (!read());
    for (Reference& entry : point) {
      coordinates.push_back(sampler.integer(0, 2) == 0 ? sampler.integer(-4, 8) / 4.0
                                                       : sampler.uniform(-1, 2));
      entry = Reference(coordinates.back());
    }
  }

  bool read() {
    try {
      model::Problem problem = model::read_model(model_with(expression.text), "m").problem;
      graph = std::move(problem.graph);
      root = problem.leader.objective;
      return true;
    } catch (const model::InputError& error) {
      const bool too_large = std::string_view(error.what()).find("too large") != std::string::npos;
      require(too_large || !expression.at({Reference(0.7), Reference(1.3)}).defined(),
              error.what());
      return false;
    }
  }

  void require(bool holds, const std::string& what) const {
    if (holds) return;
    RC_FAIL(fmt::format("{}: {} at ({})", what, expression.text, fmt::join(coordinates, ", ")));
  }

  Interval enclosure(Expr e) const {
    const model::Tape tape(graph, {&e, 1});
    model::Evaluator<Interval> evaluator(tape);
    const std::array<Interval, 2> box{coordinates[0], coordinates[1]};
    evaluator.run(box.data());
    return evaluator[0];
  }

  /// Allows for the reference's own error.
  static bool holds(const Interval& range, const Reference& exact) {
    return range.lower() - 1e-20 <= exact.approximate() &&
           exact.approximate() <= range.upper() + 1e-20;
  }

  /// The mixed partial derivative by `variables`, by central differences of step 2^-100.
  Reference difference(std::span<const int> variables, const Point& centre) const {
    if (variables.empty()) return expression.at(centre);
    const auto moved = [&](double step) {
      Point there = centre;
      there[variables[0]] = Reference::of([&](mpfr_ptr r, mpfr_rnd_t way) {
        mpfr_add_d(r, centre[variables[0]].get(), step, way);
      });
      return difference(variables.subspan(1), there);
    };
    return Reference::of([&](mpfr_ptr r, mpfr_rnd_t way) {
      mpfr_sub(r, moved(0x1p-100).get(), moved(-0x1p-100).get(), way);
      mpfr_mul_2si(r, r, 99, way);
    });
  }
};

RC_GTEST_PROP(Expressions, KeepTheirValueAndTheirDomain, ()) {
  Sampler sampler;
  for (int i = 0; i < 30; ++i) {
    const Sample s(sampler);
    const Reference exact = s.expression.at(s.point);
    const Interval range = s.enclosure(s.root);
    s.require(exact.defined() || !s.graph.is_total(s.root), "called total");
    // Where intervals cannot tell whether it is defined, nor can a rounded reference.
    if (range.domain() == numeric::Domain::partial) continue;
    s.require(exact.defined() == !range.is_empty(), "domain");
    const double rounded = value_at(s.graph, s.root, s.coordinates);
    if (!exact.defined()) {
      s.require(std::isnan(rounded), "not NaN in double");
      continue;
    }
    s.require(Sample::holds(range, exact), "enclosure");
    s.require(
        !range.is_bounded() || std::abs(rounded - exact.approximate()) <= 1e-9 + 8 * range.radius(),
        "value in double");
  }
}

RC_GTEST_PROP(Expressions, DerivativesToThirdOrderMatchDifferences, ()) {
  Sampler sampler;
  for (int i = 0; i < 15; ++i) {
    Sample s(sampler);
    if (!s.enclosure(s.root).is_smooth() || s.enclosure(s.root).magnitude() > 1e6) continue;
    Expr derivative = s.root;
    std::vector<int> variables;
    while (variables.size() < 3) {
      variables.push_back(sampler.integer(0, 1));
      const std::vector<model::Partial> partials = model::gradient(s.graph, derivative);
      const auto found = std::ranges::find(partials, variables.back(), &model::Partial::variable);
      derivative = found == partials.end() ? model::Graph::zero : found->value;
      const Interval range = s.enclosure(derivative);
      s.require(!range.is_empty() && Sample::holds(range, s.difference(variables, s.point)),
                fmt::format("derivative by ({})", fmt::join(variables, ", ")));
    }
  }
}

RC_GTEST_PROP(Expressions, SubstitutingThePointGivesTheValue, ()) {
  Sampler sampler;
  for (int i = 0; i < 20; ++i) {
    Sample s(sampler);
    const Interval before = s.enclosure(s.root);
    if (before.domain() == numeric::Domain::partial) continue;
    const Expr constant = model::substitute(s.graph, {&s.root, 1}, [&](std::size_t variable) {
      return s.graph.rational(s.coordinates[variable]);
    })[0];
    const Interval after = s.enclosure(constant);
    s.require(s.graph.is_constant(constant) && after.is_empty() == before.is_empty(), "domain");
    s.require(after.is_empty() || Sample::holds(after, s.expression.at(s.point)), "value");
  }
}

}  // namespace
}  // namespace bicert::test
