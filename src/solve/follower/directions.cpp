#include "solve/follower/directions.hpp"

#include <numeric>

#include "verify/tree/statement.hpp"

namespace bicert::solver {
namespace {

/// Steps in two entries are tried only if there are no more entries than this.
constexpr std::size_t max_paired_entries = 50;
/// A forbidden item keeps this share of its worth, so that a packing takes it if room is left.
constexpr double least_worth = 1e-6;
/// A packing must be better than the solution by this share, which those items cannot make up.
constexpr double least_packing_gain = 1e-4;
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
    int own = 0;
    for (const auto& [monomial, coefficient] : fact.value()) {
      const auto k = static_cast<int>(place_of(monomial));
      if (k < 0) continue;
      columns_[k].push_back({static_cast<int>(rows_.size()), coefficient.approximate()});
      row.link = own++ == 0 ? k : -1;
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
  for (const bnb::Unknown y : part.entries) entry_columns_.push_back(at_.relaxation.column_of(y));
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

std::vector<double> Directions::pack() {
  const auto size = static_cast<int>(costs_.size());
  std::vector<double> worth(size), weight(size), room;
  double reached = 0;
  for (int k = 0; k < size; ++k) {
    const int j = entry_columns_[k];
    if (at_.relaxation.lower[j] != 0 || at_.relaxation.upper[j] < 1) return {};
    double left = at_.relaxation.upper[j];
    for (const auto& [i, value] : columns_[k]) {
      if (rows_[i].link != k && (value > 0 || rows_[i].is_equation)) return {};
      if (rows_[i].link != k) weight[k] -= value / std::max(rows_[i].slack.constant, 1.0);
      if (rows_[i].link == k && value < 0)
        left = std::min(left, at_.solution()[j] - rows_[i].slack.at(at_.solution()) / value);
    }
    worth[k] = -costs_[k] * std::max(left / at_.relaxation.upper[j], least_worth);
    reached -= costs_[k] * at_.solution()[j];
  }
  std::vector<int> order(size);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::stable_sort(order, std::greater(),
                           [&](int k) { return worth[k] / (weight[k] + least_worth); });
  std::vector<double> best;
  // Each item of the best packing so far is left out in turn.
  for (int skipped = -1; skipped < size; ++skipped) {
    if (skipped >= 0 && !best.empty() && best[order[skipped]] == 0) continue;
    std::vector<double> z(size);
    room.clear();
    for (const Row& row : rows_) room.push_back(row.link < 0 ? row.slack.constant : bnb::infinity);
    double value = 0;
    for (int place = 0; place < size; ++place) {
      const int k = order[place];
      double count =
          place == skipped || worth[k] <= 0 ? 0 : at_.relaxation.upper[entry_columns_[k]];
      for (const auto& [i, slope] : columns_[k])
        count = slope < 0 ? std::min(count, std::floor(room[i] / -slope)) : count;
      if (!(count > 0) || std::isinf(count)) continue;
      for (const auto& [i, slope] : columns_[k]) room[i] += slope * count;
      value += worth[k] * (z[k] = count);
    }
    at_.domain.work += 4 * work_per_direction_entry * static_cast<double>(size + rows_.size());
    if (value <= reached + least_packing_gain * std::abs(reached)) continue;
    reached = value;
    best = std::move(z);
  }
  return best;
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
