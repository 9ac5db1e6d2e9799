#include "solve/bnb/cut_pool.hpp"

#include <algorithm>

namespace bicert::solver::bnb {
namespace {

/// A cut that is slack at this many nodes in a row costs more than bringing it back.
constexpr int max_active_age = 3;
/// About a dive's depth: a cut that no node on one has needed is about other parts of the tree.
constexpr int max_waiting_age = 20;
/// Rows leave together, since each time the basis is factorized again.
constexpr std::size_t least_leaving = 4;

}  // namespace

void CutPool::activate(const Cuts& cuts) {
  for (const CutRef& cut : cuts) active_.push_back({cut});
}

std::vector<int> CutPool::age(const std::vector<bool>& is_slack) {
  for (Aged& aged : waiting_) ++aged.age;
  std::erase_if(waiting_, [](const Aged& aged) { return aged.age > max_waiting_age; });
  std::vector<int> leaving;
  for (std::size_t i = 0; i < active_.size(); ++i) {
    Aged& aged = active_[i];
    aged.age = is_slack[i] && aged.cut->life != Cut::Life::always ? aged.age + 1 : 0;
    if (aged.age >= max_active_age) leaving.push_back(static_cast<int>(i));
  }
  if (leaving.size() < least_leaving) return {};
  for (const int i : leaving) {
    if (active_[i].cut->life == Cut::Life::pooled) waiting_.push_back({active_[i].cut});
    active_[i].cut.reset();
  }
  std::erase_if(active_, [](const Aged& aged) { return !aged.cut; });
  return leaving;
}

std::vector<int> CutPool::carry_over(const Domain& domain) {
  waiting_.clear();
  std::vector<int> leaving;
  for (std::size_t i = 0; i < active_.size(); ++i) {
    const auto [column, value] = active_[i].cut->fixed;
    if (column != no_column && domain.is_fixed(column) && domain.lower(column) == value) continue;
    leaving.push_back(static_cast<int>(i));
    active_[i].cut.reset();
  }
  std::erase_if(active_, [](const Aged& aged) { return !aged.cut; });
  return leaving;
}

Cuts CutPool::take_violated(std::span<const double> solution) {
  Cuts violated;
  for (Aged& aged : waiting_) {
    if (aged.cut->form.at(solution) < -least_violation) violated.push_back(std::move(aged.cut));
  }
  if (!violated.empty()) std::erase_if(waiting_, [](const Aged& aged) { return !aged.cut; });
  return violated;
}

}  // namespace bicert::solver::bnb
