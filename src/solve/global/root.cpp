#include "solve/global/root.hpp"

#include <fmt/format.h>

#include <numeric>
#include <set>

#include "model/input_error.hpp"
#include "solve/global/propagation.hpp"
#include "verify/tree/replay.hpp"
#include "verify/tree/translate.hpp"

namespace bicert::solver::global {
namespace {

/// Exact elimination on a dense form takes the cube of this, on numbers that grow with it.
constexpr std::size_t max_form_size = 16;

/// A power of a sum is relaxed far more tightly as a power of one unknown. A square in the
/// follower's objective is the exception: only its gradient matters, and that is linear.
bool deserves_a_name(const Polynomial& base, int exponent, bool for_follower) {
  const auto varying = std::ranges::count_if(
      base, [](const tree::Term& term) { return term.monomial != tree::unit; });
  return exponent >= 3 ? base.size() >= 2 : exponent == 2 && !for_follower && varying >= 2;
}

Steps definitions_for(const model::Problem& problem, const numeric::Deadline& deadline) {
  tree::Node node(problem);
  const auto wish = [](const tree::Definition& missing, int exponent, bool for_follower) {
    return missing.function != tree::Function::name ||
           deserves_a_name(missing.sum, exponent, for_follower);
  };
  // A name that comes late changes how earlier powers of its base are read, and with them the
  // arguments of functions. So a base is named at its first sight or never.
  std::set<tree::Definition> refused;
  tree::state_model(node, deadline, [&](const tree::Definition& d, int exponent, bool follower) {
    if (refused.contains(d)) return false;
    return wish(d, exponent, follower) || !refused.insert(d).second;
  });
  Steps steps;
  for (Unknown v = node.objective() + 1; v < node.size(); ++v) {
    steps.push_back(let_step(node.algebra, node.definition(v)));
  }
  return steps;
}

class RootBuilder {
 public:
  RootBuilder(const model::Problem& problem, const numeric::Deadline& deadline)
      : problem_(problem), deadline_(deadline), replay_(problem, deadline), node_(replay_.node()) {}

  std::unique_ptr<const Root> build(bool convex_follower) {
    for (std::string& step : definitions_for(problem_, deadline_)) take(std::move(step));
    take("model");
    const std::size_t model_facts = node_.facts().size();
    const std::size_t first_fact = model_facts - problem_.q() - problem_.p() - 1;
    tighten();
    const bool has_optimality = try_optimality();
    const bool has_linear = has_linear_facts(first_fact);
    if (has_optimality) add_duality(first_fact);
    for (std::size_t k = first_fact; k < model_facts && !node_.is_empty(); ++k) {
      complete_squares(k, k == first_fact);
    }
    const bool polynomial = std::ranges::none_of(node_.follower->functions,
                                                 [&](Unknown v) { return node_.depends_on_y(v); });
    const bool replies = polynomial && !(convex_follower && has_optimality && is_qualified_);
    Relaxation relaxation(node_, replaced_, replies);
    std::vector<std::size_t> leader_rows(problem_.p());
    std::iota(leader_rows.begin(), leader_rows.end(), first_fact + 1);
    const bool is_complete = has_linear && has_optimality && convex_follower;
    const bool is_linear = is_complete && has_linear_follower() && fixes_objective(first_fact);
    return std::make_unique<const Root>(Root{std::move(steps_), node_, std::move(relaxation),
                                             std::move(leader_rows), is_complete, is_linear,
                                             replies});
  }

 private:
  void take(std::string step) {
    replay_.take(step);
    steps_.push_back(std::move(step));
  }

  /// The conditions may need to know that the argument of a root stays positive.
  void tighten() {
    if (node_.follower->functions.empty() || node_.is_empty()) return;
    tree::Node copy = node_;
    const Relaxation relaxation(copy, {}, false);
    Position position(std::move(copy), relaxation);
    Steps found;
    propagate(position, true, found, deadline_);
    for (std::string& step : found) {
      if (tree::is_branch(step)) return;
      take(std::move(step));
    }
  }

  bool try_optimality() {
    const tree::Node before = node_;
    try {
      take("optimality");
    } catch (const tree::Fault&) {
      node_ = before;
      return false;
    }
    is_qualified_ = std::ranges::none_of(node_.facts(), [](const tree::Fact& fact) {
      return fact.sign == Sign::any;  // the normalization of Fritz John's multipliers
    });
    return true;
  }

  std::size_t degree(Monomial m) const { return node_.algebra.factors(m).size(); }

  bool has_linear_facts(std::size_t objective) const {
    for (Unknown v = 0; v < node_.size(); ++v) {
      const tree::Definition& definition = node_.definition(v);
      if (definition.has_argument() && definition.function != tree::Function::abs) return false;
    }
    for (std::size_t k = 0; k < node_.facts().size(); ++k) {
      for (const tree::Term& term : node_.facts()[k].value) {
        if (k != objective && degree(term.monomial) > 1) return false;
      }
    }
    return true;
  }

  bool has_linear_follower() const {
    return std::ranges::all_of(
               node_.follower->objective,
               [&](const tree::Term& term) {
                 const std::vector<Unknown>& factors = node_.algebra.factors(term.monomial);
                 return std::ranges::count_if(
                            factors, [&](Unknown v) { return node_.depends_on_y(v); }) <= 1;
               }) &&
           node_.follower->functions.empty();
  }

  /// Whether the identities turn the products in F into linear terms.
  bool fixes_objective(std::size_t objective) {
    std::vector<Polynomial> basis;
    const auto reduced = [&](std::size_t k) {
      Polynomial p = node_.facts()[k].value;
      std::erase_if(p, [&](const tree::Term& term) { return degree(term.monomial) <= 1; });
      for (const Polynomial& row : basis) {
        const Rational share = coefficient_of(p, row[0].monomial) / row[0].coefficient;
        if (share != 0) p = node_.algebra.sum(p, row, -share);
      }
      return p;
    };
    for (const std::size_t k : identities_) {
      if (Polynomial row = reduced(k); !row.empty()) basis.push_back(std::move(row));
    }
    return reduced(objective).empty();
  }

  /// Strong duality: the sum of y_k times its stationarity, less each w_j g_j, has no product of a
  /// multiplier and y. It splits into blocks that share no such product, other than those that
  /// the model itself has.
  void add_duality(std::size_t objective) {
    const std::size_t m = problem_.m();
    const std::size_t first_stationarity = node_.facts().size() - m;
    if (!is_qualified_ || node_.is_empty()) return;
    std::set<Monomial> native;
    for (std::size_t k = 0; k < first_stationarity; ++k) {
      for (const tree::Term& term : node_.facts()[k].value) native.insert(term.monomial);
    }
    const bool opposed = !node_.depends_on_y(
        node_.algebra.sum(node_.facts()[objective].value, node_.follower->objective, -1));
    std::map<std::size_t, std::size_t> pair_of;
    for (std::size_t p = 0; p < node_.pairs().size(); ++p) pair_of[node_.pairs()[p][1]] = p;

    std::vector<std::pair<std::string, Polynomial>> parts;
    const auto add = [&](std::string term, std::size_t fact, Unknown factor) {
      parts.emplace_back(std::move(term), node_.algebra.product(node_.facts()[fact].value,
                                                                node_.algebra.unknown(factor)));
    };
    for (std::size_t k = 0; k < m; ++k) {
      const std::size_t y = problem_.n() + k;
      add(fmt::format(" 1:f{}:a1*v{}", first_stationarity + k, y), first_stationarity + k, y);
    }
    for (std::size_t j = 0; j < problem_.q(); ++j) {
      const std::size_t row = node_.follower->rows[j];
      const std::size_t w = problem_.n() + m + j;
      add(problem_.g()[j].equality ? fmt::format(" 1:f{}:a1*v{}", row, w)
                                   : fmt::format(" 1:p{}", pair_of.at(row)),
          row, w);
    }
    for (const std::vector<std::size_t>& block : blocks_of(parts, native)) {
      std::string terms;
      node_.accumulator.clear();
      for (const std::size_t i : block) {
        terms += parts[i].first;
        node_.accumulator.add(1, parts[i].second);
      }
      if (!is_useful(node_.accumulator.total(), native, opposed)) continue;
      identities_.push_back(node_.facts().size());
      take("sum" + terms);
    }
    for (std::size_t k = 0; k < m; ++k) {
      const std::vector<std::size_t> rows = epigraph_rows(k, objective, first_stationarity + k);
      std::string step = "sum" + parts[k].first;
      for (const std::size_t j : rows) step += parts[m + j].first;
      if (!rows.empty()) take(std::move(step));
    }
  }

  /// The rows of y_k, if it is the value of a maximum: the follower presses it against inequalities
  /// that all push one way, apart from its bounds, and the leader pulls the other way. Its own
  /// share of strong duality then keeps it from rising above all of them.
  std::vector<std::size_t> epigraph_rows(std::size_t k, std::size_t objective,
                                         std::size_t stationarity) {
    const auto y = static_cast<Unknown>(problem_.n() + k);
    const Polynomial& balance = node_.facts()[stationarity].value;
    const int press = sgn(coefficient_of(balance, tree::unit));
    const int pull =
        sgn(coefficient_of(node_.facts()[objective].value, node_.algebra.monomial({y})));
    if (press == 0 || pull != press) return {};
    std::vector<std::size_t> rows;
    bool has_general_row = false;
    for (const tree::Term& term : balance) {
      if (term.monomial == tree::unit) continue;
      if (degree(term.monomial) != 1 || !has_multiplier(term.monomial)) return {};
      const std::size_t j =
          rows.emplace_back(node_.algebra.factors(term.monomial)[0] - problem_.n() - problem_.m());
      const model::Row& row = problem_.g()[j];
      const bool is_general = problem_.graph.variables(row.value).size() > 1;
      if (row.equality || (is_general && sgn(term.coefficient) == press)) return {};
      has_general_row = has_general_row || is_general;
    }
    return has_general_row ? rows : std::vector<std::size_t>();
  }

  bool has_multiplier(Monomial m) const {
    return std::ranges::any_of(node_.algebra.factors(m), [&](Unknown v) {
      return v >= problem_.n() + problem_.m() && v < node_.objective();
    });
  }

  bool is_foreign(Monomial m, const std::set<Monomial>& native) const {
    return !native.contains(m) && has_multiplier(m) && node_.depends_on_y(Polynomial{{m, 1}});
  }

  std::vector<std::vector<std::size_t>> blocks_of(
      const std::vector<std::pair<std::string, Polynomial>>& parts,
      const std::set<Monomial>& native) const {
    std::vector<std::size_t> leader(parts.size());
    std::iota(leader.begin(), leader.end(), 0);
    const auto find = [&](std::size_t i) {
      while (leader[i] != i) i = leader[i] = leader[leader[i]];
      return i;
    };
    std::map<Monomial, std::size_t> first_with;
    for (std::size_t i = 0; i < parts.size(); ++i) {
      for (const tree::Term& term : parts[i].second) {
        if (!is_foreign(term.monomial, native)) continue;
        leader[find(i)] = find(first_with.try_emplace(term.monomial, i).first->second);
      }
    }
    std::vector<std::vector<std::size_t>> blocks(parts.size());
    for (std::size_t i = 0; i < parts.size(); ++i) blocks[find(i)].push_back(i);
    std::erase_if(blocks, [](const auto& block) { return block.empty(); });
    return blocks;
  }

  /// An identity that brings new products pays for them only if it bears on F or G: by a product
  /// that they have, or because the two objectives are opposed.
  bool is_useful(const Polynomial& identity, const std::set<Monomial>& native, bool opposed) const {
    bool fresh = false, shared = false;
    for (const tree::Term& term : identity) {
      if (is_foreign(term.monomial, native)) return false;
      if (degree(term.monomial) > 1) (native.contains(term.monomial) ? shared : fresh) = true;
    }
    return !identity.empty() && (!fresh || opposed || (shared && has_linear_follower()));
  }

  /// If the quadratic part of fact k is concave, so that F or the row is convex, restates the fact
  /// with a sum of squares of new unknowns. Tangents to those give all its tangent planes.
  void complete_squares(std::size_t k, bool is_objective) {
    if (!is_objective && node_.facts()[k].sign != Sign::nonnegative) return;
    tree::Algebra& algebra = node_.algebra;
    Polynomial rest = scaled(node_.facts()[k].value, -1);
    std::erase_if(rest, [&](const tree::Term& term) { return degree(term.monomial) != 2; });
    std::set<Unknown> mixed;
    for (const tree::Term& term : rest) {
      const std::vector<Unknown>& factors = algebra.factors(term.monomial);
      if (factors[0] != factors[1]) mixed.insert(factors.begin(), factors.end());
    }
    if (mixed.empty() || mixed.size() > max_form_size) return;

    std::vector<std::pair<Rational, Polynomial>> squares;
    for (const Unknown v : mixed) {
      const Rational weight = coefficient_of(rest, algebra.monomial({v, v}));
      Polynomial root;
      for (const Unknown other : mixed) {
        const Rational entry = coefficient_of(rest, algebra.monomial({v, other}));
        root = algebra.sum(root, algebra.unknown(other), other == v ? entry : entry / 2);
      }
      if (root.empty()) continue;
      if (weight <= 0) return;
      root = scaled(root, 1 / weight);
      rest = algebra.sum(rest, algebra.power(root, 2), -weight);
      if (root.size() > 1) squares.emplace_back(weight, std::move(root));
    }
    std::string step = fmt::format("sum 1:f{}", k);
    for (const auto& [weight, root] : squares) {
      const Polynomial both = algebra.sum(root, algebra.unknown(node_.size()));
      step += fmt::format(" {}:f{}:a{}", Rational(-weight).get_str(), node_.facts().size(),
                          text_of(algebra, both));
      take(let_step(algebra, {tree::Function::sum, root}));
    }
    take(std::move(step));
    replaced_.push_back(k);
  }

  const model::Problem& problem_;
  const numeric::Deadline& deadline_;
  tree::Replay replay_;
  tree::Node& node_;
  Steps steps_;
  std::vector<std::size_t> replaced_;  // the facts that a later one restates
  std::vector<std::size_t> identities_;
  bool is_qualified_ = false;
};

}  // namespace

std::unique_ptr<const Root> make_root(const model::Problem& problem, bool convex_follower,
                                      const numeric::Deadline& deadline) {
  if (problem.is_game() || problem.has_integer_follower()) return nullptr;  // no step covers them
  try {
    return RootBuilder(problem, deadline).build(convex_follower);
  } catch (const tree::Fault&) {
    return nullptr;
  } catch (const model::LimitError&) {
    return nullptr;
  }
}

}  // namespace bicert::solver::global
