#include "verify/follower/box_program.hpp"

#include <unordered_map>

namespace bicert::verifier {
namespace {

using model::Binary;
using model::Kind;
using model::Unary;
using numeric::infinity;

/// A function that calls MPFR costs about this many arithmetic operations.
constexpr long function_work = 150;

}  // namespace

std::vector<Real> as_reals(const Box& box) {
  std::vector<Real> values;
  values.reserve(box.size());
  for (const Interval& side : box) {
    values.push_back(side.lower() == side.upper() ? Real(Rational(side.lower()))
                                                  : Real(Interval(side.lower(), side.upper())));
  }
  return values;
}

BoxProgram::BoxProgram(ExactPoint& point, std::span<const Expr> roots, Dependence& varying) {
  const Graph& graph = point.graph;
  std::unordered_map<Expr, std::size_t> positions;
  const auto position = [&](Expr e) {
    const auto [entry, is_new] = positions.try_emplace(e, nodes_.size());
    if (is_new) {  // a constant: all other operands come before their users
      const Interval value = point.value(e).to_interval();
      nodes_.emplace_back();
      values_.push_back(point.value(e).is_defined() ? Interval(value.lower(), value.upper())
                                                    : value);
    }
    return entry->second;
  };
  for (const Expr e : graph.reachable(roots, [&](Expr a) { return !varying(a); })) {
    Node node{graph.kind(e), 0, {}};
    if (node.kind == Kind::sum) {
      for (const auto& [coefficient, value] : graph.terms(e)) {
        node.operands.push_back({position(value), Interval(graph.value(coefficient))});
      }
    } else {
      graph.for_each_operand(e, [&](Expr a) { node.operands.push_back({position(a), 1}); });
    }
    if (node.kind == Kind::variable)
      node.detail = static_cast<int>(graph.variable_index(e) - varying.first);
    if (node.kind == Kind::integer_power) node.detail = graph.exponent(e);
    if (node.kind == Kind::unary) node.detail = static_cast<int>(graph.unary(e));
    if (node.kind == Kind::binary) node.detail = static_cast<int>(graph.binary(e));
    const bool costly = (node.kind == Kind::unary && graph.unary(e) < Unary::abs) ||
                        (node.kind == Kind::binary && graph.binary(e) == Binary::power);
    work_ += costly ? function_work : 1 + static_cast<long>(node.operands.size());
    positions.emplace(e, nodes_.size());
    nodes_.push_back(std::move(node));
    values_.emplace_back();
  }
  for (const Expr root : roots) roots_.push_back(position(root));
}

Interval BoxProgram::value_of(const Operand& term) const {
  const Interval& factor = term.coefficient;
  const Interval& value = values_[term.node];
  if (factor.lower() != factor.upper() || std::abs(factor.lower()) != 1) return factor * value;
  return factor.lower() > 0 ? value : -value;
}

Interval BoxProgram::compute(const Node& node) const {
  const Interval& a = values_[node.operands[0].node];
  if (node.kind == Kind::integer_power) return integer_power(a, node.detail);
  if (node.kind == Kind::unary) return apply(static_cast<Unary>(node.detail), a);
  if (node.kind == Kind::binary) {
    return apply(static_cast<Binary>(node.detail), a, values_[node.operands[1].node]);
  }
  Interval sum;
  for (const Operand& term : node.operands) sum = sum + value_of(term);
  return sum;
}

void BoxProgram::evaluate(const Box& box) {
  for (std::size_t i = 0; i < nodes_.size(); ++i) {
    const Node& node = nodes_[i];
    if (node.kind == Kind::variable) {
      values_[i] = Interval(box[node.detail].lower(), box[node.detail].upper());
    } else if (node.kind != Kind::rational) {
      values_[i] = compute(node);
    }
  }
}

bool BoxProgram::narrow(std::size_t node, const Interval& range) {
  Interval& value = values_[node];
  const Interval common = intersect(value, range);
  if (common.is_empty()) return false;
  if (nodes_[node].kind != Kind::rational &&
      (common.lower() > value.lower() || common.upper() < value.upper())) {
    value = common;
    narrowed_[node] = true;
  }
  return true;
}

bool BoxProgram::contract(Box& box, std::span<const Interval> ranges) {
  evaluate(box);
  narrowed_.assign(nodes_.size(), false);
  for (std::size_t i = 0; i < roots_.size(); ++i) {
    if (!narrow(roots_[i], ranges[i])) return false;
  }
  for (std::size_t i = nodes_.size(); i-- > 0;) {
    const Node& node = nodes_[i];
    if (node.kind == Kind::variable) {
      box[node.detail] = values_[i];
    } else if (node.kind != Kind::rational && (narrowed_[i] || !values_[i].is_smooth()) &&
               !narrow_operands(node, values_[i])) {
      return false;
    }
  }
  return true;
}

bool BoxProgram::narrow_terms(const Node& sum, const Interval& value) {
  const std::vector<Operand>& terms = sum.operands;
  tails_.assign(terms.size() + 1, Interval());
  for (std::size_t k = terms.size(); k-- > 0;) {
    tails_[k] = tails_[k + 1] + value_of(terms[k]);
  }
  Interval head;
  for (std::size_t k = 0; k < terms.size(); ++k) {
    const auto& [node, coefficient] = terms[k];
    if (!coefficient.contains(0) && !narrow(node, (value - (head + tails_[k + 1])) / coefficient)) {
      return false;
    }
    head = head + value_of(terms[k]);
  }
  return true;
}

/// Narrows `base`, given base^degree; for degree 1 that means |base|.
bool BoxProgram::narrow_root(std::size_t base, int degree, const Interval& power) {
  const bool odd = degree > 1 && degree % 2 == 1;
  const Interval above = intersect(values_[base], root(power, degree));
  const Interval below = intersect(values_[base], -root(odd ? -power : power, degree));
  return narrow(base, hull(above, below));
}

bool BoxProgram::narrow_operands(const Node& node, const Interval& value) {
  if (node.kind == Kind::sum) return narrow_terms(node, value);
  const std::size_t a = node.operands[0].node;
  if (node.kind == Kind::integer_power)
    return node.detail < 2 || narrow_root(a, node.detail, value);
  if (node.kind == Kind::unary) {
    switch (static_cast<Unary>(node.detail)) {
      case Unary::exp:
        return narrow(a, apply(Unary::log, value));
      case Unary::log:
        return narrow(a, apply(Unary::exp, value));
      case Unary::sqrt:
        return narrow(a, integer_power(value, 2));
      case Unary::abs:
        return narrow_root(a, 1, value);
      default:
        return true;
    }
  }
  const std::size_t b = node.operands[1].node;
  switch (static_cast<Binary>(node.detail)) {
    case Binary::multiply:  // a quotient leaves out a zero divisor, which needs a zero product
      return ((values_[b].contains(0) && value.contains(0)) || narrow(a, value / values_[b])) &&
             ((values_[a].contains(0) && value.contains(0)) || narrow(b, value / values_[a]));
    case Binary::divide:
      return narrow(a, value * values_[b]) && (value.contains(0) || narrow(b, values_[a] / value));
    case Binary::power:
      return narrow(a, {0, infinity});
    case Binary::min:
      return narrow(a, {value.lower(), infinity}) && narrow(b, {value.lower(), infinity});
    case Binary::max:
      return narrow(a, {-infinity, value.upper()}) && narrow(b, {-infinity, value.upper()});
  }
  return true;
}

}  // namespace bicert::verifier
