#include "verify/point/identities.hpp"

namespace bicert::verifier {
namespace {

using model::Binary;
using model::Expr;
using model::Kind;
using model::Unary;

/// An expansion past these sizes is given up, and its node becomes an atom.
constexpr std::size_t max_terms = 2000;
constexpr std::size_t max_degree = 24;
constexpr std::size_t max_coefficient_bits = 100'000;
/// The same happens to all further nodes after this many operations on terms.
constexpr long max_work = 2'000'000;
/// Up to this length, a coefficient costs less than finding its monomial does.
constexpr std::size_t bits_per_term_work = 512;
/// With few equations the expansion finds every linear combination too. With very many it gets
/// nowhere within its work.
constexpr std::size_t few_equations = 12;
constexpr std::size_t max_expanded_equations = 2000;

// The first part of an atom's key.
constexpr int unknown_key = 0;
constexpr int node_key = 1;
constexpr int reciprocal_key = 2;
constexpr int sine_key = 3;
constexpr int unary_key = 100;
constexpr int binary_key = 200;

Polynomial constant(const Rational& value) {
  return value == 0 ? Polynomial() : Polynomial{{{}, value}};
}

Polynomial scaled(const Rational& factor, const Polynomial& p) {
  Polynomial result;
  add_multiple(result, factor, {}, p);
  return result;
}

long work_of(const Polynomial& p) {
  std::size_t work = 0;
  for (const auto& term : p) work += 1 + numeric::bit_size(term.second) / bits_per_term_work;
  return static_cast<long>(work);
}

std::optional<Polynomial> times(const Polynomial& a, const Polynomial& b, numeric::Budget& budget) {
  if (a.empty() || b.empty()) return Polynomial();
  if (a.size() * b.size() > max_terms) return std::nullopt;
  if (a.begin()->first.size() + b.begin()->first.size() > max_degree) return std::nullopt;
  if (!budget.spend(work_of(a) * work_of(b))) return std::nullopt;
  Polynomial product;
  for (const auto& [monomial, coefficient] : a) {
    if (numeric::bit_size(coefficient) > max_coefficient_bits) return std::nullopt;
    add_multiple(product, coefficient, monomial, b);
  }
  return product;
}

}  // namespace

Identities::Identities(const model::Graph& graph, const std::vector<Coordinate>& coordinates,
                       Values values, std::vector<Expr> zeros, const numeric::Deadline& deadline)
    : graph_(graph),
      coordinates_(coordinates),
      values_(std::move(values)),
      unexpanded_(std::move(zeros)),
      equations_(unexpanded_.size()),
      combinations_(graph, coordinates, values_, unexpanded_, deadline),
      relations_([this](Atom a) { return nonzero_[a]; }),
      budget_(max_work, deadline) {
  for (const Expr zero : unexpanded_) answers_.emplace(zero, true);
}

bool Identities::is_zero(Expr e) {
  if (const auto known = answers_.find(e); known != answers_.end()) return known->second;
  if (values_(e).is_nonzero() || budget_.deadline().expired()) return false;
  const bool zero = follows_from_equations(e);
  if (zero || equations_ > max_expanded_equations) answers_.emplace(e, zero);
  return zero;
}

bool Identities::follows_from_equations(Expr e) {
  if (equations_ > few_equations && combinations_.is_zero(e)) return true;
  if (equations_ > max_expanded_equations) return false;
  for (const Expr zero : unexpanded_) relations_.add(expand(vanishing_factor(zero)));
  unexpanded_.clear();
  return relations_.implies_zero(expand(e));
}

/// The one term of a sum that is not exactly zero already.
std::optional<Expr> Identities::only_live_term(Expr e) {
  if (graph_.kind(e) != Kind::sum) return std::nullopt;
  std::optional<Expr> live;
  for (const auto& [coefficient, term] : graph_.terms(e)) {
    if (coefficient == model::Graph::zero || values_(term).is_zero()) continue;
    if (live) return std::nullopt;
    live = term;
  }
  return live;
}

/// The factor that must be zero if the product `e` is.
Expr Identities::vanishing_factor(Expr e) {
  for (;;) {
    const bool binary = graph_.kind(e) == Kind::binary;
    const bool product = binary && graph_.binary(e) == Binary::multiply;
    if (const std::optional<Expr> term = only_live_term(e)) {
      e = *term;
    } else if (product && values_(graph_.left(e)).is_nonzero()) {
      e = graph_.right(e);
    } else if ((product && values_(graph_.right(e)).is_nonzero()) ||
               (binary && graph_.binary(e) == Binary::divide)) {
      e = graph_.left(e);
    } else {
      return e;
    }
  }
}

const Polynomial& Identities::expand(Expr e) {
  const auto done = [&](Expr node) { return expansions_.contains(node); };
  for (const Expr node : graph_.reachable({&e, 1}, done)) {
    std::optional<Polynomial> p = expand_node(node);
    if (!p) p = atom({node_key, constant(index_of(node)), {}}, values_(node).is_nonzero());
    expansions_.emplace(node, std::move(*p));
  }
  return expansions_.at(e);
}

std::optional<Polynomial> Identities::expand_node(Expr e) {
  const Real& value = values_(e);
  if (value.is_defined() && value.is_exact()) return constant(value.exact());
  if (budget_.exhausted()) return std::nullopt;
  switch (graph_.kind(e)) {
    case Kind::variable: {
      const std::size_t i = graph_.variable_index(e);
      const Coordinate& own = coordinates_[i];
      if (own.kind == Coordinate::Kind::rational) return constant(own.value);
      const bool multiple = own.kind == Coordinate::Kind::multiple;
      const Key key{unknown_key, constant(multiple ? own.of : i), {}};
      return scaled(multiple ? own.value : 1, atom(key, value.is_nonzero()));
    }
    case Kind::sum: {
      Polynomial sum;
      for (const auto& [coefficient, node] : graph_.terms(e)) {
        if (!budget_.spend(work_of(expansions_.at(node)))) return std::nullopt;
        add_multiple(sum, graph_.value(coefficient), {}, expansions_.at(node));
        if (sum.size() > max_terms) return std::nullopt;
      }
      return sum;
    }
    case Kind::integer_power: {
      const int exponent = graph_.exponent(e);
      if (static_cast<std::size_t>(std::abs(exponent)) > max_degree) return std::nullopt;
      const Polynomial& operand = expansions_.at(graph_.left(e));
      const Polynomial base = exponent < 0 ? reciprocal(operand) : operand;
      std::optional<Polynomial> result = constant(1);
      for (int k = 0; result && k < std::abs(exponent); ++k) result = times(*result, base, budget_);
      return result;
    }
    case Kind::unary: {
      if (const std::optional<Sine> sine = as_sine(graph_, e)) return expand_sine(*sine);
      const Polynomial& operand = expansions_.at(graph_.left(e));
      const Real& argument = values_(graph_.left(e));
      if (graph_.unary(e) == Unary::abs && argument.is_nonzero()) {
        return scaled(argument.lower_sign(), operand);
      }
      const std::size_t atoms = atoms_.size();
      const Key key{unary_key + static_cast<int>(graph_.unary(e)), operand, {}};
      Polynomial result = atom(key, value.is_nonzero());
      if (graph_.unary(e) == Unary::sqrt && atoms_.size() > atoms) {
        Polynomial relation = scaled(-1, operand);
        add_multiple(relation, 1, result.begin()->first, result);
        relations_.add(std::move(relation));
      }
      return result;
    }
    case Kind::binary:
      return expand_binary(e);
    default:
      return std::nullopt;
  }
}

std::optional<Polynomial> Identities::expand_binary(Expr e) {
  const Polynomial& a = expansions_.at(graph_.left(e));
  const Polynomial& b = expansions_.at(graph_.right(e));
  const Binary function = graph_.binary(e);
  if (function == Binary::multiply) return times(a, b, budget_);
  if (function == Binary::divide) return times(a, reciprocal(b), budget_);
  if (function != Binary::power) {
    const Real gap = values_(graph_.left(e)) - values_(graph_.right(e));
    if (gap.is_nonzero()) return gap.is_positive() == (function == Binary::max) ? a : b;
  }
  return atom({binary_key + static_cast<int>(function), a, b}, values_(e).is_nonzero());
}

Polynomial Identities::expand_sine(const Sine& sine) {
  const std::size_t atoms = atoms_.size();
  const Polynomial result = atom({sine_key, constant(sine.share), {}}, sine.share > 0);
  if (const std::optional<Rational> square = sine.square(); square && atoms_.size() > atoms) {
    Polynomial relation = constant(-*square);
    add_multiple(relation, 1, result.begin()->first, result);
    relations_.add(std::move(relation));
  }
  return scaled(sine.sign, result);
}

Polynomial Identities::atom(const Key& key, bool nonzero) {
  const auto [entry, is_new] = atoms_.try_emplace(key, atoms_.size());
  if (is_new) nonzero_.push_back(nonzero);
  return {{{entry->second}, 1}};
}

/// Of a polynomial that is not zero at the point, since the quotient is defined there.
Polynomial Identities::reciprocal(const Polynomial& p) {
  if (p.size() == 1 && p.begin()->first.empty()) return constant(1 / p.begin()->second);
  const std::size_t atoms = atoms_.size();
  Polynomial result = atom({reciprocal_key, p, {}}, true);
  if (atoms_.size() > atoms) {
    Polynomial relation = constant(-1);
    add_multiple(relation, 1, result.begin()->first, p);
    relations_.add(std::move(relation));
  }
  return result;
}

}  // namespace bicert::verifier
