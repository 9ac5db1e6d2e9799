// Unknowns for the rows of a follower whose replies are compared: one for what the others'
// variables take of a row, and for a row in integers one for its slack. Whether a reply is feasible
// on a node can then be read off the box, and a branch on that is a change of a bound.
#include "solve/bnb/presolve/presolvers.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {

Number scale_to_whole(const Polynomial& p) {
  mpz_class denominator = 1, divisor = 0;
  for (const tree::Term& term : p) {
    if (term.monomial.degree() == 0) continue;
    const Rational coefficient = term.coefficient.rational();
    denominator = lcm(denominator, coefficient.get_den());
    divisor = gcd(divisor, coefficient.get_num());
  }
  return divisor == 0 ? Number(1) : Number(Rational(denominator)) / Number(Rational(divisor));
}

bool name_row_slacks(Formulation& model) {
  const tree::Node& node = model.node();
  bool has_added = false;
  const auto name = [&](std::size_t j, const Polynomial& terms) {
    const Unknown v = model.define(tree::scaled(terms, scale_to_whole(terms)));
    model.study.row_unknowns[j].push_back({v, node.facts().size() - 1});
    has_added = true;
    return v;
  };
  for (const FollowerPart& part : model.study.parts) {
    if (part.replies == FollowerPart::Comparison::none ||
        part.replies == FollowerPart::Comparison::by_search)
      continue;
    for (const std::size_t j : part.rows) {
      const std::size_t k = node.statement()->first_row + j;
      Polynomial terms = node.facts()[k].value();
      if (terms.back().monomial.degree() > 1 || terms.back().monomial[0] >= node.objective())
        continue;
      std::erase_if(terms, [](const tree::Term& term) { return term.monomial.degree() == 0; });
      Polynomial others = terms;
      std::erase_if(others, [&](const tree::Term& term) {
        return std::ranges::binary_search(part.entries, term.monomial[0]);
      });
      if (others.size() >= 2) name(j, others);
      const Number scale = scale_to_whole(terms);
      if (terms.size() < 2 || node.facts()[k].sign == Sign::zero || !part.has_integers ||
          !node.is_whole(tree::scaled(terms, scale))) {
        continue;
      }
      const Unknown v = name(j, terms);
      const Number end = -tree::coefficient_of(node.facts()[k].value(), Monomial()) * scale;
      const Summands proof{{scale, k}, {1, node.facts().size() - 1}};
      if (model.take(tree::Tighten{v, Side::lower, end.ceil() - Number(1) / 2, proof}))
        model.leave_out(k);
    }
  }
  return has_added;
}

}  // namespace bicert::solver::bnb
