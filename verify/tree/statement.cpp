#include "verify/tree/statement.hpp"

#include <algorithm>

namespace bicert::verifier::tree {

std::vector<Unknown> Statement::entries_of(std::span<const Term> terms) const {
  const auto make_unique = [](std::vector<Unknown>& list) {
    std::ranges::sort(list);
    list.erase(std::unique(list.begin(), list.end()), list.end());
  };
  std::vector<Unknown> factors, all;
  for (const Term& term : terms)
    factors.insert(factors.end(), term.monomial.begin(), term.monomial.end());
  make_unique(factors);
  for (const Unknown v : factors) all.insert(all.end(), entries[v].begin(), entries[v].end());
  make_unique(all);
  return all;
}

void Statement::index(const Node& node) {
  first_y = node.problem().n();
  uses.resize(node.problem().m());
  entries.resize(node.size());
  std::size_t dependences = 0;
  for (Unknown v = 0; v < node.size(); ++v) {
    const Definition& definition = node.definition(v);
    if (definition.is_sum()) node.mind_deadline();
    entries[v] = is_y(v)                     ? std::vector{v}
                 : definition.has_argument() ? entries[definition.argument]
                                             : entries_of(definition.sum);
    within(dependences += entries[v].size(), max_terms_in_facts, "the size of the definitions");
  }
  for (std::size_t i = 0; i < followers.size(); ++i) {
    const Follower& follower = followers[i];
    const auto for_each_own = [&](std::span<const Term> terms, const auto& note) {
      node.mind_deadline();
      for (const Unknown y : entries_of(terms)) {
        if (follower.owns(y)) note(uses[y - first_y]);
      }
    };
    for (Unknown y = follower.first; y < follower.last; ++y) uses[y - first_y].follower = i;
    for (std::size_t j = follower.first_row; j < follower.last_row; ++j) {
      for_each_own(node.facts()[first_row + j].value(), [&](Uses& of) { of.rows.push_back(j); });
    }
    for (std::size_t t = 0; t < follower.objective.size(); ++t) {
      for_each_own({&follower.objective[t], 1}, [&](Uses& of) { of.objective_terms.push_back(t); });
    }
    for (const Unknown v : follower.functions) {
      for_each_own(unknown(v), [](Uses& of) { of.in_function = true; });
    }
  }
}

const Statement& followers_in(const Node& node) {
  if (node.follower()) throw Fault("a follower's own problem has no follower");
  if (node.statement() == nullptr) throw Fault("the model is not stated");
  return *node.statement();
}

}  // namespace bicert::verifier::tree
