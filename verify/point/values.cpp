#include "verify/point/values.hpp"

#include "verify/point/angles.hpp"

namespace bicert::verifier {

using model::Expr;
using model::Kind;

namespace {

/// A constant such as max(0, sin(pi)) is smooth.
Real without_kink(const Real& value) {
  if (value.is_exact()) return Real(value.exact(), value.bits());
  const auto low = value.lower();
  const auto high = value.upper();
  return low && high ? Real::between(*low, *high, value.bits()) : value;
}

Real unknown() { return Real(numeric::Interval::whole(numeric::Domain::partial)); }

}  // namespace

Values Values::at(const model::Graph& graph, int bits, std::vector<Real> variables,
                  const numeric::Deadline& deadline, ZeroTest is_zero) {
  Given given = [&graph, variables = std::move(variables)](Expr e) -> std::optional<Real> {
    if (graph.kind(e) != Kind::variable) return std::nullopt;
    return variables.at(graph.variable_index(e));
  };
  return {graph, bits, std::move(given), deadline, std::move(is_zero)};
}

const Real& Values::operator()(Expr e) {
  if (const auto known = known_.find(e); known != known_.end()) return known->second;
  const auto settled = [&](Expr node) {
    if (known_.contains(node)) return true;
    std::optional<Real> value = given_(node);
    if (value) known_.emplace(node, std::move(*value));
    return value.has_value();
  };
  for (const Expr node : graph_->reachable({&e, 1}, settled)) {
    Real value = deadline_.expired() ? unknown() : compute(node);
    if (is_zero_ && value.is_defined() && !value.is_exact() && !value.is_nonzero() &&
        is_zero_(node)) {
      value = Real(0, bits_, value.domain());
    }
    if (value.domain() == numeric::Domain::defined && graph_->is_constant(node)) {
      value = without_kink(value);
    }
    known_.emplace(node, std::move(value));
  }
  return known_.at(e);
}

Real Values::compute(Expr e) const {
  const model::Graph& graph = *graph_;
  switch (graph.kind(e)) {
    case Kind::rational:
      return Real(graph.value(e), bits_);
    case Kind::pi:
      return Real::pi(bits_);
    case Kind::integer_power:
      return integer_power(known_.at(graph.left(e)), graph.exponent(e));
    case Kind::unary:
      if (const auto sine = as_sine(graph, e); sine && sine->value()) {
        return Real(sine->value().value_or(0), bits_);
      }
      return apply(graph.unary(e), known_.at(graph.left(e)));
    case Kind::binary:
      return apply(graph.binary(e), known_.at(graph.left(e)), known_.at(graph.right(e)));
    case Kind::variable:
      return Real(numeric::Interval::empty());
    case Kind::sum:
      break;
  }
  Real exact;  // apart from the rest, so that rationals cancel before they are rounded
  Real rest;
  for (const auto& [coefficient, node] : graph.terms(e)) {
    if (deadline_.expired()) return unknown();
    const Real& value = known_.at(node);
    Real& sum = value.is_exact() ? exact : rest;
    sum += coefficient == model::Graph::one ? value : Real(graph.value(coefficient), bits_) * value;
  }
  return exact + rest;
}

bool Dependence::operator()(Expr e) {
  while (depends_.size() <= index_of(e)) {
    const Expr node{static_cast<std::uint32_t>(depends_.size())};
    bool depends = graph_->kind(node) == Kind::variable && graph_->variable_index(node) >= first &&
                   graph_->variable_index(node) < first + count;
    graph_->for_each_operand(node, [&](Expr operand) { depends |= depends_[index_of(operand)]; });
    depends_.push_back(depends);
  }
  return depends_[index_of(e)];
}

}  // namespace bicert::verifier
