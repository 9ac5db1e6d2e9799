#include "verify/follower/convexity.hpp"

#include <algorithm>
#include <map>

#include "numeric/linear/curvature.hpp"

namespace bicert::verifier {

using model::Kind;
using model::Term;

std::vector<Term> flat_terms(Graph& graph, Expr e) {
  // Sums that share inner sums may have exponentially many terms, and ever longer coefficients.
  constexpr std::size_t least_steps = 100'000, max_coefficient_bits = 10'000;
  const std::size_t max_steps = least_steps + 2 * graph.size();
  std::vector<Term> flat;
  std::vector<Term> waiting{{Graph::one, e}};
  for (std::size_t steps = 0; !waiting.empty(); ++steps) {
    const Term term = waiting.back();
    waiting.pop_back();
    if (graph.kind(term.value) != Kind::sum || steps + waiting.size() > max_steps ||
        numeric::bit_size(graph.value(term.coefficient)) > max_coefficient_bits) {
      flat.push_back(term);
      continue;
    }
    const std::vector<Term> inner(graph.terms(term.value).begin(), graph.terms(term.value).end());
    for (const auto& [coefficient, value] : inner) {
      waiting.push_back(
          {term.coefficient == Graph::one
               ? coefficient
               : graph.rational(graph.value(term.coefficient) * graph.value(coefficient)),
           value});
    }
  }
  return flat;
}

bool Convexity::is_convex(Expr e) { return by_rules(e).convex || by_terms(e) || by_arguments(e); }

bool Convexity::by_terms(Expr e) {
  Graph& graph = point_.graph;
  std::vector<Term> rest = flat_terms(graph, e);
  std::erase_if(rest, [&](const Term& term) { return by_rules(graph.sum({term})).convex; });
  const Expr remainder = graph.sum(std::move(rest));
  return by_hessian(remainder) || (remainder != e && by_hessian(e));
}

bool Convexity::by_hessian(Expr e) {
  if (!on_box_(e).is_smooth()) return false;
  const Matrix whole =
      hessian(point_.equations, on_box_, e, Columns::of(varying_.first, varying_.count));
  Matrix used{whole.columns, {}};  // the variables that occur, so that the rest adds no zero rows
  for (std::size_t i = 0; i < whole.columns; ++i) {
    if (!whole.rows[i].empty()) used.rows.push_back({{i, 1}});
  }
  Budget budget = point_.budget();
  return curvature_on(restrict_form(whole, used), {used.rows.size(), {}}, budget).nonnegative;
}

/// Terms in the same variables are taken together, since one may make up for another.
bool Convexity::by_arguments(Expr e) {
  Graph& graph = point_.graph;
  if (graph.degree(e) <= 2) return false;  // the Hessian has settled it
  if (!one_argument_) {
    one_argument_.emplace(point_, on_box_, varying_);
    bends_.clear();
  }
  if (by_rules(e).convex) return true;
  std::map<std::vector<std::size_t>, std::vector<Term>> groups;
  for (const Term& term : flat_terms(graph, e)) {
    std::vector<std::size_t> variables = graph.variables(term.value);
    std::erase_if(variables, [&](std::size_t i) { return !varying_(graph.variable(i)); });
    groups[std::move(variables)].push_back(term);
  }
  return std::ranges::all_of(
      groups, [&](const auto& group) { return by_rules(graph.sum(group.second)).convex; });
}

}  // namespace bicert::verifier
