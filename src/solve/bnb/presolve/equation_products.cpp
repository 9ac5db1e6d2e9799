// A linear equation times an unknown, where nearly all the products are there already: the
// reduction constraints of Liberti (2004). They tie the products of two mixed strategies together.
#include <map>

#include "solve/bnb/presolve/presolvers.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
namespace {

/// At least this share of a new row's products has a column.
constexpr double least_known_share = 0.6;

}  // namespace

bool multiply_equations(Formulation& model) {
  const tree::Node& node = model.node();
  std::unordered_map<Unknown, std::set<Unknown>> partners;
  for (std::size_t k = 0; k < node.facts().size(); ++k) {
    if (model.is_left_out(k)) continue;
    for (const tree::Term& term : node.facts()[k].value()) {
      const Monomial& m = term.monomial;
      if (m.degree() != 2 || m[0] == m[1] || model.is_held(m[0]) || model.is_held(m[1])) continue;
      partners[m[0]].insert(m[1]);
      partners[m[1]].insert(m[0]);
    }
  }
  bool has_added = false;
  const tree::Statement& stated = *node.statement();
  for (std::size_t k = stated.objective + 1;
       k < stated.first_row + (node.follower() ? 0 : node.problem().q()); ++k) {
    const tree::Fact fact = node.facts()[k];
    if (partners.empty() || fact.sign != Sign::zero || fact.value().size() < 3 ||
        fact.value().back().monomial.degree() != 1 ||
        std::ranges::binary_search(model.coupling, k)) {
      continue;
    }
    std::map<Unknown, double> known;
    double unknowns = 0;
    for (const tree::Term& term : fact.value()) {
      if (term.monomial.degree() == 0) continue;
      ++unknowns;
      const auto own = partners.find(term.monomial[0]);
      if (own == partners.end()) continue;
      for (const Unknown v : own->second) ++known[v];
    }
    for (const auto& [v, count] : known) {
      const bool is_bounded = node.range(v).low.is_finite() || node.range(v).high.is_finite();
      if (count < least_known_share * unknowns || count < 2 || (!is_bounded && count < unknowns))
        continue;
      const tree::Factors factors =
          tree::factors_of({tree::OfFact{k}, tree::AnySign{tree::unknown(v)}});
      has_added = model.take(tree::AddFact{{{1, 0, factors}}}) || has_added;
    }
  }
  return has_added;
}

}  // namespace bicert::solver::bnb
