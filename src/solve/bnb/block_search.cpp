#include "solve/bnb/block_search.hpp"

#include <chrono>

namespace bicert::solver::bnb {
namespace {

/// Windows grow to this many blocks, after a whole pass without a gain at each size.
constexpr int max_window_size = 3;
/// The work for one window, for each block in it.
constexpr double window_work = 2e7;
/// A window is solved to this gap at least. A smaller gain is not worth its tree.
constexpr double window_gap = 1e-5;

}  // namespace

BlockSearch::BlockSearch(const Formulation& model, const std::vector<Scope>& blocks,
                         const Relaxation& whole, double gap, std::uint64_t seed)
    : model_(model),
      blocks_(blocks),
      whole_(whole),
      gap_(gap),
      random_(seed),
      rows_of_(blocks_.size()) {
  for (const std::size_t k : model.coupling) {
    for (const tree::Term& term : model.node().facts()[k].value()) {
      if (term.monomial.degree() == 0) continue;
      std::vector<std::size_t>& rows = rows_of_[model.block_of(term.monomial[0])];
      if (rows.empty() || rows.back() != k) rows.push_back(k);
    }
  }
}

bool BlockSearch::fits(std::span<const double> point) const {
  std::vector<double> values = whole_.values_at(point);
  whole_.complete(values);
  return std::ranges::all_of(model_.coupling, [&](std::size_t k) {
    const Relaxation::Fact& fact = whole_.facts[whole_.find_fact(k)];
    const double slack = fact.form.at(values),
                 room = least_violation * std::max(1.0, std::abs(fact.form.constant));
    return slack >= -room && (fact.sign != Sign::zero || slack <= room);
  });
}

std::vector<int> BlockSearch::window_around(int block, std::size_t size,
                                            const std::vector<bool>& is_placed) {
  std::vector<int> window{block};
  while (window.size() < size) {
    std::vector<int> neighbours;
    for (const int member : window) {
      for (const std::size_t k : rows_of_[member]) {
        for (const tree::Term& term : model_.node().facts()[k].value()) {
          const int other =
              term.monomial.degree() == 0 ? member : model_.block_of(term.monomial[0]);
          if (is_placed[other] && std::ranges::find(window, other) == window.end())
            neighbours.push_back(other);
        }
      }
    }
    if (neighbours.empty()) break;
    window.push_back(neighbours[static_cast<std::size_t>(random_.uniform() *
                                                         static_cast<double>(neighbours.size()))]);
  }
  return window;
}

bool BlockSearch::solve(const std::vector<int>& window, const std::vector<bool>& is_placed,
                        std::vector<double>& point, const numeric::Deadline& deadline) {
  const tree::Node& node = model_.node();
  Scope scope{node.objective()};
  std::set<std::size_t> shared{model_.sum_of_blocks};
  std::set<Unknown> outside;
  for (const int b : window) {
    for (auto [list, own] : {std::pair(&scope.facts, &blocks_[b].facts),
                             {&scope.pairs, &blocks_[b].pairs},
                             {&scope.checks, &blocks_[b].checks}}) {
      list->insert(list->end(), own->begin(), own->end());
    }
    scope.monomials.insert(scope.monomials.end(), blocks_[b].monomials.begin(),
                           blocks_[b].monomials.end());
    shared.insert(rows_of_[b].begin(), rows_of_[b].end());
  }
  std::ranges::sort(scope.pairs);
  for (const std::size_t k : shared) {
    scope.facts.push_back(k);
    for (const tree::Term& term : node.facts()[k].value()) {
      const int block = term.monomial.degree() == 0 ? -1 : model_.block_of(term.monomial[0]);
      if (block >= 0 && std::ranges::find(window, block) == window.end())
        outside.insert(term.monomial[0]);
    }
  }
  scope.objective =
      tree::sum(tree::unknown(scope.target), node.facts()[model_.sum_of_blocks].value(), -1);
  scope.outside.assign(outside.begin(), outside.end());
  const Relaxation relaxation(node, scope);

  std::vector<double> all = whole_.values_at(point), start = relaxation.values_at(point);
  whole_.complete(all);
  std::vector<Domain::Change> path;
  for (const Unknown v : outside) {
    const int block = model_.block_of(v), j = relaxation.column_of(v);
    start[j] = v == blocks_[block].target ? 0 : all[whole_.column_of(v)];
    if (is_placed[block] || v == blocks_[block].target)
      path.push_back({j, {start[j], start[j]}, {}});
  }
  Engine engine({relaxation, model_.study, choose_parts(model_.study, Role::window)}, nullptr,
                statistics_.calls);
  engine.goal.gap = std::max(gap_, window_gap);
  engine.restart(std::move(path), infinity);
  const bool has_values = std::ranges::all_of(window, [&](int b) { return is_placed[b]; });
  if (has_values) engine.offer(std::move(start));
  const double before = engine.goal.best;
  engine.run(window_work * static_cast<double>(window.size()), deadline);
  statistics_.work += engine.work();
  ++statistics_.calls;
  if (!(engine.goal.best < before)) return false;
  ++statistics_.successes;
  std::vector<double> values = engine.goal.incumbent->values;
  for (const Unknown v : outside) {
    if (v < point.size()) values[relaxation.column_of(v)] = point[v];
  }
  relaxation.put_into(point, values);
  return true;
}

bool BlockSearch::construct(std::vector<double>& point, std::vector<bool> is_placed,
                            const numeric::Deadline& deadline) {
  for (int b = 0; b < std::ssize(blocks_); ++b) {
    // If a block does not fit to its neighbours, they are solved again with it.
    for (std::size_t size = 1; size <= max_window_size + 1 && !is_placed[b]; ++size) {
      is_placed[b] = solve(window_around(b, size, is_placed), is_placed, point, deadline);
    }
    if (!is_placed[b]) return false;
  }
  return fits(point);
}

bool BlockSearch::improve(std::vector<double>& point, bool is_feasible, double work,
                          const numeric::Deadline& deadline) {
  const auto began = std::chrono::steady_clock::now();
  const double limit = statistics_.work + work;
  const auto count = static_cast<int>(blocks_.size());
  bool has_improved = !is_feasible && construct(point, std::vector<bool>(blocks_.size()), deadline);
  if (exhausted_at_) idle_ = 0;
  exhausted_at_.reset();
  const std::vector<bool> is_placed(blocks_.size(), true);
  while (is_feasible && statistics_.work < limit && !deadline.expired() &&
         idle_ < max_window_size * count) {
    const bool has_gained = solve(window_around(next_++ % count, 1 + idle_ / count, is_placed),
                                  is_placed, point, deadline);
    idle_ = has_gained ? idle_ / count * count : idle_ + 1;
    has_improved = has_improved || has_gained;
  }
  if (is_feasible ? idle_ >= max_window_size * count : !has_improved) {
    std::vector<double> values = whole_.values_at(point);
    exhausted_at_ = is_feasible ? whole_.complete(values) : infinity;
  }
  statistics_.seconds +=
      std::chrono::duration<double>(std::chrono::steady_clock::now() - began).count();
  return has_improved;
}

}  // namespace bicert::solver::bnb
