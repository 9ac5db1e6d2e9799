// Strong duality. The sum of each y times its stationarity, less each w times its row, has no
// product of a multiplier and y. It splits into pieces that share no such product, other than those
// that the model itself has. A piece turns a price times a quantity into linear terms, and for a
// quadratic follower into a convex form (Ruiz and Conejo, 2009).
#include <map>
#include <unordered_set>

#include "numeric/linear/components.hpp"
#include "solve/bnb/presolve/presolvers.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
namespace {

class Duality {
 public:
  Duality(Formulation& model, const tree::Conditions& conditions)
      : model_(model),
        node_(model.node()),
        stated_(*node_.statement()),
        conditions_(conditions),
        first_multiplier_(stated_.first_y + stated_.uses.size()) {
    for (std::size_t k = 0; k < node_.facts().size(); ++k) {
      if (model.is_left_out(k) || (k == stated_.objective && model.blocks.size() > 1)) continue;
      for (const tree::Term& term : node_.facts()[k].value()) {
        if (term.monomial.degree() > 1) native_.insert(term.monomial);
      }
    }
  }

  bool add() {
    bool has_added = false;
    for (const FollowerPart& part : model_.study.parts) {
      if (part.has_integers || model_.deadline.expired()) continue;
      collect_products(part);
      for (const std::vector<std::size_t>& piece : pieces())
        has_added = add_if_useful(part, piece) || has_added;
      for (std::size_t i = 0; i < part.entries.size(); ++i)
        has_added = add_epigraph(part, i) || has_added;
    }
    return has_added;
  }

 private:
  struct Product {
    tree::Summand term;
    Polynomial value;
  };

  /// First one for each entry, and then one for each row.
  void collect_products(const FollowerPart& part) {
    products_.clear();
    const auto add = [&](std::size_t fact, Unknown v, std::size_t pair) {
      const tree::Factors factors =
          pair != tree::Conditions::absent
              ? tree::factors_of({tree::OfPair{pair}})
              : tree::factors_of({tree::OfFact{fact}, tree::AnySign{tree::unknown(v)}});
      products_.push_back(
          {{1, 0, factors}, tree::product(node_.facts()[fact].value(), tree::unknown(v))});
    };
    for (const Unknown y : part.entries)
      add(conditions_.stationarity[y - stated_.first_y], y, tree::Conditions::absent);
    for (const std::size_t j : part.rows)
      add(stated_.first_row + j, first_multiplier_ + j, conditions_.pairs[j]);
  }

  bool is_multiplier(Unknown v) const { return first_multiplier_ <= v && v < node_.objective(); }
  bool depends_on_y(Unknown v) const {
    return v >= stated_.entries.size() || !stated_.entries[v].empty();
  }

  bool is_foreign(const Monomial& m) const {
    return std::ranges::any_of(m, [&](Unknown v) { return is_multiplier(v); }) &&
           std::ranges::any_of(m, [&](Unknown v) { return depends_on_y(v); }) &&
           !native_.contains(m);
  }

  /// Of a quadratic form, which is convex only as a whole.
  bool is_cross_term(const Monomial& m) const {
    return m.degree() == 2 && m[0] != m[1] && stated_.is_y(m[0]) && stated_.is_y(m[1]);
  }

  std::vector<std::vector<std::size_t>> pieces() const {
    numeric::Components components(products_.size());
    std::unordered_map<Monomial, std::size_t, Monomial::Hash> first_with;
    for (std::size_t i = 0; i < products_.size(); ++i) {
      for (const tree::Term& term : products_[i].value) {
        if (is_foreign(term.monomial) || is_cross_term(term.monomial))
          components.join(i, first_with.try_emplace(term.monomial, i).first->second);
      }
    }
    std::vector<std::vector<std::size_t>> all(products_.size());
    for (std::size_t i = 0; i < products_.size(); ++i) all[components.of(i)].push_back(i);
    std::erase_if(all, [](const auto& piece) { return piece.empty(); });
    return all;
  }

  /// Whether the leader wants the part's objective as high as it can be.
  bool is_opposed(const FollowerPart& part) const {
    const Polynomial& negative_of_f = node_.facts()[stated_.objective].value();
    if (part.objective.empty()) return false;
    const Number ratio = tree::coefficient_of(negative_of_f, part.objective[0].monomial) /
                         part.objective[0].coefficient;
    return ratio > 0 && std::ranges::all_of(part.objective, [&](const tree::Term& term) {
             return tree::coefficient_of(negative_of_f, term.monomial) == ratio * term.coefficient;
           });
  }

  /// An identity that brings new products has to pay for them.
  bool add_if_useful(const FollowerPart& part, const std::vector<std::size_t>& piece) {
    std::vector<tree::Term> all;
    Summands terms;
    for (const std::size_t i : piece) {
      all.insert(all.end(), products_[i].value.begin(), products_[i].value.end());
      terms.push_back(products_[i].term);
    }
    const Polynomial identity = tree::merged(std::move(all));
    bool is_fresh = false, is_shared = false, has_fresh_multiplier = false, is_unbounded = false;
    for (const tree::Term& term : identity) {
      const Monomial& m = term.monomial;
      if (is_foreign(m)) return false;
      if (m.degree() <= 1) continue;
      (native_.contains(m) ? is_shared : is_fresh) = true;
      has_fresh_multiplier =
          has_fresh_multiplier || (!native_.contains(m) && is_multiplier(m[m.degree() - 1]));
      is_unbounded = is_unbounded || (m.degree() > 2 && !(node_.range(m[1]).low.is_finite() &&
                                                          node_.range(m[1]).high.is_finite()));
    }
    using Shape = FollowerPart::Shape;
    const Study& study = model_.study;
    const bool is_convex = part.shape != Shape::other && !has_fresh_multiplier;
    const bool is_useful = !study.ties.empty()
                               ? is_convex && is_unbounded  // it gives y its first box
                               : !is_fresh || is_opposed(part) || study.integers_first ||
                                     (is_shared && (part.shape == Shape::linear || is_convex));
    return !identity.empty() && is_useful && model_.take(tree::AddFact{std::move(terms)});
  }

  /// If an entry is the value of a maximum, the follower presses it against inequalities that all
  /// push one way, apart from its bounds, and the leader pulls the other way. Its own share of
  /// strong duality then keeps it from rising above all of them.
  bool add_epigraph(const FollowerPart& part, std::size_t i) {
    const Unknown y = part.entries[i];
    const Polynomial& balance =
        node_.facts()[conditions_.stationarity[y - stated_.first_y]].value();
    const int press = tree::coefficient_of(balance, Monomial()).sign();
    const int pull =
        tree::coefficient_of(node_.facts()[stated_.objective].value(), Monomial(y)).sign();
    if (press == 0 || pull != press || model_.study.integers_first) return false;
    Summands terms{products_[i].term};
    bool has_general_row = false;
    for (const tree::Term& term : std::span(balance).subspan(1)) {
      if (term.monomial.degree() != 1 || !is_multiplier(term.monomial[0])) return false;
      const std::size_t j = term.monomial[0] - first_multiplier_;
      const bool is_general =
          variables_in(node_, node_.facts()[stated_.first_row + j].value()).size() > 1;
      if (conditions_.pairs[j] == tree::Conditions::absent ||
          (is_general && term.coefficient.sign() == press))
        return false;
      has_general_row = has_general_row || is_general;
      terms.push_back({1, 0, tree::factors_of({tree::OfPair{conditions_.pairs[j]}})});
    }
    return has_general_row && model_.take(tree::AddFact{std::move(terms)});
  }

  Formulation& model_;
  const tree::Node& node_;
  const tree::Statement& stated_;
  const tree::Conditions& conditions_;
  Unknown first_multiplier_;
  std::unordered_set<Monomial, Monomial::Hash> native_;
  std::vector<Product> products_;
};

}  // namespace

bool add_strong_duality(Formulation& model) {
  const std::optional<tree::Conditions>& conditions = model.prover.conditions();
  if (std::exchange(model.has_strong_duality, true)) return false;
  return conditions && !conditions->weighs_objective && Duality(model, *conditions).add();
}

}  // namespace bicert::solver::bnb
