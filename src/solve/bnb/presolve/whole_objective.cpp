// An objective that moves in whole steps gets a whole-number unknown, so that its bounds round up.
#include "solve/bnb/presolve/presolvers.hpp"

namespace bicert::solver::bnb {

bool find_whole_objectives(Formulation& model) {
  const tree::Node& node = model.node();
  bool has_added = false;
  for (Formulation::Block& block : model.blocks) {
    Polynomial terms = tree::sum(tree::unknown(block.target), node.facts()[block.fact].value(), -1);
    const Number offset = tree::coefficient_of(terms, Monomial());
    std::erase_if(terms, [](const tree::Term& term) { return term.monomial.degree() == 0; });
    const Number scale = scale_to_whole(terms);
    terms = tree::scaled(std::move(terms), scale);
    if (terms.empty() || !node.is_whole(terms)) continue;
    const Unknown v = model.define(terms);
    if (!model.restate(block.fact, {{-1 / scale, node.facts().size() - 1}})) continue;
    block.whole = {v, block.fact, 1 / scale, offset};
    has_added = true;
  }
  return has_added;
}

}  // namespace bicert::solver::bnb
