// One price times many quantities is the price times their sum: one product in the place of many.
// That is for large followers whose replies a few unknowns settle, which it also finds. Branching
// on those alone then makes the error of the bound fall with the square of a node's width.
#include <map>

#include "solve/bnb/presolve/presolvers.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
namespace {

/// Halving more unknowns than this in turn takes more nodes than branching on complementarities.
constexpr std::size_t max_ties = 3;
/// With this many entries no tree over the pairs ends.
constexpr std::size_t very_many_entries = 300;
/// Fewer products are relaxed more tightly one by one.
constexpr std::size_t least_shared_products = 8;

/// Takes the multiple of a definition off each stationarity fact that it shortens by half.
void shorten_stationarity(Formulation& model, std::size_t definition) {
  const Polynomial own = model.node().facts()[definition].value();
  for (std::size_t& k : model.study.stationarity) {
    const Polynomial& fact = model.node().facts()[k].value();
    if (2 * fact.size() < own.size()) continue;
    std::map<Number, std::size_t> votes;
    for (const auto& [monomial, coefficient] : own)
      ++votes[tree::coefficient_of(fact, monomial) / coefficient];
    const Number share =
        std::ranges::max_element(votes, {}, &std::pair<const Number, std::size_t>::second)->first;
    if (2 * tree::sum(fact, own, -share).size() > fact.size()) continue;
    if (model.restate(k, {{-share, definition}})) k = model.node().facts().size() - 1;
  }
}

void factor_objective(Formulation& model, const Formulation::Block& block) {
  std::map<Unknown, std::vector<tree::Term>> cofactors;
  for (const auto& [monomial, coefficient] : model.node().facts()[block.fact].value()) {
    if (monomial.degree() != 2 || monomial[0] >= model.node().problem().n()) continue;
    cofactors[monomial[0]].push_back({Monomial(monomial[1]), coefficient});
  }
  for (const auto& [x, terms] : cofactors) {
    if (terms.size() < least_shared_products) continue;
    model.define(tree::merged(terms));
    const std::size_t definition = model.node().facts().size() - 1;
    model.restate(
        block.fact,
        {{1, 0, tree::factors_of({tree::OfFact{definition}, tree::AnySign{tree::unknown(x)}})}});
    shorten_stationarity(model, definition);
  }
}

/// The unknowns in a part's conditions that are neither its entries nor multipliers.
std::set<Unknown> ties_of(const Formulation& model) {
  const tree::Node& node = model.node();
  const tree::Statement& stated = *node.statement();
  const auto first_multiplier = static_cast<Unknown>(stated.first_y + stated.uses.size());
  std::set<Unknown> ties;
  for (const FollowerPart& part : model.study.parts) {
    const auto add = [&](std::size_t k) {
      for (const tree::Term& term : node.facts()[k].value()) {
        for (const Unknown v : term.monomial) {
          const bool is_multiplier = first_multiplier <= v && v < node.objective();
          if (!is_multiplier && !std::ranges::binary_search(part.entries, v)) ties.insert(v);
        }
      }
    };
    for (const Unknown y : part.entries) add(model.study.stationarity[y - stated.first_y]);
    for (const std::size_t j : part.rows) add(stated.first_row + j);
  }
  return ties;
}

}  // namespace

bool factor_products(Formulation& model) {
  const std::size_t n = model.node().problem().n();
  if (!model.study.states_conditions || n > max_ties * model.blocks.size()) return false;
  // Small quadratic programs with rows of their own do better with strong duality.
  const auto is_settled_by_ties = [&](const FollowerPart& part) {
    return part.entries.size() == 1 || part.objective.back().monomial.degree() > 2;
  };
  if (model.node().problem().m() < very_many_entries &&
      !std::ranges::all_of(model.study.parts, is_settled_by_ties))
    return false;
  for (const Formulation::Block& block : model.blocks) factor_objective(model, block);
  const std::set<Unknown> ties = ties_of(model);
  if (ties.size() <= max_ties * model.blocks.size())
    model.study.ties.assign(ties.begin(), ties.end());
  return !model.study.ties.empty();
}

}  // namespace bicert::solver::bnb
