// Gomory's mixed-integer cuts (1960), as split cuts: a fractional integer, plus the whole multiples
// of nonbasic integers that make its row of the tableau smallest, is at most t or at least t + 1.
#include <cmath>

#include "solve/bnb/separators/disjunctive_cut.hpp"
#include "solve/bnb/separators/separators.hpp"

namespace bicert::solver::bnb {
namespace {

/// Nearer to a whole number, the cut's coefficients are mostly rounding.
constexpr double least_fraction = 0.02;
constexpr std::size_t max_tried_rows = 30, max_gomory_cuts = 10;
/// Later rounds give dense cuts that are nearly parallel.
constexpr int max_gomory_rounds = 6;

class GomoryCuts : public Separator {
 public:
  using Separator::Separator;

  void separate(Cuts& cuts) override {
    if (at.depth > 0 || at.round >= max_gomory_rounds || !cuts.empty() || at.lp.is_on_floor())
      return;
    std::vector<int> columns = at.relaxation.integers;
    const auto distance = [&](int j) { return fractionality(at.solution()[j]); };
    std::erase_if(columns, [&](int j) {
      return distance(j) < least_fraction || at.relaxation.is_defined[j];
    });
    std::ranges::stable_sort(columns, std::greater(), distance);
    columns.resize(std::min(columns.size(), max_tried_rows));
    std::vector<Split> splits;
    for (const int column : columns) {
      if (std::optional<Split> split = split_for(column)) splits.push_back(std::move(*split));
    }
    std::ranges::stable_sort(splits, std::greater(),
                             [](const Split& split) { return split.cut.efficacy; });
    for (const Split& split : std::span(splits).first(std::min(splits.size(), max_gomory_cuts))) {
      if (at.domain.is_empty()) return;
      if (CutRef cut = prove(split)) cuts.push_back(std::move(cut));
    }
  }

 private:
  struct Split {
    Form whole;  // its constant makes it lie between 0 and 1
    DisjunctiveCut cut;
  };

  static std::array<Disjunct, 2> children_of(const Form& whole) {
    std::array<Disjunct, 2> children{Disjunct{whole, {}}, Disjunct{whole, {}}};
    for (lp::Entry& entry : children[0].form.entries) entry.value = -entry.value;
    children[0].form.constant = -whole.constant;
    children[1].form.constant -= 1;
    return children;
  }

  std::optional<Split> split_for(int column) {
    Form whole{{{column, 1}}};
    const std::optional<Tableau> row = tableau_of(at, whole);
    if (!row) return std::nullopt;
    const double fraction = row->value - std::floor(row->value);
    for (const int j : at.relaxation.integers) {
      const double multiple = std::ceil(row->columns[j] - (1 - fraction));
      if (multiple == 0 || at.domain.is_fixed(j) || std::abs(multiple) > largest_in_a_cut) continue;
      whole.entries.push_back({j, -multiple * side_of(at.lp.program().place(j))});
    }
    whole.constant = -std::floor(whole.at(at.solution()));
    std::optional<DisjunctiveCut> cut = intersect(at, children_of(whole));
    return cut ? std::optional(Split{std::move(whole), std::move(*cut)}) : std::nullopt;
  }

  CutRef prove(const Split& split) {
    std::array<Disjunct, 2> children = children_of(split.whole);
    tree::Summand definition{1};  // of the split's unknown
    const auto begin = [&] {
      std::vector<tree::Term> terms{{Monomial(), Number::from_double(split.whole.constant)}};
      for (const auto& [j, value] : split.whole.entries)
        terms.push_back({at.relaxation.monomials[j], Number::from_double(value)});
      const tree::Node& node = at.domain.prover()->node();
      definition.fact = node.facts().size();
      return at.domain.take(
                 tree::Definition{tree::Function::whole, tree::merged(std::move(terms))}) &&
             at.domain.take(
                 tree::Branch(tree::Split{static_cast<Unknown>(node.size() - 1), Side::upper, 0}));
    };
    for (const int k : {0, 1}) {
      children[k].enter = [&, k](std::optional<tree::Summand>& term) {
        term = {k == 0 ? 1 : -1, definition.fact};
        return true;
      };
    }
    return prove_cut(at, split.cut, children, begin);
  }
};

}  // namespace

std::unique_ptr<Separator> make_gomory_cuts(Context& at) {
  return at.relaxation.integers.empty() ? nullptr : std::make_unique<GomoryCuts>(at);
}

}  // namespace bicert::solver::bnb
