#include "solve/newton/lagrangian.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace bicert::solver {
namespace {

using model::Expr;
using model::Graph;
using model::Kind;
using model::Term;

/// The square of a longer sum is not multiplied out.
constexpr std::size_t longest_square = 6;

std::uint64_t pair_key(Expr a, Expr b) { return model::index_of(a) << 32U | model::index_of(b); }

/// The terms of a sum, or any other expression as its only term.
std::vector<Term> terms_of(const Graph& graph, Expr e) {
  if (graph.kind(e) != Kind::sum) return {{Graph::one, e}};
  return {graph.terms(e).begin(), graph.terms(e).end()};
}

/// Terms sorted into numbered lists.
class Buckets {
 public:
  template <class Pieces>
  Buckets(std::size_t count, std::initializer_list<const Pieces*> sources) : ends_(count + 1) {
    for (const Pieces* pieces : sources) {
      for (const auto& piece : *pieces) ++ends_[piece.variable + 1];
    }
    std::partial_sum(ends_.begin(), ends_.end(), ends_.begin());
    terms_.resize(ends_.back());
    for (const Pieces* pieces : sources) {
      for (const auto& piece : *pieces) terms_[ends_[piece.variable]++] = piece.term;
    }
  }

  std::vector<Term> operator[](std::size_t i) const {
    const Term* begin = terms_.data() + (i == 0 ? 0 : ends_[i - 1]);
    return {begin, terms_.data() + ends_[i]};
  }

 private:
  std::vector<std::size_t> ends_;
  std::vector<Term> terms_;
};

}  // namespace

Lagrangian::Lagrangian(Graph& graph, const ZeroSystem::Compiled& system)
    : graph_(graph), system_(system), lambda_(graph.variable(system.lambda_index())) {}

std::vector<Expr> Lagrangian::gradient(const model::Problem& problem) {
  Pieces upper;
  Pieces f;
  Pieces vg;
  add_objective(problem.leader.objective, upper);
  add_rows(problem.leader.rows, system_.primal, upper);
  add_objective(problem.f(), f);
  add_rows(problem.g(), system_.primal + system_.p, vg);
  const Pieces f_at_z = negated_at_z(f);
  const Pieces wg = negated_at_z(vg);
  const Buckets plain(system_.primal, {&std::as_const(upper), &std::as_const(vg)});
  const Buckets penalized(system_.primal, {&std::as_const(f), &f_at_z, &wg});
  std::vector<Expr> rows(system_.primal);
  for (std::size_t i = 0; i < rows.size(); ++i) {
    std::vector<Term> terms = plain[i];
    terms.push_back({Graph::one, graph_.multiply(lambda_, graph_.sum(penalized[i]))});
    rows[i] = graph_.sum(std::move(terms));
  }
  return rows;
}

std::size_t Lagrangian::index_at_z(std::size_t i) const {
  return i < system_.n ? i : i < system_.primal ? i + system_.m : i + system_.q;
}

std::vector<Expr> Lagrangian::at_z(const std::vector<Expr>& at_y) {
  return model::substitute(graph_, at_y,
                           [&](std::size_t i) { return graph_.variable(index_at_z(i)); });
}

Lagrangian::Pieces Lagrangian::negated_at_z(const Pieces& pieces) {
  // Most values are the same few variables, so each distinct one is substituted once.
  std::vector<std::uint32_t> place(graph_.size());
  std::vector<Expr> values;
  for (const Piece& piece : pieces) {
    std::uint32_t& known = place[model::index_of(piece.term.value)];
    if (known == 0) values.push_back(piece.term.value);
    if (known == 0) known = static_cast<std::uint32_t>(values.size());
  }
  values = at_z(values);
  Pieces moved = pieces;
  for (auto& [variable, term] : moved) {
    variable = static_cast<std::uint32_t>(index_at_z(variable));
    term = {times(Graph::minus_one, term.coefficient),
            values[place[model::index_of(term.value)] - 1]};
    if (!graph_.is_rational(term.coefficient)) {
      term = {Graph::one, graph_.multiply(term.coefficient, term.value)};
    }
  }
  return moved;
}

void Lagrangian::add_objective(Expr objective, Pieces& pieces) {
  std::vector<Term> others;
  for (const Term& outer : terms_of(graph_, objective)) {
    for (const Term& inner : terms_of(graph_, outer.value)) {
      const Term term{times(outer.coefficient, inner.coefficient), inner.value};
      if (!graph_.is_rational(term.coefficient)) {
        others.push_back({Graph::one, graph_.multiply(term.coefficient, term.value)});
      } else if (!add_quadratic(term, pieces)) {
        others.push_back(term);
      }
    }
  }
  add_general(graph_.sum(std::move(others)), pieces);
}

/// Takes an affine term, or the square of a short affine sum s, with the derivative 2 s grad(s).
bool Lagrangian::add_quadratic(Term term, Pieces& pieces) {
  const Expr e = term.value;
  if (graph_.kind(e) != Kind::integer_power) return read_affine(e, term.coefficient, pieces);
  const std::vector<Term> base = terms_of(graph_, graph_.left(e));
  plain_.clear();
  if (graph_.exponent(e) != 2 || base.size() > longest_square ||
      !read_affine(graph_.left(e), term.coefficient, plain_)) {
    return false;
  }
  const std::size_t before = pieces.size();
  const Expr two = graph_.rational(2);
  for (const auto& [variable, slope] : plain_) {
    for (const auto [coefficient, value] : base) {
      pieces.push_back({variable, {times(times(two, slope.coefficient), coefficient), value}});
      if (graph_.is_rational(pieces.back().term.coefficient)) continue;
      pieces.resize(before);
      return false;
    }
  }
  return true;
}

void Lagrangian::add_rows(const std::vector<model::Row>& rows, std::size_t multiplier,
                          Pieces& pieces) {
  std::vector<Expr> others;
  for (const model::Row& row : rows) {
    const Expr mu = graph_.variable(multiplier++);
    const std::size_t before = pieces.size();
    if (!read_affine(row.value, Graph::one, pieces))
      others.push_back(graph_.multiply(mu, row.value));
    for (std::size_t k = before; k < pieces.size(); ++k) pieces[k].term.value = mu;
  }
  add_general(graph_.sum(others), pieces);
}

void Lagrangian::add_general(Expr e, Pieces& pieces) {
  for (const auto [i, value] : model::gradient(graph_, e)) {
    if (i < system_.primal) pieces.push_back({static_cast<std::uint32_t>(i), {Graph::one, value}});
  }
}

/// Appends `factor` times the slopes of a sum of variables and constants. Any other expression
/// appends nothing, and gives false.
bool Lagrangian::read_affine(Expr e, Expr factor, Pieces& slopes) {
  const std::size_t before = slopes.size();
  const bool is_sum = graph_.kind(e) == Kind::sum;
  for (std::size_t k = 0; k < (is_sum ? graph_.terms(e).size() : 1); ++k) {
    const auto [coefficient, value] = is_sum ? graph_.terms(e)[k] : Term{Graph::one, e};
    if (graph_.is_constant(value)) continue;
    const Expr slope = times(factor, coefficient);
    if (graph_.kind(value) != Kind::variable || !graph_.is_rational(slope)) {
      slopes.resize(before);
      return false;
    }
    slopes.push_back(
        {static_cast<std::uint32_t>(graph_.variable_index(value)), {slope, Graph::one}});
  }
  return true;
}

/// Of two constants. It is no rational only if that would be past the size limit.
Expr Lagrangian::times(Expr a, Expr b) {
  if (a == Graph::one || b == Graph::one) return a == Graph::one ? b : a;
  const auto [known, is_new] = products_.try_emplace(pair_key(a, b));
  if (is_new) known->second = graph_.multiply(a, b);
  return known->second;
}

void Lagrangian::differentiate(Expr row, std::vector<model::Partial>& partials) {
  plain_.clear();
  penalized_.clear();
  const bool simple = std::ranges::all_of(terms_of(graph_, row), [&](const Term& term) {
    const Expr e = term.value;
    if (graph_.kind(e) != Kind::binary || graph_.binary(e) != numeric::Binary::multiply) {
      return graph_.kind(e) != Kind::sum && read_affine(e, term.coefficient, plain_);
    }
    const Expr other = graph_.left(e) == lambda_ ? graph_.right(e) : graph_.left(e);
    return (graph_.left(e) == lambda_ || graph_.right(e) == lambda_) && penalized_.empty() &&
           read_affine(other, term.coefficient, penalized_);
  });
  partials.clear();
  if (simple) {
    // Each list names a variable at most once. A piece's term is now the pair (a, b).
    for (Piece& piece : plain_) piece.term.value = Graph::zero;
    for (const auto& [variable, slope] : penalized_) {
      plain_.push_back({variable, {Graph::zero, slope.coefficient}});
    }
    std::ranges::sort(plain_, {},
                      [](const Piece& p) { return std::pair(p.variable, p.term.value); });
    for (std::size_t k = 0; k < plain_.size(); ++k) {
      const Expr a = plain_[k].term.coefficient;
      if (k + 1 < plain_.size() && plain_[k + 1].variable == plain_[k].variable) ++k;
      const Expr b = plain_[k].term.value;
      const auto [known, is_new] = entries_.try_emplace(pair_key(a, b));
      if (is_new) known->second = graph_.sum({{Graph::one, a}, {b, lambda_}});
      partials.push_back({plain_[k].variable, known->second});
    }
  } else {
    partials = model::gradient(graph_, row);
  }
  std::erase_if(partials, [&](const auto& p) { return p.variable == system_.lambda_index(); });
}

}  // namespace bicert::solver
