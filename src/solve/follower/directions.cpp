#include "solve/follower/directions.hpp"

#include "verify/tree/statement.hpp"

namespace bicert::solver {
namespace {

/// Steps in two entries are tried only if there are no more entries than this.
constexpr std::size_t max_paired_entries = 50;
constexpr double work_per_direction_entry = 3;

}  // namespace

Directions::Directions(bnb::Context& context, const bnb::FollowerPart& part)
    : at_(context), columns_(part.entries.size()), costs_(part.entries.size()) {
  const bnb::tree::Node& root = *at_.study.node;
  const auto place_of = [&](const bnb::Monomial& monomial) {
    const auto entry =
        std::ranges::lower_bound(part.entries, monomial.degree() == 1 ? monomial[0] : root.size());
    return entry != part.entries.end() && *entry == monomial[0] ? entry - part.entries.begin() : -1;
  };
  for (const auto& [monomial, coefficient] : part.objective) {
    if (place_of(monomial) < 0) {
      costs_.clear();
      return;
    }
    costs_[place_of(monomial)] = coefficient.approximate();
  }
  for (const std::size_t j : part.rows) {
    const bnb::tree::Fact& fact = root.facts()[root.statement()->first_row + j];
    Row row{at_.relaxation.form_of(fact.value()).value_or(bnb::Form()),
            fact.sign == bnb::Sign::zero};
    for (const auto& [monomial, coefficient] : fact.value()) {
      if (place_of(monomial) >= 0)
        columns_[place_of(monomial)].push_back(
            {static_cast<int>(rows_.size()), coefficient.approximate()});
    }
    for (const bnb::Study::RowUnknown& named : at_.study.row_unknowns[j]) {
      const bnb::Polynomial& sum = root.definition(named.v).sum;
      if (sum.size() != row.slack.entries.size()) continue;
      const double scale = (fact.value().back().coefficient / sum.back().coefficient).approximate();
      row.slack.entries = {{at_.relaxation.column_of(named.v), scale}};
    }
    rows_.push_back(std::move(row));
  }
  changes_.resize(rows_.size());
}

int Directions::blockers(std::span<const lp::Entry> step) {
  for (const auto& [k, size] : step) {
    for (const auto& [i, value] : columns_[k]) changes_[i] += size * value;
    at_.domain.work += work_per_direction_entry * static_cast<double>(columns_[k].size());
  }
  int count = 0;
  for (const lp::Entry& move : step) {
    for (const lp::Entry& entry : columns_[move.column]) {
      const int i = entry.column;
      const double change = std::exchange(changes_[i], 0);
      if (count < 0 || change == 0) continue;
      if (rows_[i].is_equation || slacks_[i] + change < -bnb::least_violation) count = -1;
      if (count >= 0 && change < 0 && least_slacks_[i] + change < 0) ++count;
    }
  }
  return count;
}

std::vector<double> Directions::find() {
  if (costs_.empty()) return {};
  slacks_.clear();
  least_slacks_.clear();
  for (const Row& row : rows_) {
    slacks_.push_back(row.slack.at(at_.solution()));
    least_slacks_.push_back(at_.domain.extreme(row.slack, bnb::Side::lower));
  }
  std::vector<lp::Entry> best;
  int fewest = 0;
  const auto consider = [&](std::initializer_list<lp::Entry> step) {
    const int count = blockers(step);
    if (count < 0 || (!best.empty() && count >= fewest)) return;
    best = step;
    fewest = count;
  };
  const auto size = static_cast<int>(costs_.size());
  for (int k = 0; k < size; ++k) {
    if (costs_[k] != 0) consider({{k, costs_[k] < 0 ? 1.0 : -1.0}});
  }
  for (int k = 0; k < size && costs_.size() <= max_paired_entries && (best.empty() || fewest > 1);
       ++k) {
    for (int other = 0; other < size && costs_[k] != 0; ++other) {
      // The second entry gives back less than the first gains, or gains too.
      for (const double sign : {1.0, -1.0}) {
        const double own = costs_[k] < 0 ? 1 : -1, cost = sign * costs_[other];
        if (other != k && own * costs_[k] + cost < 0 && (cost >= 0 || other > k))
          consider({{k, own}, {other, sign}});
      }
    }
  }
  std::vector<double> step(best.empty() ? 0 : costs_.size());
  for (const auto& [k, value] : best) step[k] = value;
  return step;
}

}  // namespace bicert::solver
