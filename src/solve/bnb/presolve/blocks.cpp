// Splits the model into blocks that share no unknown, so that their trees add up and do not
// multiply. If only linear rows of the leader tie them, those are set apart as coupling rows.
#include <map>

#include "numeric/linear/components.hpp"
#include "solve/bnb/presolve/presolvers.hpp"
#include "verify/tree/statement.hpp"

namespace bicert::solver::bnb {
namespace {

/// With fewer blocks, one tree over all of them is no larger than the work that coupling takes.
constexpr std::size_t least_coupled_blocks = 3;

class Splitting {
 public:
  Splitting(const Formulation& model, bool cuts_leader_rows)
      : model_(model), node_(model.node()), components_(node_.size()), is_hard_(node_.size()) {
    const tree::Statement& stated = *node_.statement();
    std::vector<std::size_t> leader_rows;
    for (std::size_t k = 0; k < node_.facts().size(); ++k) {
      const Polynomial& fact = node_.facts()[k].value();
      const bool is_linear = fact.empty() || fact.back().monomial.degree() <= 1;
      if (k == stated.objective) {
        for (const tree::Term& term : model.blocks[0].objective) join({&term, 1});
      } else if (cuts_leader_rows && is_linear && stated.objective < k && k < stated.first_row) {
        leader_rows.push_back(k);
      } else {
        join(fact);
      }
    }
    for (const tree::Pair& pair : node_.pairs()) {
      const std::optional<Unknown> a = join(node_.facts()[pair[0]].value());
      join(node_.facts()[pair[1]].value(), a);
      if (a) is_hard_[*a] = true;
    }
    for (Unknown v = node_.objective() + 1; v < node_.size(); ++v) {
      if (!node_.definition(v).has_argument() || model.is_held(v)) continue;
      is_hard_[v] = true;
      join(tree::unknown(node_.definition(v).argument), v);
    }
    for (const FollowerPart& part : model.study.parts) {
      for (const Unknown y : part.entries) components_.join(part.entries[0], y);
      for (const Unknown v : part.parameters) components_.join(part.entries[0], v);
      join(part.objective, part.entries[0]);
      is_hard_[part.entries[0]] = true;
    }
    number_blocks();
    for (const std::size_t k : leader_rows) {
      const Polynomial& row = node_.facts()[k].value();
      const auto is_apart = [&](const tree::Term& term) {
        return term.monomial.degree() > 0 &&
               block_of[term.monomial[0]] != block_of[row.back().monomial[0]];
      };
      if (std::ranges::any_of(row, is_apart)) coupling.push_back(k);
    }
  }

  std::vector<int> block_of;
  std::size_t count = 0;
  std::vector<std::size_t> coupling;

 private:
  std::optional<Unknown> join(std::span<const tree::Term> terms,
                              std::optional<Unknown> first = {}) {
    for (const tree::Term& term : terms) {
      for (const Unknown v : term.monomial) {
        if (model_.is_held(v)) continue;
        is_hard_[v] =
            is_hard_[v] || node_.is_integer(v) || term.monomial.degree() > 1 || node_.follower();
        components_.join(first.value_or(v), v);
        first = first.value_or(v);
      }
    }
    return first;
  }

  /// A component that is only a linear program needs no tree of its own, and goes to the first.
  void number_blocks() {
    std::map<std::size_t, int> numbers;
    for (Unknown v = 0; v < node_.size(); ++v) {
      if (is_hard_[v]) numbers.emplace(components_.of(v), numbers.size());
    }
    count = numbers.size();
    for (Unknown v = 0; v < node_.size(); ++v) {
      const auto number = numbers.find(components_.of(v));
      block_of.push_back(model_.is_held(v) || v == node_.objective() ? -1
                         : number != numbers.end()                   ? number->second
                                                                     : 0);
    }
  }

  const Formulation& model_;
  const tree::Node& node_;
  numeric::Components components_;
  std::vector<bool> is_hard_;
};

}  // namespace

bool split_into_blocks(Formulation& model) {
  if (!model.may_split) return false;
  std::optional<Splitting> split(std::in_place, model, false);
  if (split->count < 2) {
    if (model.node().follower()) return false;
    split.emplace(model, true);
    if (split->count < least_coupled_blocks) return false;
  }
  std::vector<Polynomial> shares(split->count);
  for (const tree::Term& term : model.blocks[0].objective) {
    const auto own =
        std::ranges::find_if(term.monomial, [&](Unknown v) { return !model.is_held(v); });
    if (own != term.monomial.end()) shares[split->block_of[*own]].push_back(term);
  }
  // Each target is numbered with its block, even if its share is 0.
  std::vector<int> block_of = std::move(split->block_of);
  for (int b = 0; b < std::ssize(shares); ++b) block_of.push_back(b);
  model.set_blocks(std::move(block_of));
  Summands total{{1, model.blocks[0].fact}};
  model.blocks.clear();
  for (Polynomial& share : shares) {
    model.take(tree::Definition{tree::Function::sum, share});
    model.blocks.push_back({static_cast<Unknown>(model.node().size() - 1), std::move(share),
                            model.node().facts().size() - 1});
    total.push_back({-1, model.blocks.back().fact});
  }
  model.sum_of_blocks = model.node().facts().size();
  model.coupling = std::move(split->coupling);
  return model.take(tree::AddFact{std::move(total)});
}

}  // namespace bicert::solver::bnb
