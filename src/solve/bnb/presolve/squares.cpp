// Restates a convex quadratic form as a sum of squares of new unknowns, by Lagrange's reduction.
// Tangents to those squares then give all its tangent planes.
#include "solve/bnb/presolve/presolvers.hpp"

namespace bicert::solver::bnb {
namespace {

/// Exact elimination on a dense form takes the cube of this, on numbers that grow with it.
constexpr std::size_t max_form_size = 16;

struct Square {
  Number weight;
  Polynomial root;
};

/// Nothing unless the form is convex in those unknowns.
std::optional<std::vector<Square>> squares_of(Polynomial rest, const std::set<Unknown>& unknowns) {
  std::vector<Square> squares;
  for (const Unknown v : unknowns) {
    const Number weight = tree::coefficient_of(rest, Monomial(v) * Monomial(v));
    Polynomial root = tree::constant(tree::coefficient_of(rest, Monomial(v)) / 2);
    for (const Unknown other : unknowns) {
      const Number entry = tree::coefficient_of(rest, Monomial(v) * Monomial(other));
      root = tree::sum(root, tree::unknown(other), other == v ? entry : entry / 2);
    }
    if (root.empty()) continue;
    if (weight <= 0) return std::nullopt;
    root = tree::scaled(root, 1 / weight);
    rest = tree::sum(rest, tree::power(root, 2), -weight);
    if (root.size() > 1) squares.push_back({weight, std::move(root)});
  }
  return squares;
}

}  // namespace

bool restate_with_squares(Formulation& model, std::size_t k, int sign, bool centred) {
  const tree::Node& node = model.node();
  Polynomial form = tree::scaled(node.facts()[k].value(), -sign);
  std::erase_if(form, [&](const tree::Term& term) {
    if (term.monomial.degree() == 1) return !centred;
    return term.monomial.degree() != 2 || model.is_held(term.monomial[0]) ||
           model.is_held(term.monomial[1]);
  });
  std::set<Unknown> mixed;
  for (const tree::Term& term : form) {
    if (term.monomial.degree() == 2 && (centred || term.monomial[0] != term.monomial[1]))
      mixed.insert(term.monomial.begin(), term.monomial.end());
  }
  if (mixed.empty() || mixed.size() > max_form_size) return false;
  const std::optional<std::vector<Square>> squares = squares_of(std::move(form), mixed);
  if (!squares) return false;
  Summands terms;
  for (const auto& [weight, root] : *squares) {
    if (!model.take(tree::Definition{tree::Function::sum, root})) return false;
    const tree::AnySign both{tree::sum(root, tree::unknown(node.size() - 1))};
    terms.push_back(
        {weight * -sign, 0, tree::factors_of({tree::OfFact{node.facts().size() - 1}, both})});
  }
  return model.restate(k, std::move(terms));
}

bool complete_squares(Formulation& model) {
  const tree::Node& node = model.node();
  std::set<std::size_t> objectives;
  for (const Formulation::Block& block : model.blocks) objectives.insert(block.fact);
  bool has_added = false;
  for (std::size_t k = 0, count = node.facts().size(); k < count && !model.deadline.expired();
       ++k) {
    const tree::Fact& fact = node.facts()[k];
    if (model.is_left_out(k) || fact.value().empty() || fact.value().back().monomial.degree() < 2)
      continue;
    const bool is_identity = k >= model.first_derived && !objectives.contains(k);
    if (fact.sign != Sign::nonnegative && !objectives.contains(k) && !is_identity) continue;
    has_added = restate_with_squares(model, k, is_identity ? -1 : 1) || has_added;
  }
  return has_added;
}

}  // namespace bicert::solver::bnb
