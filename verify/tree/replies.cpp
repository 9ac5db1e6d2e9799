#include "verify/tree/replies.hpp"

#include <algorithm>
#include <set>

#include "verify/tree/statement.hpp"

namespace bicert::verifier::tree {
namespace {

/// Polynomials with z in the place of y.
class Substitution {
 public:
  Substitution(const Node& node, std::span<const Reply::Entry> entries)
      : node_(node), stated_(followers_in(node)) {
    for (const auto& [y, z] : entries) {
      if (!values_.emplace(y, z).second) throw Fault("a reply has an entry twice");
    }
  }

  Polynomial of(std::span<const Term> terms) {
    resolve_sums(terms);
    return substituted(terms);
  }

 private:
  bool is_open_sum(Unknown v) const {
    return node_.definition(v).is_sum() && !values_.contains(v) &&
           std::ranges::any_of(stated_.entries[v], [&](Unknown y) { return values_.contains(y); });
  }

  /// Gives a value to each defined sum under the terms that z changes, the earliest first.
  void resolve_sums(std::span<const Term> terms) {
    std::set<Unknown> sums;
    const auto collect = [&](std::span<const Term> of) {
      for (const Term& term : of) {
        for (const Unknown v : term.monomial) {
          if (v > node_.objective() && is_open_sum(v)) sums.insert(v);
        }
      }
    };
    collect(terms);
    for (auto v = sums.end(); v != sums.begin();) collect(node_.definition(*--v).sum);
    for (const Unknown v : sums) values_.emplace(v, substituted(node_.definition(v).sum));
  }

  /// The terms are those of a polynomial, in its order.
  Polynomial substituted(std::span<const Term> terms) const {
    Polynomial same;
    std::vector<Term> others;
    for (const Term& term : terms) {
      Monomial kept;
      const Polynomial* changed = nullptr;
      Polynomial several;
      for (const Unknown v : term.monomial) {
        const auto value = values_.find(v);
        if (value == values_.end()) {
          kept = term.monomial.degree() == 1 ? term.monomial : kept * Monomial(v);
        } else if (changed == nullptr) {
          changed = &value->second;
        } else {
          changed = &(several = product(*changed, value->second));
        }
      }
      if (changed == nullptr) {
        same.push_back(term);
        continue;
      }
      for (const auto& [monomial, coefficient] : *changed) {
        others.push_back({kept * monomial, term.coefficient * coefficient});
      }
      within(others.size(), max_terms_in_facts, "the size of a row at a reply");
    }
    return sum(same, merged(std::move(others)));
  }

  const Node& node_;
  const Statement& stated_;
  std::unordered_map<Unknown, Polynomial> values_;
};

/// Whether the row, whose fact is `row`, holds at a reply at which -g is `slack`.
bool holds_at_reply(const Node& node, const Fact& row, bool equality, Polynomial slack,
                    const Reply::Support* support) {
  if (support != nullptr) {
    if (support->fact >= node.facts().size()) throw Fault("an index is out of range");
    const Fact& help = node.facts()[support->fact];
    const bool is_nonnegative = help.sign == Sign::nonnegative && support->weight >= 0;
    if (help.sign != Sign::zero && (equality || !is_nonnegative)) return false;
    slack = sum(slack, help.value(), -support->weight);
  } else if (slack == row.value()) {
    return true;
  }
  return extreme(slack, Side::lower, node.box()).sign() >= 0 &&
         (!equality || extreme(slack, Side::upper, node.box()).sign() <= 0);
}

}  // namespace

AtReply evaluate_at(const Node& node, std::span<const Reply::Entry> entries) {
  const Statement& stated = followers_in(node);
  if (entries.empty() || !stated.is_y(entries[0].y)) throw Fault("a reply changes no entry of y");
  const Statement::Follower& follower = stated.followers[stated.uses_of(entries[0].y).follower];
  std::vector<std::size_t> rows, terms;
  for (const auto& [y, z] : entries) {
    if (!follower.owns(y)) throw Fault("a reply changes more than one follower's entries");
    if (node.is_integer(y) && !node.is_whole(z)) throw Fault("a reply need not be whole");
    const Statement::Uses& uses = stated.uses_of(y);
    if (uses.in_function) throw Fault("a reply needs a follower that is polynomial in y");
    rows.insert(rows.end(), uses.rows.begin(), uses.rows.end());
    terms.insert(terms.end(), uses.objective_terms.begin(), uses.objective_terms.end());
  }
  for (std::vector<std::size_t>* list : {&rows, &terms}) {
    std::ranges::sort(*list);
    list->erase(std::unique(list->begin(), list->end()), list->end());
  }
  Substitution at_z(node, entries);
  AtReply result;
  for (const std::size_t j : rows) {
    node.mind_deadline();
    result.slacks.emplace(j, at_z.of(node.facts()[stated.first_row + j].value()));
  }
  Polynomial changed;
  changed.reserve(terms.size());
  for (const std::size_t t : terms) changed.push_back(follower.objective[t]);
  result.loss = sum(at_z.of(changed), changed, -1);
  return result;
}

Polynomial loss_by(const Node& node, const Reply& reply) {
  AtReply at_z = evaluate_at(node, reply.entries);
  const Statement& stated = followers_in(node);
  const std::size_t index = stated.uses_of(reply.entries[0].y).follower;
  std::map<std::size_t, const Reply::Support*> supports;
  for (const Reply::Support& support : reply.supports) {
    if (!at_z.slacks.contains(support.row) || !supports.emplace(support.row, &support).second) {
      throw Fault("a reply names a row twice, or one that it does not change");
    }
  }
  for (auto& [j, slack] : at_z.slacks) {
    const model::Row& row =
        node.problem().followers[index].rows[j - stated.followers[index].first_row];
    const auto support = supports.find(j);
    if (!holds_at_reply(node, node.facts()[stated.first_row + j], row.equality, std::move(slack),
                        support == supports.end() ? nullptr : support->second)) {
      throw Fault("a reply is not proved feasible on the whole node");
    }
  }
  return std::move(at_z.loss);
}

}  // namespace bicert::verifier::tree
