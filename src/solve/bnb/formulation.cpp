#include "solve/bnb/formulation.hpp"

#include <algorithm>
#include <chrono>

#include "model/input_error.hpp"
#include "solve/bnb/parts.hpp"
#include "verify/tree/statement.hpp"
#include "verify/tree/translate.hpp"

namespace bicert::solver::bnb {
namespace {

/// A power of a sum is relaxed far more tightly as a power of one unknown. A square in the
/// follower's objective is the exception: only its gradient matters, and that is linear.
bool deserves_a_name(const Polynomial& base, int exponent, bool for_follower) {
  const auto varying = std::ranges::count_if(
      base, [](const tree::Term& term) { return term.monomial.degree() > 0; });
  return exponent >= 3 ? base.size() >= 2 : exponent == 2 && !for_follower && varying >= 2;
}

bool needs_definitions(const model::Graph& graph) {
  for (std::uint32_t i = 0; i < graph.size(); ++i) {
    const model::Expr e{i};
    const model::Kind kind = graph.kind(e);
    if (kind == model::Kind::pi || kind == model::Kind::unary ||
        kind == model::Kind::integer_power ||
        (kind == model::Kind::binary && graph.binary(e) != model::Binary::multiply)) {
      return true;
    }
  }
  return false;
}

}  // namespace

Formulation::Formulation(tree::Subject subject, const SearchAdvice& search, bool may_split,
                         const numeric::Deadline& deadline)
    : ledger(std::move(subject)),
      prover(ledger, deadline),
      deadline(deadline),
      may_split(may_split) {
  state_model();
  study_it(search);
  for (const auto& [name, presolve] : choose_presolvers(study)) {
    if (deadline.expired()) throw model::TimeLimitError("the time limit was reached");
    if (node().is_empty()) break;
    const auto began = std::chrono::steady_clock::now();
    const bool has_added = presolve(*this);
    statistics.add(
        {name, 1, has_added ? 1U : 0U,
         std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count()});
  }
  first_steps = ledger.root().text();
  prover.set_deadline({});  // its node is read for as long as the search runs
}

Formulation::Formulation(tree::Subject subject, const SearchAdvice& search,
                         std::span<const std::string> steps, const numeric::Deadline& deadline)
    : ledger(std::move(subject)), prover(ledger, deadline), deadline(deadline), may_split(false) {
  for (const std::string& text : steps) {
    const tree::Step step = tree::read_step(node(), text);
    if (std::holds_alternative<tree::Branch>(step) || std::holds_alternative<tree::Lemma>(step) ||
        std::holds_alternative<tree::Leaf>(step)) {
      break;
    }
    prover.take(step);
    prover.commit();
    if (std::holds_alternative<tree::StateModel>(step)) study_it(search);
    if (std::holds_alternative<tree::StateOptimality>(step)) first_derived = node().facts().size();
  }
  if (blocks.empty()) throw tree::Fault("the model is not stated");
  block_of_.assign(node().size(), 0);
  prover.set_deadline({});
}

void Formulation::study_it(const SearchAdvice& search) {
  study = study_model(node(), search);
  const std::size_t objective = node().statement()->objective;
  blocks.push_back(
      {node().objective(),
       tree::sum(tree::unknown(node().objective()), node().facts()[objective].value(), -1),
       objective});
  first_derived = node().facts().size();
}

void Formulation::state_model() {
  const model::Problem& problem = node().problem();
  if (needs_definitions(problem.graph)) {
    tree::Node trial({&problem, node().follower()});
    // A name that comes late changes how earlier powers of its base are read, and with them the
    // arguments of functions. So a base is named at its first sight or never.
    std::set<tree::Definition> refused;
    trial.deadline = deadline;
    tree::state_model(trial, [&](const tree::Definition& d, int exponent, bool follower) {
      if (refused.contains(d)) return false;
      return d.function != tree::Function::name || deserves_a_name(d.sum, exponent, follower) ||
             !refused.insert(d).second;
    });
    for (Unknown v = trial.objective() + 1; v < trial.size(); ++v) prover.take(trial.definition(v));
  }
  prover.take(tree::StateModel());
  prover.commit();
  block_of_.assign(node().size(), 0);
  const std::optional<std::size_t> follower = node().follower();
  if (!follower) return;
  const std::size_t first = problem.first_variable(*follower),
                    last = problem.first_variable(*follower + 1);
  const auto is_own = [&](Unknown v) { return first <= v && v < last; };
  for (Unknown v = 0; v < node().size(); ++v) {
    is_held_.push_back(
        v < node().objective()
            ? !is_own(v)
            : v > node().objective() &&
                  std::ranges::none_of(variables_in(node(), tree::unknown(v)), is_own));
    if (is_held_.back()) block_of_[v] = -1;
  }
}

bool Formulation::take(const tree::Step& step) {
  try {
    prover.take(step);
  } catch (const tree::Fault&) {
    return false;
  }
  prover.commit();
  while (block_of_.size() < node().size()) {
    block_of_.push_back(std::max(0, block_of(node().definition(block_of_.size()).sum)));
  }
  return true;
}

Unknown Formulation::define(const Polynomial& value) {
  take(tree::Definition{node().is_whole(value) ? tree::Function::whole : tree::Function::sum,
                        value});
  return node().size() - 1;
}

bool Formulation::restate(std::size_t k, Summands terms) {
  terms.push_back({1, k});
  if (!take(tree::AddFact{std::move(terms)})) return false;
  leave_out(k);
  const int block = block_of(node().facts()[k].value());
  if (block >= 0 && blocks[block].fact == k) blocks[block].fact = node().facts().size() - 1;
  return true;
}

int Formulation::block_of(const Polynomial& p) const {
  for (const tree::Term& term : p) {
    for (const Unknown v : term.monomial) {
      if (block_of_[v] >= 0) return block_of_[v];
    }
  }
  return -1;
}

/// A cut by a reply has the terms of f, and the factors in them that are not the part's own.
void Formulation::add_columns_for_replies(const FollowerPart& part, Scope& scope) const {
  const tree::Statement& stated = *node().statement();
  const auto add = [&](const Polynomial& p) {
    for (const tree::Term& term : p) {
      Monomial rest;
      for (const Unknown v : term.monomial) {
        const auto is_own = [&](Unknown y) { return std::ranges::binary_search(part.entries, y); };
        if (std::ranges::none_of(stated.entries[v], is_own)) rest = rest * Monomial(v);
      }
      scope.monomials.insert(scope.monomials.end(), {term.monomial, rest});
    }
  };
  add(part.objective);
  for (const std::size_t j : part.rows) {
    if (!part.has_linear_rows) add(node().facts()[stated.first_row + j].value());
  }
}

std::vector<Scope> Formulation::block_scopes() const {
  std::vector<Scope> scopes;
  scopes.reserve(blocks.size());
  for (const Block& block : blocks) scopes.push_back({block.target, block.objective, block.whole});
  const std::size_t objective = node().statement()->objective;
  const auto for_blocks_of = [&](std::size_t k, const auto& add) {
    if (blocks.size() > 1 &&
        (k == objective || k == sum_of_blocks || std::ranges::binary_search(coupling, k)))
      return;
    const int own = blocks.size() == 1 ? 0 : block_of(node().facts()[k].value());
    // The definitions of held unknowns go to all.
    for (int b = std::max(own, 0); b < (own >= 0        ? own + 1
                                        : k < objective ? std::ssize(blocks)
                                                        : 1);
         ++b)
      add(scopes[b]);
  };
  std::vector<bool> is_paired(node().facts().size());
  for (const tree::Pair& pair : node().pairs()) is_paired[pair[0]] = is_paired[pair[1]] = true;
  for (std::size_t k = 0; k < node().facts().size(); ++k) {
    for_blocks_of(k, [&](Scope& scope) {
      if (!is_left_out(k) || is_paired[k]) scope.facts.push_back(k);
      if (k < first_derived && k != objective) scope.checks.push_back(k);
    });
  }
  for (std::size_t p = 0; p < node().pairs().size(); ++p) {
    for_blocks_of(node().pairs()[p][0], [&](Scope& scope) { scope.pairs.push_back(p); });
  }
  for (Unknown v = 0; v < node().problem().n() + node().problem().m(); ++v) {
    if (block_of_[v] >= 0) scopes[block_of_[v]].monomials.emplace_back(v);
  }
  for (const FollowerPart& part : study.parts) {
    if (part.replies == FollowerPart::Comparison::none || !part.is_polynomial) continue;
    add_columns_for_replies(part, scopes[block_of_[part.entries[0]]]);
  }
  return scopes;
}

Scope Formulation::whole_scope() const {
  std::vector<Scope> scopes = block_scopes();
  if (blocks.size() == 1) return std::move(scopes[0]);
  const Unknown target = node().objective();
  Scope all{
      target,       tree::sum(tree::unknown(target), node().facts()[sum_of_blocks].value(), -1),
      std::nullopt, coupling,
      {},           coupling};
  all.facts.push_back(sum_of_blocks);
  for (const Scope& scope : scopes) {
    all.facts.insert(all.facts.end(), scope.facts.begin(), scope.facts.end());
    all.pairs.insert(all.pairs.end(), scope.pairs.begin(), scope.pairs.end());
    all.checks.insert(all.checks.end(), scope.checks.begin(), scope.checks.end());
    all.monomials.insert(all.monomials.end(), scope.monomials.begin(), scope.monomials.end());
  }
  for (std::vector<std::size_t>* list : {&all.facts, &all.pairs}) {
    std::ranges::sort(*list);
    list->erase(std::unique(list->begin(), list->end()), list->end());
  }
  return all;
}

}  // namespace bicert::solver::bnb
