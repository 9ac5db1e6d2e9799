#include "verify/point/values.hpp"

#include <algorithm>

#include "numeric/time_guard.hpp"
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

const Real* Values::find(Expr e) const {
  const std::size_t page = index_of(e) / page_size;
  if (page >= pages_.size() || !pages_[page]) return nullptr;
  const std::optional<Real>& known = (*pages_[page])[index_of(e) % page_size];
  return known ? &*known : nullptr;
}

const Real& Values::store(Expr e, Real value) {
  const std::size_t page = index_of(e) / page_size;
  if (page >= pages_.size()) pages_.resize(page + 1);
  if (!pages_[page]) pages_[page] = std::make_unique<Page>();
  return (*pages_[page])[index_of(e) % page_size].emplace(std::move(value));
}

bool Values::is_settled(Expr e) {
  if (find(e) != nullptr) return true;
  std::optional<Real> value = given_(e);
  if (value) store(e, std::move(*value));
  return value.has_value();
}

const Real& Values::operator()(Expr e) {
  if (is_settled(e)) return *find(e);
  for (waiting_.assign(1, e); !waiting_.empty();) {
    numeric::TimeGuard::step();
    const Expr node = waiting_.back();
    const std::size_t before = waiting_.size();
    if (find(node) != nullptr) {
      waiting_.pop_back();
      continue;
    }
    graph_->for_each_operand(node, [&](Expr operand) {
      if (find(operand) == nullptr) waiting_.push_back(operand);
    });
    // `given_` may add to the graph, so it is not asked while the graph's terms are walked.
    waiting_.erase(
        std::remove_if(waiting_.begin() + static_cast<std::ptrdiff_t>(before), waiting_.end(),
                       [&](Expr operand) { return is_settled(operand); }),
        waiting_.end());
    if (waiting_.size() > before) continue;
    Real value = deadline_.expired() ? unknown() : compute(node);
    if (is_zero_ && value.is_defined() && !value.is_exact() && !value.is_nonzero() &&
        is_zero_(node)) {
      value = Real(0, bits_, value.domain());
    }
    if (value.domain() == numeric::Domain::defined && graph_->is_constant(node)) {
      value = without_kink(value);
    }
    store(node, std::move(value));
  }
  return *find(e);
}

Real Values::compute(Expr e) const {
  const model::Graph& graph = *graph_;
  switch (graph.kind(e)) {
    case Kind::rational:
      return Real(graph.value(e), bits_);
    case Kind::pi:
      return Real::pi(bits_);
    case Kind::integer_power:
      return integer_power(*find(graph.left(e)), graph.exponent(e));
    case Kind::unary:
      if (const auto sine = as_sine(graph, e); sine && sine->value()) {
        return Real(sine->value().value_or(0), bits_);
      }
      return apply(graph.unary(e), *find(graph.left(e)));
    case Kind::binary:
      return apply(graph.binary(e), *find(graph.left(e)), *find(graph.right(e)));
    case Kind::variable:
      return Real(numeric::Interval::empty());
    case Kind::sum:
      break;
  }
  constexpr int terms_between_looks = 8;  // the clock costs as much as a short term
  int count = 0;
  Real exact;  // apart from the rest, so that rationals cancel before they are rounded
  Real rest;
  for (const auto& [coefficient, node] : graph.terms(e)) {
    const Real& value = *find(node);
    if (++count % terms_between_looks == 0 && deadline_.expired()) return unknown();
    Real& sum = value.is_exact() ? exact : rest;
    sum += coefficient == model::Graph::one ? value : Real(graph.value(coefficient), bits_) * value;
  }
  return exact + rest;
}

bool Dependence::operator()(Expr e) {
  if (index_of(e) >= known_.size()) known_.resize(graph_->size(), Known::not_yet);
  if (known_[index_of(e)] != Known::not_yet) return known_[index_of(e)] == Known::depends;
  for (waiting_.assign(1, e); !waiting_.empty();) {
    const Expr node = waiting_.back();
    const std::size_t before = waiting_.size();
    bool depends = graph_->kind(node) == Kind::variable && graph_->variable_index(node) >= first &&
                   graph_->variable_index(node) < first + count;
    if (known_[index_of(node)] == Known::not_yet) {
      graph_->for_each_operand(node, [&](Expr operand) {
        if (known_[index_of(operand)] == Known::not_yet) waiting_.push_back(operand);
        depends = depends || known_[index_of(operand)] == Known::depends;
      });
      if (waiting_.size() > before) continue;
      known_[index_of(node)] = depends ? Known::depends : Known::free;
    }
    waiting_.pop_back();
  }
  return known_[index_of(e)] == Known::depends;
}

}  // namespace bicert::verifier
