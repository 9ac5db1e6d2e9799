#include "solve/newton/starts.hpp"

#include <algorithm>
#include <cmath>
#include <cstdio>
#include <random>

#include "model/calculus.hpp"

namespace bicert::solver {
namespace {

using model::Expr;
using model::Graph;
using model::Kind;
using numeric::Binary;
using numeric::Unary;

struct Restriction {
  Expr operand;
  const char* action;
  bool any_sign;
};

std::optional<Restriction> restriction_of(const Graph& graph, Expr e) {
  const Kind kind = graph.kind(e);
  if (kind == Kind::unary && graph.unary(e) == Unary::log) {
    return {{graph.left(e), "takes the logarithm of", false}};
  }
  if (kind == Kind::unary && graph.unary(e) == Unary::sqrt) {
    return {{graph.left(e), "takes the square root of", false}};
  }
  if (kind == Kind::binary && graph.binary(e) == Binary::power) {
    return {{graph.left(e), "takes a non-integer power of", false}};
  }
  if (kind == Kind::binary && graph.binary(e) == Binary::divide) {
    return {{graph.right(e), "divides by", true}};
  }
  if (kind == Kind::integer_power && graph.exponent(e) < 0) {
    return {{graph.left(e), "takes a negative power of", true}};
  }
  return std::nullopt;
}

}  // namespace

std::vector<double> written_start(const model::Problem& problem) {
  std::vector<Expr> starts;
  for (const model::Level* level : problem.levels()) {
    for (const model::Variable& variable : level->variables) starts.push_back(variable.start);
  }
  std::vector<double> point = model::constant_values<double>(problem.graph, starts);
  std::ranges::replace_if(
      point, [](double t) { return !std::isfinite(t); }, 1.0);
  return point;
}

std::vector<double> perturbed(std::vector<double> point, double scale, std::uint64_t seed,
                              std::uint32_t stream) {
  std::mt19937_64 random(seed * 0x9E3779B97F4A7C15U + stream);
  for (double& t : point) {
    const double unit = static_cast<double>(random() >> 11U) * 0x1p-52 - 1;
    t = std::clamp(t + scale * unit * std::max(1.0, std::abs(t)), -1e300, 1e300);
  }
  return point;
}

Domains::Domains(const model::Problem& problem) : problem_(problem) {
  std::vector<Expr> roots;
  for (const model::Level* level : problem.levels()) {
    roots.push_back(level->objective);
    for (const model::Row& row : level->rows) roots.push_back(row.value);
  }
  const std::vector<Expr> nodes =
      problem.graph.reachable(roots, [&](Expr e) { return problem.graph.is_total(e); });
  if (nodes.empty()) return;
  Graph graph = problem.graph;
  std::vector<Expr> outputs;
  for (const Expr e : nodes) {
    const std::optional<Restriction> rule = restriction_of(graph, e);
    if (!rule) continue;
    // A constant such as sqrt(0) is never differentiated, so it only has to be defined.
    if (graph.is_constant(e) && std::isfinite(model::constant_values<double>(graph, {&e, 1})[0])) {
      continue;
    }
    conditions_.push_back({e, rule->action, rule->any_sign, outputs.size(), {}});
    outputs.push_back(rule->operand);
    for (const auto [variable, value] : model::gradient(graph, rule->operand)) {
      conditions_.back().variables.push_back(variable);
      outputs.push_back(value);
    }
  }
  tape_ = model::Tape(graph, outputs);
}

std::optional<std::string> Domains::violation(const std::vector<double>& point) const {
  model::Evaluator<double> values(tape_);
  values.run(point.data());
  for (const Condition& condition : conditions_) {
    const double operand = values[condition.output];
    if (!condition.fails(operand)) continue;
    std::array<char, 32> number{};
    std::snprintf(number.data(), number.size(), " %.6g", operand + 0.0);
    return owner_of(condition.node) + " " + condition.action + number.data();
  }
  return std::nullopt;
}

bool Domains::move_inside(std::vector<double>& point) const {
  model::Evaluator<double> values(tape_);
  // The margin shrinks, because a domain may be narrow.
  for (double margin = 0.5; margin > 1e-12; margin *= 0.8) {
    values.run(point.data());
    std::vector<double> shift(point.size());
    std::vector<int> count(point.size());
    bool inside = true;
    for (const Condition& c : conditions_) {
      if (!c.fails(values[c.output])) continue;
      inside = false;
      const auto slope = [&](std::size_t k) { return values[c.output + 1 + k]; };
      double squares = 0;
      for (std::size_t k = 0; k < c.variables.size(); ++k) squares += slope(k) * slope(k);
      const double length = (margin - values[c.output]) / squares;
      if (!std::isfinite(length * squares)) continue;
      for (std::size_t k = 0; k < c.variables.size(); ++k) {
        shift[c.variables[k]] += length * slope(k);
        ++count[c.variables[k]];
      }
    }
    if (inside) return true;
    for (std::size_t i = 0; i < point.size(); ++i) {
      const double moved = point[i] + shift[i] / std::max(count[i], 1);
      if (std::isfinite(moved)) point[i] = moved;
    }
  }
  return false;
}

std::string Domains::owner_of(Expr node) const {
  // A node is younger than its operands, so one sweep marks all that contain this one.
  const Graph& graph = problem_.graph;
  std::vector<bool> contains(graph.size());
  contains[model::index_of(node)] = true;
  for (auto i = static_cast<std::uint32_t>(node); i < graph.size(); ++i) {
    graph.for_each_operand(Expr{i}, [&](Expr a) {
      if (contains[model::index_of(a)]) contains[i] = true;
    });
  }
  for (const model::Level* level : problem_.levels()) {
    const std::string who = level == &problem_.leader ? "the leader's " : "the follower's ";
    if (contains[model::index_of(level->objective)]) {
      return who + "objective " + level->objective_name;
    }
    for (const model::Row& row : level->rows) {
      if (contains[model::index_of(row.value)]) return who + "constraint " + row.name;
    }
  }
  return "the model";
}

}  // namespace bicert::solver
