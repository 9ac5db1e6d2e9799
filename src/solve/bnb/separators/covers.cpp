// Cover cuts (Crowder, Johnson and Padberg, 1983). If some binaries together overfill a row, not
// all of them are chosen, nor as many of them and those that weigh more. Divided by the heaviest
// weight and rounded, the row says just that, so one sum on a whole-number unknown proves it.
#include <cmath>

#include "solve/bnb/separators/separators.hpp"

namespace bicert::solver::bnb {
namespace {

/// A cover must be violated by this share of an item.
constexpr double least_cover_violation = 0.05;
constexpr double work_per_item = 25;

class CoverCuts : public Separator {
 public:
  using Separator::Separator;

  void separate(Cuts& cuts) override {
    if (at.depth > 0) return;
    for (const int k : at.relaxation.rows) {
      if (at.domain.sign(k) != Sign::any) of_row(k, 1, cuts);
      if (at.domain.sign(k) == Sign::zero) of_row(k, -1, cuts);
    }
  }

 private:
  /// A binary, counted from the end at which it leaves the row most room.
  struct Item {
    int column;
    Side from;
    double weight, chosen;
  };

  void of_row(int k, int sign, Cuts& cuts) {
    const Relaxation::Fact& fact = at.relaxation.facts[k];
    at.domain.work += work_per_item * static_cast<double>(fact.form.entries.size());
    std::vector<Item> items;
    double room = sign * fact.form.constant;
    for (const auto& [j, value] : fact.form.entries) {
      const Side from = sign * value > 0 ? Side::upper : Side::lower;
      room += sign * value * at.domain.end(j, from);
      if (j >= at.relaxation.unknowns || !at.relaxation.is_integer[j] ||
          at.domain.upper(j) - at.domain.lower(j) != 1)
        continue;
      items.push_back(
          {j, from, std::abs(value), std::abs(at.solution()[j] - at.domain.end(j, from))});
    }
    if (!(room >= 0 && room < infinity) || at.domain.is_empty()) return;
    room += least_violation * (1 + room);
    std::ranges::stable_sort(items, {},
                             [](const Item& item) { return (1 - item.chosen) / item.weight; });
    std::size_t size = 0;
    double filled = 0;
    while (size < items.size() && filled <= room) filled += items[size++].weight;
    if (filled <= room) return;
    std::stable_sort(items.begin(), items.begin() + static_cast<long>(size),
                     [](const Item& a, const Item& b) { return a.chosen > b.chosen; });
    for (std::size_t i = size; i-- > 0;) {  // a minimal cover
      if (filled - items[i].weight <= room) continue;
      filled -= items[i].weight;
      std::swap(items[i], items[--size]);
    }
    const double heaviest =
        std::ranges::max(std::span(items).first(size), {}, &Item::weight).weight;
    Form form{{}, static_cast<double>(size) - 1};
    for (std::size_t i = 0; i < items.size(); ++i) {
      const double count =
          (i < size ? 1 : std::floor(items[i].weight / heaviest)) * inward(items[i].from);
      if (count == 0) continue;
      form.entries.push_back({items[i].column, -count});
      form.constant += count * at.domain.end(items[i].column, items[i].from);
    }
    if (form.at(at.solution()) > -least_cover_violation) return;
    if (CutRef cut = prove(fact, sign, std::move(form), heaviest)) cuts.push_back(std::move(cut));
  }

  CutRef prove(const Relaxation::Fact& row, int sign, Form form, double heaviest) {
    if (!at.records()) return finished({std::move(form), {1}, false, Cut::Life::pooled});
    const tree::Node& node = at.domain.prover()->node();
    const std::size_t fact = node.facts().size();
    std::vector<tree::Term> left;
    left.reserve(form.entries.size());
    for (const auto& [j, value] : form.entries)
      left.push_back({at.relaxation.monomials[j], Number::from_double(value)});
    const Number weight =
        simplest_near(heaviest / row.scale, value_accuracy * value_accuracy * largest_in_a_cut);
    CutRef cut;
    at.domain.all_or_none([&] {
      if (!at.domain.take(tree::Definition{tree::Function::whole, tree::merged(std::move(left))}) ||
          !at.domain.tighten_exactly(node.size() - 1, Side::lower, 0,
                                     {{sign, row.index}, {weight, fact}})) {
        return false;
      }
      cut = cut_from_fact(at.relaxation, node, fact, -1, Cut::Life::pooled);
      if (cut && cut->form.at(at.solution()) > -least_violation) cut.reset();
      return cut != nullptr;
    });
    return cut;
  }
};

}  // namespace

std::unique_ptr<Separator> make_cover_cuts(Context& at) {
  return at.relaxation.integers.empty() ? nullptr : std::make_unique<CoverCuts>(at);
}

}  // namespace bicert::solver::bnb
