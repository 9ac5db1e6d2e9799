#include "solve/bnb/study.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>

#include "numeric/linear/components.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
namespace {

using Shape = FollowerPart::Shape;
using Comparison = FollowerPart::Comparison;

/// So many decisions of the leader can be enumerated in about a minute.
constexpr double max_enumerated = 1e5;
/// With fewer entries of y, branching on complementarities is as quick as any other way.
constexpr std::size_t many_entries = 16;
/// The local search looks at all of y at once, which is slow for more entries than this.
constexpr std::size_t max_searched_entries = 200;

void split_followers(const tree::Node& node, Study& study) {
  const tree::Statement& stated = *node.statement();
  const std::size_t m = stated.uses.size();
  numeric::Components components(m);
  const auto for_each_piece = [&](const auto& visit) {
    for (const tree::Statement::Follower& follower : stated.followers) {
      const auto own = [&](std::span<const tree::Term> terms) {
        std::vector<Unknown> entries = stated.entries_of(terms);
        std::erase_if(entries, [&](Unknown y) { return !follower.owns(y); });
        return entries;
      };
      for (std::size_t j = follower.first_row; j < follower.last_row; ++j) {
        visit(own(node.facts()[stated.first_row + j].value()), j, nullptr);
      }
      for (const tree::Term& term : follower.objective) visit(own({&term, 1}), SIZE_MAX, &term);
      for (const Unknown v : follower.functions) visit(own(tree::unknown(v)), SIZE_MAX, nullptr);
    }
  };
  for_each_piece([&](const std::vector<Unknown>& entries, std::size_t, const tree::Term*) {
    for (const Unknown y : entries)
      components.join(entries[0] - stated.first_y, y - stated.first_y);
  });
  study.part_of.resize(m);
  for (std::size_t k = 0; k < m; ++k) {
    if (components.of(k) == k) study.parts.push_back({stated.uses[k].follower});
    study.part_of[k] = components.of(k) == k ? static_cast<int>(study.parts.size()) - 1
                                             : study.part_of[components.of(k)];
    FollowerPart& part = study.parts[study.part_of[k]];
    part.entries.push_back(stated.first_y + k);
    (node.is_integer(part.entries.back()) ? part.has_integers : part.has_continuous) = true;
    part.is_polynomial = part.is_polynomial && !stated.uses[k].in_function;
  }
  for_each_piece([&](const std::vector<Unknown>& entries, std::size_t row, const tree::Term* term) {
    if (entries.empty()) return;
    FollowerPart& part = study.parts[study.part_of[entries[0] - stated.first_y]];
    if (term != nullptr) part.objective.push_back(*term);
    if (row != SIZE_MAX) part.rows.push_back(row);
  });
}

/// Finds the parameters, and the shape as far as the polynomials show it.
void classify(const tree::Node& node, FollowerPart& part) {
  const tree::Statement& stated = *node.statement();
  const auto is_own = [&](Unknown v) { return std::ranges::binary_search(part.entries, v); };
  const auto is_free = [&](Unknown v) { return is_own(v) && !node.is_integer(v); };
  constexpr std::size_t high = tree::max_degree;
  const auto degree = [&](const Monomial& monomial) {
    std::size_t sum = 0;
    for (const Unknown v : monomial) {
      sum += is_free(v) ? 1 : std::ranges::any_of(stated.entries[v], is_free) ? high : 0;
    }
    return sum;
  };
  Polynomial all = part.objective;

  for (const std::size_t j : part.rows) {
    for (const tree::Term& term : node.facts()[stated.first_row + j].value()) {
      all.push_back(term);
      part.has_affine_rows = part.has_affine_rows && degree(term.monomial) <= 1;
      part.has_linear_rows = part.has_linear_rows && term.monomial.degree() <= 1 &&
                             (term.monomial.degree() == 0 || term.monomial[0] < node.objective());
    }
  }
  part.parameters = variables_in(node, all);
  std::erase_if(part.parameters, is_own);

  // A Hessian whose diagonal dominates on the whole box is positive semidefinite (Gershgorin).
  std::map<Unknown, double> surplus;
  std::map<Monomial, Polynomial> hessian;
  bool is_quadratic = part.has_affine_rows && part.is_polynomial;
  for (const auto& [monomial, coefficient] : part.objective) {
    is_quadratic = is_quadratic && degree(monomial) <= 2;
    if (degree(monomial) != 2) continue;
    std::array<Monomial, 2> split;
    for (const Unknown v : monomial)
      split[is_free(v) ? 0 : 1] = split[is_free(v) ? 0 : 1] * Monomial(v);
    hessian[split[0]].push_back({split[1], coefficient});
  }
  for (const auto& [pair, terms] : hessian) {
    const double low = tree::extreme(terms, Side::lower, node.box()).approximate();
    const double size = std::max(-low, tree::extreme(terms, Side::upper, node.box()).approximate());
    for (const Unknown v : pair) surplus[v] += pair[0] == pair[1] ? low : -size;
  }
  const auto least =
      std::ranges::min_element(surplus, {}, &std::pair<const Unknown, double>::second);
  const auto free = static_cast<std::size_t>(std::ranges::count_if(part.entries, is_free));
  part.shape = !is_quadratic                                 ? Shape::other
               : surplus.empty()                             ? Shape::linear
               : least->second > 0 && surplus.size() == free ? Shape::strictly_convex
               : least->second >= 0                          ? Shape::convex
                                                             : Shape::other;
}

/// How many values the integers can take together, under the best of the leader's rows.
double count_decisions(const tree::Node& node, const std::set<Unknown>& integers) {
  std::map<Unknown, double> widths;
  double count = 1;
  for (const Unknown v : integers) {
    count *= 1 + (widths[v] = node.range(v).high.approximate() - node.range(v).low.approximate());
  }
  const tree::Statement& stated = *node.statement();
  for (std::size_t k = stated.objective + 1; k < stated.first_row; ++k) {
    const Polynomial& row = node.facts()[k].value();
    double cheapest = infinity, inside = 0, outside = 1;
    for (const Unknown v : integers) {
      const double cost = std::abs(tree::coefficient_of(row, Monomial(v)).approximate());
      if (cost > 0) cheapest = std::min(cheapest, cost);
      cost > 0 ? inside += widths[v] : outside *= 1 + widths[v];
    }
    const double steps = tree::extreme(row, Side::upper, node.box()).approximate() / cheapest;
    double subsets = 1, of_size = 1;  // of at most that many steps
    for (double size = 1; size <= std::min(steps, inside) && subsets < count; ++size) {
      subsets += of_size *= (inside - size + 1) / size;
    }
    if (std::isfinite(steps)) count = std::min(count, subsets * outside);
  }
  return count;
}

/// Whether each of the parameters is binary, and acts on rows in which no other occurs.
bool are_switches(const tree::Node& node, const FollowerPart& part) {
  const auto is_parameter = [&](Unknown v) {
    return std::ranges::binary_search(part.parameters, v);
  };
  return std::ranges::all_of(
             part.parameters,
             [&](Unknown v) {
               return node.range(v).high.approximate() - node.range(v).low.approximate() <= 1;
             }) &&
         std::ranges::all_of(part.rows, [&](std::size_t j) {
           const Polynomial& row = node.facts()[node.statement()->first_row + j].value();
           return std::ranges::count_if(variables_in(node, row), is_parameter) <= 1;
         });
}

bool has_only_linear_rows(const tree::Node& node) {
  for (Unknown v = node.objective() + 1; v < node.size(); ++v) {
    const tree::Definition& definition = node.definition(v);
    if (definition.has_argument() && definition.function != tree::Function::abs) return false;
  }
  for (std::size_t k = 0; k < node.facts().size(); ++k) {
    const Polynomial& fact = node.facts()[k].value();
    if (k != node.statement()->objective && !fact.empty() && fact.back().monomial.degree() > 1)
      return false;
  }
  return true;
}

/// Whether its optimality conditions are linear once the parameters are fixed.
bool is_quadratic_program(const tree::Node& node, const FollowerPart& part) {
  const auto is_own = [&](Unknown v) { return std::ranges::binary_search(part.entries, v); };
  return part.is_polynomial && part.has_linear_rows &&
         std::ranges::all_of(part.objective, [&](const tree::Term& term) {
           return std::ranges::count_if(term.monomial, is_own) <= 2 &&
                  term.monomial[term.monomial.degree() - 1] < node.objective();
         });
}

}  // namespace

bool Study::has_replies(FollowerPart::Comparison kind) const {
  return std::ranges::find(parts, kind, &FollowerPart::replies) != parts.end();
}

bool Study::uses_replies() const {
  return has_replies(Comparison::helpful) || has_replies(Comparison::by_engine);
}

std::vector<Unknown> variables_in(const tree::Node& node, std::span<const tree::Term> terms) {
  const std::size_t variables = node.objective() - node.problem().q();
  std::vector<Unknown> found;
  std::set<Unknown> defined;
  const auto add = [&](std::span<const tree::Term> of) {
    for (const tree::Term& term : of) {
      for (const Unknown v : term.monomial) {
        if (v < variables) found.push_back(v);
        if (v > node.objective()) defined.insert(v);
      }
    }
  };
  add(terms);
  for (auto v = defined.end(); v != defined.begin();) {  // what it inserts is still to come
    const tree::Definition& definition = node.definition(*--v);
    add(definition.has_argument() ? tree::unknown(definition.argument) : definition.sum);
  }
  std::ranges::sort(found);
  found.erase(std::unique(found.begin(), found.end()), found.end());
  return found;
}

Study study_model(const tree::Node& node, const SearchAdvice& search) {
  Study study{&node};
  if (node.follower()) return study;
  split_followers(node, study);
  const model::Problem& problem = node.problem();
  study.row_unknowns.resize(problem.q());
  std::set<Unknown> parameters;
  bool are_linear = true, are_quadratic = true, have_switches = true, are_continuous = true;
  for (FollowerPart& part : study.parts) {
    classify(node, part);
    parameters.insert(part.parameters.begin(), part.parameters.end());
    are_linear = are_linear && part.shape == Shape::linear;
    are_quadratic = are_quadratic && is_quadratic_program(node, part);
    are_continuous = are_continuous && !part.has_integers;
    have_switches = have_switches && are_switches(node, part);
    study.states_conditions = study.states_conditions ||
                              (part.has_continuous && (!part.has_integers || problem.uses_duals ||
                                                       part.shape != Shape::linear));
  }
  const bool is_open =
      std::ranges::find(study.parts, Shape::other, &FollowerPart::shape) != study.parts.end();
  const bool is_convex = !is_open || (search.exists && search.follower_seems_convex());
  const bool has_linear_rows = has_only_linear_rows(node);
  const bool are_whole = !parameters.empty() && std::ranges::all_of(parameters, [&](Unknown v) {
    return v < problem.n() && node.is_integer(v);
  });
  study.is_linear = are_linear && are_continuous && has_linear_rows;
  study.integers_first = are_linear && are_continuous && are_whole && problem.m() >= many_entries &&
                         (have_switches || count_decisions(node, parameters) <= max_enumerated);
  study.may_have_ties =
      are_continuous && are_quadratic && is_convex && problem.m() >= many_entries &&
      std::ranges::none_of(study.parts,
                           [](const FollowerPart& part) { return part.shape == Shape::linear; });

  const bool searches =
      search.exists && (problem.m() <= max_searched_entries || study.parts.size() == 1);
  for (FollowerPart& part : study.parts) {
    if (part.shape == Shape::other && is_convex && part.has_affine_rows) part.shape = Shape::convex;
    if (part.has_integers || part.shape == Shape::other) {
      part.replies = searches ? Comparison::by_search : Comparison::by_engine;
    } else if (study.integers_first && have_switches && part.has_linear_rows) {
      part.replies = Comparison::helpful;
    }
  }
  const bool has_functions =
      std::ranges::any_of(node.statement()->followers, [&](const auto& follower) {
        return std::ranges::any_of(follower.functions, [&](Unknown v) {
          return node.definition(v).function != tree::Function::abs;
        });
      });
  study.trusts_solutions =
      !searches || (!study.has_replies(Comparison::by_search) && !has_functions);
  return study;
}

}  // namespace bicert::solver::bnb
